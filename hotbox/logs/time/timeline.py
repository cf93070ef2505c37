"""Puts a table's rows in order of UTC time, without event rows and repeats."""

import re
from dataclasses import dataclass

import numpy as np

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.logs.table import Table
from hotbox.logs.text.cells import Kind
from hotbox.logs.text.lines import Rows
from hotbox.logs.time.clock import Clock, offset_changes, stated_offset, zone_named, zone_offsets
from hotbox.logs.time.ordering import Ordered, in_order
from hotbox.logs.time.side_by_side import on_other_times
from hotbox.logs.time.start import from_stated_start
from hotbox.logs.time.summer_time import clock_changes
from hotbox.logs.time.time_column import WallTimes, read_times

_COUNTER = re.compile(r"#|record|rec|scan(?: number)?|no\.?|nr\.?|index|row|id|sample", re.IGNORECASE)
_YEARS_1899_TO_2200 = (-2.25e9, 7.3e9)
_MOST_UNREADABLE = 0.1


@dataclass(frozen=True, kw_only=True)
class Timeline(Ordered):
    """The rows that are kept, with their clock."""

    clock: Clock
    columns: tuple[int, ...]
    """Those that gave the times."""


def read_timeline(table: Table, time_column: str | None = None) -> Timeline:
    """What is dropped or assumed goes into the table's notes."""
    times = from_stated_start(table, read_times(table, table.options.time_column or time_column))
    table.faults |= on_other_times(table, times)
    readings = _reading_columns(table, (*times.columns, *table.faults))
    rows = _rows_with_readings(table, times, readings)
    steps = np.diff(times.wall[rows])
    if np.count_nonzero(steps < 0) > 2 * np.count_nonzero(steps > 0):
        rows = rows[::-1]
        table.details["rows"] = "newest first"

    def are_copies(first: Rows, second: Rows) -> np.ndarray:
        """Whether no reading differs between each pair of rows; a blank differs from nothing."""
        same = np.ones(len(first), bool)
        for values in readings:
            one, other = values[[first, second]].clip(-1e99, 1e99)  # an infinity has no difference
            same &= ~(np.abs(one - other) > 1e-9 * np.abs(one))
        return same

    offsets, has_zone = _stated_offsets(table, times, rows)
    if not (table.options.timezone or times.elapsed_unit or _has_cell_offsets(times)):
        for at, moved in clock_changes(times.wall[rows], lambda a, b: are_copies(rows[a], rows[b])):
            if has_zone and moved > 0:
                continue
            offsets[at:] += moved
            table.notes.append(
                f"line {table.line_numbers[rows[at]]}: the clock is taken to have gone "
                f"{'forward' if moved > 0 else 'back'} an hour, as for summer time; if not, give --timezone"
            )
    ordered = in_order(table, times.columns, rows, times.wall[rows] - offsets, are_copies)
    by_row = np.zeros(len(table))
    by_row[rows] = offsets
    offsets = by_row[ordered.rows]
    changes = offset_changes(ordered.time, offsets)
    _describe(table, times, has_zone)
    origin = 0.0 if times.origin is None else times.origin - float(offsets[0])
    clock = Clock(changes, has_zone, times.reading.order, times.elapsed_unit, origin)
    return Timeline(ordered.time, ordered.rows, ordered.repeats, clock=clock, columns=times.columns)


def _reading_columns(table: Table, left_out: tuple[int, ...]) -> list[Floats]:
    """The columns of numbers, but for those that count the rows, if there are others."""
    columns = [n for n, kind in enumerate(table.kinds) if kind is not Kind.STAMP and n not in left_out]
    readings = [n for n in columns if not _is_counter(table, n)]
    return [table.parsed(n).values for n in readings or columns]


def _is_counter(table: Table, column: int) -> bool:
    heading = table.headings[column]
    if _COUNTER.fullmatch(heading.name):
        return True
    values = table.parsed(column).values[:100]
    return column == 0 and len(values) > 5 and not heading.unit and bool((np.diff(values) == 1).all())


def _rows_with_readings(table: Table, times: WallTimes, readings: list[Floats]) -> Rows:
    has_reading = np.zeros(len(table), bool)
    for values in readings:
        has_reading |= ~np.isnan(values)
    if not has_reading.any():
        raise InputError(f"{table.name}: has times, but no column of numbers")
    has_time = (times.wall > _YEARS_1899_TO_2200[0]) & (times.wall < _YEARS_1899_TO_2200[1])
    untimed = np.flatnonzero(has_reading & ~has_time)
    if len(untimed) > max(1, _MOST_UNREADABLE * has_reading.sum()) or len(untimed) == has_reading.sum():
        cell = " ".join(table.cell(untimed[0], n) for n in times.columns)
        order = f" in the order {times.reading.order} (--date-order)" if times.reading.order else ""
        cause = f"{cell!r} is not a time{order}, and {len(untimed):,} rows are like it"
        raise table.error(untimed[0], times.columns[0], cause)
    table.note_dropped(untimed, "without a readable time")
    table.note_dropped(np.flatnonzero(~has_reading), "without readings, such as a logger's events")
    return np.flatnonzero(has_reading & has_time)


def _has_cell_offsets(times: WallTimes) -> bool:
    return times.offset is not None and not np.isnan(times.offset).all()


def _stated_offsets(table: Table, times: WallTimes, rows: Rows) -> tuple[Floats, bool]:
    """A cell's own zone outranks the user's, which outranks the header's."""
    offsets = np.full(len(rows), np.nan) if times.offset is None else times.offset[rows]
    offsets[np.abs(offsets) > 16 * 3600] = np.nan
    lacking, column = np.isnan(offsets), times.columns[-1]
    zone = zone_named(table.options.timezone) if table.options.timezone else None
    if times.elapsed_unit and times.origin is None:
        return np.zeros(len(rows)), False
    if zone:
        offsets[lacking] = zone_offsets(times.wall[rows[lacking]], zone) if lacking.any() else []
        if np.isnan(offsets).any():
            cause = (
                f"{zone} skipped this hour, so the clock kept no summer time: give --timezone as an offset"
            )
            raise table.error(rows[np.isnan(offsets).argmax()], column, cause)
    elif lacking.all():
        texts = (f"{table.headings[n].name} {table.headings[n].unit}" for n in times.columns)
        stated = stated_offset(" ".join(texts))
        return np.full(len(rows), stated or 0.0), stated is not None
    elif lacking.any():
        known = np.flatnonzero(~lacking)
        offsets = offsets[known[(np.searchsorted(known, np.arange(len(rows)), "right") - 1).clip(0)]]
        table.notes.append(f"{table.counted(rows[lacking], 'time')} without a zone took that of the others")
    return offsets, True


def _describe(table: Table, times: WallTimes, has_zone: bool) -> None:
    table.details["time column"] = " + ".join(table.headings[n].name for n in times.columns)
    if times.reading.order:
        table.details["date order"] = times.reading.order
    if times.reading.swapped:
        table.notes.append(
            "the dates jump by a month at midnight, so a spreadsheet is taken to have exchanged day and "
            "month; --date-order ymd keeps them as written"
        )
    if times.origin is not None:
        table.details["start"] = "as a title states it"
    if times.elapsed_unit and times.origin is None:
        table.details["clock"] = "counts from its own start, which is shown as 1970-01-01"
    elif not has_zone:
        table.details["clock"] = "no zone is stated, so it is taken as UTC (--timezone)"
