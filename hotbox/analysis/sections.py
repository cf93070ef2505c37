"""The typed sections of a result. A field's name is also its key in the JSON. All limits are at 95 %."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hotbox.analysis.json_values import NOT_STORED
from hotbox.arrays import Complexes, Floats

Interval = tuple[float, float]


@dataclass(frozen=True)
class Radii:
    """The circles in the complex plane that hold the responses over U, at one period."""

    period_h: float
    inv_b: float | None = None
    d_over_b: float | None = None
    a_over_b: float | None = None


@dataclass(frozen=True)
class BudgetLine:
    """What one source of error adds: to U as a share of it, and to the responses at 24 h as radii."""

    source: str
    u: float
    inv_b: float | None = None
    d_over_b: float | None = None
    a_over_b: float | None = None


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """The limits from all sources together, and each source's part."""

    u: Interval | None = None
    r: Interval | None = None
    time_constants_h: tuple[Interval, ...] = ()
    response: tuple[Radii, ...] = ()
    supported_periods_h: Interval | None = None
    budget: tuple[BudgetLine, ...] = ()


HINTED = "hinted stray heat"
"""The effect, and the line of the budget, of heat that a check could not tell from chance."""


class Effect(NamedTuple):
    """What a unit of one error does to the logarithm of U, and to 1/B and D/B over U (two rows)."""

    log_u: float
    periods_h: Floats
    responses: Complexes

    def at(self, periods_h: Floats) -> Complexes:
        """The responses' columns for some of the periods."""
        return self.responses[:, np.abs(self.periods_h - periods_h[:, None]).argmin(axis=1)]


@dataclass(frozen=True, kw_only=True)
class Noise:
    """The limits that an estimator states for itself; ``u`` is a half-width, W/(m²·K)."""

    u: float
    time_constants_h: tuple[Interval, ...] = ()
    response: tuple[Radii, ...] = ()
    effects: Mapping[str, Effect] = field(default_factory=dict, compare=False, metadata=NOT_STORED)
    """By the name of a column or of a calibrated constant, for the budget."""


@dataclass(frozen=True)
class SidewaysBalance:
    """Means over a blanket run, W/m²."""

    entering: float
    """The heat that flows into the wall, hour by hour, through whichever faces take heat in."""
    lost: float
    """Negative for a gain."""
    limit: float
    """The largest loss or gain that is not called a leak."""
    leaks: bool = field(init=False)
    """Whether the section is not a two-port, so that it has no U."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "leaks", bool(abs(self.lost) > self.limit))


@dataclass(frozen=True)
class SensorRegion:
    """The square of sensors that was used on each face."""

    size: int
    framed: bool
    left_out: tuple[str, ...]


@dataclass(frozen=True)
class Admittances:
    """What blankets measured at one period: responses and radii over U, W/(m²·K) and J/(m²·K)."""

    period_h: float
    inv_b: complex
    d_over_b: complex
    a_over_b: complex
    inv_b_radius: float
    d_over_b_radius: float
    a_over_b_radius: float
    coherence_inside: float
    coherence_outside: float
    effective_conductance: float
    effective_heat_capacity: float


@dataclass(frozen=True, kw_only=True)
class BlanketSection:
    """What only a blanket test gives. A wall that leaks has no ``heat_capacity``, J/(m²·K), or response."""

    heat_capacity: float | None = None
    response: tuple[Admittances, ...] = ()
    heat_balance: SidewaysBalance
    region: SensorRegion
