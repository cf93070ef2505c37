"""Several sinusoids at once, phased so that their sum has a low peak."""

import math
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, field_validator

from hotbox.schema import Number
from hotbox.sequencer.shapes.waves import Broadband

_SAMPLES_PER_CYCLE = 64
_STARTS = 8


class Multisine(Broadband):
    """Equal sinusoids at ``period_h`` over each of ``harmonics``. ``amplitude`` is the peak of their sum.

    It starts at its highest, which for a cold chamber is nearest to the room.
    """

    shape: str = "multisine"
    period_h: Annotated[Number, Field(ge=3, le=480)]
    harmonics: Annotated[tuple[Annotated[int, Field(ge=1, le=100)], ...], Field(min_length=1, max_length=30)]

    @field_validator("harmonics")
    @classmethod
    def _distinct(cls, harmonics: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(harmonics)) < len(harmonics):
            raise ValueError("a harmonic is listed twice")
        return harmonics

    @property
    def fastest_per_h(self) -> float:
        return self.amplitude * _design(self.harmonics).steepest * math.tau / self.period_h

    def unit(self, hours: float) -> float:
        design, angle = _design(self.harmonics), math.tau * hours / self.period_h
        tones = zip(self.harmonics, design.phases, strict=True)
        return min(max(sum(math.cos(n * angle + phase) for n, phase in tones) / design.peak, -1.0), 1.0)


class _Design(NamedTuple):
    phases: tuple[float, ...]
    peak: float
    steepest: float
    """Per radian of the fundamental, over the peak."""


@lru_cache
def _design(harmonics: tuple[int, ...]) -> _Design:
    """From Schroeder's phases and some others, minimise ever higher norms of the sum."""
    from scipy.optimize import minimize

    orders, count = np.array(harmonics), len(harmonics)
    angles = np.outer(np.linspace(0, math.tau, _SAMPLES_PER_CYCLE * orders.max(), endpoint=False), orders)

    def log_norm(phases: np.ndarray, power: int) -> tuple[float, np.ndarray]:
        wave = np.cos(angles + phases).sum(axis=1) / count
        total = np.sum(wave**power)
        return np.log(total) / power, -(wave ** (power - 1)) @ np.sin(angles + phases) / (count * total)

    def lowered(phases: np.ndarray) -> np.ndarray:
        for power in (8, 64):
            phases = minimize(log_norm, phases, (power,), jac=True, tol=1e-3).x
        return phases

    schroeder = -math.pi * np.arange(count) * np.arange(1, count + 1) / count
    found = [lowered(schroeder * (1 + start * 0.618) + start + 0.5) for start in range(_STARTS)]
    # Rounded, so that the choice between mirror images does not hang on the last digit.
    phases = min(found, key=lambda each: round(log_norm(each, 64)[0], 2))
    wave = np.cos(angles + phases).sum(axis=1)
    peak, slope = np.abs(wave).max(), np.abs(np.sin(angles + phases) @ orders).max()
    return _Design(tuple((phases + angles[wave.argmax()]).tolist()), float(peak), float(slope / peak))
