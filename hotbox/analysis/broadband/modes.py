"""One candidate model: a few free time constants above a fixed ladder of fast ones.

    q = U·(T_E − T_C) + Σ (aₖ·T_E − bₖ·T_C + cₖ/s)·(1 − Lₖ)        Lₖ = 1/Πⱼ₌ₖ…ₙ (1 + τⱼs), slowest first

In these cascades a wall's weights stay moderate even where two time constants nearly meet.
The cₖ are what the wall and the box held at the two ends of a stretch, so each stretch has its own. Every
weight has a normal prior as wide as walls differ, so that what the record leaves open stays uncertain, and
candidates of any order can be compared by their evidence.

A curved candidate adds γ·((T_E − T_m)² − (T_C − T_m)²)/2 for a conductivity that varies, where γ = dU/dT
and T_m is midway between the mean environments; the modes that delay the square of T_C; and an offset.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from hotbox.analysis.broadband.spectra import Spectra, Spectrum
from hotbox.arrays import Complexes, Floats

FAST_H = np.array([0.45, 0.2, 0.07])
FREE_H = (0.5, 300.0)
_BOX_MODES_H = np.array([0.01, 0.12, 0.3])
# The priors' standard deviations.
_U = 5.0  # W/(m²·K)
ADMITTANCE = 3.0  # W/(m²·K), of each aₖ
_CROSS = 0.7  # of each bₖ, over U
_PER_K = 0.004  # of γ over U
_OFFSET_K = 0.07
_WARM_STATE_K, _COLD_STATE_K = 5.0, 20.0
_BOX_STATE = 30.0  # W·h/m²
_LOG_TAU = 1.0
_MOST_ITERATIONS = 12
_ALMOST_STEADY = 1e-8  # per hour: (1 − Lₖ)/s has a limit at s = 0


class Target(NamedTuple):
    """What is fitted, and its noise, for each stretch; and the rough U and bₖ that scale the priors."""

    spectra: Spectra
    values: Sequence[Complexes]
    noise: Sequence[Floats]
    u: float
    cross: float | None = None


@dataclass(frozen=True)
class Fit:
    """Weights: U (γ and the offset), the aₖ, the bₖ (those of the square), and changes of the log τₖ."""

    free_h: Floats
    depth: int | None
    """For a curved candidate, an index of `DEPTHS_H`."""
    weights: Floats
    states: tuple[Floats, ...]
    root: Floats
    """The triangular root of the weights' inverse covariance."""
    cost: float
    """χ² of the residuals and the priors."""
    log_evidence: float
    half_span_k: float
    """Half of the mean T_E − T_C."""

    @property
    def deviations(self) -> Floats:
        """Independent changes of the weights, one a row, each of one standard deviation."""
        return _solve(self.root, np.eye(len(self.root))).T

    def quantities(self, weights: Floats, periods_h: Floats) -> Complexes:
        """For each row of weights: U, γ/U, then 1/B and then D/B over U at the periods.

        1/B is divided by its own steady gain and D/B is shifted by its own, so both hold at T_m.
        """
        taus = np.tile(np.r_[self.free_h, FAST_H], (len(weights), 1))
        count, free, first = taus.shape[1], len(self.free_h), 1 if self.depth is None else 3
        taus[:, :free] *= np.exp(weights[:, weights.shape[1] - free :])
        shapes = 1 - _cascades(1 / (1 + taus[:, None, :] * (2j * np.pi / periods_h)[:, None]))
        a, b = (np.sum(shapes * weights[:, None, at : at + count], 2) for at in (first, first + count))
        u = weights[:, :1]
        slope = 0 * u if self.depth is None else weights[:, 1:2]
        return np.hstack([u, slope / u, 1 + b / (u - slope * self.half_span_k), 1 + a / u])


def refined(target: Target, start: Fit) -> Fit:
    """Move the free time constants by Gauss and Newton's method. The result includes the doubt in them."""
    found, count = start, len(start.free_h)
    for _ in range(_MOST_ITERATIONS * bool(count)):
        linear = fit(target, found.free_h, found.depth, about=found)
        if found.cost - linear.cost < 0.1:
            break
        move = linear.weights[-count:] / max(1.0, 2 * np.abs(linear.weights[-count:]).max())
        trials = (
            fit(target, (found.free_h * np.exp(move * share)).clip(*FREE_H), found.depth)
            for share in (1, 0.3)
        )
        better = next((each for each in trials if each.cost < found.cost - 0.02), None)
        if better is None:
            break
        found = better
    else:
        linear = fit(target, found.free_h, found.depth, about=found)
    weights = np.r_[found.weights, np.zeros(count)]
    evidence = linear.log_evidence + (linear.cost - found.cost) / 2
    return replace(found, weights=weights, root=linear.root, log_evidence=evidence)


def fit(target: Target, free_h: Floats, depth: int | None, about: Fit | None = None) -> Fit:
    """The posterior of the weights. ``about`` a fit of the same modes, their τₖ may move too."""
    free_h = np.sort(free_h)[::-1]
    priors = _priors(target, free_h, depth, about is not None)
    reduced, heads, log_volume = [np.eye(len(priors), len(priors) + 1)], [], 0.0
    for index in range(len(target.values)):  # each stretch's cₖ are integrated out
        matrix, count = _equations(target, index, free_h, depth, priors, about)
        root = np.linalg.qr(np.vstack([matrix, np.eye(count, matrix.shape[1])]), mode="r")
        log_volume += np.log(np.abs(root.diagonal()[:count])).sum()
        heads.append(root[:count])
        reduced.append(root[count:, count:])
    root = np.linalg.qr(np.vstack(reduced), mode="r")
    cost, weights = float(root[-1, -1] ** 2), _solve(root[:-1, :-1], root[:-1, -1])
    evidence = -cost / 2 - log_volume - np.log(np.abs(root.diagonal()[:-1])).sum()
    states = tuple(_solve(head[:, :count], head[:, -1] - head[:, count:-1] @ weights) for head in heads)
    half_span_k = (target.spectra.t_warm - target.spectra.t_cold) / 2
    return Fit(free_h, depth, priors * weights, states, root[:-1, :-1] / priors, cost, evidence, half_span_k)


def misfit(target: Target, found: Fit) -> tuple[float, float]:
    """χ² of a refined fit's residuals alone, and their degrees of freedom."""
    priors = _priors(target, found.free_h, found.depth, True)
    weights, deviations = found.weights / priors, found.deviations / priors
    chi_square = freedom = 0.0
    for index in range(len(target.values)):
        matrix, count = _equations(target, index, found.free_h, found.depth, priors, found)
        basis = np.linalg.qr(np.vstack([matrix[:, :count], np.eye(count)]))[0][: len(matrix)]
        rest = matrix[:, count:] - basis @ (basis.T @ matrix[:, count:])
        chi_square += np.sum((rest[:, -1] - rest[:, :-1] @ weights) ** 2)
        freedom += len(matrix) - np.sum(basis**2) - np.sum((rest[:, :-1] @ deviations.T) ** 2)
    return chi_square, freedom


def _cascades(lags: Complexes) -> Complexes:
    return np.cumprod(lags[..., ::-1], axis=-1)[..., ::-1]


def _solve(root: Floats, values: Floats) -> Floats:
    return solve_triangular(root, values, check_finite=False)


def _priors(target: Target, free_h: Floats, depth: int | None, moving: bool) -> Floats:
    steady, delayed = [_U], [ADMITTANCE, target.cross or _CROSS * target.u]
    if depth is not None:
        steady += [_PER_K * target.u, _OFFSET_K * target.u]
        delayed += [_PER_K * _CROSS * target.u]
    modes = len(free_h) + len(FAST_H)
    return np.concatenate([steady, np.repeat(delayed, modes), [_LOG_TAU] * len(free_h) * moving])


def _equations(
    target: Target, index: int, free_h: Floats, depth: int | None, priors: Floats, about: Fit | None
) -> tuple[Floats, int]:
    """One stretch's real equations in units of the noise and the priors, and the number of its cₖ."""
    stretch, taus = target.spectra.stretches[index], np.concatenate([free_h, FAST_H])
    s, modes = stretch.s[:, None] + _ALMOST_STEADY, len(taus)
    lags = 1 / (1 + s * taus)
    cascades = _cascades(lags)
    drives = _drives(target.spectra, stretch, depth)
    state = (
        stretch.pulse * np.hypot(ADMITTANCE * _WARM_STATE_K, (target.cross or target.u) * _COLD_STATE_K) / s
    )
    states = np.hstack([state * (1 - cascades), stretch.pulse * _BOX_STATE / (1 + s * _BOX_MODES_H)])
    terms = np.hstack([drives.steady, *(each * (1 - cascades) for each in drives.delayed)])
    if about:  # ∂Lₖ/∂log τⱼ = −Lₖ·τⱼs/(1 + τⱼs), for j ≥ k
        weights = about.weights[drives.steady.shape[1] : terms.shape[1]].reshape(-1, modes)
        driving = np.hstack(drives.delayed) @ weights + state * about.states[index][:modes]
        terms = np.hstack([terms, (np.cumsum(driving * cascades, axis=1) * (1 - lags))[:, : len(free_h)]])
    matrix = np.column_stack([states, terms * priors, target.values[index]])
    matrix *= (np.sqrt(2) / target.noise[index])[:, None]
    matrix[0] /= np.sqrt(2)  # the mean is real, so all its noise is in one equation
    return np.vstack([matrix.real, matrix.imag[1:]]), states.shape[1]


class _Drives(NamedTuple):
    steady: Complexes
    delayed: list[Complexes]


def _drives(spectra: Spectra, stretch: Spectrum, depth: int | None) -> _Drives:
    warm = stretch.warm - spectra.t_warm * stretch.constant
    cold = stretch.cold - spectra.t_cold * stretch.constant
    steady, delayed = [stretch.warm - stretch.cold], [warm, -cold]
    if depth is not None:
        square = stretch.squares[depth]
        curve = (spectra.t_warm - spectra.t_cold) / 2 * (warm + cold) + stretch.warm_square - square
        steady, delayed = [*steady, curve, stretch.constant], [*delayed, square]
    return _Drives(np.column_stack(steady), [each[:, None] for each in delayed])
