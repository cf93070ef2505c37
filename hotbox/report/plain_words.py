"""Puts what Hotbox says into words for a client, who knows none of its names, files or instruments."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from hotbox.report.document import Block, Cell, Column, Paragraph, Picture, Table
from hotbox.report.quantities import client_words
from hotbox.report.wording import sentence

_WORDS = {
    "thermopile_w_per_mv": "thermopile constant",
    "inv_b": "1/B",
    "d_over_b": "D/B",
    "a_over_b": "A/B",
}
_ROLES = {"cold": "cold chamber", "calorimeter": "metering box"}
_SUFFIX = r"\.(?:toml|h5|hdf5|journal|db|csv|tsv|txt|dat|log|xlsx?|lvm|tdms|json|py)\b"
#: In order. A path may have spaces in it, so one that begins at a root runs to its file's suffix.
_PRIVATE = [
    (re.compile(pattern, re.IGNORECASE), said)
    for pattern, said in (
        (r"[^\s(]+::[^\s,;)]+|\b[a-z]+://[^\s,;)]+|\b\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?", "an instrument"),
        (rf"(?<![^\s('\"])(?:[a-z]:[\\/]|\\\\|[~.]*/)(?=\S)(?:[^\n:;]*?(?:{_SUFFIX})+|[^\s,;:)]+)", "a file"),
        (rf"(?<![^\s('\"])[^\s('\"]+{_SUFFIX}", "a file"),
        (r" ?\((?:--[a-z-]+|`hotbox [^`]*`)\)|; see `hotbox [^`]*`", ""),
    )
]
_SENSOR = re.compile(r"(?:\b(sensor) )?\b([a-z]\w*)@([\w:]*\w)", re.IGNORECASE)
_CONTROL = re.compile(r"\b([a-z]\w+)\.(temperature|power|thermopile|voltage|current|flux|output)\b")
_TABLE = re.compile(r"\[([a-z_.]{3,})\]")
_NAME = re.compile(r"\b(?!T_(?:in|out)side\[)[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)+\b")


def quantity_words(name: str) -> str:
    """One that is not known here is only spelt out: ``t_coil_in`` as ``coil in``."""
    return client_words(name) or _WORDS.get(name) or re.sub(r"^t_|_(w|mv)$", "", name).replace("_", " ")


def plain_text(text: str) -> str:
    """Without paths, addresses, options, and the names that only files use."""
    for pattern, said in _PRIVATE:
        text = pattern.sub(said, text)
    text = _SENSOR.sub(lambda found: f"{found[1] or 'sensor'} {found[3]} of the {found[2]}", text)
    text = _CONTROL.sub(lambda found: f"{_ROLES.get(found[1], found[1])} {found[2]}", text)
    return _NAME.sub(lambda found: quantity_words(found[0]), _TABLE.sub(r"\1", text))


def in_plain_words(blocks: Iterable[Block]) -> Iterator[Block]:
    """Blocks that Hotbox has worded. A user's own words must not pass through here."""
    for block in blocks:
        match block:
            case Paragraph():
                yield replace(block, text=sentence(plain_text(block.text)))
            case Picture():
                yield replace(block, caption=plain_text(block.caption))
            case Table():
                rows = tuple(tuple(map(_plain_cell, row)) for row in block.rows)
                yield Table(block.columns, rows, plain_text(block.caption))
            case _:
                yield block


def _plain_cell(cell: Cell) -> Cell:
    if isinstance(cell, Column):
        return replace(cell, name=sentence(plain_text(cell.name)))
    return plain_text(cell) if isinstance(cell, str) else cell
