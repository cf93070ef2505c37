"""Regresses the transformed heat fluxes on the temperatures, in a form that only a physical wall can take.

    q = [[U + g₁, −U], [−U, U + g₂]]·T + Σ vₖ·(aₖ·τₖs·vₖᵀT + eₖ)/(1 + τₖs)        vₖ = (cos θₖ, sin θₖ)

Each mode is symmetric, and passive with aₖ > 0. eₖ is the change of its state over the stretch, so the wall
need be neither at rest nor periodic. g₁ and g₂ are sideways losses. For given τₖ and θₖ the rest is linear.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hotbox.analysis.blanket.spectra import Spectra
from hotbox.arrays import Complexes, Floats

STEADY_TERMS = 3


@dataclass(frozen=True)
class ModalFit:
    """The best wall with the modes ``shapes``, whose rows are ln τ (hours) and θ."""

    data: Spectra
    flux: Complexes
    sigma: Floats
    """The noise of the real or the imaginary part of ``flux``. It is infinite for the means."""
    shapes: Floats

    def rows(self, signals: Complexes) -> Floats:
        """Signals by term, face and frequency, as the weighted columns of a real regression."""
        return np.ascontiguousarray(signals / self.sigma).reshape(*signals.shape[:-2], -1).view(float).T

    @cached_property
    def terms(self) -> Complexes:
        """What each linear unknown multiplies: U, g₁, g₂, every aₖ, and every eₖ of each stretch.

        The last are the changes, over each stretch, of the heat that is stored in the blankets.
        """
        inside, outside = self.data.temperature
        steady = np.array([[inside - outside, outside - inside], [inside, 0 * inside], [0 * inside, outside]])
        driven, free = mode_terms(self.data, self.shapes)
        free = np.concatenate([free, np.eye(2)[:, :, None] * np.ones(len(inside))])
        in_stretch = np.eye(len(self.data.scans))[:, self.data.stretch]
        ends = (free[:, None] * in_stretch[:, None]).reshape(-1, *self.flux.shape)
        return np.concatenate([steady, driven, ends])

    @cached_property
    def _solution(self) -> tuple[Floats, Floats]:
        basis, inverse = factorise(self.rows(self.terms))
        return basis, inverse @ (basis.T @ self.rows(self.flux))

    @property
    def linear(self) -> Floats:
        """The linear unknowns, in the order of `terms`."""
        return self._solution[1]

    @property
    def amplitudes(self) -> Floats:
        """aₖ, W/(m²·K)."""
        return self.linear[STEADY_TERMS : STEADY_TERMS + self.shapes.shape[1]]

    @cached_property
    def misfit(self) -> Complexes:
        """The flux less the model's. At s = 0 that is the heat that the model cannot account for."""
        return np.asarray(self.flux - np.tensordot(self.linear, self.terms, 1))

    @property
    def cost(self) -> float:
        """χ²."""
        return float(np.sum(np.abs(self.misfit / self.sigma) ** 2))

    def slopes(self) -> Complexes:
        """The derivatives of the model's flux by every ln τ, and then by every θ."""
        count = self.shapes.shape[1]
        ends = self.linear[STEADY_TERMS + count :].reshape(count + 2, -1)[:count, self.data.stretch]
        nudge, found = 1e-6, []
        for move in np.eye(2)[:, :, None] * nudge:
            after, before = (mode_terms(self.data, self.shapes + sign * move) for sign in (1, -1))
            driven, free = np.subtract(after, before)
            found.append((self.amplitudes[:, None, None] * driven + ends[:, None] * free) / (2 * nudge))
        return np.concatenate(found)

    def shape_jacobian(self) -> Floats:
        """Of the weighted misfit, once the linear unknowns have adjusted (Kaufman's variable projection)."""
        slopes, basis = self.rows(self.slopes()), self._solution[0]
        return np.asarray(basis @ (basis.T @ slopes) - slopes)


def factorise(columns: Floats) -> tuple[Floats, Floats]:
    """An orthonormal basis of the columns, and the matrix that turns its coordinates into theirs."""
    norms = np.linalg.norm(columns, axis=0) + 1e-300
    squares, turn = np.linalg.eigh((columns.T @ columns) / norms / norms[:, None])
    kept = squares > 1e-13 * squares[-1]
    inverse = turn[:, kept] / np.sqrt(squares[kept]) / norms[:, None]
    return columns @ inverse, inverse


def mode_terms(data: Spectra, shapes: Floats) -> tuple[Complexes, Complexes]:
    """Each mode's flux for aₖ = 1, and for eₖ = 1."""
    direction = np.array([np.cos(shapes[1]), np.sin(shapes[1])]).T
    lag = 1 / (1 + np.exp(shapes[0])[:, None] * data.s)
    driven = (1 - lag) * (direction @ data.temperature)
    return direction[:, :, None] * driven[:, None], direction[:, :, None] * lag[:, None]
