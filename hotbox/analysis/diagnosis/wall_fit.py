"""Looks in what the wall's own fit leaves for heat, or a drop across a film, that changes with time alone.

That fit has as few time constants as the record needs, so it sees slow patterns which a general linear
relation could take for a heavy wall.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hotbox.analysis.broadband import modes
from hotbox.analysis.broadband.estimate import estimate, flux_target
from hotbox.analysis.broadband.modes import Fit, Target
from hotbox.analysis.broadband.noise import wander
from hotbox.analysis.broadband.spectrum import Spectra
from hotbox.analysis.diagnosis.findings import CLEAR_AT_THE_END, CLEAR_ON_THE_WAY, DRYING, UNMETERED, Finding
from hotbox.arrays import Complexes, Floats
from hotbox.errors import InputError
from hotbox.facility.hot_box import HotBox

_DRYING_H, _QUICKEST_DRYING_H = 48.0, 15.0
#: Falls in deviance, tuned on sound tests in simulated imperfect boxes. Drying is the commonest cause.
_CLEAR_IF_DRYING, _CLEAR, _CLEAR_IF_RID, _CLEAR_IN_FILM = 10.0, 14.0, 16.0, 12.0
_LEAST_W_PER_M2, _LEAST_K = 0.25, 0.2
#: Until U is known this well, a heavy wall's settling can look like a drift of 0.35 K across a film.
_SHORTEST_H, _U_KNOWN, _LEAST_UNSETTLED_K = 23.0, 0.015, 0.7
_LIKELY = 4.0
_RAMP = 5.0  # W/m² at the record's end
_PRIOR = 3.0  # W/m², of a pattern's size
_FACE_NOISE_K, _FACE_ADMITTANCE = 0.02, 10.0
#: The least and the most wander that is allowed for, in times a thermometer's white variance.
_WANDER, _WANDER_H = (25.0, 150.0), 3.0
_FILM_REPEATS, _FACE_OFFSET_K = 0.03, 0.07  # standard deviations, from one specimen to the next


Penalty = Callable[[Fit], float]
"""What else is known of a fit, as a deviance."""


class _Found(NamedTuple):
    score: float
    size: float


def slow_changes(spectra: Spectra, box: HotBox) -> Iterator[Finding]:
    """At most one: a thermometer beside a film that drifts, or else heat that no temperature drives."""
    try:
        found = estimate(spectra)
    except (InputError, np.linalg.LinAlgError):
        return
    best, least_k = _with_wander(found.best), _LEAST_K if found.doubts[0] < _U_KNOWN else _LEAST_UNSETTLED_K
    drifts = (
        _film_drift(best, box, side, least_k) for side in ("cold", "warm") if spectra.hours > _SHORTEST_H
    )
    clear = (each for each in drifts if each and each.clarity >= CLEAR_AT_THE_END)
    if finding := next(clear, None) or _source(best, box):
        yield finding


def _with_wander(best: Fit) -> Fit:
    """A short record may show no wander by chance, and any slow pattern in it would then seem clear."""
    sizes = np.maximum(np.ones(2) if best.target.sizes is None else best.target.sizes, [0, _WANDER[0]])
    return modes.refined(modes.fit(flux_target(best.target.spectra, best, sizes), best.free_h))


def _source(best: Fit, box: HotBox) -> Finding | None:
    """A long record shows how fast the specimen dries, and its fit then has a mode that stands in for it."""
    spectra = best.target.spectra
    taus_h = [_DRYING_H, np.inf, *best.free_h[best.free_h > _QUICKEST_DRYING_H][:2]]
    found, tau_h = max((_pattern(best, spectra.of(partial(_decay, 1.0, each))), each) for each in taus_h)
    if abs(found.size) < _LEAST_W_PER_M2:
        return None
    clarity = found.score / (_CLEAR_IF_DRYING if found.size > 0 else _CLEAR)
    stray = partial(_decay, found.size, tau_h)
    # The fit took some of it for noise, and that noise hides it.
    if found.score > _LIKELY and clarity < CLEAR_ON_THE_WAY:
        without = _with_wander(estimate(spectra.less_flux(stray)).best)
        clarity = max(clarity, 2 * (_log_evidence(without) - _log_evidence(best)) / _CLEAR_IF_RID)
    return replace(_named(found.size, box), clarity=clarity, stray=stray)


def _named(w_per_m2: float, box: HotBox) -> Finding:
    if w_per_m2 > 0:
        evidence = (
            f"at first it took about {w_per_m2:.2g} W/m² more than its temperatures explain, as it would "
            "to evaporate water; let it dry before it is tested"
        )
        return Finding(DRYING, evidence)
    evidence = (
        f"the specimen seems to take about {-w_per_m2 * box.specimen_area:.2g} W less than its "
        "temperatures explain; look for a fan outside the meter, or for condensation"
    )
    return Finding(UNMETERED, evidence)


def _decay(first: float, tau_h: float, hours: Floats) -> Floats:
    return first * np.exp(-hours / tau_h)


def _film_drift(best: Fit, box: HotBox, side: str, least_k: float) -> Finding | None:
    """The drop across a film is a flux that has the wall's own time constants."""
    spectra, face = best.target.spectra, f"t_surface_{side}"
    if face not in spectra.stretches[0].columns:
        return None
    film, sign = (box.warm_film, -1) if side == "warm" else (box.cold_film, 1)
    drops = [sign * (each.columns[face] - getattr(each, side)) / film for each in spectra.stretches]
    slow = np.clip(0 if best.target.sizes is None else best.target.sizes[1], *_WANDER)
    noise = [_FACE_NOISE_K / film * np.sqrt(1 + slow * wander(e.s, _WANDER_H)) for e in spectra.stretches]
    target = Target(spectra, drops, noise, best.target.u, _FACE_ADMITTANCE)
    fit = modes.refined(modes.fit(target, best.free_h))
    chi_square, freedom = modes.misfit(fit)
    u, across = float(best.weights[0]), max(abs(spectra.t_warm - spectra.t_cold), 1.0)

    def unlike_calibration(each: Fit) -> float:
        """With the film that the boards gave, the drop's steady gain is the wall's U."""
        doubts = (
            _FILM_REPEATS * u,
            _FACE_OFFSET_K / film / across,
            *each.deviations[:, 0],
            *best.deviations[:, 0],
        )
        variance = float(np.sum(np.square(doubts)))
        return float((each.weights[0] - u) ** 2 / variance + np.log(variance)) if box.measured else 0.0

    found = _pattern(fit, spectra.of(lambda hours: _RAMP * hours / spectra.hours), unlike_calibration)
    kelvin = sign * found.size * _RAMP * film
    # What a drift adds to the misfit is no noise, and a drift that starts late adds more than the score.
    noisier = np.clip((chi_square - found.score) / max(freedom, 1), 1, 2)
    if abs(kelvin) < least_k:
        return None
    air = "t_air" if side == "warm" else "t_cold"
    evidence = (
        f"the {side} face drifted by {kelvin:+.2g} K against its environment; check the sensors of both"
    )
    return Finding(
        f"{air} or {face} drifts", evidence, frozenset([air, face]), found.score / noisier / _CLEAR_IN_FILM
    )


def _log_evidence(fit: Fit) -> float:
    """So that fits with different noise compare. Each line but the first is two equations."""
    return fit.log_evidence - sum(
        float(2 * np.log(each).sum() - np.log(each[0])) for each in fit.target.noise
    )


def _pattern(fit: Fit, pattern: list[Complexes], penalty: Penalty = lambda _: 0.0) -> _Found:
    """With the fit's time constants, and without one of the slowest, which may have stood in for it."""
    starts = [fit.free_h, *(np.delete(fit.free_h, at) for at in range(min(len(fit.free_h), 2)))]
    without = [modes.refined(modes.fit(fit.target, free_h)) for free_h in starts]
    deviance, size = min(_sized(each, pattern, penalty) for each in without)
    return _Found(min(penalty(each) - 2 * each.log_evidence for each in (fit, *without)) - deviance, size)


def _sized(fit: Fit, pattern: list[Complexes], penalty: Penalty) -> tuple[float, float]:
    """The deviance with a pattern, and its size, in which the cost is nearly a parabola."""

    def less(size: float) -> Target:
        values = [own - size * each for own, each in zip(fit.target.values, pattern, strict=True)]
        return fit.target._replace(values=values)

    def cost(about: Fit, size: float) -> float:
        moved = modes.one_step(about, less(size))
        return moved.cost + penalty(moved) + (size / _PRIOR) ** 2

    size, found = 0.0, fit
    for _ in range(2):
        below, at, above = (cost(found, size + step) for step in (-1, 0, 1))
        size -= (above - below) / 2 / max(above + below - 2 * at, 1 / _PRIOR**2)
        found = modes.refined(modes.fit(less(size), found.free_h))
    return penalty(found) - 2 * found.log_evidence, size
