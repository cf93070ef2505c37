"""A wall's dynamics as a sum of first-order modes, whether measured or calculated."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hotbox.arrays import Complexes, Floats


class Response(NamedTuple):
    """Frequency responses divided by U. A lag is a negative angle."""

    inv_b: Complexes
    d_over_b: Complexes
    a_over_b: Complexes | None = None


def mode_shapes(time_constants_h: ArrayLike, period_h: ArrayLike) -> Complexes:
    """τs/(1 + τs) at s = 2πj/period; shape ``period_h.shape + time_constants_h.shape``."""
    tau_s = np.multiply.outer(2j * np.pi / np.asarray(period_h, dtype=float), np.asarray(time_constants_h))
    return tau_s / (1 + tau_s)


def cascade_weights(time_constants_h: Floats) -> Floats:
    """The weights that make 1 + Σ wₖ·τₖs/(1 + τₖs) equal 1/Π(1 + τₖs). No two τₖ may be equal."""
    ratios = time_constants_h / time_constants_h[:, None]
    return -1 / np.prod(1 - ratios + np.eye(len(ratios)), axis=1)


@dataclass(frozen=True)
class ModalWall:
    """Each response is G/U = 1 + Σ wₖ·τₖs/(1 + τₖs), with the same time constants τₖ.

    Parameters
    ----------
    u
        Transmittance, W/(m²·K).
    time_constants_h
        τₖ in hours, positive, slowest first.
    inv_b_weights, d_over_b_weights, a_over_b_weights
        wₖ of each response. A/B, the outside face's admittance, is None unless it is known.
    """

    u: float
    time_constants_h: tuple[float, ...]
    inv_b_weights: tuple[float, ...]
    d_over_b_weights: tuple[float, ...]
    a_over_b_weights: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if not all(0 < tau < np.inf for tau in self.time_constants_h):
            raise ValueError("time constants must be positive and finite")
        if any(len(weights) != len(self.time_constants_h) for weights in self.weights):
            raise ValueError("each response needs one weight for each time constant")

    @classmethod
    def from_arrays(cls, u: float, time_constants_h: ArrayLike, weights: ArrayLike) -> "ModalWall":
        """From modes in any order; the rows of ``weights`` are 1/B, D/B and, if known, A/B."""
        taus = np.asarray(time_constants_h, dtype=float)
        order = np.argsort(-taus, kind="stable")
        rows = np.asarray(weights, dtype=float)[:, order].tolist()
        return cls(float(u), tuple(taus[order].tolist()), *map(tuple, rows))

    @property
    def weights(self) -> tuple[tuple[float, ...], ...]:
        """The weights of 1/B, of D/B and, if known, of A/B."""
        known = (self.inv_b_weights, self.d_over_b_weights)
        return known if self.a_over_b_weights is None else (*known, self.a_over_b_weights)

    def response(self, period_h: ArrayLike) -> Response:
        """The responses over U to a sinusoid of each period, in hours."""
        shapes = mode_shapes(self.time_constants_h, period_h)
        return Response(*(1 + shapes @ np.array(weights) for weights in self.weights))
