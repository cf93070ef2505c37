"""What a test measured, before any model is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hotbox.arrays import Complexes, Floats

# No point is trusted beyond these, however little noise it has: 1/B over U, and D/B as a share of itself.
_INV_B_FLOOR = 5e-4
_D_OVER_B_FLOOR = 1.25e-3


@dataclass(frozen=True)
class ResponsePoint:
    """1/B and D/B over U at one period; either is None if it was not measured.

    A sigma is the standard deviation that noise gives to the real or the imaginary part, also over U.
    """

    period_h: float
    inv_b: complex | None = None
    d_over_b: complex | None = None
    inv_b_sigma: float | None = None
    d_over_b_sigma: float | None = None


class Measured(NamedTuple):
    """One response at the periods where it is known, with the sigmas that a fit weighs it by."""

    periods_h: Floats
    values: Complexes
    sigmas: Floats


def measured(points: Sequence[ResponsePoint], key: str) -> Measured:
    """The points' ``inv_b`` or ``d_over_b`` as arrays."""
    known = [point for point in points if getattr(point, key) is not None]
    values = np.array([getattr(point, key) for point in known], complex)
    noise = np.nan_to_num(np.array([getattr(point, f"{key}_sigma") for point in known], float))
    floor = _INV_B_FLOOR if key == "inv_b" else _D_OVER_B_FLOOR * np.maximum(np.abs(values), 1)
    return Measured(np.array([point.period_h for point in known], float), values, np.hypot(noise, floor))


@dataclass(frozen=True)
class SteadyPoint:
    """One steady step, in °C, W/(m²·K), m²·K/W and W/m².

    ``r`` is surface to surface; it and the films are None without surface temperatures. ``time_h`` counts
    from the start of the test.
    """

    step: str
    mean_temperature: float
    u: float
    r: float | None
    inside_film: float | None
    outside_film: float | None
    heat_flux: float
    time_h: float
    settled: bool = True


@dataclass(frozen=True)
class ResistanceLine:
    """R against mean temperature: R(T) = r + slope·(T − mean_temperature), m²·K/W."""

    mean_temperature: float
    r: float
    slope: float
