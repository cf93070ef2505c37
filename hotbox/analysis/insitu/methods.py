"""The four methods, each as an `Estimate`: R, its interval, and the checks that decide its verdict."""

import math
from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from hotbox.analysis.insitu import anderson, checks, summation
from hotbox.analysis.insitu.anderson import StorageFactors
from hotbox.analysis.insitu.checks import TOLERANCE, Check, apart, at_most
from hotbox.analysis.insitu.design import MOST_GAPS
from hotbox.analysis.insitu.dynamic import DynamicFit
from hotbox.analysis.insitu.least_squares import SlabFit
from hotbox.analysis.insitu.record import Accuracy, Record
from hotbox.analysis.insitu.result import UNBOUNDED_R, Estimate

#: C1155 6.5.2.2: the uncertainty at 95 % that a fit must reach.
WIDEST = 0.10
_STUCK_H = 24.0


def interval(u: float, below: float, above: float) -> tuple[float, float]:
    """That of R, from the errors of U."""
    if not u > 0:
        return math.nan, math.nan
    return min(1 / (u + above), UNBOUNDED_R), 1 / max(u - below, 1 / UNBOUNDED_R)


def dynamic_interval(fit: DynamicFit, accuracy: Accuracy) -> tuple[float, tuple[float, float]]:
    """R, and its interval with the sensors' accuracy."""
    below, above = (math.hypot(error, fit.offset_error, accuracy.flux * fit.u) for error in fit.record_errors)
    return min(1 / fit.u, UNBOUNDED_R), interval(fit.u, below, above)


def by_dynamic(record: Record, fit: DynamicFit, window: checks.Window, accuracy: Accuracy) -> Estimate:
    """``window`` fits a part of the record afresh."""
    r, limits = dynamic_interval(fit, accuracy)
    from_record = _half_width(r, interval(fit.u, *fit.record_errors))
    tests = [
        *checks.sampling(record),
        at_most(
            "record",
            "Uncertainty from the record",
            from_record,
            TOLERANCE,
            "the record leaves R uncertain by {}",
        ),
        _in_all(r, limits, from_record <= TOLERANCE),
        checks.slowness(record, fit.decrement),
        *checks.trend(record, fit.u, fit.decrement),
        *checks.steadiness(record, window),
        *_faults(record),
    ]
    details = {
        "time_constant_h": fit.time_constant_h,
        "decrement": fit.decrement,
        "stored": fit.stored,
        "residual_rms": fit.residuals.rms,
    }
    return Estimate(r, limits, tuple(tests), details, fit.residuals)


def iso_checks(record: Record, stored: float) -> list[Check]:
    """ISO 9869-1's conditions for stopping a summation."""
    window = _window(record, summation.resistance)
    steady = checks.steadiness(record, window)
    return [*checks.sampling(record), checks.whole_days(record, window), *steady, checks.stored_heat(stored)]


def stored_share(record: Record, factors: StorageFactors) -> float:
    """The heat that the layers stored, over that which passed."""
    stored = anderson.stored_heat(record, factors)[-1]
    passed = record.flux @ record.weights_h - stored
    return float(stored / passed) if passed else math.nan


def by_summation(record: Record, stored: float, dynamic: Estimate | None, accuracy: Accuracy) -> Estimate:
    """Its own band cannot show stored heat, so its interval also spans that of the dynamic fit."""
    found = summation.summation(record)
    r = found.r if found.r > 0 else math.nan
    low, high = anderson.band(record, anderson.cumulative_u(record))
    own = _with_sensors(1 / r, 1 / r - low, high - 1 / r, record, accuracy)
    tests = [
        *iso_checks(record, stored),
        at_most(
            "convergence_factor",
            "C1155 convergence factor, last 36 h",
            summation.latest_convergence_factor(record),
            summation.LIMIT,
            "C1155's convergence factor reached {} in the last 36 h",
        ),
    ]
    if math.isfinite(found.variation):
        reason = "independent periods vary by {}"
        tests.append(
            at_most("variation", "C1155 variation of periods", found.variation, summation.LIMIT, reason)
        )
    details = asdict(found) | {"u_band": (low, high)}
    del details["r"]
    return Estimate(r, _spanning(own, dynamic), (*tests, *_confirmation(r, dynamic)), details)


def by_storage(
    record: Record, factors: StorageFactors, dynamic: Estimate | None, accuracy: Accuracy
) -> Estimate:
    """Summation, corrected for the heat that known layers store."""
    course = anderson.cumulative_u(record, factors)
    u = float(course[-1]) if course[-1] > 0 else math.nan
    low, high = anderson.band(record, course)
    stored = stored_share(record, factors)
    doubt = anderson.CAPACITY_TOLERANCE * stored * u
    own = _with_sensors(u, math.hypot(u - low, doubt), math.hypot(high - u, doubt), record, accuracy)
    window = _window(record, lambda part: 1 / (anderson.cumulative_u(part, factors)[-1] or math.nan))
    tests = [*checks.sampling(record), checks.whole_days(record, window), *checks.steadiness(record, window)]
    details = {"storage_factors": factors._asdict(), "stored": stored, "u_band": (low, high)}
    return Estimate(1 / u, _spanning(own, dynamic), (*tests, *_confirmation(1 / u, dynamic)), details)


def by_least_squares(record: Record, fit: SlabFit, dynamic: Estimate, accuracy: Accuracy) -> Estimate:
    """A slab may not be the wall, which its own interval cannot show; so it also spans the dynamic fit's."""
    slab, error = fit.slab, fit.r_error / fit.slab.r
    reason = "the fit leaves R uncertain by {}"
    tests = [*checks.sampling(record), at_most("fit", "Uncertainty of the fit", fit.r_error, WIDEST, reason)]
    details = {
        "fit_interval": interval(1 / slab.r, error, error),
        "reference_temperature": slab.reference_temperature,
        "conductivity_per_k": slab.conductivity_per_k,
        "conductivity_per_k_error": fit.conductivity_per_k_error,
        "capacity": slab.capacity,
        "capacity_error": fit.capacity_error * slab.capacity,
        "residual_rms": fit.residuals.rms,
        "residual_autocorrelation": fit.autocorrelation,
    }
    limits = _spanning(_with_sensors(1 / slab.r, error, error, record, accuracy), dynamic)
    return Estimate(slab.r, limits, (*tests, *_confirmation(slab.r, dynamic)), details, fit.residuals)


def _half_width(r: float, limits: tuple[float, float]) -> float:
    return math.inf if math.isnan(r) else 1.0 if limits[1] >= UNBOUNDED_R else (limits[1] - limits[0]) / 2 / r


def _in_all(r: float, limits: tuple[float, float], sensors_to_blame: bool) -> Check:
    advice = (
        ", which only a larger temperature difference or better sensors will cure" if sensors_to_blame else ""
    )
    reason = "with the sensors' errors R is uncertain by {}" + advice
    return at_most("uncertainty", "Uncertainty in all", _half_width(r, limits), WIDEST, reason)


def _faults(record: Record) -> list[Check]:
    """Checks that appear only when there is something to check."""
    found = []
    if len(record.gaps_h) > MOST_GAPS:
        bridged = np.sort(record.gaps_h)[:-MOST_GAPS].sum() / record.duration_h
        reason = f"besides the {MOST_GAPS} longest, gaps take {{}} of the time"
        found.append(at_most("gaps", "Further gaps", bridged, TOLERANCE, reason))
    starts = np.flatnonzero(np.diff(record.flux, prepend=np.nan))
    moved = np.maximum.reduceat(record.difference, starts) - np.minimum.reduceat(record.difference, starts)
    stuck_h = np.max(np.add.reduceat(record.weights_h, starts) * (moved > 1))
    if stuck_h > _STUCK_H:
        reason = "the flux stayed at one value for {} while the temperatures moved; leave that time out"
        found.append(at_most("stuck", "Flux stuck", stuck_h, _STUCK_H, reason, "h"))
    return found


def _window(record: Record, r_of: Callable[[Record], float]) -> checks.Window:
    return lambda start_h, end_h: r_of(part) if (part := record.between(start_h, end_h)) else math.nan


def _with_sensors(
    u: float, below: float, above: float, record: Record, accuracy: Accuracy
) -> tuple[float, float]:
    sensors = u * math.hypot(
        accuracy.flux, accuracy.difference / max(abs(record.mean(record.difference)), 1e-9)
    )
    return interval(u, math.hypot(below, sensors), math.hypot(above, sensors))


def _spanning(own: tuple[float, float], dynamic: Estimate | None) -> tuple[float, float]:
    if math.isnan(own[0]):
        return own
    low, high = dynamic.r_interval if dynamic else (own[0] / 10, UNBOUNDED_R)
    return min(own[0], low), max(own[1], high)


def _confirmation(r: float, dynamic: Estimate | None) -> list[Check]:
    """A level curve can be wrong, so the dynamic fit must have converged too, and on the same value."""
    if dynamic is None:
        return [at_most("agreement", "Against the dynamic fit", math.nan, TOLERANCE, "")]
    reason = "it is {} from the dynamic fit"
    agreement = at_most("agreement", "Against the dynamic fit", apart(r, dynamic.r), TOLERANCE, reason)
    failed = [
        check for check in dynamic.checks if not check.passed and check.name not in ("duration", "interval")
    ]
    return [agreement, *(check.of("dynamic") for check in failed[:1])]
