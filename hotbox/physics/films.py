"""The surface resistances on a wall's two faces, as users name them."""

import re
from typing import NamedTuple

from hotbox.errors import InputError

_LARGEST = 1.0


class Films(NamedTuple):
    """m²·K/W."""

    inside: float
    outside: float

    def __str__(self) -> str:
        return f"{self.inside:.4g} inside and {self.outside:.4g} m2 K/W outside"


NONE = Films(0.0, 0.0)
#: The usual design values for a wall.
STANDARD = Films(0.13, 0.04)
#: Those of RP-515's hot box.
REFERENCE = Films(0.079, 0.055)

FilmsLike = str | tuple[float, float]


def parse_films(films: FilmsLike, option: str = "films") -> Films:
    """From ``standard``, ``none``, or two resistances, inside first: ``0.12,0.03`` or a pair of numbers."""
    named = {"standard": STANDARD, "none": NONE}
    if isinstance(films, str) and films.strip().lower() in named:
        return named[films.strip().lower()]
    try:
        found = Films(*map(float, re.split(r"[,;/\s]+", films.strip()) if isinstance(films, str) else films))
    except (TypeError, ValueError):
        raise InputError(
            f"{option}: should be standard, none, or two resistances such as 0.12,0.03, but is {films!r}"
        ) from None
    if not all(0 <= film <= _LARGEST for film in found):
        raise InputError(
            f"{option}: each should be a resistance from 0 to {_LARGEST:g} m²·K/W, not a heat transfer "
            f"coefficient, but they are {films!r}"
        )
    return found
