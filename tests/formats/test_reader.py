"""The table reader: kinds of file, encodings, separators, titles and broken rows."""

import gzip
from datetime import UTC, time

import polars as pl
import pytest

from offer_engine.core.errors import InputError
from offer_engine.formats.reader import open_table
from offer_engine.formats.table_schema import TableOptions
from tests.support.forecast_files import (
    DAY,
    as_csv,
    as_parquet,
    as_xls,
    as_xlsx,
    assert_day,
    lines,
    loads,
    plain,
    read,
    refusal,
    save,
    slots,
    zipped,
)

ROSTER = [["customer_id", "segment"], ["00123", "Café"], ["00124", 'say "hi", twice'], ["7", "b"]]
ROWS = [(2, "00123", "Café"), (3, "00124", 'say "hi", twice'), (4, "7", "b")]


def cells(folder, content, expected=(), **options):
    with open_table(save(folder, content), TableOptions(**options), expected=expected) as table:
        return [column.name for column in table.columns], table.rows.collect(engine="streaming").rows()


@pytest.mark.parametrize(
    "content",
    [
        *(as_csv(ROSTER, separator) for separator in ",;\t|"),
        *(as_csv(ROSTER, line_end=end) for end in ("\r\n", "\r")),
        *(as_csv(ROSTER).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        as_csv(ROSTER).rstrip(),
        as_csv([[*row, ""] for row in ROSTER]),
        as_csv([ROSTER[0], *([*row, ""] for row in ROSTER[1:])]),
        as_csv([*ROSTER, ["", ""], [], [" "]]),
        ' customer_id , segment\n"00123" , Café\xa0\n00124, "say ""hi"", twice" \n7,b\n',
        gzip.compress(as_csv(ROSTER).encode("utf-16")),
        zipped({"README.txt": "About", "__MACOSX/._a.csv": "x", "a.csv": as_csv(ROSTER)}),
        zipped({"a.xlsx": as_xlsx({"a": ROSTER})}),
        as_xls(ROSTER),
    ],
    ids=lambda content: "",
)
def test_text_stays_text_in_every_kind_of_file(tmp_path, content):
    assert cells(tmp_path, content) == (ROSTER[0], ROWS)


@pytest.mark.parametrize(
    ("page", "header"),
    [
        ("cp1252", "Prévision d’été"),
        ("cp1250", "Prognozowane obciążenie sieci"),
        ("cp1251", "Потребление электроэнергии"),
        ("cp1253", "Πρόβλεψη φορτίου συστήματος"),
        ("cp932", "当日実績(万kW)"),
        ("gb18030", "负荷预测"),
    ],
)
def test_code_pages_are_detected(tmp_path, page, header):
    assert cells(tmp_path, f"id,{header}\n1,2\n".encode(page))[0] == ["id", header]


def test_an_expected_name_or_the_option_settles_the_code_page(tmp_path):
    content = "id,Zátěž\n1,2\n".encode("cp1250")
    assert cells(tmp_path, content, expected=["zátěž"])[0] == cells(tmp_path, content, encoding="cp1250")[0]
    assert cells(tmp_path, content, encoding="cp1250")[0] == ["id", "Zátěž"]
    with pytest.raises(InputError, match="line 1 is not utf-8"):
        cells(tmp_path, content, encoding="utf-8")


def test_a_stray_byte_spares_the_rest(tmp_path):
    assert cells(tmp_path, "id,name\n1,Zoë\n".encode() + b"2,Ren\xe9\n")[1] == [
        (2, "1", "Zoë"),
        (3, "2", "René"),
    ]


@pytest.mark.parametrize("write", [as_csv, lambda rows: as_xlsx({"a": rows})])
def test_rows_keep_the_files_numbers(tmp_path, write):
    rows = [
        [],
        ["Roster"],
        ["Made", "2024-06-01"],
        [],
        ["id", "kwh"],
        ["", "kWh"],
        ["a", "1"],
        [],
        ["b", "2"],
    ]
    rows += [["Total", "3"], [], ["Nobody is liable for this file."]]
    assert cells(tmp_path, write(rows), expected=["id"]) == (
        ["id", "kwh kWh"],
        [(7, "a", "1"), (9, "b", "2")],
    )


@pytest.mark.parametrize("last", ["Total Foods Ltd,a", "The Old Mill on the Hill,", "Max,a", "mean,a"])
def test_a_last_customer_is_no_footer(tmp_path, last):
    rows = ["customer_id,segment", "Acme,a", "Bolt,a", "Crane,a", last]
    assert len(cells(tmp_path, rows, expected=["customer_id"])[1]) == 4


@pytest.mark.parametrize("gap", [[], [""]])
@pytest.mark.parametrize("last", ["Peak Foods", "Total"])
def test_the_last_customers_readings_are_no_footer(tmp_path, last, gap):
    rows = ["customer_id,start,kwh", *(f"{n},2024-06-05 00:00,1" for n in range(4)), *gap]
    rows += [f"{last},2024-06-05 00:00,1", f"{last},2024-06-05 01:00,2", "Sum,,7"]
    assert [row[1] for row in cells(tmp_path, rows, expected=["customer_id"])[1]] == [*"0123", last, last]


@pytest.mark.parametrize(
    ("header", "last_name"),
    [
        (["LCLid,start,value", ",UTC,kWh"], "value kWh"),
        (["Customer,Read,Import", "ID,time,kWh"], "Import kWh"),
        (["Meter,,Import", "customer_id,start,kWh"], "Import kWh"),
    ],
)
def test_readings_may_have_a_header_of_two_rows(tmp_path, header, last_name):
    rows = [*header, "a,2024-06-05 00:00,1", "a,2024-06-05 01:00,2"]
    names, data = cells(tmp_path, rows, expected=["customer_id", "start"])
    assert (names[-1], len(data)) == (last_name, 2)


def test_headers_are_not_patterns(tmp_path):
    frame = pl.DataFrame({"^a.*$": ["1"], "*": ["2"], "row": ["3"]})
    assert cells(tmp_path, as_parquet(frame)) == (frame.columns, [(1, "1", "2", "3")])


class TestLargeFiles:
    """The odd row lies beyond every sample, and in a later block."""

    def rows(self, *odd):
        return ["id,name,kwh", *["1,a,2"] * 60_000, *odd, *["1,a,2"] * 3]

    def test_a_surplus_cell_is_refused(self, tmp_path):
        with pytest.raises(InputError, match="row 60002 has 4 cells, but the table has 3 columns"):
            cells(tmp_path, self.rows("1,a,2,5"))

    def test_an_open_quote_is_refused(self, tmp_path):
        with pytest.raises(InputError, match="row 60002 has a quote"):
            cells(tmp_path, self.rows('1,"a,2'))

    def test_no_row_is_lost_between_stray_quotes(self, tmp_path):
        with open_table(save(tmp_path, self.rows('2,3" pipe,2', "3,a,2", '4,5" pipe,2'))) as table:
            assert table.rows.select(table.get("id").text).collect().height == 60_006

    def test_padding_and_empty_rows_are_found(self, tmp_path):
        assert cells(tmp_path, self.rows("", "9 ,,2"))[1][60_000] == (60_003, "9", None, "2")

    def test_a_late_decimal_comma_is_found(self, tmp_path):
        with open_table(save(tmp_path, self.rows('1,a,"0,5"'))) as table:
            assert table.rows.select(table.numbers(table.get("kwh")).sum()).collect().item() == 120_006.5

    def test_a_late_legacy_letter_is_found(self, tmp_path):
        assert cells(tmp_path, "\n".join(self.rows("1,é,2")).encode("cp1252"))[1][60_000][2] == "é"


def test_faults_are_laid_to_the_callers_field(tmp_path):
    with (
        pytest.raises(InputError, match=r"^roster: is empty"),
        open_table(save(tmp_path, ""), field="roster"),
    ):
        pass


class TestForecasts:
    def typed(self):
        return [
            ["time", "MW"],
            *([s.replace(tzinfo=None), v] for (s, _), v in zip(slots(), loads(), strict=True)),
        ]

    def test_spreadsheet_dates(self, tmp_path):
        assert_day(read(tmp_path, as_xls(self.typed())))
        assert_day(read(tmp_path, as_xlsx({"a": self.typed()}, date_1904=True)))

    def test_spreadsheet_times_beside_dates(self, tmp_path):
        rows = [[start.date(), time(start.hour), value] for start, value in self.typed()[1:]]
        assert_day(read(tmp_path, as_xlsx({"a": [["Date", "Time", "MW"], *rows]})))

    def test_a_spreadsheets_own_numbers_are_never_ambiguous(self, tmp_path):
        rows = [["GW"], *[[12.345]] * 24]
        assert read(tmp_path, as_xlsx({"a": rows}), date=DAY).forecast.values == [12.345] * 24
        assert "`decimal_mark`" in refusal(tmp_path, as_xlsx({"a": [["GW"], *[["12.345"]] * 24]}), date=DAY)

    def test_notes_and_hidden_sheets_are_passed_over(self, tmp_path):
        sheets = {"Notes": [["Version", 2], ["Year", 2024]], "Load": self.typed(), "Old": self.typed()}
        assert_day(read(tmp_path, as_xlsx(sheets, hidden=["Old"])))

    def test_rival_sheets_and_members_are_named(self, tmp_path):
        other = [["time", "MW"], *([start, 1] for start, _ in self.typed()[1:])]
        for content in (
            as_xlsx({"North": other, "South": self.typed()}),
            zipped({"North": as_csv(other), "South": as_csv(self.typed())}),
        ):
            assert "'North' and 'South'" in refusal(tmp_path, content)
            assert_day(read(tmp_path, content, sheet="south"))

    def test_parquet_keeps_its_types(self, tmp_path):
        starts = [start for start, _ in slots()]
        for times in (
            {"time": [start.astimezone(UTC) for start in starts]},
            {"time": starts},
            {"time": [start.replace(tzinfo=None) for start in starts]},
            {"date": [start.date() for start in starts], "time": [start.time() for start in starts]},
            {"date": [start.date() for start in starts], "hour": [float(hour) for hour in range(1, 25)]},
        ):
            assert_day(read(tmp_path, as_parquet(pl.DataFrame({**times, "MW": loads()}))))

    @pytest.mark.parametrize(
        "rows",
        [
            ["sep=;", *(row.replace(",", ";") for row in plain())],
            lines("date   time   MW", "{s:%F}  {s:%R}   {v}"),
            [*plain()[:9], plain()[0], *plain()[9:]],
            [*plain(), "Total,25944", "", "Source: the grid operator, 2024"],
        ],
    )
    def test_other_spellings(self, tmp_path, rows):
        assert_day(read(tmp_path, rows))
