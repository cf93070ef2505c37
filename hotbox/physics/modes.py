"""The modal model of a wall whose layers are known."""

import numpy as np

from hotbox.arrays import Complexes, Floats, split
from hotbox.errors import InputError
from hotbox.physics.layers import HeatPath, Wall
from hotbox.physics.modal import ModalWall, mode_shapes
from hotbox.physics.poles import Stack
from hotbox.physics.transmission import admittances, laplace, transmission

#: Faster modes decay by e⁻²⁰ within the shortest step, so two modes can stand for them all.
_SHORTEST_S = 3.0
#: Σ√(R·C), √s, of about 20 m of concrete.
_DEEPEST = 25_000.0
#: The two are matched at the first period, and the whole model is checked at all of them.
_PERIODS_H = np.array([24.0, 240.0, 6.0, 2.0])
_TOLERANCE = 1e-4


def modal_wall(wall: Wall) -> ModalWall:
    """1/B, D/B and A/B of a wall with its films, from its poles and their residues.

    Raises
    ------
    InputError
        If the layers are beyond any real wall, so that the model would not match their exact response.
    """
    u = wall.u
    with np.errstate(all="ignore"):  # the check below catches an overflow
        modes = [_path_modes(wall, path) for path in wall.paths]
        taus_h = np.concatenate([taus for taus, _ in modes]) / 3600
        weights = np.hstack([weights for _, weights in modes]) / u
        exact = np.array(admittances(wall, laplace(_PERIODS_H))) / u
        taus_h, weights = _with_the_rest(taus_h, weights, exact[:, 0])
        error = np.abs(1 + weights @ mode_shapes(taus_h, _PERIODS_H).T - exact)
    if not np.all(error <= _TOLERANCE * np.abs(exact).max(axis=0)):
        raise InputError("its layers are too many or too unlike for an accurate calculation; merge thin ones")
    return ModalWall.from_arrays(u, taus_h, weights)


def _with_the_rest(taus_h: Floats, weights: Floats, exact: Complexes) -> tuple[Floats, Floats]:
    """Add the two fast modes that make up what the others leave of the exact response."""
    fast_h = _SHORTEST_S / 3600 * np.array([1, 0.01])
    rest = exact - 1 - mode_shapes(taus_h, _PERIODS_H[:1]) @ weights.T
    fast_weights = np.linalg.solve(split(mode_shapes(fast_h, _PERIODS_H[:1])), split(rest))
    return np.append(taus_h, fast_h), np.hstack([weights, fast_weights.T])


def _path_modes(wall: Wall, path: HeatPath) -> tuple[Floats, Floats]:
    """Time constants, s, and the weights N(sₖ)/(sₖ·B′(sₖ)) of N = 1, D and A, times the path's share."""
    stack = Stack.of(path.layer, wall.inside_film, wall.outside_film)
    if not sum(stack.depths) <= _DEEPEST:
        raise InputError("is heavier than 20 m of concrete; is each thickness in metres?")
    taus = stack.time_constants_s(_SHORTEST_S)
    nudge = 1e-20  # the imaginary part of B(s·(1 + j·nudge)) is nudge·s·B′(s), with no difference to round
    matrix = transmission(path.layer, -(1 + 1j * nudge) / taus, wall.inside_film, wall.outside_film)
    numerators = np.array([np.ones_like(taus), matrix[:, 1, 1].real, matrix[:, 0, 0].real])
    return taus, path.share * numerators * nudge / matrix[:, 0, 1].imag
