"""Columns' names and units, and finding a column by the name that a user calls it."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hotbox.errors import InputError
from hotbox.logs.units import FAHRENHEIT, bare, recognise

_MOST_LISTED = 30
_SERIALS = re.compile(r"\((?:LGR S/N|SEN S/N|LBL)[^)]*\)|\(\)", re.IGNORECASE)
_LABELS = re.compile(r"LBL: ([^)]+)\)|<(.+)>|^(\d{3,4})(?= *[<(])|\) ?- (.+)$", re.IGNORECASE)
_STATISTIC = re.compile(r"[_ ](?:avg|mean|smp)$", re.IGNORECASE)
_BRACKETS = re.compile(r"\[([^\[\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)")
_UNIT_LIKE = re.compile(
    r"(?i:(?:k?cal|[kmµμ]?[wj]) ?/ ?\(?(?:[cmk]?m|ft|h|kg|s)(?:[^a-z].*|[kr].*)?)|[¡¨°\ufffd].{1,2}"
)
_BEFORE_SUFFIX = re.compile(r"[,;_ /]+|(?=[°º℃℉])|(?:(?<=[Tt]emp)|(?<=[a-z]T))(?=[CF]$)")
_HOBO_UNIT = re.compile(r"([^(]+), ([^,(]+?) ?\((?:LGR|SEN) S/N.*", re.IGNORECASE)
_MODEL = re.compile(r"[A-Za-z][- ]?\d{3,}[A-Za-z]*$|[A-Z]{2}-\d+[A-Za-z]*$")
_FLUX = re.compile(r"flux|^hf|^q", re.IGNORECASE)
_NO_POWER = re.compile(r"flux|^hf|temp|^t|wall", re.IGNORECASE)  # whose W is the west
_FULL_WIDTH = str.maketrans("（）［］", "()[]")
_TIMING = re.compile(r"time|elapsed|period|duration|zeit", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Heading:
    """What a column is called."""

    name: str
    unit: str
    """As the file or the user gave it; empty if neither did."""
    aliases: tuple[str, ...]
    """They begin with the name without its unit."""
    is_unit_given: bool = False


def key_of(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def read_headings(names: list[str], units: list[str], others: list[list[str]]) -> list[Heading]:
    """From the header's rows, which are equally long. A column without a name is called by its number."""
    names = [" ".join(name.translate(_FULL_WIDTH).split()) for name in names]
    names[0] = re.sub(r"^(?:#|//|%) ?(?=[^\W\d])", "", names[0])
    headings = []
    for index, name in enumerate(names):
        parts = [_split_unit(name, names), *(_split_unit(row[index].strip(), None) for row in others)]
        stated = [each for each in (bare(units[index]), *(unit for _, unit in parts)) if each]
        unit = next(filter(recognise, stated), stated[0] if stated else "")
        labels = [label for found in _LABELS.findall(name) for label in found]
        number, stem = f"column {index + 1}", parts[0][0]
        joined = [f"{other} {stem}" for other, _ in parts[1:]]
        aliases = (stem, _STATISTIC.sub("", name), *labels, *(each for each, _ in parts[1:]), *joined, number)
        headings.append(Heading(name or number, unit, tuple(filter(None, aliases))))
    uses = Counter(heading.name for heading in headings)
    return [
        replace(each, name=f"{each.name} (column {n})", aliases=(*each.aliases, each.name))
        if uses[each.name] > 1
        else each
        for n, each in enumerate(headings, 1)
    ]


def matches(columns: Sequence[Heading], name: str) -> list[int]:
    """The columns that ``name`` fits, by the strictest comparison that any passes."""
    name, key = " ".join(name.split()), key_of(name)
    tests = (
        lambda column: column.name == name,
        lambda column: column.name.casefold() == name.casefold(),
        lambda column: key and key_of(column.name) == key,
        lambda column: key and key_of(column.aliases[0]) == key,
        lambda column: key and key in map(key_of, column.aliases),
    )
    return next(filter(None, ([n for n, each in enumerate(columns) if test(each)] for test in tests)), [])


def find_column(file: str, columns: Sequence[Heading], name: str) -> int:
    """The one column that ``name`` fits."""
    found = matches(columns, name)
    if len(found) > 1:
        choices = " or ".join(f"'{columns[n].name}'" for n in found[:_MOST_LISTED])
        raise InputError(f"{file}: there are {len(found)} columns called {name}: say {choices}")
    if not found:
        names = {key_of(each): column.name for column in columns for each in (column.name, column.aliases[0])}
        near = difflib.get_close_matches(key_of(name), names, n=1, cutoff=0.8)
        hint = f"the nearest is '{names[near[0]]}'; " if near else ""
        raise InputError(f"{file}: the column {name} is missing ({hint}it has {listed(columns)})")
    return found[0]


def listed(columns: Sequence[Heading]) -> str:
    """The names, or the first of many."""
    more = len(columns) - _MOST_LISTED
    return ", ".join(each.name for each in columns[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def _split_unit(name: str, names: list[str] | None) -> tuple[str, str]:
    """A name and its unit. ``names`` are those of its row; a row of groups or of models has None."""
    if hobo := _HOBO_UNIT.fullmatch(name[:200]):
        return hobo[1], hobo[2]
    name = _STATISTIC.sub("", _SERIALS.sub("", name[:200]).strip())
    if not name.isalnum() and _is_plainly_a_unit(name):
        return name, name
    brackets = list(_BRACKETS.finditer(name))
    for found in reversed(brackets):
        unit = (found[1] or found[2]).strip()
        if recognise(unit) or _UNIT_LIKE.fullmatch(unit):
            return (name[: found.start()] + name[found.end() :]).strip(" ,_"), unit
    for found in _BEFORE_SUFFIX.finditer(name):
        stem, unit = name[: found.start()], name[found.end() :]
        if any(each.start() < found.start() < each.end() for each in brackets):
            # Brackets also hold remarks, models and unknown units, whose ends mean nothing.
            if _is_plainly_a_unit(unit[:-1]) or ("," in found[0] and _quantity(unit[:-1])):
                return stem + unit[-1], unit[:-1]
        elif stem and _is_suffix_a_unit(stem, found[0], unit, names):
            return stem.removesuffix(" in") if " in " in name and "_" not in name else stem, unit
    unit, _, stem = name.partition(" ")
    return (stem, unit) if stem and _is_plainly_a_unit(unit) else (name, "")


def _quantity(text: str) -> str | None:
    return unit.quantity if (unit := recognise(text)) else None


def _is_plainly_a_unit(text: str) -> bool:
    return len(text) > 1 and _quantity(text) in ("temperature", "heat flux") and text not in ("of", "OK")


def _is_suffix_a_unit(stem: str, joint: str, suffix: str, names: list[str] | None) -> bool:
    """The end of ``T_s``, ``T_w``, ``T_min`` or of ``T_F`` beside ``T_E`` is part of the name."""
    unit = recognise(suffix)
    if unit is None or unit.quantity is None:
        return unit is not None and ("%" in suffix or len(suffix) > 2 or ("," in joint and len(suffix) > 1))
    if unit.quantity == "time":
        return bool(_TIMING.search(stem))
    if not suffix.isascii() or suffix in ("oC", "oF", "*C", "*F"):
        return True
    if len(key_of(suffix)) > 2 or suffix.casefold() in ("mv", "kw") or suffix == "uV":
        return True
    if names is None or (_MODEL.search(stem) and joint == " "):
        return False
    is_set_apart = joint.strip() in (",", ";", "/") or stem.endswith(" in")
    if unit.quantity == "power":
        return bool(re.search("(?i)power|heater", stem)) or (is_set_apart and not _NO_POWER.search(stem))
    if unit.quantity != "temperature" or len(suffix) > 1:
        return is_set_apart
    lettered = re.compile(rf"{re.escape(stem)}[,_ ]*[abdeg]", re.IGNORECASE)
    return not _FLUX.search(stem) and not (unit is FAHRENHEIT and any(map(lettered.fullmatch, names)))
