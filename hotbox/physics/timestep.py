"""The time step of a set of coefficients, as users write it."""

import re

from hotbox.errors import InputError

SHORTEST_STEP_H = 1 / 60
LONGEST_STEP_H = 24.0
_PER_HOUR = {
    **dict.fromkeys(("h", "hr", "hour", "hours"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("s", "sec", "second", "seconds"), 3600),
}


def parse_step(step: str | float) -> float:
    """A step in hours, from text such as ``1h``, ``15min`` or ``900s``, or from a number of hours."""
    hours = _hours(step) if isinstance(step, str) else float(step)
    if not SHORTEST_STEP_H * (1 - 1e-9) <= hours <= LONGEST_STEP_H:
        raise InputError(f"step: should be between 1min and 24h, but is {step}")
    return hours


def _hours(text: str) -> float:
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*([a-z]+)\s*", text.lower())
    if not match or match[2] not in _PER_HOUR:
        raise InputError(f"step: should be a number and a unit, such as 1h, 15min or 900s, but is {text!r}")
    return float(match[1]) / _PER_HOUR[match[2]]


def format_step(step_h: float) -> str:
    """A step as `parse_step` reads it."""
    return f"{step_h:g}h" if step_h >= 1 else f"{step_h * 60:g}min"
