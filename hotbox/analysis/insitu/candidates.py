"""Bayesian linear fits of the terms in `design`: one for each slowest time constant, mass and noise.

The weights have normal priors of the sizes that walls have, so a term that the record cannot pin down
widens the interval of U instead of spoiling it. Each fit's evidence says how much it counts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotbox.analysis.insitu.design import TAUS_H, Design
from hotbox.arrays import Floats

#: The slowest mode's weight in the admittance, over U: from insulation on the inside to bare concrete.
_LINED = 0.15
_MASSES = (_LINED, 0.3, 1.5, 7.0, 30.0)
#: W/(m²·K): the size of a quick mode's weight in the admittance, whatever U is.
_SURFACE = 3.0
#: The prior of U, over its rough value: so wide as to be flat.
_FLAT = 30.0
#: Walls slower than this are taken to be rare.
_RARE_H = 60.0
#: No plate follows the model more closely than this, as a fraction of the flux.
_LEAST_NOISE = 0.003


@dataclass(frozen=True, eq=False)
class Scales:
    """The rough sizes that the priors are stated in."""

    u: float
    offset_k: float
    """The standard error of the temperature difference."""
    noises: NDArray[np.intp]
    """Indices of the kinds of noise that are still in question."""
    variances: Floats
    """Of the white noise under each of them, (W/m²)²."""


class Fits(NamedTuple):
    """Arrays whose last axes are the noise and the mass."""

    log_evidence: Floats
    u: Floats
    u_variance: Floats
    offset_variance: Floats
    """The part of ``u_variance`` that comes from the thermometers' offsets."""
    noise_variance: Floats


class Candidate:
    """A wall whose time constants halve from ``TAUS_H[slowest]`` down."""

    def __init__(self, design: Design, slowest: int, scales: Scales) -> None:
        self._design, self._scales, self._tau_h = design, scales, TAUS_H[slowest]
        modes = np.arange(slowest, len(TAUS_H), 2)
        decays = modes[TAUS_H[modes] > 0.5]
        blocks = [modes, modes, *[decays] * design.restarts]
        self._rows = np.concatenate(
            [*(i * len(TAUS_H) + each for i, each in enumerate(blocks)), [-3, -2, -1]]
        )
        self._modes = len(modes)
        self._sizes = np.array([self._prior_sizes(mass, len(decays)) for mass in _MASSES])
        self._factors = self._factorise()

    def fits(self) -> Fits:
        """Everything is read from the last three rows of the factors: U, the offset and the flux."""
        count, variances = len(self._design.hours), self._scales.variances[:, None]
        diagonal = np.diagonal(self._factors, axis1=-2, axis2=-1)
        own, offset, misfit = np.moveaxis(diagonal[..., -3:], -1, 0)
        coupling, (pull, offset_pull) = (
            self._factors[..., -2, -3],
            np.moveaxis(self._factors[..., -1, -3:-1], -1, 0),
        )
        log_evidence = (
            -np.log(diagonal[..., :-1]).sum(axis=-1)
            - (self._design.log_determinants[self._scales.noises, None] + count * np.log(variances)) / 2
            - (count - 1) * np.log(misfit)
            - np.log1p((self._tau_h / _RARE_H) ** 2)
        )
        unit = _FLAT * self._scales.u / own
        given_offset = (unit * misfit) ** 2 / max(count - 3, 1)
        from_offset = given_offset * (coupling / offset) ** 2
        u = unit * (pull - coupling * offset_pull / offset)
        return Fits(log_evidence, u, given_offset + from_offset, from_offset, variances * misfit**2 / count)

    def flux(self, noise: int, mass: int) -> Floats:
        """What one of the fits makes of the flux."""
        return self._weights(noise, mass) @ self._design.terms[self._rows[:-1]]

    def decrement(self, noise: int, mass: int) -> float:
        """|1/B| over U at 24 h: the share of the daily cycle outside that one of the fits lets through."""
        weights, turns = self._weights(noise, mass), 2j * np.pi / 24 * TAUS_H[self._rows[: self._modes]]
        held_back = weights[self._modes : 2 * self._modes] @ (turns / (1 + turns))
        return float(abs(1 - held_back / (weights[-2] or np.inf)))

    def _weights(self, noise: int, mass: int) -> Floats:
        factor = self._factors[noise, mass]
        weights = np.linalg.solve(factor[:-1, :-1].T, factor[-1, :-1]) * self._sizes[mass, :-1]
        weights[self._modes] += weights[-2]
        return weights

    def _prior_sizes(self, mass: float, decays: int) -> Floats:
        u, (inside_k, outside_k) = self._scales.u, self._design.unknown_k
        slow, quick = mass * u, max(_SURFACE, 1.5 * u)
        if mass == _LINED:  # only the lining, which takes an hour or so, is on the room's side
            inside = np.maximum(slow, quick / np.maximum(TAUS_H[self._rows[: self._modes]], 1) ** 2)
        else:
            inside = np.full(self._modes, max(quick, slow / 2))
            inside[:2] = slow, np.sqrt(slow * quick) if slow < quick else 0.7 * slow
        held = np.tile(np.hypot(inside[:decays] * inside_k, u * outside_k), self._design.restarts)
        return np.concatenate(
            [inside, np.full(self._modes, u), held, [_FLAT * u, u * self._scales.offset_k, 1]]
        )

    def _factorise(self) -> Floats:
        """Cholesky factors of the normal equations, bordered with the flux."""
        products = self._design.products[np.ix_(self._scales.noises, self._rows, self._rows)]
        # U multiplies Tᵢ − Tₑ + H₁(Tₑ): the prior expects the outside to act through the slowest lag.
        products[:, -3, :] += products[:, self._modes, :]
        products[:, :, -3] += products[:, :, self._modes]
        products[:, -1, -1] += _LEAST_NOISE**2 * np.sum(self._design.terms[-1] ** 2)
        products /= self._scales.variances[:, None, None]
        normal = products[:, None] * (self._sizes[:, :, None] * self._sizes[:, None, :])
        weights = np.arange(len(self._rows) - 1)
        normal[..., weights, weights] = normal[..., weights, weights] * (1 + 1e-10) + 1
        return np.asarray(np.linalg.cholesky(normal), dtype=float)
