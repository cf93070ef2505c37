"""Splits lines of data into columns."""

import csv
import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hotbox.logs.text.cells import Kind
from hotbox.logs.text.lines import Lines
from hotbox.logs.text.spelling import LONGEST_CELL

Cells = NDArray[Any]
"""A column: floats, objects of which some are text, or for times UTF-8 bytes."""

_BLOCK_CELLS = 400_000
_FEWEST_ROWS = 2000
#: Times are read as bytes, which spares a string for each row. pandas finds the types of the other columns.
_TYPES = {Kind.STAMP: f"S{LONGEST_CELL}", Kind.TEXT: "object"}


def split_columns(lines: Lines, kinds: list[Kind], decimal_mark: str) -> list[Cells]:
    """In blocks, so that one word in a column of numbers slows only its own block."""
    size = max(_FEWEST_ROWS, _BLOCK_CELLS // len(kinds))
    parts = [lines.take(slice(start, start + size)) for start in range(0, len(lines), size)]
    blocks = [_split(part, kinds, decimal_mark) for part in parts]
    return [np.concatenate([block.pop(column) for block in blocks]) for column in range(len(kinds))]


def _split(lines: Lines, kinds: list[Kind], decimal_mark: str) -> dict[int, Cells]:
    import pandas as pd

    text = lines.joined("\t".join(map(str, range(len(kinds) + 1))).encode() + b"\n")
    frame = pd.read_csv(
        io.BytesIO(text),
        sep="\t",
        usecols=range(len(kinds)),
        index_col=False,
        dtype={n: _TYPES[kind] for n, kind in enumerate(kinds) if kind in _TYPES},
        decimal=decimal_mark,
        quoting=csv.QUOTE_NONE,
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=["", " ", "NAN", "NaN", "nan"],
        low_memory=False,
    )
    return {n: _cells(frame[str(n)].to_numpy(), kind) for n, kind in enumerate(kinds)}


def _cells(values: np.ndarray, kind: Kind) -> Cells:
    if kind is Kind.STAMP:
        stamps = np.asarray(values, "S")
        return stamps.astype(f"S{np.strings.str_len(stamps).max(initial=1)}")
    return np.asarray(values, float if values.dtype.kind in "fiub" else object)
