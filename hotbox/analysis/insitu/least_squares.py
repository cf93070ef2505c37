"""ASTM C1155's sum of least squares (6.5.2): a slab, stepped by Crank–Nicolson, fitted to the flux."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter
from scipy.special import stdtrit

from hotbox.analysis.insitu.design import mean_width_h
from hotbox.analysis.insitu.dynamic import THINNED_H
from hotbox.analysis.insitu.record import Record, Residuals
from hotbox.arrays import Floats

_CELLS = 12
#: A longer record is stepped more coarsely, up to an hour at a time.
_USUAL_STEPS = 1500
_SWEEPS = 4
_FEWEST_MEANS = 16
_LONGEST_RECOVERY_H = 12.0
#: ln R, ln(R·C in hours), the films' shares of R, two terms of the first profile (K), and dλ/dT over λ (%/K).
_LOWEST = np.array([-7, -3, 0, 0, -40, -40, -1.0])
_HIGHEST = np.array([5, 8, 0.49, 0.49, 40, 40, 1.0])
#: Weak priors, which keep what the record does not show from wandering.
_SPREADS = np.array([np.inf, 10, 1, 1, 5, 5, 0.5])


@dataclass(frozen=True)
class Slab:
    """A homogeneous layer between two massless resistances, whose conductivity is linear in temperature."""

    r: float
    """In all, at the reference temperature."""
    capacity: float
    """J/(m²·K), constant."""
    conductivity_per_k: float = 0.0
    reference_temperature: float = 0.0
    film_shares: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True, eq=False)
class SlabFit:
    """Errors are 95 % half-widths that allow for the residuals' autocorrelation."""

    slab: Slab
    r_error: float
    """As a fraction, like ``capacity_error``."""
    capacity_error: float
    conductivity_per_k_error: float
    autocorrelation: float
    residuals: Residuals


def crank_nicolson(slab: Slab, edges: Floats, step_s: float, bulge: Floats | None = None) -> Floats:
    """The mean flux into the inside face over each step, for the two rows of temperatures in ``edges``.

    It starts from the steady state, plus sine waves of the amplitudes in ``bulge``. With θ above the
    reference, C·∂θ/∂t = ∇²(θ + βθ²/2). The linear part is stepped in its eigenvectors, and the small rest
    is taken from the previous sweep through the record.
    """
    links = np.full(_CELLS + 1, slab.r * (1 - sum(slab.film_shares)) / _CELLS)
    links[[0, -1]] = links[0] / 2 + slab.r * np.array(slab.film_shares)
    depth, links = np.cumsum(links)[:-1] / slab.r, 1 / links
    rates, shapes = np.linalg.eigh(np.diag(links[:-1] + links[1:]) - np.diag(links[1:-1], -1))
    half = rates * step_s * _CELLS / slab.capacity / 2
    bend, above = slab.conductivity_per_k / 2, edges - slab.reference_temperature
    potential = above + bend * above**2
    steady = np.outer(1 - depth, potential[0]) + np.outer(depth, potential[1])
    first = 2 * steady[:, 0] / (1 + np.sqrt(np.maximum(1 + 4 * bend * steady[:, 0], 0.01)))
    if bulge is not None:
        first += bulge @ np.sin(
            np.pi * np.outer(np.arange(len(bulge)) + 1, (np.arange(_CELLS) + 0.5) / _CELLS)
        )
    rest, start = np.zeros_like(steady), shapes.T @ first
    for _ in range(_SWEEPS if bend else 1):
        modes = shapes.T @ (steady - rest)
        for mode, gain, state in zip(modes, half / (1 + half), start, strict=True):
            mode[:] = lfilter([gain, gain], [1, 2 * gain - 1], mode, zi=[state - gain * mode[0]])[0]
        used, theta = rest, shapes @ modes
        rest = bend * np.clip(theta, above.min() - 20, above.max() + 20) ** 2
    flux = links[0] * (potential[0] - theta[0] - used[0])
    return np.asarray(flux[1:] + flux[:-1]) / 2


def fit_slab(record: Record, rough_r: float, rough_time_constant_h: float) -> SlabFit | None:
    """Minimise Eq. 7 over the flux; None for a record that is too short."""
    problem = _Problem(record.thinned(THINNED_H))
    if len(problem.measured) < _FEWEST_MEANS:
        return None
    guess = np.array([np.log(rough_r), np.log(6 * rough_time_constant_h), 0.05, 0.05, 0, 0, 0])
    found = np.clip(guess, _LOWEST + 1e-3, _HIGHEST - 1e-3)
    for free, tolerance in ((6, 1e-2), (7, 1e-3)):  # first with a constant conductivity, which is quicker
        bounds = _LOWEST[:free], _HIGHEST[:free]
        fit = least_squares(
            problem.misfits, found[:free], bounds=bounds, ftol=tolerance, max_nfev=25, x_scale="jac"
        )
        found[:free] = fit.x
        residuals = problem.measured - problem.flux(found)
        problem.noise = max(float(np.sqrt(np.mean(residuals**2))), problem.noise / 50)
    errors, correlation = _errors(fit.jac[: len(residuals)], residuals, problem.noise)
    compared = Residuals(problem.hours, problem.measured, problem.measured - residuals)
    capacity_error = float(np.hypot(errors[0], errors[1]))
    return SlabFit(problem.slab(found), errors[0], capacity_error, errors[6] / 100, correlation, compared)


def _errors(slopes: Floats, residuals: Floats, noise: float) -> tuple[list[float], float]:
    """Correlated residuals count as fewer independent ones: n·(1 − ρ)/(1 + ρ)."""
    correlation = float(np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-30), 0, 0.98))
    share = (1 - correlation) / (1 + correlation)
    information = slopes.T @ slopes * share / noise**2 + np.diag(_SPREADS**-2.0 + 1e-6)
    factor = stdtrit(max(len(residuals) * share - 2, 2), 0.975)
    return (factor * np.sqrt(np.abs(np.diag(np.linalg.inv(information))))).tolist(), correlation


class _Problem:
    """The record on an even grid, and the hourly means that are compared."""

    def __init__(self, record: Record) -> None:
        self._record, self._width_h = record, mean_width_h(record)
        self._step_h = min(max(0.25, record.duration_h / _USUAL_STEPS), self._width_h, 1.0)
        self._grid = np.arange(record.hours[0], record.hours[-1] + self._step_h, self._step_h)
        self._edges = np.array(
            [np.interp(self._grid, record.hours, t) for t in (record.inside, record.outside)]
        )
        self._reference = record.mean(record.inside + record.outside) / 2
        hours = record.means(self._width_h, record.hours)
        self._kept = np.ones(len(hours), bool)
        for ended_h, gap_h in zip(record.hours[record.after_gaps], record.gaps_h, strict=True):
            self._kept &= (hours < ended_h) | (hours > ended_h + min(gap_h, _LONGEST_RECOVERY_H))
        self.hours, self.measured = hours[self._kept], record.means(self._width_h, record.flux)[self._kept]
        self.noise = 0.03 * float(np.sqrt(record.mean(record.flux**2)))

    def slab(self, values: Floats) -> Slab:
        r, slope = float(np.exp(values[0])), float(values[6:].sum()) / 100
        shares = float(values[2]), float(values[3])
        return Slab(r, 3600 * float(np.exp(values[1])) / r, slope, self._reference, shares)

    def flux(self, values: Floats) -> Floats:
        stepped = crank_nicolson(self.slab(values), self._edges, 3600 * self._step_h, values[4:6])
        at_rows = np.interp(self._record.hours, self._grid[1:] - self._step_h / 2, stepped)
        return self._record.means(self._width_h, at_rows)[self._kept]

    def misfits(self, values: Floats) -> Floats:
        return np.append(self.flux(values) - self.measured, self.noise * values / _SPREADS[: len(values)])
