"""How many days summation needs, for a wall in a climate."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, fields

from hotbox.analysis.insitu import flanders
from hotbox.analysis.insitu.anderson import cycle_band, storage_factors
from hotbox.analysis.insitu.checks import FEWEST_DAYS
from hotbox.errors import InputError
from hotbox.physics.layers import Wall
from hotbox.physics.transmission import admittances, laplace

MOST_DAYS = 365


@dataclass(frozen=True)
class Climate:
    """What the temperatures are expected to do, K. A swing is the amplitude of the daily cycle."""

    difference: float = 15.0
    outside_swing: float = 5.0
    inside_swing: float = 1.0
    outside_change: float = 5.0
    """Of the daily mean, between the start and the end."""
    inside_change: float = 1.0

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            if not abs(getattr(self, name)) <= 100:
                raise InputError(f"--{name.replace('_', '-')}: should be at most 100 K")
        if abs(self.difference) < 0.5:
            raise InputError("--difference: summation needs a mean difference of at least 0.5 K")


@dataclass(frozen=True)
class Inertia:
    """How a wall's inside flux follows the temperatures."""

    time_constant_h: float
    """Flanders'."""
    outside_delay_h: float
    """The heat stored after a change of 1 K outside, as hours of the flux that 1 K drives."""
    outside_cycle: complex
    """1/B over U at 24 h."""
    inside_delay_h: float = 0.0
    inside_cycle: complex = 1

    @classmethod
    def of_wall(cls, wall: Wall) -> "Inertia":
        """Exactly, from layers."""
        inside, outside = (factor / wall.u / 3600 for factor in storage_factors(wall))
        inv_b, d_over_b, _ = (complex(each) / wall.u for each in admittances(wall, laplace(24)))
        return cls(flanders.time_constant_h(wall), outside, inv_b, inside, d_over_b)

    @classmethod
    def of_time_constant(cls, hours: float) -> "Inertia":
        """As Flanders models a wall. It says nothing of the response to the room."""
        if not 0 <= hours <= 1000:
            raise InputError(f"--time-constant: should be from 0 to 1,000 h, but is {hours:g}")
        return cls(hours, hours, flanders.daily_response(hours))


@dataclass(frozen=True)
class Plan:
    """Days are None where a year would not do."""

    accuracy: float
    climate: Climate
    time_constant_h: float
    days: int | None
    """Stopping at the hour of the start, where the daily cycles cancel."""
    days_at_any_hour: int | None
    flanders_days: int | None
    """As ``days``, from the time constant alone."""
    errors: dict[str, float]
    """The error from each cause after ``days``, as a fraction of R."""


def plan(inertia: Inertia, climate: Climate, accuracy: float) -> Plan:
    """The whole days after which the errors, all in the same direction, are within ``accuracy``."""
    if not 0.001 <= accuracy <= 0.5:
        raise InputError(f"--accuracy: should be from 0.1 to 50 %, but is {100 * accuracy:g}")

    def first(error: Callable[[int], float]) -> int | None:
        return next((days for days in range(FEWEST_DAYS, MOST_DAYS + 1) if error(days) <= accuracy), None)

    simple = Inertia.of_time_constant(min(inertia.time_constant_h, 1000))
    days = first(lambda n: _drift(errors(inertia, climate, n)))
    return Plan(
        accuracy,
        climate,
        inertia.time_constant_h,
        days,
        first(lambda n: _drift(each := errors(inertia, climate, n)) + _cycles(each)),
        first(lambda n: _drift(errors(simple, climate, n))),
        errors(inertia, climate, days or MOST_DAYS),
    )


def errors(inertia: Inertia, climate: Climate, days: int) -> dict[str, float]:
    """Each cause's error. A change takes ΔT through its mean; a cycle's error is at the worst hour."""
    mean, end_h, half = abs(climate.difference), 24 * days, abs(climate.outside_change) / 2
    change = inertia.outside_delay_h, mean + half, mean - half
    return {
        "outside_step": flanders.step_error(*change, end_h / 2, end_h),
        "outside_ramp": flanders.ramp_error(*change, 0, end_h),
        "inside_change": inertia.inside_delay_h * abs(climate.inside_change) / (mean * end_h),
        "outside_cycle": _worst_cycle(inertia.outside_cycle, mean, abs(climate.outside_swing), end_h),
        "inside_cycle": 2 * cycle_band(inertia.inside_cycle, abs(climate.inside_swing), mean, days),
    }


def _worst_cycle(response: complex, mean: float, swing: float, end_h: float) -> float:
    """Half a day too long is the worst, from whichever hour the record starts."""
    lag_h = -cmath.phase(response) * 12 / math.pi
    if swing * 24 / math.pi >= mean * end_h:  # ΣΔT may pass through zero
        return 1.0
    return max(
        flanders.sinusoid_error(mean, swing, abs(response), lag_h, h, h + end_h + 12) for h in range(24)
    )


def _drift(each: dict[str, float]) -> float:
    return max(each["outside_step"], each["outside_ramp"]) + each["inside_change"]


def _cycles(each: dict[str, float]) -> float:
    return each["outside_cycle"] + each["inside_cycle"]
