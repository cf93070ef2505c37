"""Separates the rows of data from whatever else stands below the header, and splits them into columns."""

import csv
import io
import re
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hotbox.errors import InputError
from hotbox.storage.logs import limits
from hotbox.storage.logs.cells import VALUES, Kind, kind_of
from hotbox.storage.logs.headings import key_of
from hotbox.storage.logs.layout import Layout, is_unit_row
from hotbox.storage.logs.source import Rows, Source, counted
from hotbox.storage.logs.units import recognise

Cells = NDArray[Any]
"""A column: floats, or objects of which some are text."""

_BLOCK_CELLS = 500_000
_SUMMARY = re.compile(
    r"\s*(?:(?:grand )?totals?|sum|summe|mean|average|avg|mittelwert|median|min|max|m..imum|st.?d\w*)\b",
    re.IGNORECASE,
)


def data_rows(source: Source, layout: Layout, width: int) -> tuple[Rows, Rows]:
    """The lines that hold data, and those that cannot be trusted because cells are lacking or extra."""
    lines = source.lines[layout.start :]
    rows = np.arange(layout.start, len(source.lines))
    begins = re.compile(rf"(?:[^\t]*\t){{{layout.anchor}}} *-?\d").match
    usual = np.fromiter(map(bool, map(begins, lines)), bool, len(lines))
    usual[-10:] = False  # a row of totals may have its label in another column
    keep = usual.copy()
    keep[~usual] = _without_remarks(source, layout, rows[~usual])
    counts = np.fromiter(map(str.count, lines, repeat("\t")), int, len(lines))[keep] + 1
    rows = rows[keep]
    if not len(rows):
        raise InputError(f"{source.name}: has no rows of data")
    limits.check_limit(source.name, len(rows) * width, limits.MAX_CELLS, "cells")
    typical = int(np.bincount(counts).argmax())
    damaged = counts < min(layout.filled, width)
    long = counts > max(width, min(typical, width + 1))
    damaged[long] = [_has_shifted(source.lines[row], layout, width) for row in rows[long]]
    if len(rows) > 1 and source.ends_in_mid_line and rows[-1] == len(source.lines) - 1:
        damaged[-1] |= counts[-1] < counts[-21:-1].min() or _ends_early([source.lines[n] for n in rows[-21:]])
    return rows[~damaged], rows[damaged]


def split_columns(lines: list[str], kinds: list[Kind], decimal_mark: str) -> list[Cells]:
    """In blocks, so that one word in a column of numbers slows only its own block."""
    import pandas as pd

    width, blocks = len(kinds), []
    size = max(1, _BLOCK_CELLS // width)
    for start in range(0, len(lines), size):
        frame = pd.read_csv(
            io.BytesIO("\n".join(["\t" * width, *lines[start : start + size], ""]).encode(errors="replace")),
            sep="\t",
            header=0,
            names=range(width + 1),
            usecols=range(width),
            index_col=False,
            dtype={n: object for n, kind in enumerate(kinds) if kind in (Kind.STAMP, Kind.TEXT)},
            decimal=decimal_mark,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=["", " ", "NAN", "NaN", "nan"],
            low_memory=False,
        )
        blocks.append(
            [each.to_numpy(float if each.dtype.kind in "fiub" else object) for _, each in frame.items()]
        )
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]


def _without_remarks(source: Source, layout: Layout, rows: Rows) -> list[bool]:
    """Which of these lines are data, if perhaps faulty, and not a blank, a comment, a header or a total."""
    header = source.lines[max(0, layout.start - 8) : layout.start]
    known = {key_of(line) for line in header}
    keep, remarks = [], []
    for row in rows.tolist():
        line = source.lines[row]
        keep.append(bool(line.strip()) and _is_data(line, layout))
        if not keep[-1] and key_of(line) and key_of(line) not in known:
            _check_header_is_the_same(source, layout, row)
            remarks.append(row)
    if remarks:
        source.notes.append(f"left out {counted(source.line_numbers[remarks], 'row')} of text or totals")
    return keep


def _is_data(line: str, layout: Layout) -> bool:
    cells = line.split("\t")
    if layout.anchor < len(cells) and kind_of(cells[layout.anchor]) is Kind.STAMP:
        return True
    pairs = [(cell, kind) for cell, kind in zip(cells, layout.kinds, strict=False) if kind in VALUES]
    if line.lstrip().startswith(("# ", "//", "```")) or any(_SUMMARY.match(cell) for cell, _ in pairs):
        return False
    if len(layout.kinds) == 1:
        return len(line.split()) == 1  # nothing else would show that a value was lost
    return any(kind_of(cell) in VALUES for cell, _ in pairs)


def _check_header_is_the_same(source: Source, layout: Layout, row: int) -> None:
    """Files that were joined must agree in their columns."""
    cells = source.lines[row].split("\t")
    if layout.names is None or len(cells) < max(2, layout.filled):
        return
    names = {key_of(name) for name in source.lines[layout.names].split("\t")} - {""}
    is_header = all(cell.strip() for cell in cells[1 : layout.filled]) and names & set(map(key_of, cells))
    is_units = is_unit_row(cells) and any(recognise(cell) for cell in cells)
    later = source.lines[row + 1 : row + 6]
    if (is_header or is_units) and any(_is_data(line, layout) for line in later if line.strip()):
        raise source.error(row, "a second header has other columns or units; save each part as its own file")


def _has_shifted(line: str, layout: Layout, width: int) -> bool:
    """A remark at the end of a row may hold the separator; anything else extra moves numbers to the right."""
    kinds = [kind_of(cell) for cell in line.split("\t")]
    last = max(n for n, kind in enumerate(layout.kinds[:width]) if kind in VALUES or not n)
    following = next((kind for kind in kinds[last + 1 :] if kind is not Kind.BLANK), None)
    is_blank_above = len(layout.kinds) == last + 1 == layout.filled
    if following is Kind.TEXT and sum(kind in VALUES for kind in kinds[width:]) < 2:
        return False
    return any(kind is not Kind.BLANK for kind in kinds[width:]) or (following in VALUES and is_blank_above)


def _ends_early(lines: list[str]) -> bool:
    """Whether the last number lacks decimals that all those above have, as in a file still being written."""
    decimals = [len(found[0]) if (found := re.search(r"[.,]\d*$", line)) else 0 for line in lines]
    padded = any(line.endswith("0") for line in lines[:-1])
    is_plain = re.search(r"\t(?!-?999)[-+]?\d+[.,]?\d*$", lines[-1]) is not None
    return is_plain and padded and len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]
