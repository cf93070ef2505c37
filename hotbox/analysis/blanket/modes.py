"""Regresses the transformed heat fluxes on the temperatures, in a form that only a physical wall can take.

    q = [[U + g₁, −U], [−U, U + g₂]]·T + Σ vₖ·(aₖ·τₖs·vₖᵀT + eₖ)/(1 + τₖs)        vₖ = (cos θₖ, sin θₖ)

Each mode is symmetric, and passive with aₖ > 0. eₖ is the change of its state over the stretch, so the wall
need be neither at rest nor periodic. g₁ and g₂ are sideways losses. For given τₖ and θₖ the rest is linear.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares, nnls

from hotbox.analysis.blanket.spectra import Spectra
from hotbox.arrays import Complexes, Floats

STEADY_TERMS = 3
_MOST_MODES = 14
_FASTEST_H = 0.001  # so that a metal skin can be a pure heat capacity throughout the band
_SLOWEST = 0.5  # of the longest stretch: a slower mode cannot be told from a conductance
_TRIED_ANGLES = np.linspace(0, np.pi, 16, endpoint=False)
_TRIED_TAUS = 14
_WORTH = 30.0  # in χ², for a mode's four unknowns
#: No transform is trusted beyond this share of its size, nor beyond this many W/m².
_FLOORS = (3e-4, 1e-4)
#: The least gain in χ², as a share, that keeps a search going, and its most steps.
_SEARCH, _POLISH = (2e-3, 30), (1e-6, 100)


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
        driven, free = _mode_terms(self.data, self.shapes)
        free = np.concatenate([free, np.eye(2)[:, :, None] * np.ones(len(inside))])
        ends = (free[:, None] * _stretch_masks(self.data)[:, None]).reshape(-1, *self.flux.shape)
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
            after, before = (_mode_terms(self.data, self.shapes + sign * move) for sign in (1, -1))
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


def fit_modes(data: Spectra, flux: Complexes) -> ModalFit:
    """Add one mode at a time, for as long as that lowers χ² by more than chance would."""
    fit = ModalFit(data, flux, np.where(data.s == 0, np.inf, np.ones(flux.shape)), np.empty((2, 0)))
    for _ in range(2 * _MOST_MODES):
        fit = _reweighted(fit)
        if fit.shapes.shape[1] == _MOST_MODES:
            break
        trials = (_refined(replace(fit, shapes=np.c_[fit.shapes, shape])) for shape in _promising(fit))
        better = next((trial for trial in trials if _is_worth(trial, fit)), None)
        if better is None:
            break
        fit = better
    # Short of the very minimum, two nearly equal records would differ by half their noise.
    return _refined(_reweighted(_pruned(fit)), _POLISH)


def _is_worth(richer: ModalFit, poorer: ModalFit) -> bool:
    """A ratio of likelihoods, since the noise is not known: χ² of a short record can hardly fall by much."""
    return bool(_freedom(richer) * np.log(poorer.cost / richer.cost) > _WORTH)


def _freedom(fit: ModalFit) -> int:
    """The real equations less the unknowns."""
    return 4 * int(np.count_nonzero(fit.data.s)) - len(fit.linear) - fit.shapes.size


def _mode_terms(data: Spectra, shapes: Floats) -> tuple[Complexes, Complexes]:
    """Each mode's flux for aₖ = 1, and for eₖ = 1."""
    direction = np.array([np.cos(shapes[1]), np.sin(shapes[1])]).T
    lag = 1 / (1 + np.exp(shapes[0])[:, None] * data.s)
    driven = (1 - lag) * (direction @ data.temperature)
    return direction[:, :, None] * driven[:, None], direction[:, :, None] * lag[:, None]


def _stretch_masks(data: Spectra) -> Floats:
    return np.eye(len(data.scans))[:, data.stretch]


def _limits(data: Spectra) -> tuple[float, float]:
    """Of ln τ."""
    return np.log(_FASTEST_H), np.log(_SLOWEST * data.scans.max() / 60)


def _promising(fit: ModalFit) -> list[Floats]:
    """The best two of a grid of new modes, by how much of the misfit each could take up."""
    taus = np.linspace(*_limits(fit.data), _TRIED_TAUS + 2)[1:-1]
    grid = np.array(np.meshgrid(taus, _TRIED_ANGLES)).reshape(2, -1)
    known, _ = factorise(fit.rows(np.concatenate([fit.terms, fit.slopes()])))
    driven, free = (fit.rows(terms) for terms in _mode_terms(fit.data, grid))
    driven, free = driven - known @ (known.T @ driven), free - known @ (known.T @ free)
    driven -= free * (np.sum(driven * free, axis=0) / (np.sum(free**2, axis=0) + 1e-300))
    gains = fit.rows(fit.misfit) @ driven / (np.linalg.norm(driven, axis=0) + 1e-300)
    best = gains.argmax()
    elsewhere = np.abs(grid[0] - grid[0, best]) > 1
    return [grid[:, best], grid[:, np.where(elsewhere, gains, -np.inf).argmax()]]


def _refined(fit: ModalFit, effort: tuple[float, int] = _SEARCH) -> ModalFit:
    """With the best shapes near its own, and without any mode that would give out heat."""
    count, last = fit.shapes.shape[1], [fit]
    if not count:
        return fit

    def at(unknowns: Floats) -> ModalFit:
        if not np.array_equal(unknowns, last[0].shapes.ravel()):
            last[0] = replace(fit, shapes=unknowns.reshape(2, count).copy())
        return last[0]

    low, high = (
        np.repeat([limit, sign * np.inf], count)
        for limit, sign in zip(_limits(fit.data), (-1, 1), strict=True)
    )
    found = least_squares(
        lambda x: fit.rows(at(x).misfit),
        fit.shapes.ravel(),
        lambda x: at(x).shape_jacobian(),
        bounds=(low, high),
        ftol=effort[0],
        max_nfev=effort[1],
    )
    best = at(found.x)
    worst = int(best.amplitudes.argmin())
    return best if best.amplitudes[worst] > 0 else _refined(_without(best, worst), effort)


def _without(fit: ModalFit, mode: int) -> ModalFit:
    return replace(fit, shapes=np.delete(fit.shapes, mode, axis=1))


def _pruned(fit: ModalFit) -> ModalFit:
    """Without the early modes that later ones have made idle."""
    while fit.shapes.size:
        fewer = min((_without(fit, k) for k in range(fit.shapes.shape[1])), key=lambda each: each.cost)
        if _is_worth(fit, fewer := _refined(fewer)):
            break
        fit = fewer
    return fit


def _reweighted(fit: ModalFit) -> ModalFit:
    """With the noise that its misfit shows.

    A power meter's noise is white, a thermometer's rises with the wall's admittance, and the room's is red.
    """
    moving = fit.data.s != 0
    rate = fit.data.s.imag[moving]
    colours = np.array([np.ones_like(rate), rate, rate**2, 1 / rate]).T
    freedom = max(_freedom(fit) / (4 * moving.sum()), 0.1)
    sigma = np.full(fit.flux.shape, np.inf)
    for face, misfit in enumerate(fit.misfit[:, moving]):
        floor = (_FLOORS[0] * np.abs(fit.flux[face, moving])) ** 2 + _FLOORS[1] ** 2
        squares = np.abs(misfit) ** 2 / (2 * freedom)
        variance = np.full_like(rate, squares.mean()) + floor
        for _ in range(3):  # a square's own scatter is proportional to its variance
            variance = colours @ nnls(colours / variance[:, None], squares / variance)[0] + floor
        sigma[face, moving] = np.sqrt(variance)
    refit = replace(fit, sigma=sigma)
    return refit if np.all(refit.amplitudes > 0) else _refined(refit)
