"""Gives each row of a forecast's table its day, and the instant at which its slot starts."""

from datetime import date, timedelta, tzinfo

import polars as pl

from offer_engine.core.errors import InputError
from offer_engine.formats import vocabulary
from offer_engine.formats.cells import ROW
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.formats.instants import day_edges, locate
from offer_engine.formats.stamp_side import move_closing_midnights, stamp_side
from offer_engine.formats.stamps import EPOCH, read_stamps
from offer_engine.formats.table import Table
from offer_engine.formats.time_columns import NUMBERED, Layout, TimeColumn
from offer_engine.formats.times import DAY_SECONDS, read_offset
from offer_engine.formats.wording import listing, words
from offer_engine.formats.zones import abbreviations, foreign_clock, header_offset

_SLOTS_A_DAY = (24, 48, 96, 144, 288, 1440)
_NOTHING = pl.lit(None, pl.Int64)
_DAY, _SECONDS, _OFFSET = pl.col("day"), pl.col("seconds"), pl.col("offset")


class Timeline:
    """Reads the time columns. `rows` has a row for each of the table's, with these columns:

    `day`, counted from 1970, or null if unreadable; `start`, `first` and `second`, as `locate` gives them;
    `step`, the day's usual slot in seconds; `length`, where the row states its own; `position`, counted from 0,
    where it has a number; `rank` and `flag`, which mark a repeated hour; and `label`, the time as written.
    """

    def __init__(self, table: Table, layout: Layout, options: ForecastOptions, zone: tzinfo) -> None:
        self._table, self._layout, self._options, self._zone = table, layout, options, zone
        self._cells = table.rows.collect()
        self.ending = self.numbered = False
        clock = layout.clock
        if clock is None:
            parts = self._in_order()
        elif clock.role == "number":
            parts = self._from_numbers(clock)
        else:
            parts = self._from_stamps(clock)
        self.bare = parts["offset"].count() < parts["day"].count()
        shown = [each.cells.cast(pl.String) for each in (layout.date, clock, layout.within_hour) if each]
        flags = [
            column.text
            for column in table.columns
            if column not in layout.columns
            and (vocabulary.REPEAT_FLAG.within(column.name) or vocabulary.ZONE.within(column.name))
        ]
        self.rows = self._located(parts).hstack(
            self._cells.select(
                label=pl.concat_str(shown or [pl.lit("")], separator=" ", ignore_nulls=True),
                flag=pl.concat_str([pl.col(ROW).cast(pl.String).str.head(0), *flags], ignore_nulls=True),
            )
        )

    def _note(self, text: str) -> None:
        self._table.notes.append(text)

    def _series(self, cells: pl.Expr) -> pl.Series:
        return self._cells.select(cells).to_series()

    def _read(self, cells: pl.Expr) -> pl.DataFrame:
        parts, notes = read_stamps(
            self._series(cells), self._zone, self._options.date_order, self._options.date
        )
        self._table.notes += notes
        return parts.with_columns(self._cells[ROW], position=_NOTHING, step=_NOTHING)

    def _days(self) -> pl.Series:
        """For rows whose clock gives no date."""
        if dates := self._layout.date:
            cells = dates.cells
            if self._series(cells).null_count() > self._cells.height / 2:
                self._note("A date holds for the rows below it.")
                cells = cells.forward_fill()
            return self._read(cells)["day"]
        if self._options.date is None:
            raise InputError("date", "the file does not say which day it holds; give `date`")
        self._note(f"The table holds no dates, so its rows are taken to be {self._options.date}.")
        return pl.repeat((self._options.date - EPOCH).days, self._cells.height, dtype=pl.Int64, eager=True)

    def _in_order(self) -> pl.DataFrame:
        self._note("The table holds no times, so its values are taken to fill the day in order.")
        self.numbered = True
        parts = pl.DataFrame({ROW: self._cells[ROW], "day": self._days()})
        nothing = dict.fromkeys(["seconds", "offset", "end_seconds", "step"], _NOTHING)
        return parts.with_columns(position=pl.int_range(pl.len()).over("day"), rank=0, **nothing)

    def _from_numbers(self, clock: TimeColumn) -> pl.DataFrame:
        texts = self._series(clock.cells)
        mark = texts.str.extract(NUMBERED, 2).str.to_lowercase()
        parts = pl.DataFrame(
            {
                ROW: self._cells[ROW],
                "day": self._days(),
                "number": texts.str.extract(NUMBERED).cast(pl.Int64),
                "rank": ((mark != "a").cast(pl.Int64) + 1).fill_null(0),
            }
        ).with_columns(offset=pl.lit(self._header_offset(clock), pl.Int64), end_seconds=_NOTHING)
        number = pl.col("number")
        top = parts.group_by("day").agg(number.max())["number"].quantile(0.75, "higher") or 0
        fewest = 48 if "settlement period" in words(clock.column.name) else 24
        count = next(count for count in _SLOTS_A_DAY if count >= fewest and top <= count * 25 / 24)
        from_zero = parts.select((number == 0).sum() > (number == count).sum()).item()
        position, step = number - (0 if from_zero else 1), DAY_SECONDS // count
        if within := self._layout.within_hour:
            inner = self._series(within.cells).str.extract(NUMBERED).cast(pl.Int64)
            if vocabulary.MINUTE.within(within.column.name):
                hours = position if (inner == 60).any() or (inner == 0).any() and not from_zero else number
                timed = parts.with_columns(
                    seconds=hours * 3600 + inner * 60, position=_NOTHING, step=_NOTHING
                )
                return self._sided(timed, clock)
            intervals = within.moments.drop_nulls().n_unique()
            position, step = position * intervals + inner - 1, step // intervals
        elif from_zero and (self._options.stamps or ("ending" if clock.ends else None)) == "ending":
            return self._sided(
                parts.with_columns(seconds=number * step, position=_NOTHING, step=_NOTHING), clock
            )
        self.ending, self.numbered = not from_zero, True
        first = f"{int(not from_zero)} starts at midnight"
        self._note(
            f"Time comes from {self._names()}: slots of {step // 60} minutes, of which number {first}."
        )
        return parts.with_columns(position=position, step=step, seconds=(position + int(self.ending)) * step)

    def _from_stamps(self, clock: TimeColumn) -> pl.DataFrame:
        parts = self._read(clock.cells)
        if clock.role == "time":
            parts = parts.with_columns(day=self._days())
        else:  # Spreadsheets write midnight as the date alone.
            parts = parts.with_columns(_SECONDS.fill_null(0), pl.col("rank").fill_null(0))
        stated = self._header_offset(clock)
        parts = parts.with_columns(_OFFSET.fill_null(self._zone_column()).fill_null(pl.lit(stated, pl.Int64)))
        if end := self._layout.end:
            ends = read_stamps(self._series(end.cells), self._zone, "day-first")[0]
            parts = parts.with_columns(end_seconds=ends["seconds"])
        if end or clock.spans:
            self._note(f"Time comes from {self._names()}, which give each slot's start and end.")
            return parts
        return self._sided(parts, clock)

    def _sided(self, parts: pl.DataFrame, clock: TimeColumn) -> pl.DataFrame:
        parts = move_closing_midnights(parts)
        side, reason = stamp_side(parts, clock, self._options.stamps, set(self._edges(parts).values()))
        self.ending = side == "ending"
        self._note(f"Time comes from {self._names()}. Stamps mark the {side} of their slots, {reason}.")
        return parts

    def _names(self) -> str:
        return listing(self._layout.columns)

    def _header_offset(self, clock: TimeColumn) -> int | None:
        if not clock.absolute and (other := foreign_clock(clock.column.name, self._zone)):
            raise InputError(
                "timezone",
                f"{clock.column} is in {other}, which {self._options.timezone} is not; "
                "give the file's own clock as `timezone`",
            )
        offsets = (header_offset(each.column.name) for each in (clock, self._layout.date) if each)
        return next((offset for offset in offsets if offset is not None), None)

    def _zone_column(self) -> pl.Expr | pl.Series:
        """Offsets from a column of the likes of EST and EDT."""
        for column in self._table.columns:
            if vocabulary.ZONE.within(column.name) and column not in self._layout.columns:
                texts, zones = self._series(column.text), abbreviations(self._zone)
                offsets = {text: read_offset(text, zones) for text in texts.drop_nulls().unique().head(50)}
                if offsets and None not in offsets.values():
                    self._note(f"Offsets from UTC come from {column}.")
                    return texts.replace_strict(offsets, default=None, return_dtype=pl.Int64)
        return _NOTHING

    def _edges(self, parts: pl.DataFrame) -> dict[int, int]:
        """When the days start on which stamps with an offset may fall."""
        days = parts.filter(_OFFSET.is_not_null())["day"].drop_nulls().unique()
        near = sorted({day + shift for day in days for shift in range(-2, 3)})
        return {day: day_edges(day_of(day), self._zone)[0] for day in near}

    def _located(self, parts: pl.DataFrame) -> pl.DataFrame:
        parts = parts.with_columns(wall=_DAY * DAY_SECONDS + _SECONDS)
        moment, inside = pl.col("wall") - _OFFSET.fill_null(0), int(self.ending)
        day = _DAY if self.numbered else (pl.col("wall") - inside) // DAY_SECONDS
        if edges := self._edges(parts):
            instants = parts.select((moment - inside).fill_null(0)).to_series()
            index = pl.Series(list(edges.values())).search_sorted(instants, "right").cast(pl.Int64) - 1
            local = pl.Series(list(edges)).gather(index.clip(0))
            day = pl.when(_OFFSET.is_not_null()).then(local).otherwise(day)
        readable = pl.coalesce("wall", "position").is_not_null() & _DAY.is_not_null()
        length = (pl.col("end_seconds") - _SECONDS) % DAY_SECONDS
        parts = parts.with_columns(
            day=pl.when(readable).then(day),
            moment=moment,
            length=length + 60 * (length % 300 == 240).cast(pl.Int64),  # As in 00:00 - 00:59.
            position=pl.when(_OFFSET.is_null()).then("position"),
        )
        gaps = pl.col("moment").unique().sort().diff().drop_nulls()
        step = pl.coalesce(
            _commonest(pl.col("step")), _commonest(pl.col("length").replace(0, None)), _commonest(gaps)
        )
        parts = parts.drop("step").join(
            parts.group_by("day").agg(step=step), on="day", how="left", maintain_order="left"
        )
        back = parts["step"].fill_null(60) * inside
        return parts.select(ROW, "day", "step", "length", "position", "rank").hstack(
            locate(parts["wall"], parts["offset"], back, self._zone)
        )


def _commonest(values: pl.Expr) -> pl.Expr:
    return values.drop_nulls().mode().min()


def day_of(number: int) -> date:
    return EPOCH + timedelta(number)
