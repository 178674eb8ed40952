"""What headers call things, in the languages that grid operators publish in."""

import re

from offer_engine.formats.wording import words


class Terms:
    """Header words. `whole` ones must be a word, and `parts` may stand anywhere, as in TOTALDEMAND."""

    def __init__(self, whole: str, parts: str = "") -> None:
        patterns = [rf"\b{word}\b" for word in whole.split()] + parts.split()
        self._pattern = re.compile("|".join(patterns).replace("_", " "))

    def within(self, header: str) -> bool:
        return bool(self._pattern.search(words(header)))


LOAD = Terms(
    "last charge carga carico fabbisogno verbruik belasting forbrug forbruk kulutus energy power usage",
    "load demand consum conso verbrauch netzlast lastgang forbrukning zapotrzebowanie obciazenie zatizeni "
    "spotreba tuketim потреблен нагрузк 需要 実績 负荷 負載 수요",
)
ESTIMATE = Terms(
    "total actual real value mtlf system planned scheduled expected estimated?",
    "forecast fcst predict prevision prevista progno ennuste 予測 予想 (day|week|month|year)_?ahead intraday",
)
"""What marks a column as a rival of one that names the load."""
NEVER_LOAD = Terms(
    "rrp lmp lbmp smp spot eur usd gbp cad aud temp tmp pct share ratio rate factor",
    "price preis prix precio prezzo cena cost tariff temperat humid dew_?point bulb degree celsius "
    "fahrenheit percent frequency voltage speed irradi co_2 気温 率",
)
LABEL = Terms(
    r"id no(?!_\d) nr index (year|month|week)(?!_ahead) day_of weekday flag version revision type code "
    "status holiday ^day$ lat lon"
)
"""Codes and parts of the calendar, unless the header has a unit of load."""
SUPPLY = Terms(
    "pv hydro gas coal oil loss(es)?",
    "wind solar generation production erzeugung nuclear capacity reserve import export flow supply error "
    "weather 供給 発電",
)
"""Not the load, unless the header also says that it is."""

DATE = Terms("day tag jour dia data dato doba dt ts", "date datum fecha 日付 日時 年月日 日期 날짜 дата")
HOUR = Terms(
    "hr he hb h ora uur godz godzina time tid uhr saat", "hour stunde heure hora hodina 時 时 시간 час"
)
PERIOD = Terms("sp ptu isp mtu slot block quarter qh hh", "period interval コマ")
MINUTE = Terms("min minutes? minuto")
YEAR, MONTH, DAY = (
    Terms("^(year|yr|yyyy|yy|jahr|annee|ano|anno)$"),
    Terms("^(month|mo|mon|mth|mm|monat|mois|mes|mese)$"),
    Terms("^(day|dy|dd|tag|jour|dia|giorno)$"),
)
TIME = Terms("utc gmt epoch unix when", "time stamp zeit tijd")
BEGINNING = Terms("from von ^de$ desde van fra hb ab", "begin start anfang debut inicio inizio 開始")
ENDING = Terms(
    "^to to$ bis he fin fine hasta tot$ til$ until ende ends? ended koniec konec (hora|fecha)_final",
    r"\bending (interval|period|hour|time)end \bend(time|date) \b(slut|eind|loppu) 終了",
)
_ISSUED_WORDS = "run as_of asof vintage"
_ISSUED_PARTS = "publish publica creat issue evaluat updat modif retriev download export insert lastchanged"
ISSUED = Terms(_ISSUED_WORDS, _ISSUED_PARTS)
"""When a forecast was made, and not when it applies."""
MADE = Terms(
    f"{_ISSUED_WORDS} as_at made stand version rev v",
    f"{_ISSUED_PARTS} generated printed prepared produced posted revis saved extracted erstellt",
)
"""What marks a date as that of the file, and not of its load."""
ABOUT_A_DAY = Terms("ahead type week length lead horizon quality status flag source id", "degree price temp")
"""What marks a header with "day" or "data" in it as no date."""
REPEAT_FLAG = Terms("dst fold", "dstflag repeat summer daylight sommerzeit")
ZONE = Terms("tz time_zone", "timezone offset zeitzone")
UNIT = Terms("units? uom einheit unite unidad")
