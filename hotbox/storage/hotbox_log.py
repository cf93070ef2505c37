"""Reads another laboratory's hot-box log."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from hotbox.analysis.log import HOTBOX_COLUMNS, Log, LogStep
from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.facility.corrections import required_columns
from hotbox.facility.model import Facility
from hotbox.storage.table import Table, read_table
from hotbox.tomlfile import PathLike

_COLUMNS = ("time", "step", "period_h", *HOTBOX_COLUMNS)
# Loggers write -999, -9999 or ±9.9E+37 for a failed reading. No real value here is so far out.
_PLAUSIBLE = (-900.0, 9000.0)


def read_hotbox_log(path: PathLike, facility: Facility) -> Log:
    """Read a log of interval means, under the column names that ``facility.log_columns`` gives."""
    names = _column_names(facility)
    table = read_table(path)
    needed = {*required_columns(facility), *facility.log_columns}
    columns = {
        column: _readings(table, names[column])
        for column in HOTBOX_COLUMNS
        if column in needed or table.has(names[column])
    }
    steps = tuple(_steps(table, names["step"], names["period_h"]))
    return Log(_rising_times(table, names["time"]), columns, steps)


def _column_names(facility: Facility) -> dict[str, str]:
    for column in facility.log_columns:
        if column not in _COLUMNS:
            raise InputError(f"the facility file's log_columns, {column}: not one of {', '.join(_COLUMNS)}")
    return {column: facility.log_columns.get(column, column) for column in _COLUMNS}


def _readings(table: Table, column: str) -> Floats:
    values = table.numbers(column, allow_blank=True)
    return np.where((_PLAUSIBLE[0] < values) & (values < _PLAUSIBLE[1]), values, np.nan)


def _rising_times(table: Table, column: str) -> Floats:
    time = table.times(column)
    backwards = np.flatnonzero(np.diff(time) <= 0)
    if backwards.size:
        raise table.error(int(backwards[0]) + 1, column, "the time is not later than that of the row before")
    return time


def _steps(table: Table, step_column: str, period_column: str) -> Iterator[LogStep]:
    """A step lasts as long as both its label and its period stay the same."""
    periods = table.numbers(period_column, allow_blank=True)
    if (periods < 0).any():
        raise table.error(int(np.argmax(periods < 0)), period_column, "a period cannot be negative")
    drives = [None if np.isnan(period) else float(period) for period in periods]
    start = 0
    for (name, period_h), rows in groupby(zip(table.text(step_column), drives, strict=True)):
        stop = start + sum(1 for _ in rows)
        yield LogStep(name or f"line {table.lines[start]}", slice(start, stop), period_h)
        start = stop
