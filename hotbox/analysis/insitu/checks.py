"""The stopping checks: those of ISO 9869-1's average method, and others of the same form."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hotbox.analysis.insitu.record import Record

FEWEST_DAYS = 3
TOLERANCE = 0.05
_PART_DAY = 0.02
_SPARSEST_H = 4.0
_DELAYS = 4
#: What a slower wall lets through of the daily cycle is lost in the noise.
_LONGEST_DELAY_H = 48.0

#: R from the rows between two hours of a record; NaN if they give none.
Window = Callable[[float, float], float]


@dataclass(frozen=True)
class Check:
    """One condition for stopping. ``value`` is NaN where the record is too short to test it."""

    name: str
    title: str
    value: float
    limit: float
    unit: str
    """``%`` for a fraction, or ``h``."""
    passed: bool
    reason: str
    """What is wrong, if it failed."""

    @property
    def shown(self) -> str:
        """The value, for people."""
        return _amount(self.value, self.unit)

    @property
    def shown_limit(self) -> str:
        """The limit, for people."""
        return f"{100 * self.limit:g} %" if self.unit == "%" else f"{self.limit:g} h"

    def at(self, site: str) -> "Check":
        """As one of several sites'."""
        return replace(self, title=f"{site}: {self.title}", reason=f"{site}: {self.reason}")

    def of(self, method: str) -> "Check":
        """As another method's."""
        title, reason = f"{self.title} ({method})", f"by the {method} method, {self.reason}"
        return replace(self, name=f"{method}_{self.name}", title=title, reason=reason)


def _amount(value: float, unit: str) -> str:
    if not math.isfinite(value):
        return "–"
    if unit == "%":
        return f"{100 * value:.1f} %" if value < 1 else "over 100 %"
    return f"{value:.1f} {unit}"


def at_most(name: str, title: str, value: float, limit: float, reason: str, unit: str = "%") -> Check:
    """``reason`` has a ``{}`` for the value."""
    said = (
        reason.format(_amount(abs(value), unit))
        if math.isfinite(value)
        else f"too little data to test '{title}'"
    )
    return Check(name, title, abs(float(value)), limit, unit, bool(abs(value) <= limit), said)


def apart(one: float, other: float) -> float:
    """The difference of two values of R over their mean; NaN unless both are positive."""
    return 2 * abs(one - other) / (one + other) if one > 0 and other > 0 else math.nan


def sampling(record: Record) -> list[Check]:
    """Whether the logger ran long enough, and often enough to follow the daily cycle."""
    logged_h, needed_h = float(record.weights_h.sum()), 24.0 * FEWEST_DAYS
    enough = record.whole_days >= FEWEST_DAYS and logged_h >= 0.9 * needed_h
    have = record.duration_h if record.whole_days < FEWEST_DAYS else logged_h
    reason = f"only {have:.1f} h are logged, of at least {needed_h:g} h"
    checks = [Check("duration", "Time logged, at least", have, needed_h, "h", enough, reason)]
    if record.step_h > 1.01:
        reason = "rows {} apart cannot follow the daily cycle"
        checks.append(at_most("interval", "Interval between rows", record.step_h, _SPARSEST_H, reason, "h"))
    return checks


def slowness(record: Record, decrement: float) -> Check:
    """The record must be much longer than the wall's delay (C1155 Note 16).

    A short record cannot show the delay of a wall that damps the daily cycle away, so it is taken from a
    slab that damps it as much: |1/B| = |z/sinh z| with z² = jωRC, and the delay is RC/6.
    """
    delays_h = np.linspace(0.5, _LONGEST_DELAY_H, 96)
    depths = np.sqrt(2j * np.pi / 24 * 6 * delays_h)
    needed_h = round(_DELAYS * np.interp(-decrement, -np.abs(depths / np.sinh(depths)), delays_h))
    logged_h = float(record.weights_h.sum())
    reason = f"a wall that damps the daily cycle this much needs {needed_h / 24:.1f} days of readings"
    return Check(
        "slowness", "Time logged, for its delay", logged_h, needed_h, "h", logged_h >= needed_h, reason
    )


def steadiness(record: Record, window: Window) -> list[Check]:
    """R against that of a day before, and the first two thirds of the whole days against the last."""
    end_h, part_h = record.duration_h, 24 * (2 * record.whole_days // 3)
    last_logged_h = np.interp(record.weights_h.sum() - 24, np.cumsum(record.weights_h), record.hours, left=0)
    day = apart(window(0, end_h), window(0, float(last_logged_h)))
    parts = apart(window(0, part_h), window(end_h - part_h, end_h))
    return [
        at_most("day_before", "Change in the last 24 h", day, TOLERANCE, "R moved by {} in the last day"),
        at_most(
            "first_and_last",
            "First against last 2/3",
            parts,
            TOLERANCE,
            "the first and the last two thirds of the record differ by {}",
        ),
    ]


def whole_days(record: Record, window: Window) -> Check:
    """A record should end at the hour that it began, unless the hours left over do not matter."""
    change = apart(window(0, record.duration_h), window(0, 24 * record.whole_days))
    reason = "the hours beyond the last whole day move R by {}; choose whole days with --start and --end"
    return at_most("whole_days", "Effect of a part day", change, _PART_DAY, reason)


def stored_heat(share: float) -> Check:
    """The change in the heat that the wall holds, over that which passed."""
    reason = f"the wall {'stored' if share > 0 else 'gave up'} {{}} of the heat that passed"
    return at_most("stored_heat", "Heat stored", share, TOLERANCE, reason)
