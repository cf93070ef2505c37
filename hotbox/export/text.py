"""What the text exports share."""

from pathlib import Path
from typing import NamedTuple

from hotbox.outputs import replacing


class Export(NamedTuple):
    """A file's text, and what the user should be told about it."""

    text: str
    notes: tuple[str, ...] = ()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, whole or not at all."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace")


def printable(text: str) -> str:
    """Without the control characters and lone surrogates that no page can hold."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
