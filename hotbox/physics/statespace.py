"""A wall as a state-space model. Each mode is stepped by itself, so no time step loses digits."""

from typing import NamedTuple

import numpy as np

from hotbox.arrays import Floats
from hotbox.physics.modal import ModalWall

#: A mode that keeps less than this share of itself over a step has no memory beyond that step.
_FORGOTTEN = 1e-12


class StateSpace(NamedTuple):
    """A, B, C and D; A is diagonal, and ``a`` is its diagonal.

    The inputs are the inside and the outside temperature. The outputs are the heat flux into the wall,
    W/m², at the inside face and, if A/B is known, at the outside face.
    """

    a: Floats
    b: Floats
    c: Floats
    d: Floats


def continuous(model: ModalWall) -> StateSpace:
    """dx/dt = A·x + B·T and q = C·x + D·T, with t in seconds."""
    rates = 1 / (3600 * np.array(model.time_constants_h))
    steady, weights = _by_face(model)
    return _assemble(-rates, -weights * rates[:, None], steady + weights.sum(axis=1))


def discrete(model: ModalWall, step_h: float) -> StateSpace:
    """x[t+1] = A·x[t] + B·T[t] and q[t] = C·x[t] + D·T[t]: exact if T varies linearly between samples."""
    rates = step_h / np.array(model.time_constants_h)
    poles, decay = np.exp(-rates), -np.expm1(-rates)
    steady, weights = _by_face(model)
    gains = weights * (decay / rates)[:, None]
    inputs, kept = -gains * decay[:, None], poles > _FORGOTTEN
    merged = np.concatenate([inputs[:, kept], inputs[:, ~kept].sum(axis=1, keepdims=True)], axis=1)
    return _assemble(np.append(poles[kept], 0.0), merged, steady + gains.sum(axis=1))


def _by_face(model: ModalWall) -> tuple[Floats, Floats]:
    """The steady gains by output and input, and the modes' weights by output, mode and input."""
    inv_b, d_over_b, *a_over_b = model.u * np.array(model.weights)
    weights = np.array([[d_over_b, -inv_b], *([-inv_b, outside] for outside in a_over_b)])
    return model.u * np.array([[1.0, -1.0], [-1.0, 1.0]])[: len(weights)], weights.transpose(0, 2, 1)


def _assemble(poles: Floats, inputs: Floats, direct: Floats) -> StateSpace:
    """Each face has its own copy of the modes, and its flux is their sum."""
    faces = len(direct)
    return StateSpace(
        np.tile(poles, faces), inputs.reshape(-1, 2), np.eye(faces).repeat(len(poles), 1), direct
    )
