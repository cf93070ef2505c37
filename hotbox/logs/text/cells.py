"""What a single cell holds."""

import math
import re
import unicodedata
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from hotbox.logs.text.spelling import LONGEST_CELL, plain, spelling_of
from hotbox.logs.units import recognise

_ONES = str.maketrans("0123456789", "1" * 10)
_NO_READING = re.compile(r"[-–—*?. ]*|[-+]?(?:nan|inf|infinity)|na|n/a|n\.a\.|#n/a|#nv|null|none|nil|missing")
_NUMBER = re.compile(
    r"'?(?P<sign>[-+]?) *(?P<digits>[.,]?\d(?:[\d.,]|[ '’]\d{3})*)(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<minus>-?) ?(?P<unit>\D.*)?"
)
_FORMS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


class Kind(Enum):
    """``BLANK`` includes words such as NAN; ``STAMP`` is a date, a time of day, or both."""

    BLANK = "blank"
    NUMBER = "number"
    STAMP = "stamp"
    TEXT = "text"


VALUES = (Kind.NUMBER, Kind.STAMP)


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; NaN where that cannot be."""

    point: float
    comma: float
    unit: str = ""


NO_NUMBER = Number(math.nan, math.nan)


def kind_of(cell: str) -> Kind:
    """Judged by its shape alone, which has 1 for every digit: 31/31/2024 is a stamp."""
    cell = cell.strip()
    return _kind(cell.translate(_ONES)) if len(cell) < LONGEST_CELL else Kind.TEXT


@lru_cache(maxsize=4096)
def _kind(shape: str) -> Kind:
    if _NO_READING.fullmatch(shape.casefold()):
        return Kind.BLANK
    if number_in(shape) is not NO_NUMBER:
        return Kind.NUMBER
    return Kind.STAMP if spelling_of(plain(shape).translate(_ONES)) else Kind.TEXT


def number_in(cell: str) -> Number:
    """Allows grouped thousands, a unit, and a negative written as ``−5``, ``5-`` or ``(5)``."""
    cell = cell.strip()
    if not cell.isascii():
        cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    if cell[:1] + cell[-1:] == "()":
        cell = "-" + cell[1:-1]
    found = _NUMBER.fullmatch(cell) if len(cell) < LONGEST_CELL else None
    if not found or (found["sign"] and found["minus"]):
        return NO_NUMBER
    unit = found["unit"] or ""
    if unit and (unit[0] in "([<_.-/" or not recognise(unit)):
        return NO_NUMBER
    point, comma = (_value(found, mark) for mark in ".,")
    return NO_NUMBER if math.isnan(point) and math.isnan(comma) else Number(point, comma, unit)


def plain_number(cell: str) -> float:
    """For a format that never groups thousands, so that either mark is decimal. NaN if it is no number."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return number_in(cell).point


def _value(found: re.Match[str], mark: str) -> float:
    digits = found["digits"]
    if not _FORMS[mark].fullmatch(digits):
        return math.nan
    if not digits.replace(mark, "").isdigit():
        if found["exponent"]:
            return math.nan
        digits = re.sub(rf"[^\d{mark}]", "", digits)
    return float(found["sign"] + found["minus"] + digits.replace(",", ".") + (found["exponent"] or ""))
