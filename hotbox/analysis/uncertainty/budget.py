"""Adds up the noise, the sensors' accuracy and the calibration into a result's 95 % limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hotbox.analysis.log import HOTBOX_COLUMNS, Log
from hotbox.analysis.result import Result
from hotbox.analysis.sections import HINTED, BudgetLine, Radii, Uncertainty
from hotbox.analysis.uncertainty import evidence, time_constants
from hotbox.analysis.uncertainty.evidence import Points
from hotbox.analysis.uncertainty.linear_fit import LinearFit
from hotbox.analysis.uncertainty.sensitivity import Change, Sensitivity
from hotbox.arrays import Complexes, Floats
from hotbox.constants import CIRCLE_95, NORMAL_95
from hotbox.facility.accuracy import sensor_sigma
from hotbox.facility.balance import terms
from hotbox.facility.calibration import Calibration
from hotbox.facility.hot_box import HotBox

#: Four to the octave, from 96 h to 3 h.
PERIODS_H = (96 / 2 ** (np.arange(21) / 4)).round(3)
_DAY = int(np.flatnonzero(PERIODS_H == 24)[0])
#: A period is supported if it was driven, and noise leaves 1/B over U and D/B (relative) within these.
_SUPPORTED_WITHIN = np.array([[0.03], [0.05]])
_EMITTANCE_LIMIT = 0.07  # 0.05 for each of the two surfaces that face each other
_CALIBRATED_PARTS = {
    "calibration: films": ("inside_film", "outside_film", "baffle_resistance"),
    "calibration: losses": ("flanking", "shell_conductance", "thermopile_w_per_mv", "thermopile_offset_mv"),
    "calibration: storage": (
        "baffle_capacity",
        "baffle_core",
        "shell_resistance",
        "shell_capacity",
        "shell_core",
    ),
}


@dataclass(frozen=True)
class _Limits:
    """95 % limits of log U, R and each log τ, and the radii of the responses (two rows) at `PERIODS_H`."""

    log_u: float
    r: float
    log_taus: Floats
    radii: Floats

    def __add__(self, other: "_Limits") -> "_Limits":
        """Of independent errors."""
        return _Limits(*map(np.hypot, vars(self).values(), vars(other).values()))


def with_uncertainty(result: Result, log: Log, facility: HotBox) -> Result:
    """The result of a hot-box test, with ``u_interval`` and ``uncertainty``."""
    u_sigma = evidence.u_sigma(result, log, facility) if result.u > 0 else None
    if u_sigma is None:
        return result
    points = evidence.points(result, facility)
    fit = LinearFit.of(result.model, *points) if result.model and len(points.periods_h) else None
    effects = Sensitivity.of(result, facility, evidence.mean_levels(result, log), points.periods_h)
    noise = _noise(result, effects, u_sigma, fit, points)
    sources = dict([*_sensors(effects, fit), *_constants(effects, fit), *_measured(effects, fit)])
    if result.noise and HINTED in result.noise.effects:
        sources[HINTED] = _limits([effects.as_stated(HINTED)], np.eye(1), fit)
    calibration, parts = _calibration(effects, facility.calibration, fit)
    total = sum([*sources.values(), *calibration], start=noise)
    u, r = _around(result.u, result.u * total.log_u), result.r
    budget = tuple(
        BudgetLine(source, float(each.log_u), *(each.radii[:, _DAY].tolist() if fit else ()))
        for source, each in {"noise": noise, **sources, **parts}.items()
    )
    section = Uncertainty(u=u, r=None if r is None else _around(r, total.r), budget=budget)
    if fit:
        section = _with_dynamics(section, result, total, noise, points)
    warnings = (*result.warnings, *time_constants.doubts(result))
    return replace(result, u_interval=u, warnings=warnings, uncertainty=section)


def _around(value: float, limit: float) -> tuple[float, float]:
    return float(value - limit), float(value + limit)


def radius(errors: Complexes) -> Floats:
    """The circle that holds 95 % of a sum of independent errors, each one standard deviation along axis 0.

    It is 1.96 σ for an error along a line, and 2.45 σ for a round one. The curve between is good to 1 %.
    """
    total, lopsided = (np.abs(errors) ** 2).sum(axis=0), np.abs((errors**2).sum(axis=0))
    major, minor = np.sqrt((total + lopsided) / 2), np.sqrt((total - lopsided).clip(0) / 2)
    return major * (NORMAL_95 + (CIRCLE_95 - NORMAL_95) * (minor / major.clip(1e-300)) ** 2.7)


def _limits(changes: Sequence[Change], mixing: Floats, fit: LinearFit | None) -> _Limits:
    """Each row of ``mixing`` is one independent error of one standard deviation, in units of ``changes``."""
    log_u, r = NORMAL_95 * np.linalg.norm(mixing @ [(each.log_u, each.r) for each in changes], axis=0)
    if fit is None:
        return _Limits(log_u, r, np.empty(0), np.empty(0))
    unknowns = mixing @ [fit.absorbed(each.responses) for each in changes]
    return replace(_of_unknowns(fit, unknowns), log_u=log_u, r=r)


def _of_unknowns(fit: LinearFit, unknowns: Floats) -> _Limits:
    log_taus = NORMAL_95 * np.linalg.norm(fit.log_time_constants(unknowns), axis=0)
    return _Limits(0.0, 0.0, log_taus, radius(fit.responses(unknowns, PERIODS_H)))


def _noise(
    result: Result, effects: Sensitivity, u_sigma: float, fit: LinearFit | None, points: Points
) -> _Limits:
    """The estimator's own limits where it states them, and otherwise those that the points' sigmas give."""
    limits, stated = _limits([effects.to_u()], np.array([[u_sigma]]), fit), result.noise
    if fit is None:
        return limits
    limits += _of_unknowns(fit, fit.deviations)
    radii, log_taus = limits.radii.copy(), limits.log_taus.copy()
    if stated and stated.response:
        at, inside = np.log(points.periods_h), _driven(points)
        for row, sigmas in zip(radii, points.sigmas, strict=True):
            own = CIRCLE_95 * np.exp(np.interp(np.log(PERIODS_H), at, np.log(sigmas)))
            row[:] = np.where(inside, own, np.maximum(row, own))
    else:
        radii = np.maximum(radii, evidence.misfits(result, PERIODS_H))
    for index, (low, high) in enumerate(stated.time_constants_h[: len(log_taus)] if stated else ()):
        if low and high and low > 0:
            log_taus[index] = np.abs(np.log(np.array([low, high]) / fit.wall.time_constants_h[index])).max()
    return replace(limits, radii=radii, log_taus=log_taus)


def _sensors(effects: Sensitivity, fit: LinearFit | None) -> Iterator[tuple[str, _Limits]]:
    measured = [column for column in HOTBOX_COLUMNS if column in effects.levels]
    groups = {
        "power meter": ["power_w"],
        "thermocouples": [column for column in measured if column.startswith("t_")],
        "thermopile": [column for column in measured if column == "thermopile_mv"],
    }
    means = {key: value.real for key, value in effects.levels.items()}
    for source, columns in groups.items():
        sigmas = [sensor_sigma(effects.facility, column, means) for column in columns]
        if any(sigmas):
            yield source, _limits([effects.to_sensor(column) for column in columns], np.diag(sigmas), fit)


def _constants(effects: Sensitivity, fit: LinearFit | None) -> Iterator[tuple[str, _Limits]]:
    """Those that no calibration has measured: of each term of the heat balance, and the emittances.

    A thermopile's constant is left to the calibration in a dynamic test, where it stands for storage.
    """
    box = effects.facility
    for term in terms(box):
        if term.accuracy and not (fit and "thermopile_mv" in term.weights):
            yield (
                term.name,
                _limits([effects.to_term(term.name)], np.array([[term.accuracy / NORMAL_95]]), fit),
            )
    if box.environment == "radiant":
        yield "emittances", _limits([effects.to_emittance()], np.array([[_EMITTANCE_LIMIT / NORMAL_95]]), fit)


def _measured(effects: Sensitivity, fit: LinearFit | None) -> Iterator[tuple[str, _Limits]]:
    """The doubt in a measured box's corrections: from the boards, the meter, the noise and the misfit."""
    measured = effects.facility.measured
    if count := len(measured.errors) if measured else 0:
        changes = [effects.to_measured(index) for index in range(count)]
        yield "calibration: boards", _limits(changes, np.eye(count), fit)
    if measured and fit and not effects.result.noise:  # only a broadband fit corrects for it
        yield "varying film", _limits([effects.to_varying_film()], np.eye(1) / NORMAL_95, fit)


def _calibration(
    effects: Sensitivity, record: Calibration | None, fit: LinearFit | None
) -> tuple[list[_Limits], dict[str, _Limits]]:
    """The whole, and its parts for the budget. They are correlated, so they do not add up to it."""
    if record is None or not record.uncertainty:
        return [], {}
    changes = [effects.to_constant(name) for name in record.uncertainty]
    variances, axes = np.linalg.eigh(record.covariance)
    mixing = (axes * np.sqrt(variances.clip(0))).T
    parts = {
        source: _limits(changes, mixing * chosen, fit)
        for source, names in _CALIBRATED_PARTS.items()
        if any(chosen := [name in names for name in record.uncertainty])
    }
    return [_limits(changes, mixing, fit)], parts


def _with_dynamics(
    section: Uncertainty, result: Result, total: _Limits, noise: _Limits, points: Points
) -> Uncertainty:
    taus = time_constants.intervals(result, total.log_taus, points.periods_h.min())
    rows = zip(PERIODS_H.tolist(), *total.radii.tolist(), strict=True)
    scale = np.array([np.ones(len(PERIODS_H)), np.abs(result.response(PERIODS_H).d_over_b)])
    sound = np.flatnonzero(_driven(points) & (noise.radii <= _SUPPORTED_WITHIN * scale).all(axis=0))
    longest_run = max(np.split(sound, np.flatnonzero(np.diff(sound) > 1) + 1), key=len)
    shortest, longest = PERIODS_H[longest_run[[-1, 0]]].tolist() if len(sound) else (0.0, 0.0)
    return replace(
        section,
        time_constants_h=tuple((low, high) for low, high in taus.tolist()),
        response=tuple(Radii(*row) for row in rows),
        supported_periods_h=(shortest, longest) if len(sound) else None,
    )


def _driven(points: Points) -> np.ndarray:
    """Which of `PERIODS_H` lie between periods at which both responses were measured."""
    both = points.periods_h[np.isfinite(points.sigmas).all(axis=0)]
    return (both.min(initial=np.inf) <= 1.001 * PERIODS_H) & (both.max(initial=0) >= PERIODS_H / 1.001)
