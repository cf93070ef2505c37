"""Finds the modes of a blanket run's fit: how many, their time constants and their directions."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares, nnls

from hotbox.analysis.blanket.modes import ModalFit, factorise, mode_terms
from hotbox.analysis.blanket.spectra import Spectra
from hotbox.arrays import Complexes, Floats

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


def _limits(data: Spectra) -> tuple[float, float]:
    """Of ln τ."""
    return np.log(_FASTEST_H), np.log(_SLOWEST * data.scans.max() / 60)


def _promising(fit: ModalFit) -> list[Floats]:
    """The best two of a grid of new modes, by how much of the misfit each could take up."""
    taus = np.linspace(*_limits(fit.data), _TRIED_TAUS + 2)[1:-1]
    grid = np.array(np.meshgrid(taus, _TRIED_ANGLES)).reshape(2, -1)
    known, _ = factorise(fit.rows(np.concatenate([fit.terms, fit.slopes()])))
    driven, free = (fit.rows(terms) for terms in mode_terms(fit.data, grid))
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
