"""A table for a spreadsheet, as CSV or in a workbook. In both, a user's text stays text."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from hotbox.export.text import printable, write_text
from hotbox.outputs import replacing

_MOST_ROWS, _MOST_LETTERS, _LONGEST_TITLE = 1_048_576, 32_767, 25  # Excel's, less room for " (2)"
_NOT_IN_A_TITLE = str.maketrans(dict.fromkeys("\\/*?:[]'", " "))
_FORMULA_STARTS = ("=", "+", "-", "@")
_NARROWEST, _WIDEST, _ROWS_MEASURED = 11, 48, 200


class Heading(str):
    """A cell that a workbook sets in bold."""


@dataclass(frozen=True)
class Sheet:
    """Cells are texts, numbers, times with a zone, or None. ``rows`` may be read only once."""

    title: str
    headings: Sequence[str]
    rows: Iterable[Iterable[Any]]
    notes: tuple[str, ...] = ()
    """What the user should be told about it."""
    form: str = ""
    """Of the numbers in CSV. By default they keep every digit."""


def is_workbook(path: Path) -> bool:
    """Whether the name asks for one."""
    return path.suffix.lower() == ".xlsx"


def write_sheet(path: Path, sheet: Sheet) -> None:
    """As a workbook or as CSV, by the suffix; whole or not at all."""
    if is_workbook(path):
        write_workbook(path, [sheet])
    else:
        write_text(path, as_csv(sheet))


def as_csv(sheet: Sheet) -> str:
    """A time is written in ISO 8601, in UTC."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return format(value, sheet.form) if math.isfinite(value) else None
        if isinstance(value, datetime):
            return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
        return _as_text(value) if isinstance(value, str) else value

    buffer = io.StringIO()
    rows = chain([sheet.headings], sheet.rows)
    csv.writer(buffer, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return buffer.getvalue()


def _as_text(text: str) -> str:
    """A user's text on one line, in a form that a spreadsheet will not run as a formula."""
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    """Whole or not at all. A table that is too long for one sheet goes on in the next."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for sheet in sheets:
        title = printable(sheet.title).translate(_NOT_IN_A_TITLE)[:_LONGEST_TITLE]
        head = [tuple(map(Heading, sheet.headings))] if sheet.headings else []
        rows, part = map(tuple, sheet.rows), 1
        while (first := list(islice(rows, _ROWS_MEASURED))) or part == 1:
            page = book.create_sheet(title if part == 1 else f"{title} ({part})")
            page.freeze_panes = "B2" if head else None
            for column, width in _widths([*head, *first]).items():
                page.column_dimensions[get_column_letter(column)].width = width
            for row in islice(chain(head, first, rows), _MOST_ROWS):
                page.append(list(_cells(page, row)))
            part += 1
    with replacing(path) as temporary:
        book.save(temporary)


def _widths(rows: Iterable[Sequence[Any]]) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in rows:
        for column, value in enumerate(row if len(row) > 1 else (), 1):  # a caption runs on to the right
            letters = len(str(value)) + 2 if isinstance(value, str | datetime) else 0
            widths[column] = min(max(widths.get(column, _NARROWEST), letters), _WIDEST)
    return widths


def _cells(page: Any, row: Iterable[Any]) -> Iterator[Any]:
    for value in row:
        if isinstance(value, float):
            yield value if math.isfinite(value) else None
        elif isinstance(value, datetime):
            yield value.astimezone(UTC).replace(tzinfo=None)
        elif isinstance(value, str):
            yield _text_cell(page, value) if value else None
        else:
            yield value


def _text_cell(page: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    cell = WriteOnlyCell(page, printable(text)[:_MOST_LETTERS])
    cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
    if _as_text(text).startswith("'"):
        cell.quotePrefix = True  # so that it stays text when someone edits it
    if isinstance(text, Heading):
        cell.font = Font(bold=True)
    return cell
