"""The dynamic method: U from the whole course of the flux, for a wall whose layers are not known.

The fits of `candidates` are averaged by their evidence, so the interval covers not knowing how slow the wall
is, what heat it held at the start, and how the noise wanders.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hotbox.analysis.insitu.anderson import CAPACITY_TOLERANCE
from hotbox.analysis.insitu.candidates import Candidate, Fits, Scales
from hotbox.analysis.insitu.design import NOISES, TAUS_H, Design, design
from hotbox.analysis.insitu.record import Accuracy, Record, Residuals
from hotbox.arrays import Floats
from hotbox.constants import NORMAL_95

_FEWEST_ROWS = 12
THINNED_H = 1 / 6
#: Indices of `TAUS_H`: the slowest time constant is from 181 h to 30 min, and 64 h or 11 h for a first look.
_SLOWEST = range(1, 19)
_FIRST_LOOK = (4, 9)
#: Differences in log evidence: odds of 50 to 1, and odds beyond doubt.
_CLEAR, _DECISIVE = 4.0, 10.0
#: No candidate is the real wall, so their evidence overstates which is best. This power tempers it.
_TEMPER = 0.75
#: The last rows are suspect if the interval is wider than this share of U, and this much wider with them.
_NARROW, _SPOILT = 0.04, 1.7


@dataclass(frozen=True, eq=False)
class DynamicFit:
    """Errors are 95 % half-widths, W/(m²·K)."""

    u: float
    """Positive, whatever the sign of the plate."""
    reversed: bool
    """The plate reads negative when heat flows outwards."""
    record_errors: tuple[float, float]
    """Below and above: what a longer record would narrow."""
    offset_error: float
    """From the thermometers' offsets."""
    stored: float
    """The heat that went into storage, over that which passed through in either direction."""
    time_constant_h: float
    decrement: float
    """The share of the daily cycle outside that gets through."""
    residuals: Residuals

    @property
    def sign_known(self) -> bool:
        """Whether the interval of U stays clear of zero."""
        return self.u > np.hypot(self.record_errors[0], self.offset_error)


def fit_dynamic(record: Record, accuracy: Accuracy) -> DynamicFit | None:
    """For a plate on the inside face; None for a record that is too short or too blank to fit."""
    if not (terms := _design(record)):
        return None
    scales, _ = _first_look(terms, accuracy)
    fits = _stacked([Candidate(terms, slowest, scales).fits() for slowest in _SLOWEST])
    weights = np.exp(_TEMPER * (fits.log_evidence - fits.log_evidence.max()))
    weights /= weights.sum()
    sign = -1 if np.sum(weights * np.sign(fits.u)) < 0 else 1
    low, u, high = _quantiles(weights, sign * fits.u, np.sqrt(fits.u_variance - fits.offset_variance))
    u = max(u, 1e-3 * scales.u)
    stored = record.mean(sign * record.flux - u * record.difference) / record.mean(
        u * np.abs(record.difference)
    )
    # Real walls are not quite linear, so the correction for stored heat is trusted no more than Anderson's.
    doubt = CAPACITY_TOLERANCE * stored * u
    slowest, noise, mass = map(int, np.unravel_index(weights.argmax(), weights.shape))
    best = Candidate(terms, _SLOWEST[slowest], scales)
    return DynamicFit(
        u=u,
        reversed=sign < 0,
        record_errors=(float(np.hypot(u - low, doubt)), float(np.hypot(high - u, doubt))),
        offset_error=NORMAL_95 * float(np.sqrt(np.sum(weights * fits.offset_variance))),
        stored=stored,
        time_constant_h=float(np.exp(weights.sum(axis=(1, 2)) @ np.log(TAUS_H[_SLOWEST]))),
        decrement=best.decrement(noise, mass),
        residuals=Residuals(terms.hours, sign * terms.terms[-1], sign * best.flux(noise, mass)),
    )


def with_sound_ends(record: Record, accuracy: Accuracy) -> Record:
    """Without a jump at either end, and without last rows that spoil the fit though no step stands out.

    Sound rows only narrow an interval. Those that widen it greatly do not follow the wall.
    """
    record = record.without_wild_ends()
    whole = fit_dynamic(record, accuracy) if record.end_rows else None
    if not whole or sum(whole.record_errors) < _NARROW * whole.u:
        return record
    shorter = record.rows(0, -record.end_rows)
    part = fit_dynamic(shorter, accuracy)
    return shorter if part and _SPOILT * sum(part.record_errors) < sum(whole.record_errors) else record


def plate_is_outside(record: Record, accuracy: Accuracy) -> bool:
    """Whether the flux clearly answers to the outside thermometer as to that of its own face."""
    if not (given := _design(record)) or not (mirrored := _design(record.mirrored())):
        return False
    return _first_look(mirrored, accuracy)[1] > _first_look(given, accuracy)[1] + _CLEAR


def _design(record: Record) -> Design | None:
    if len(record.time) < _FEWEST_ROWS:
        return None
    terms = design(record.thinned(THINNED_H))
    return terms if np.abs(terms.terms[[-3, -1]]).max(axis=1).min() > 1e-9 else None


def _first_look(terms: Design, accuracy: Accuracy) -> tuple[Scales, float]:
    """The rough U and noise that the priors need, the kinds of noise worth trying, and the best evidence."""
    difference, _, flux = np.mean(terms.terms[-3:] ** 2, axis=1)
    every, offset_k = np.arange(len(NOISES)), max(accuracy.difference / NORMAL_95, 1e-6)
    scales = Scales(np.sqrt(flux / difference), offset_k, every, np.full(len(NOISES), 0.02**2 * flux))
    for _ in range(2):
        fits = _stacked([Candidate(terms, slowest, scales).fits() for slowest in _FIRST_LOOK])
        evidence, u, u_variance, _, noise = (np.hstack(list(each)) for each in fits)
        best = np.unravel_index(evidence.argmax(), evidence.shape)
        rough_u = float(np.sqrt(u[best] ** 2 + u_variance[best]))
        scales = Scales(rough_u, offset_k, every, noise[every, evidence.argmax(axis=1)])
    kept = evidence.max(axis=1) > evidence.max() - _DECISIVE / _TEMPER
    return Scales(scales.u, offset_k, every[kept], scales.variances[kept]), float(evidence.max())


def _stacked(fits: list[Fits]) -> Fits:
    return Fits(*map(np.array, zip(*fits, strict=True)))


def _quantiles(weights: Floats, means: Floats, errors: Floats) -> tuple[float, float, float]:
    """The 2.5, 50 and 97.5 % points of a mixture of normal distributions, by bisection."""
    counted = weights > 1e-5
    means, errors = means[counted], errors[counted] + 1e-12
    weights = weights[counted] / weights[counted].sum()
    low, high = np.full(3, np.min(means - 3 * errors)), np.full(3, np.max(means + 3 * errors))
    for _ in range(30):
        middle = (low + high) / 2
        short = ndtr((middle[:, None] - means) / errors) @ weights < [0.025, 0.5, 0.975]
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return float(low[0]), float(low[1]), float(low[2])
