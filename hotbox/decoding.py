"""Turns the bytes of a user's file into text, whichever editor or logger wrote them."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from hotbox.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_WESTERN = "hotbox-cp1252"


class Decoded(NamedTuple):
    """Text whose lines end in a bare line feed, with each accent joined to its letter."""

    text: str
    guessed: bool
    """Whether some bytes were not Unicode, and were taken as the Western Windows code page."""


def read_bytes(path: Path, limit: int, what: str) -> bytearray:
    """A whole file, if it is within ``limit`` bytes."""
    too_large = InputError(f"{path}: larger than the limit of {limit // 10**6} MB for {what}")
    try:
        if (size := path.stat().st_size) > limit:
            raise too_large
        with path.open("rb") as file:
            data = bytearray(size)
            del data[file.readinto(data) :]
            while len(data) <= limit and (more := file.read(_SAMPLE)):  # a pipe has no size
                data += more
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > limit:
        raise too_large
    return data


def decode(data: bytes | bytearray, encoding: str | None = None) -> Decoded:
    """A byte-order mark outranks ``encoding``; without either, UTF-8 is tried first."""
    encoding = _marked(data) or encoding
    try:
        text, guessed = data.decode(encoding or "utf-8", "replace" if encoding else "strict"), False
    except UnicodeDecodeError:
        text, guessed = data.decode("utf-8", _WESTERN), True
    # Padding, DOS's end-of-file mark, and the marks that joining two files leaves in the middle.
    for mark in "\0\x1a\ufeff":
        text = text.replace(mark, "") if mark in text else text
    for end in ("\r\n", "\r\n", "\r"):  # twice, for a program that ends lines in CR CR LF
        text = text.replace(end, "\n") if "\r" in text else text
    return Decoded(unicodedata.normalize("NFC", text), guessed)


def is_binary(text: str) -> bool:
    """Whether decoded bytes were never text."""
    sample = text[:_SAMPLE]
    return len(_CONTROL.findall(sample)) > 0.01 * len(sample)


def _marked(data: bytes | bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.startswith(codecs.BOM_UTF8):
        return None
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Only the bytes that are not UTF-8, since a file edited on two systems can hold both."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _as_western)
