"""The joint fit: 1/B and D/B with shared poles, in a form that only a physical wall can take.

With time constants τ₁ > … > τₙ,

    D/B = 1 + Σ aₖ·τₖs/(1 + τₖs)        aₖ ≥ 0, so the wall is passive;
    1/B = Σ mⱼ / Πₖ₌ⱼ…ₙ (1 + τₖs)        mⱼ ≥ 0 and Σ mⱼ = 1, so no response factor is negative.

m₁ = 1 is RP-515's Eq. B3, a single stack of layers. The other shares are heat that bypasses the slow
modes, as in a framed wall; they give 1/B its zeros. For given poles the rest is linear.

A few periods do not fix every pole, so weak priors hold what the data leave open near a slab's values.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, nnls

from hotbox.analysis.points import Measured
from hotbox.arrays import Floats, split
from hotbox.physics.modal import ModalWall, cascade_weights, mode_shapes

_POLES = 6
# The unknowns are log τ₁ (hours) and the logs of τₖ/τₖ₊₁. A slab's time constants fall as 1/k².
_TYPICAL = np.r_[np.log(4), 2 * np.diff(np.log(np.arange(1, _POLES + 1)))]
_SPREAD = np.r_[2.5, np.ones(_POLES - 1)]
# Equal time constants have no partial fractions, so they stay 10 % apart.
_BOUNDS = (np.r_[np.log(1e-3), np.full(_POLES - 1, 0.1)], np.r_[np.log(1e3), np.full(_POLES - 1, 6.0)])
_STARTS = np.array(
    [
        np.r_[np.log(tau), gap, _TYPICAL[2:]]
        for gap in (0.4, 1.4, 3.0)
        for tau in np.geomspace(0.05, 200, 13)
    ]
).reshape(3, -1, _POLES)
#: W/(m²·K). The modes' admittances add up to that of the inside film, about this much.
_TYPICAL_ADMITTANCE = 10.0
#: The fall in χ² that zeros must bring: about the 99 % point for the three parameters that they add.
_EVIDENCE_FOR_ZEROS = 12.0
_NEGLIGIBLE_WEIGHT = 1e-9


class _Trial(NamedTuple):
    unknowns: Floats
    shares: Floats
    d_weights: Floats
    misfits: Floats
    residuals: Floats
    """The misfits and the priors, each in standard deviations."""

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)


@dataclass(frozen=True)
class _Problem:
    inv_b: Measured
    d_over_b: Measured
    u: float
    zeros: bool = False
    scatter: float = 1.0
    """How many times their sigmas the points lie from any wall."""

    def solve(self, starts: list[Floats]) -> _Trial:
        found = (
            least_squares(
                lambda x: self.trial(x).residuals, start, bounds=_BOUNDS, ftol=1e-3, xtol=1e-4, max_nfev=30
            )
            for start in starts
        )
        return self.trial(min(found, key=lambda solution: solution.cost).x)

    def search(self) -> _Trial:
        return self.solve([min(family, key=lambda x: self.trial(x).cost) for family in _STARTS])

    def trial(self, unknowns: Floats) -> _Trial:
        taus = _time_constants(unknowns)
        shares, inv_b_misfits = self._fit_shares(taus)
        d_weights, d_misfits = self._fit_d_weights(taus)
        misfits = np.concatenate([inv_b_misfits, d_misfits])
        priors = [(unknowns - _TYPICAL) / _SPREAD, d_weights * self.u / _TYPICAL_ADMITTANCE]
        return _Trial(unknowns, shares, d_weights, misfits, np.concatenate([misfits, *priors]))

    def _fit_shares(self, taus: Floats) -> tuple[Floats, Floats]:
        periods, values, sigmas = self.inv_b
        cascades = np.cumprod(1 - mode_shapes(taus[::-1], periods), axis=1)[:, ::-1]
        misses = split((cascades - values[:, None]) / (self.scatter * sigmas[:, None]))
        shares = np.eye(1, _POLES)[0]
        if self.zeros:  # the last row sets only the scale of the solution, so Σ m = 1 is met exactly
            shares = _nonnegative(np.vstack([misses, np.ones(_POLES)]), np.r_[np.zeros(len(misses)), 1])
            shares /= shares.sum()
        return shares, misses @ shares

    def _fit_d_weights(self, taus: Floats) -> tuple[Floats, Floats]:
        periods, values, sigmas = self.d_over_b
        shapes = split(mode_shapes(taus, periods) / (self.scatter * sigmas[:, None]))
        target = split((values - 1) / (self.scatter * sigmas))
        prior = np.eye(_POLES) * self.u / _TYPICAL_ADMITTANCE
        weights = _nonnegative(np.vstack([shapes, prior]), np.concatenate([target, np.zeros(_POLES)]))
        return weights, shapes @ weights - target


def fit(inv_b: Measured, d_over_b: Measured, u: float) -> ModalWall:
    """The stable, passive wall that is closest to the points, with zeros in 1/B only if they ask for them."""
    framed = _Problem(inv_b, d_over_b, u, zeros=True)
    with_zeros = framed.search()
    freedom = max(len(with_zeros.misfits) - _POLES - 2, 2)
    scatter = float(np.sqrt(with_zeros.misfits @ with_zeros.misfits / freedom))
    if scatter > 1:
        framed = replace(framed, scatter=scatter)
        with_zeros = framed.solve([with_zeros.unknowns])
    plain = replace(framed, zeros=False).search()
    return _model(with_zeros if plain.cost - with_zeros.cost > _EVIDENCE_FOR_ZEROS else plain, u)


def _model(trial: _Trial, u: float) -> ModalWall:
    taus = _time_constants(trial.unknowns)
    weights = np.array([np.zeros(_POLES), trial.d_weights])
    for first, share in enumerate(trial.shares):
        weights[0, first:] += share * cascade_weights(taus[first:])
    used = np.abs(weights).max(axis=0) > _NEGLIGIBLE_WEIGHT
    return ModalWall.from_arrays(u, taus[used], weights[:, used])


def _time_constants(unknowns: Floats) -> Floats:
    return np.exp(2 * unknowns[0] - np.cumsum(unknowns))


def _nonnegative(matrix: Floats, target: Floats) -> Floats:
    return nnls(matrix, target, maxiter=1000)[0]
