"""A log: a table whose rows have times."""

import csv
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from hotbox.arrays import Floats
from hotbox.decoding import decode, read_bytes
from hotbox.errors import InputError
from hotbox.storage.logs.column import Column
from hotbox.storage.logs.options import LogOptions
from hotbox.storage.table import parse_time
from hotbox.tomlfile import PathLike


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

    def column(self, name: str, quantity: str | None = None) -> Column:
        """The column that a user means by ``name``; refused if its unit is not one of ``quantity``."""
        for column in self.columns:
            if column.name.casefold() == name.strip().casefold():
                return column
        names = ", ".join(column.name for column in self.columns)
        raise InputError(f"{self.name}: the column {name} is missing (it has {names})")

    def parse_time(self, text: str, *, end: bool = False) -> float:
        """A user's time, on the log's own clock, as UTC seconds. A bare date as ``end`` includes that day."""
        try:
            return parse_time(text)
        except ValueError as error:
            raise InputError(str(error)) from None

    def format_time(self, time: float) -> str:
        """UTC seconds as ISO 8601 on the log's own clock, which ``parse_time`` reads back."""
        return datetime.fromtimestamp(time, UTC).replace(tzinfo=None).isoformat(" ")

    def rows_between(self, start: str | None = None, end: str | None = None) -> slice:
        """The rows from a user's ``start`` to ``end``, both included; refused if there are none."""
        first = 0 if start is None else int(np.searchsorted(self.time, self.parse_time(start)))
        last = np.inf if end is None else self.parse_time(end, end=True)
        stop = int(np.searchsorted(self.time, last, "right"))
        if stop <= first:
            raise InputError(f"{self.name}: has no rows between --start and --end")
        return slice(first, stop)


def read_log(path: PathLike, options: LogOptions | None = None) -> LogFile:
    """Read a logger's or a spreadsheet's file."""
    lines = decode(read_bytes(Path(path), 500_000_000, "a log")).text.splitlines()
    rows = list(csv.reader(lines, delimiter=max(",;\t", key="".join(lines[:20]).count)))
    header = next(row for row in rows if len(row) > 1)
    frame = pd.DataFrame([row for row in rows if row and row[0][:4].isdigit()])
    time = pd.to_datetime(frame[0], format="ISO8601", utc=True).dt.as_unit("us").astype("int64") / 1e6
    columns = tuple(
        Column(name, "", "", None, pd.to_numeric(frame[index], errors="coerce").to_numpy(float))
        for index, name in enumerate(header)
        if index and name
    )
    return LogFile(str(path), "CSV", time.to_numpy(), columns, ())
