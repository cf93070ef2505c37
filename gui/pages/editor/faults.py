"""What is wrong with a file, each fault with the place at which to show it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gui.names import sentence
from gui.pages.editor.statements import Place
from gui.units import Unit
from hotbox.api.models import tomlfile

_LIMITS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_MOST_LISTED = 3


@dataclass(frozen=True)
class Fault:
    """``limit`` is a bound that a number breaks, in the file's units; the cause leads up to it."""

    place: Place
    cause: str
    limit: float | None = None

    def text(self, unit: Unit | None = None) -> str:
        """The cause, with its limit in the field's unit."""
        return (
            self.cause if self.limit is None else f"{self.cause} {(unit or Unit('')).text(self.limit, 'g')}"
        )

    def placed(self, unit: Unit | None = None) -> str:
        """As ``Layer 2, thickness: the cause``."""
        place = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in self.place)
        return sentence(f"{place[2:]}: {self.text(unit)}" if place else self.text(unit))


def validated(data: dict[str, Any], model: type[tomlfile.M]) -> tuple[tomlfile.M | None, list[Fault]]:
    """The model, or else its faults."""
    try:
        return model.model_validate(data), []
    except ValidationError as error:
        # A list whose every item is wrong is also called too short.
        found = [each for each in error.errors() if each["type"] != "too_short" or not each["input"]]
        return None, [_fault(each, model) for each in found or error.errors()]


def listed(lines: Iterable[str]) -> str:
    """The first few faults, one to a line."""
    shown = [f"▲ {line}" for line in lines]
    more = len(shown) - _MOST_LISTED
    return "\n".join(shown[:_MOST_LISTED]) + (f" (and {more} more)" if more > 0 else "")


def _fault(error: ErrorDetails, model: type[BaseModel]) -> Fault:
    place = tuple(error["loc"])
    for key, limit in error.get("ctx", {}).items():
        if key in _LIMITS:
            return Fault(place, f"should be {_LIMITS[key]}", limit)
    if error["type"] == "missing":
        return Fault(place, "is needed")
    if error["type"] == "float_type" and re.fullmatch(r"[+-]?\d+,\d{3}", typed := str(error["input"])):
        return Fault(
            place, f"write {typed.replace(',', '')} or {typed.replace(',', '.')}: it could be either"
        )
    described = tomlfile.describe(error, model)
    return Fault(place, described.partition(": ")[2] if place else described)
