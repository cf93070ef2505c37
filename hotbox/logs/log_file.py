"""A log: a table whose rows have times."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.logs.column import Column, read_column
from hotbox.logs.headings import find_column
from hotbox.logs.options import LogOptions
from hotbox.logs.quantities import as_quantity
from hotbox.logs.table import read_table
from hotbox.logs.time.clock import Clock
from hotbox.logs.time.timeline import read_timeline
from hotbox.tomlfile import PathLike

_ROUNDING_S = 2e-6


@dataclass(frozen=True, eq=False)
class LogFile:
    """Rows in order of time. The step may jitter and there may be gaps; nothing is resampled."""

    name: str
    format: str
    time: Floats
    """UTC seconds since 1970, strictly rising."""
    columns: tuple[Column, ...]
    """All but the time."""
    notes: tuple[str, ...]
    """What was dropped or assumed in the file as a whole. Each column has its own notes besides."""
    details: Mapping[str, str] = field(default_factory=dict)
    """How the file is written: its separator, decimal mark, date order and so on."""
    clock: Clock = field(default_factory=Clock)
    titles: str = ""
    """The text above the table, which may state units."""

    def column(self, name: str, quantity: str | None = None) -> Column:
        """The column that a user means by ``name``; refused if its unit is not one of ``quantity``."""
        column = self.columns[find_column(self.name, self.columns, name)]
        return as_quantity(self.name, self.titles, column, quantity, [each.unit for each in self.columns])

    def parse_time(self, text: str, *, end: bool = False) -> float:
        """A user's time, on the log's own clock, as UTC seconds. A bare date as ``end`` includes that day."""
        try:
            return self.clock.parse(text, end=end)
        except InputError as error:
            raise InputError(f"{'--end' if end else '--start'}: {error}") from None

    def format_time(self, time: float) -> str:
        """UTC seconds as ISO 8601 on the log's own clock, which ``parse_time`` reads back."""
        return self.clock.format(time)

    def rows_between(self, start: str | None = None, end: str | None = None) -> slice:
        """The rows from a user's ``start`` to ``end``, both included; refused if there are none."""
        earliest = -np.inf if start is None else self.parse_time(start) - _ROUNDING_S
        latest = np.inf if end is None else self.parse_time(end, end=True) + _ROUNDING_S
        first, stop = np.searchsorted(self.time, [earliest, latest]).tolist()
        if stop <= first:
            raise InputError(
                f"{self.name}: has no rows between --start and --end; it runs from "
                f"{self.format_time(self.time[0])} to {self.format_time(self.time[-1])}"
            )
        return slice(first, stop)


def read_log(path: PathLike, options: LogOptions | None = None) -> LogFile:
    """Read a logger's or a spreadsheet's file."""
    table = read_table(path, options)
    timeline = read_timeline(table)
    columns = []
    for index in range(len(table.headings)):
        if index not in timeline.columns:
            column = read_column(table, index)
            columns.append(replace(column, values=timeline.take(column.values)))
    notes = tuple(table.notes)
    return LogFile(
        table.name,
        table.format,
        timeline.time,
        tuple(columns),
        notes,
        table.details,
        timeline.clock,
        table.titles,
    )
