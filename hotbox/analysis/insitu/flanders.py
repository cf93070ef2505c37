"""Flanders' time constant, and the errors that summation makes when the temperature difference changes.

Each error is (∫ΔT/R − ∫q)/∫ΔT/R, his Eq. 5, as a positive fraction. R cancels, so it is not asked for.
"""

import math

import numpy as np

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.physics.layers import Wall

_ONE_TIME_CONSTANT = 1 - math.exp(-1)
#: After four time constants the last tenth of a response is within 3 % of its final value.
_FEWEST_TIME_CONSTANTS = 4


def time_constant_h(wall: Wall) -> float:
    """Eq. 3, (Σ x√a)²/π², of the slowest path. It is an estimate, and not the wall's slowest pole."""
    depth = max(sum(math.sqrt(layer.r * layer.capacity) for layer in path.layer) for path in wall.paths)
    return depth**2 / math.pi**2 / 3600


def measured_time_constant_h(hours: Floats, flux: Floats) -> float:
    """Appendix F: the time that the far face's flux takes to go 63.2 % of the way after a step.

    The step is at the first reading, and the last tenth of the record gives the final value.
    """
    good = np.isfinite(flux)
    if good.sum() < 10:
        raise InputError("a step response needs at least 10 readings")
    hours, flux = hours[good] - hours[0], flux[good]
    last = flux[hours >= 0.9 * hours[-1]]
    if abs(last.mean() - flux[0]) <= 5 * last.std():
        raise InputError("the flux shows no step: it ends within its own noise of where it began")
    way = (flux - flux[0]) / (last.mean() - flux[0])
    if way.max() > 1.5:
        raise InputError("the flux overshoots its final value; log it on the face away from the step")
    row = int(np.argmax(way >= _ONE_TIME_CONSTANT))
    found = float(np.interp(_ONE_TIME_CONSTANT, way[row - 1 : row + 1], hours[row - 1 : row + 1]))
    if hours[-1] < _FEWEST_TIME_CONSTANTS * found:
        raise InputError(f"the flux has not settled: log at least {_FEWEST_TIME_CONSTANTS} time constants")
    return found


def step_error(time_constant_h: float, before: float, after: float, at_h: float, end_h: float) -> float:
    """Eq. 7: ΔT jumps from ``before`` to ``after`` at ``at_h``, in a record that ends at ``end_h``."""
    since_h, change = end_h - at_h, after - before
    missed = -change * time_constant_h * math.expm1(-since_h / time_constant_h) if time_constant_h else 0.0
    return abs(missed / (before * end_h + since_h * change))


def ramp_error(time_constant_h: float, before: float, after: float, at_h: float, end_h: float) -> float:
    """Eq. 8: ΔT moves steadily from ``before``, at ``at_h``, to ``after`` at the record's end."""
    since_h, change = end_h - at_h, after - before
    followed_h = max(since_h - time_constant_h, 0)
    missed = change * (since_h - followed_h**2 / since_h) / 2
    return abs(missed / (before * end_h + since_h * change / 2))


def sinusoid_error(
    mean: float, amplitude: float, amplitude_ratio: float, lag_h: float, start_h: float, end_h: float
) -> float:
    """Eq. 6: ΔT = mean − amplitude·sin(2πt/24 h), and the flux follows it damped and late."""

    def swept(delay_h: float) -> float:
        start, end = (math.pi * (time_h - delay_h) / 12 for time_h in (start_h, end_h))
        return amplitude * 12 / math.pi * (math.cos(end) - math.cos(start))

    return abs((swept(0) - amplitude_ratio * swept(lag_h)) / (mean * (end_h - start_h) + swept(0)))


def daily_response(time_constant_h: float) -> complex:
    """The flux over ΔT/R under a daily cycle, as the third-order delay of his Table 1."""
    return (1 + 2j * math.pi * time_constant_h / 24 / 3) ** -3
