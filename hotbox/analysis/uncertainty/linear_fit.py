"""The wall's fit, made linear about its answer: what errors in the measured points do to the fitted wall.

The unknowns are small changes of each time constant, of each mode's weight in D/B, and of the shares of heat
that bypass the slow modes. Weak priors hold what the points leave open, so that doubt widens the limits.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hotbox.arrays import Complexes, Floats, split
from hotbox.physics.modal import ModalWall, mode_shapes

_LOG_TAU_PRIOR = 0.7
_ROUTES = 4
_WIDE_PERIODS_H = np.geomspace(0.25, 1000, 25)
#: Of a share that bypasses slow modes: in a wall that has some, and in one where the fit found none.
_BYPASS_PRIOR, _UNSEEN_BYPASS_PRIOR = 0.3, 0.002
_IDLE_ADMITTANCE_PRIOR = 1.0  # W/(m²·K): a mode may take this much, even if the fit gave it none


@dataclass(frozen=True)
class LinearFit:
    """Changes of the unknowns are rows, each in units of its prior."""

    wall: ModalWall
    weights: Floats
    """One over the sigma of 1/B and D/B (two rows) at each measured period; 0 where it was not measured."""
    gain: Floats
    deviations: Floats
    """Independent changes of one standard deviation each, which the noise leaves open."""

    @classmethod
    def of(cls, wall: ModalWall, periods_h: Floats, sigmas: Floats) -> "LinearFit":
        """``sigmas`` are infinite where a response was not measured."""
        weights = 1 / sigmas
        design = split((_slopes(wall, periods_h) * weights[..., None]).reshape(weights.size, -1))
        root = np.linalg.inv(np.linalg.qr(np.vstack([design, np.eye(design.shape[1])]), mode="r"))
        return cls(wall, weights, root @ root.T @ design.T, root.T)

    def absorbed(self, errors: Complexes) -> Floats:
        """The change of the unknowns that errors of the measured points bring."""
        return self.gain @ split((errors * self.weights).ravel())

    def responses(self, changes: Floats, periods_h: Floats) -> Complexes:
        """Each change's effect on 1/B and D/B over U; shape (changes, 2, periods)."""
        return np.einsum("cu,rpu->crp", changes, _slopes(self.wall, periods_h))

    def log_time_constants(self, changes: Floats) -> Floats:
        """Each change's effect on the logarithms of the time constants."""
        return _LOG_TAU_PRIOR * changes[:, : len(self.wall.time_constants_h)]


def _slopes(wall: ModalWall, periods_h: Floats) -> Complexes:
    """Shape (2, periods, unknowns)."""
    shapes, weights = mode_shapes(wall.time_constants_h, periods_h), np.array(wall.d_over_b_weights)
    cascades, shares = _cascades(wall, periods_h), _shares(wall)
    through, inv_b = np.cumsum(cascades * shares, axis=1)[:, :-1], wall.response(periods_h).inv_b[:, None]
    framed = shares[0] < 1 - 1e-4
    routes = (cascades[:, 1 : 1 + _ROUTES] - inv_b) * (_BYPASS_PRIOR if framed else _UNSEEN_BYPASS_PRIOR)
    weight_priors = np.abs(weights) + _IDLE_ADMITTANCE_PRIOR / wall.u
    return np.array(
        [
            np.hstack([-_LOG_TAU_PRIOR * through * shapes, routes, 0 * shapes]),
            np.hstack([_LOG_TAU_PRIOR * weights * shapes * (1 - shapes), 0 * routes, weight_priors * shapes]),
        ]
    )


def _cascades(wall: ModalWall, periods_h: Floats) -> Complexes:
    """1/B over U of the heat that bypasses no mode, the slowest, the two slowest, … and all of them."""
    lags = np.column_stack([1 - mode_shapes(wall.time_constants_h, periods_h), np.ones(len(periods_h))])
    return np.cumprod(lags[:, ::-1], axis=1, dtype=complex)[:, ::-1]


@lru_cache(maxsize=1)
def _shares(wall: ModalWall) -> Floats:
    """Of the heat that takes each of `_cascades`. A time constant moves only the heat that passes it."""
    cascades = _cascades(wall, _WIDE_PERIODS_H)
    shares = np.zeros(cascades.shape[1])
    inv_b = wall.response(_WIDE_PERIODS_H).inv_b
    shares[: 1 + _ROUTES] = np.linalg.lstsq(split(cascades[:, : 1 + _ROUTES]), split(inv_b), rcond=None)[0]
    return shares
