"""Layers that respond as a given wall does: one stack, or two side by side.

A layer's behaviour depends only on its resistance R and its depth √(R·C), so the logarithms of those are
fitted. Many stacks fit equally well; weak priors choose one of ordinary materials.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hotbox.arrays import Complexes, Floats
from hotbox.physics.films import Films
from hotbox.physics.layers import HeatPath, Wall
from hotbox.physics.materials import slab
from hotbox.physics.modal import ModalWall
from hotbox.physics.transmission import admittances, laplace

#: The periods over which a misfit is stated: those that a test measures.
STATED_PERIODS_H = (48.0, 24.0, 12.0, 6.0)
# The daily cycle matters most, and beyond the measured periods a fitted model is itself a guess.
_PERIODS_H = np.array([768, 192, 96, 48, 24, 12, 6, 3, 1.5])
_WEIGHTS = np.array([0.5, 0.5, 0.5, 1, 2, 1, 1, 0.3, 0.1])
#: What counts as one unit of misfit: in 1/B over U, and as a share of an admittance.
_INV_B_UNIT, _ADMITTANCE_UNIT = 0.01, 0.015
#: In those units: a fit that more layers need not improve on, and one that needs no second stack.
_CLOSE, _GOOD = 0.2, 0.4
#: √s. A thinner layer would make a simulation's equations stiff.
_DEPTHS = (3.0, 30_000.0)
#: Effusivities √(C/R), W·√s/(m²·K), from the lightest wool to granite.
_EFFUSIVITIES = (15.0, 3000.0)
#: Of the area between the members of a frame. The response hardly depends on it.
_USUAL_SHARE = 0.8
_PRIOR = 0.015
_NUDGE = 1e-6
#: Starting points, inside first: 1 is a layer that stores heat, and 0 one that insulates.
_PATTERNS = (
    [(1,)],
    [(1, 0, 1), (0, 1, 0), (1, 1, 0), (0, 1, 1)],
    [(1, 0, 1, 0, 1), (0, 1, 0, 1, 0), (1, 1, 0, 1, 1)],
)
_PAIR_PATTERNS = (
    ((1, 0, 0, 1), (1, 1, 1, 1)),
    ((1, 0, 0, 1), (0, 1, 1, 0)),
    ((1, 0, 1, 0), (0, 1, 0, 1)),
    ((1, 1, 0, 1), (1, 0, 1, 1)),
)


class Misfit(NamedTuple):
    """The largest difference in 1/B over U, and in each admittance as a share of itself."""

    inv_b: float
    d_over_b: float
    a_over_b: float | None = None

    @property
    def size(self) -> float:
        """The worst of them, where 1 is 0.01 in 1/B or 1.5 % in an admittance."""
        return max(self.inv_b / _INV_B_UNIT, max(self.d_over_b, self.a_over_b or 0) / _ADMITTANCE_UNIT)


def misfit(wall: Wall, model: ModalWall, periods_h: tuple[float, ...] = STATED_PERIODS_H) -> Misfit:
    """How far the exact response of layers, with their films, lies from a model's."""
    found = np.array(admittances(wall, laplace(periods_h))) / model.u
    inv_b, *faces = (row for row in model.response(periods_h) if row is not None)
    relative = (np.abs(ours / theirs - 1).max() for ours, theirs in zip(found[1:], faces, strict=False))
    return Misfit(float(np.abs(found[0] - inv_b).max()), *map(float, relative))


def single_stack(model: ModalWall, films: Films) -> Wall:
    """The closest stack of one, three or five layers. Between ``films`` it has the model's U."""
    best = None
    for patterns in _PATTERNS:
        fit = _Fit(model, films, stacks=1)
        wall = fit.best_of(fit.start([pattern], [1.0]) for pattern in patterns)
        if best is None or misfit(wall, model).size < 0.8 * misfit(best, model).size:
            best = wall
        if misfit(best, model).size < _CLOSE:
            break
    assert best is not None
    return best


def pair_of_stacks(model: ModalWall, films: Films, single: Wall) -> Wall | None:
    """Two stacks, each on a share of the area; None unless they are needed and do better than ``single``."""
    to_beat = misfit(single, model).size
    if to_beat < _GOOD:
        return None
    fit = _Fit(model, films, stacks=2)
    pair = fit.best_of(fit.start(list(patterns), [1.3, 0.45]) for patterns in _PAIR_PATTERNS)
    return pair if misfit(pair, model).size < 0.6 * to_beat else None


@dataclass(frozen=True)
class _Fit:
    """The unknowns are log R of every layer, then log depth of each, then for a pair the first share."""

    model: ModalWall
    films: Films
    stacks: int

    @property
    def _resistance(self) -> float:
        return 1 / self.model.u - sum(self.films)

    @cached_property
    def _target(self) -> tuple[Complexes, Floats]:
        """The responses, and the weight of a difference from each. A small 1/B is held more tightly."""
        target = np.array([row for row in self.model.response(_PERIODS_H) if row is not None])
        units = _ADMITTANCE_UNIT * np.abs(target)
        units[0] = _INV_B_UNIT * np.sqrt(np.clip(np.abs(target[0]), 0.05, 1))
        return target, _WEIGHTS / units

    def start(self, patterns: list[tuple[int, ...]], factors: list[float]) -> Floats:
        """Stacks with ``factors`` times the wall's R, and about the depth that its 1/B shows."""
        slowest = self.model.response(_PERIODS_H[0]).inv_b
        delay_s = abs(np.log(slowest) / laplace(_PERIODS_H[0]))
        parts = np.where(patterns, 0.05, 1.0)
        resistances = self._resistance * np.array(factors)[:, None] * parts / parts.sum(axis=1, keepdims=True)
        depths = np.sqrt(2 * delay_s) * np.where(patterns, 1.0, 0.4) / parts.shape[1]
        logs = np.log(np.concatenate([resistances.ravel(), depths.ravel() + _DEPTHS[0]]))
        return np.append(logs, [_USUAL_SHARE] * (self.stacks - 1))

    def best_of(self, starts: Iterator[Floats]) -> Wall:
        """Take every start some way, and the best of them to its end."""
        _, leader = min((self._solve(start, 40) for start in starts), key=lambda found: found[0])
        return self._wall(self._solve(leader, 150)[1])

    def _solve(self, start: Floats, evaluations: int) -> tuple[float, Floats]:
        from scipy.optimize import least_squares

        def jacobian(x: Floats) -> Floats:
            rows = self._residuals(x + _NUDGE * np.eye(len(x) + 1, len(x), -1))
            return (rows[1:] - rows[0]).T / _NUDGE

        limits = np.log([self._resistance * np.array([3e-4, 20]), _DEPTHS])
        low, high = np.vstack([limits.repeat(len(start) // 2, axis=0), [0.03, 0.97]])[: len(start)].T
        found = least_squares(
            lambda x: self._residuals(x[None])[0],
            np.clip(start, low + 0.01, high - 0.01),
            jacobian,
            bounds=(low, high),
            loss="soft_l1",
            ftol=1e-4,
            max_nfev=evaluations,
        )
        return found.cost, found.x

    def _unpack(self, trials: Floats) -> tuple[Floats, Floats, Floats]:
        """R and depth by trial, stack and layer; and shares by trial and stack."""
        layers = trials[:, : trials.shape[1] // 2 * 2].reshape(len(trials), 2, self.stacks, -1)
        first = trials[:, -1:]
        shares = np.hstack([first, 1 - first]) if self.stacks == 2 else np.ones_like(first)
        return np.exp(layers[:, 0]), np.exp(layers[:, 1]), shares

    def _u(self, resistances: Floats, shares: Floats) -> Floats:
        return (shares / (resistances.sum(axis=-1) + sum(self.films))).sum(axis=-1)

    def _residuals(self, trials: Floats) -> Floats:
        """A row for each row of unknowns: the misfits, U's, and the priors."""
        resistances, depths, shares = self._unpack(trials)
        target, weights = self._target
        u = self._u(resistances, shares)[:, None]
        found = np.einsum("ts,rtsp->trp", shares / u, _responses(resistances, depths, self.films))
        misses = ((found[:, : len(target)] - target) * weights).reshape(len(trials), -1)
        effusivities = np.log(depths / resistances).reshape(len(trials), -1)
        unreal = effusivities - np.clip(effusivities, *np.log(_EFFUSIVITIES))
        spread = np.log(depths / depths.mean(axis=-1, keepdims=True)).reshape(len(trials), -1)
        priors = _PRIOR * np.hstack(
            [effusivities - np.log(200), spread, 10 * (shares[:, :-1] - _USUAL_SHARE)]
        )
        return np.hstack([misses.real, misses.imag, 100 * np.log(u / self.model.u), 3 * unreal, priors])

    def _wall(self, unknowns: Floats) -> Wall:
        """The layers, scaled by the little that makes U exact, with the larger share first."""
        from scipy.optimize import brentq

        resistances, depths, shares = (values[0] for values in self._unpack(unknowns[None]))
        shares = shares.round(4)
        resistances *= brentq(lambda scale: self._u(scale * resistances, shares) - self.model.u, 1e-6, 1e6)
        paths = [
            HeatPath(share=float(share), layer=tuple(map(slab, rs.tolist(), (ds**2 / rs).tolist())))
            for share, rs, ds in zip(shares, resistances, depths, strict=True)
        ]
        paths.sort(key=lambda path: -path.share)
        return Wall(path=tuple(paths), inside_film=self.films.inside, outside_film=self.films.outside)


def _responses(resistances: Floats, depths: Floats, films: Films) -> Complexes:
    """1/B, D/B and A/B of many stacks at once. Each matrix is divided by eˣ, so none can overflow."""
    x = depths[..., None] * np.sqrt(laplace(_PERIODS_H))
    sinh = -np.expm1(-2 * x) / 2
    impedance = resistances[..., None] / x
    a, b, c, d = 1.0, films.inside, 0.0, 1.0
    for ch, series, shunt in np.moveaxis([1 - sinh, sinh * impedance, sinh / impedance], -2, 0):
        a, b, c, d = a * ch + b * shunt, a * series + b * ch, c * ch + d * shunt, c * series + d * ch
    return np.array([np.exp(-x.sum(axis=-2)), c * films.outside + d, a]) / (a * films.outside + b)
