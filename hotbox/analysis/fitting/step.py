"""One step of a hot-box test: the stretch of it that is fitted, and the quantities that follow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hotbox.analysis.fitting.defrosts import without_defrosts
from hotbox.analysis.fitting.transient import Component, StepFit, fit_step
from hotbox.analysis.log import HOTBOX_COLUMNS, Log, LogStep
from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.facility import corrections
from hotbox.facility.balance import Weights
from hotbox.facility.hot_box import HotBox

_SKIPPED_SHARES = (0.1, 0.3, 0.55)
_SHORTEST_TAIL_H = 3.0
_FEWEST_ROWS = 8
_FEWEST_CYCLES = 1.25
_FEWEST_ROWS_PER_CYCLE = 3
_COMPLETE_ENOUGH = 0.9
_EARLIER_SHARE = 0.8


class Unusable(InputError):
    """A step supports no measurement. The text completes "step X was not used: …"."""


class Value(NamedTuple):
    """A level or a phasor, and its standard deviation."""

    value: complex
    sigma: float


@dataclass(frozen=True)
class FittedStep:
    """A step's fit, with the weights that give the heat flux and both environments at its period."""

    name: str
    period_h: float
    time_h: float
    """Its end, from the start of the test."""
    rows: slice
    """The rows of the log that were fitted."""
    fit: StepFit
    flux: Weights
    environment: Weights
    cold: Weights
    earlier: StepFit | None = None
    """The fit of a steady step without the last fifth of those rows. It shows if the forecast holds."""

    @property
    def as_earlier(self) -> "FittedStep | None":
        """The step as the `earlier` fit saw it."""
        return replace(self, fit=self.earlier, earlier=None) if self.earlier else None

    def __getitem__(self, column: str) -> Component:
        return self.fit.columns[column]

    def has(self, *columns: str) -> bool:
        """Whether all these columns were measured."""
        return all(column in self.fit.columns for column in columns)

    def level(self, weights: Weights) -> Value:
        """A weighted sum of the levels at which the columns would settle."""
        return _sum((weight, self[key].level, self[key].level_sigma) for key, weight in weights.items())

    def phasor(self, weights: Weights) -> Value:
        """A weighted sum of the columns' phasors."""
        return _sum((weight, self[key].phasor, self[key].phasor_sigma) for key, weight in weights.items())


def _sum(terms: Iterator[tuple[complex, complex, float]]) -> Value:
    weights, values, sigmas = map(np.array, zip(*terms, strict=True))
    return Value(complex(weights @ values), float(np.linalg.norm(weights * sigmas)))


def row_interval_h(log: Log, step: LogStep) -> float:
    """The time that each of a step's rows is the mean of."""
    spacing = np.diff(log.time[step.rows])
    return float(np.median(spacing)) / 3600 if spacing.size else 0.0


def usable_rows(log: Log, step: LogStep, facility: HotBox) -> np.ndarray:
    """The indices of a step's rows in which every column that the reduction needs has a value."""
    rows = np.arange(*step.rows.indices(len(log.time)))
    finite = [np.isfinite(log.columns[key][rows]) for key in corrections.required_columns(facility)]
    return rows[np.all(finite, axis=0)]


def fit_best_stretch(log: Log, step: LogStep, facility: HotBox) -> FittedStep:
    """Fit several tails of a step, and keep the one that gives the heat flux most precisely.

    A long tail has less noise; a short one is clear of the controllers' first swings and of any upset.
    """
    period_h, interval_h = step.period_h or 0.0, row_interval_h(log, step)
    if period_h and period_h < _FEWEST_ROWS_PER_CYCLE * interval_h:
        raise Unusable(f"its rows are {interval_h:g} h apart, too far for a period of {period_h:g} h")
    try:
        flux = corrections.flux_weights(facility, period_h)
        environment = corrections.environment_weights(facility, period_h)
    except InputError as error:
        raise Unusable(str(error)) from None
    rows = usable_rows(log, step, facility)
    fewest = max(_FEWEST_ROWS, math.ceil(_FEWEST_CYCLES * period_h / interval_h) if interval_h else 0)
    if len(rows) < fewest:
        needed = f"{_FEWEST_CYCLES:g} cycles" if fewest > _FEWEST_ROWS else f"{_FEWEST_ROWS} rows"
        raise Unusable(f"it has {len(rows)} usable rows, and at least {needed} are needed")
    log = _with_even_defrosts(log, rows, period_h)

    def fitted(tail: np.ndarray) -> FittedStep:
        tail, columns = _complete(log, tail)
        columns = columns if period_h else _with_still_room(columns, facility)
        hours = (log.time[tail] - log.time[0]) / 3600
        fit = fit_step(hours, columns, period_h, interval_h)
        span = slice(int(tail[0]), int(tail[-1]) + 1)
        end_h = float(hours[-1]) + interval_h
        cold = corrections.cold_weights(facility, period_h)
        return FittedStep(step.name, period_h, end_h, span, fit, flux, environment, cold)

    shortest = max(fewest, math.ceil(min(_SHORTEST_TAIL_H / interval_h, len(rows) * 0.9)))
    starts = _starts(log.time[rows] / 3600, interval_h, latest=len(rows) - shortest)
    best = min((fitted(rows[start:]) for start in starts), key=lambda each: _doubt(each, facility))
    tail = rows[rows >= best.rows.start]
    if period_h or (fewer := int(_EARLIER_SHARE * len(tail))) < _FEWEST_ROWS:
        return best
    earlier = fitted(tail[:fewer]).fit
    return replace(best, earlier=earlier) if earlier.columns.keys() == best.fit.columns.keys() else best


def _with_even_defrosts(log: Log, rows: np.ndarray, period_h: float) -> Log:
    columns = {key: log.columns[key].copy() for key in HOTBOX_COLUMNS if key in log.columns}
    own = {key: values[rows] for key, values in columns.items()}
    for key, values in without_defrosts(log.time[rows] / 3600, own, period_h).items():
        columns[key][rows] = values
    return replace(log, columns=columns)


def _starts(hours: Floats, interval_h: float, latest: int) -> list[int]:
    """Where the tails begin. An outage starts a new transient, so the longest gap counts as a beginning."""
    spacing = np.diff(hours)
    beginnings = {0, int(spacing.argmax()) + 1} if spacing.max() > 2.5 * interval_h else {0}
    starts = {first + int(share * (len(hours) - first)) for first in beginnings for share in _SKIPPED_SHARES}
    return sorted({min(start, latest) for start in starts})


def _complete(log: Log, rows: np.ndarray) -> tuple[np.ndarray, dict[str, Floats]]:
    """The rows and columns without holes. An optional column with many holes gives way to the rows."""
    finite = {key: np.isfinite(log.columns[key][rows]) for key in HOTBOX_COLUMNS if key in log.columns}
    kept = [key for key in finite if finite[key].mean() >= _COMPLETE_ENOUGH]
    rows = rows[np.all([finite[key] for key in kept], axis=0)]
    return rows, {key: log.columns[key][rows] for key in kept}


def _with_still_room(columns: dict[str, Floats], facility: HotBox) -> dict[str, Floats]:
    """What a box with no thermopile would have drawn had its guard, or its room, stayed at its mean.

    The heater follows a room that swings. The two cancel in the balance, but neither fits a transient alone.
    """
    if not (facility.shell and facility.shell.conductance):
        return columns
    swing = columns["t_guard"] - columns["t_guard"].mean()
    power = columns["power_w"] + facility.shell.conductance * swing
    return columns | {"power_w": power, "t_guard": columns["t_guard"] - swing}


def _doubt(step: FittedStep, facility: HotBox) -> float:
    """The uncertainty of the flux and of T_E together, W/m², the latter through a typical admittance."""
    of = step.phasor if step.period_h else step.level
    return math.hypot(of(step.flux).sigma, of(step.environment).sigma / (4 * facility.warm_film))
