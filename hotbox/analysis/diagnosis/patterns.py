"""The shapes that faults leave in time, and the choice among them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from hotbox.analysis.diagnosis.blocks import Blocks
from hotbox.analysis.diagnosis.regression import Pattern, Regression
from hotbox.arrays import Floats

CLEAR = 18.0
"""The fall in deviance that chance seldom gives. In simulated sound boxes, the balance's reached 12."""
_DRIFT_STARTS = (0.0, 0.15, 0.3, 0.5, 0.7)  # shares of the record
_JUMPS = np.linspace(0.1, 0.9, 9)


class Shape(NamedTuple):
    """``hours`` is when a drift or a jump begins, or else a time constant."""

    kind: Literal["drift", "jump", "constant", "leak", "gain", "mass", "melting"]
    hours: float = 0.0
    at: float = 0.0
    """°C, where it melts."""


def in_time(blocks: Blocks) -> dict[Shape, Floats]:
    """Drifts of 1 an hour, and jumps of 1."""
    hours, span = blocks.hours, blocks.span_h
    drifts = {Shape("drift", at * span): np.maximum(hours - at * span, 0) for at in _DRIFT_STARTS}
    return drifts | {Shape("jump", at * span): 1.0 * (hours > at * span) for at in _JUMPS}


def clearest(fits: Iterable[Regression[Shape]], score: float, least: float) -> Pattern[Shape] | None:
    """The likeliest pattern, if it lowers the best deviance by ``score`` and its effect is over ``least``."""
    fits = list(fits)
    best = min((each for fit in fits for each in fit.patterns), key=lambda each: each.deviance)
    best = replace(best, score=min(fit.deviance for fit in fits) - best.deviance)
    return best if best.score > score and best.rms > least else None


def moved(found: Pattern[Shape], units: str) -> str:
    """A drift or a jump in words."""
    if found.key.kind == "jump":
        return f"jumped by {found.size:+.2g} {units} about {found.key.hours:.0f} h into the record"
    return f"drifted by {found.size:+.2g} {units}/h, {found.effect[-1]:+.2g} {units} in all,"
