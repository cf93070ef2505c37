"""The poles of a stack of layers: the zeros of B(s), which all lie on the negative real axis.

Two poles can be as close as the layers make them, so a search for changes of sign can miss a pair. At
s = −β² the phase of the temperature profile (Prüfer's angle) rises steadily with β and is kπ at the k-th
pole, so it counts the poles as well as finding them.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hotbox.arrays import Floats
from hotbox.physics.layers import Layer

_MOST_ITERATIONS = 100


@dataclass(frozen=True)
class Stack:
    """The layers that have mass, inside first, and the massless resistances around them."""

    effusivities: tuple[float, ...]
    """√(C/R) of each slab."""
    depths: tuple[float, ...]
    """√(R·C) of each slab, √s."""
    gaps: tuple[float, ...]
    """The resistance before each slab, and after the last."""

    @classmethod
    def of(cls, layers: Iterable[Layer], inside_film: float, outside_film: float) -> "Stack":
        """From a wall's layers and films."""
        effusivities, depths, gaps = [], [], [inside_film]
        for layer in layers:
            if layer.capacity:
                effusivities.append(math.sqrt(layer.capacity / layer.r))
                depths.append(math.sqrt(layer.capacity * layer.r))
                gaps.append(0.0)
            else:
                gaps[-1] += layer.r
        gaps[-1] += outside_film
        return cls(tuple(effusivities), tuple(depths), tuple(gaps))

    def time_constants_s(self, shortest_s: float) -> Floats:
        """Every time constant above ``shortest_s``, slowest first."""
        if not self.depths:
            return np.empty(0)
        top = shortest_s**-0.5
        grid = top * np.linspace(0, 1, 256 + int(8 * top * sum(self.depths))) ** 2
        phases, _ = self._phase(grid)
        targets = np.arange(np.pi, np.nan_to_num(phases[-1]), np.pi)
        above = np.searchsorted(phases, targets)
        return self._solve(targets, grid[above - 1], grid[above]) ** -2

    def _solve(self, targets: Floats, low: Floats, high: Floats) -> Floats:
        """Newton's method on every pole at once, with bisection wherever it strays or stalls."""
        beta, last_move = (low + high) / 2, high - low
        for _ in range(_MOST_ITERATIONS):
            phase, slope = self._phase(beta)
            low, high = np.where(phase < targets, beta, low), np.where(phase < targets, high, beta)
            move = (targets - phase) / slope
            done = np.minimum(np.abs(move), high - low) <= 1e-14 * beta
            trusted = (low <= beta + move) & (beta + move <= high) & (np.abs(move) <= last_move / 2)
            move = np.where(trusted, move, np.where(done, 0, (low + high) / 2 - beta))
            beta, last_move = beta + move, np.abs(move)
            if done.all():
                break
        return beta

    def _phase(self, beta: Floats) -> tuple[Floats, Floats]:
        """The angle θ at the outside, and dθ/dβ. In a slab, tan θ = effusivity·β·T/q."""
        phase, slope = np.zeros_like(beta), np.zeros_like(beta)
        before = self.effusivities[0]
        slabs = zip((*self.effusivities, self.effusivities[-1]), (*self.depths, 0.0), self.gaps, strict=True)
        for effusivity, depth, gap in slabs:
            ratio, jump = effusivity / before, effusivity * gap
            old = np.tan(phase)
            new = ratio * old + jump * beta
            slope = (ratio * (1 + old * old) * slope + jump) / (1 + new * new) + depth
            phase = phase + np.arctan(new) - np.arctan(old) + depth * beta
            before = effusivity
        return phase, slope
