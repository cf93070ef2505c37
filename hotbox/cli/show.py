"""Prints a result, as tables or as JSON."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hotbox.report.document import Block, Paragraph, Style, Table, table

if TYPE_CHECKING:
    from hotbox.analysis.result import Result

_NARROW = Style(narrow=True)
_LONGEST_UNBROKEN = 18  # letters: a table runs past the terminal's edge rather than break a number


def show_result(result: Result, as_json: bool = False) -> None:
    """Print a result on standard output, and its warnings on standard error."""
    if as_json:
        show_json(result.to_dict())
    else:
        from hotbox.report.result import describe

        for index, section in enumerate(describe(result)):
            show_blocks(result.name if index == 0 and result.name else section.title, section.blocks)
    show_warnings(result.warnings)


def show_blocks(title: str, blocks: Iterable[Block]) -> None:
    """Print paragraphs and tables under a title. Nothing in them is read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid

    console = Console(markup=False, emoji=False, highlight=False)
    console.print(_printable(title), style="bold")
    for block in blocks:
        if isinstance(block, Paragraph):
            console.print(*map(_printable, block.text.splitlines()), sep="\n", end="\n\n")
        elif isinstance(block, Table):
            headings, rows = block.text(_NARROW)
            grid = Grid(
                box=box.SIMPLE_HEAD, show_header=bool(headings), show_edge=False, padding=(0, 0, 0, 1)
            )
            for index, heading in enumerate(headings or ("", "")):
                words = (word for row in rows for word in row[index].split())
                least = min(max(map(len, words), default=0), _LONGEST_UNBROKEN)
                side: Any = "right" if headings else "left"
                grid.add_column(_printable(heading), justify=side, overflow="fold", min_width=least)
            for row in rows:
                grid.add_row(*map(_printable, row))
            rounded = any(column.narrow_form for column in block.columns)
            if block.caption:
                console.print(
                    _printable(block.caption) + (" (rounded: export them for use)" if rounded else "")
                )
            console.print(grid, "", crop=False)


def show_json(content: dict[str, Any]) -> None:
    """Print one strict JSON object."""
    print(json.dumps(content, allow_nan=False))


def show_warnings(warnings: Iterable[str]) -> None:
    """Print warnings on standard error."""
    for warning in warnings:
        print(f"warning: {_printable(warning)}", file=sys.stderr)


def show_written(path: Path) -> None:
    """Say so on standard error."""
    print(f"Wrote {path}", file=sys.stderr)


def show_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table of plain text. Without headings it is a list."""
    show_blocks(title, [table(headings, rows)])


def local_time(seconds: float) -> str:
    """To the minute."""
    try:
        return datetime.fromtimestamp(seconds).astimezone().strftime("%Y-%m-%d %H:%M")
    except (ValueError, OverflowError, OSError):
        return "beyond the calendar"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
