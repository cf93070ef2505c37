"""Decodes users' CSV and TSV files, however their spreadsheet saved them."""

import codecs
import csv
import difflib
import io
import math
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.tomlfile import PathLike

_SEPARATORS = "\t;,"
_BLANKS = {"", "nan", "na", "n/a", "#n/a"}


@dataclass(frozen=True)
class Table:
    """The cells of a file as text. Columns are found by name, whatever its letter case."""

    name: str
    header: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]
    """The line of the file that each row is on."""

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, column: str) -> bool:
        """Whether the file has this column."""
        return _key(column) in map(_key, self.header)

    def error(self, row: int, column: str, cause: str) -> InputError:
        """An error about one cell; ``row`` counts from 0."""
        return InputError(f"{self.name}: line {self.lines[row]}, column {column}: {cause}")

    def text(self, column: str) -> list[str]:
        """A column's cells, without the spaces around them."""
        index = self._index(column)
        return [row[index].strip() for row in self.rows]

    def numbers(self, column: str, *, allow_blank: bool = False) -> Floats:
        """A column of finite numbers, with a decimal point or comma; an allowed blank becomes NaN."""
        values = np.full(len(self), np.nan)
        for row, cell in enumerate(self.text(column)):
            if allow_blank and cell.lower() in _BLANKS:
                continue
            values[row] = _number(cell)
            if not math.isfinite(values[row]):
                raise self.error(row, column, f"{cell!r} is not a number" if cell else "the cell is empty")
        return values

    def times(self, column: str) -> Floats:
        """A column of ISO 8601 times, as UTC seconds since 1970."""
        values = np.empty(len(self))
        for row, cell in enumerate(self.text(column)):
            try:
                values[row] = parse_time(cell)
            except ValueError as error:
                raise self.error(row, column, str(error)) from None
        return values

    def _index(self, column: str) -> int:
        keys = [_key(name) for name in self.header]
        if keys.count(_key(column)) > 1:
            raise InputError(f"{self.name}: there are two columns called {column}")
        if _key(column) not in keys:
            near = difflib.get_close_matches(_key(column), keys, n=1, cutoff=0.85)
            hint = f"the nearest is '{near[0]}'" if near else f"it has {', '.join(self.header)}"
            raise InputError(f"{self.name}: the column {column} is missing ({hint})")
        return keys.index(_key(column))


def parse_time(text: str) -> float:
    """An ISO 8601 time as UTC seconds since 1970; one without a zone is taken as UTC."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise ValueError(f"{text!r} is not a time such as 2026-01-05T08:15:00Z") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def read_table(path: PathLike) -> Table:
    """Read a file whose first row that is not blank names the columns."""
    text = _read_text(Path(path))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=_separator(text))
    try:
        found = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}") from None
    if len(found) < 2:
        raise InputError(f"{path}: has no rows of data")
    header = tuple(name.strip() for name in found[0][1])
    width = max(index for index, name in enumerate(header, 1) if name)
    for line, row in found[1:]:
        if len(row) < width or any(map(str.strip, row[width:])):
            raise InputError(f"{path}: line {line}: has {len(row)} cells, but the header has {width}")
    return Table(str(path), header[:width], [row for _, row in found[1:]], [line for line, _ in found[1:]])


def _read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data[:4096]:
        raise InputError(f"{path}: is not a text file; save it as CSV")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _separator(text: str) -> str:
    header = next((line for line in text[:65536].splitlines() if line.strip()), "")
    return max(_SEPARATORS, key=header.count)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def _key(name: str) -> str:
    return name.strip().casefold()
