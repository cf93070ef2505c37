"""The least-squares fit of one stack of layers, or of two side by side, to a wall's responses.

A layer's behaviour depends only on its resistance R and its depth √(R·C), so the logarithms of those are
fitted. Many stacks fit equally well; weak priors choose one of ordinary materials.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hotbox.arrays import Complexes, Floats
from hotbox.physics.films import Films
from hotbox.physics.layers import HeatPath, Wall
from hotbox.physics.materials import slab
from hotbox.physics.modal import ModalWall
from hotbox.physics.transmission import laplace

#: What counts as one unit of misfit: in 1/B over U, and as a share of an admittance.
INV_B_UNIT, ADMITTANCE_UNIT = 0.01, 0.015
# The daily cycle matters most, and beyond the measured periods a fitted model is itself a guess.
_PERIODS_H = np.array([768, 192, 96, 48, 24, 12, 6, 3, 1.5])
_WEIGHTS = np.array([0.5, 0.5, 0.5, 1, 2, 1, 1, 0.3, 0.1])
#: √s. A thinner layer would make a simulation's equations stiff.
_DEPTHS = (3.0, 30_000.0)
#: Effusivities √(C/R), W·√s/(m²·K), from the lightest wool to granite.
_EFFUSIVITIES = (15.0, 3000.0)
#: Of the area between the members of a frame.
_USUAL_SHARE = 0.8
_PRIOR = 0.015
_NUDGE = 1e-6


@dataclass(frozen=True)
class StackFit:
    """The unknowns are log R of every layer, then log depth of each, then for a pair the first share.

    The response hardly depends on that share, so it is held near ``share`` if that is known.
    """

    model: ModalWall
    films: Films
    stacks: int
    share: float | None = None

    @property
    def _resistance(self) -> float:
        return 1 / self.model.u - sum(self.films)

    @cached_property
    def _target(self) -> tuple[Complexes, Floats]:
        """The responses, and the weight of a difference from each. A small 1/B is held more tightly."""
        target = np.array([row for row in self.model.response(_PERIODS_H) if row is not None])
        units = ADMITTANCE_UNIT * np.abs(target)
        units[0] = INV_B_UNIT * np.sqrt(np.clip(np.abs(target[0]), 0.05, 1))
        return target, _WEIGHTS / units

    def start(self, patterns: Sequence[tuple[int, ...]], factors: Sequence[float]) -> Floats:
        """Stacks with ``factors`` times the wall's R, and about the depth that its 1/B shows."""
        slowest = self.model.response(_PERIODS_H[0]).inv_b
        delay_s = abs(np.log(slowest) / laplace(_PERIODS_H[0]))
        parts = np.where(patterns, 0.05, 1.0)
        resistances = self._resistance * np.array(factors)[:, None] * parts / parts.sum(axis=1, keepdims=True)
        depths = np.sqrt(2 * delay_s) * np.where(patterns, 1.0, 0.4) / parts.shape[1]
        logs = np.log(np.concatenate([resistances.ravel(), depths.ravel() + _DEPTHS[0]]))
        return np.append(logs, [self.share or _USUAL_SHARE] * (self.stacks - 1))

    def best_of(self, starts: Iterable[Floats]) -> Wall:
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
        share = (shares[:, :-1] - (self.share or _USUAL_SHARE)) * (500 if self.share else 50)
        priors = _PRIOR * np.hstack([effusivities - np.log(200), spread, share])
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
    for ch, series, shunt in np.moveaxis(np.array([1 - sinh, sinh * impedance, sinh / impedance]), -2, 0):
        a, b, c, d = a * ch + b * shunt, a * series + b * ch, c * ch + d * shunt, c * series + d * ch
    return np.array([np.exp(-x.sum(axis=-2)), c * films.outside + d, a]) / (a * films.outside + b)
