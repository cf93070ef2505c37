"""First guesses about a log, which the user can overrule."""

import re
from pathlib import Path

import numpy as np

from hotbox.api.models import Column, LogFile

_FLUX = re.compile(r"flux|^(q|hf[a-z]?)(\b|[_\d])", re.IGNORECASE)
_TEMPERATURE = re.compile(r"temp|^t([_\d ]|[is]|[eo]|$)", re.IGNORECASE)
_INSIDE = re.compile(r"(^|[^a-z])t?s?(i|in|int|inside|indoors?|interior|room)($|[^a-z])", re.IGNORECASE)
_OUTSIDE = re.compile(r"(^|[^a-z])t?s?(e|o|out|ext|outside|outdoors?|exterior)($|[^a-z])", re.IGNORECASE)


def looks_like_a_field_log(path: Path) -> bool:
    """Whether its first lines speak of a heat flux, and of nothing that a hot box has."""
    try:
        with path.open("rb") as file:
            head = file.read(8192).replace(b"\0", b"").lower()
    except OSError:
        return False
    return bool(re.search(rb"flux|w/m|\bhf\d", head)) and not re.search(rb"thermopile|baffle|guard", head)


def usable_columns(log: LogFile) -> list[Column]:
    """Those that hold a reading."""
    return [column for column in log.columns if np.isfinite(column.values).any()]


def guess_columns(log: LogFile) -> tuple[str, str, str]:
    """The flux, the inside and the outside; empty where nothing fits."""
    columns = usable_columns(log)
    fluxes = _of_kind(columns, "heat flux", _FLUX)
    rest = [each for each in _of_kind(columns, "temperature", _TEMPERATURE) if each not in fluxes]
    inside, outside = (next((c for c in rest if side.search(c.name)), None) for side in (_INSIDE, _OUTSIDE))
    if not inside or not outside or inside is outside:  # the room is the steadier of the first two
        inside, outside, *_ = [*sorted(rest[:2], key=lambda each: np.nanstd(each.values)), None, None]
    return fluxes[0].name if fluxes else "", inside.name if inside else "", outside.name if outside else ""


def _of_kind(columns: list[Column], quantity: str, name: re.Pattern[str]) -> list[Column]:
    return [c for c in columns if c.quantity == quantity or (c.quantity is None and name.search(c.name))]
