"""Chooses, from the sensor arrays, the central region in which heat flows straight through the wall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.facility.blanket import FACES, BlanketUnit

# A sensor's fixed offset never counts as a departure.
_EDGE = 0.001  # the share of the middle's swing by which a ring's may differ
_UNEVEN = 0.02  # the share of its ring's rms swing by which a sensor may depart from it
_MOST_MISSING = 0.01
_BLOCK = 20  # scans, which are averaged so that noise does not look like a departure
_NOISE_K = 0.015  # in such a mean: no smaller departure counts

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Region:
    """The sensors that stand for each face."""

    size: int
    """Its rows and columns."""
    used: Mask
    """By face and sensor."""
    left_out: tuple[str, ...]
    """The sensors that are dead, or alone in departing from the others."""
    framed: bool
    """Whether a whole row or column departs from the others."""

    def means(self, arrays: Floats) -> Floats:
        """Each face's temperature, from ``arrays[face, sensor, scan]``."""
        return np.array([face[used].mean(axis=0) for face, used in zip(arrays, self.used, strict=True)])


def central_region(arrays: Floats, unit: BlanketUnit) -> Region:
    """Grow the region ring by ring, while each ring's temperature moves with the middle of both faces."""
    alive = np.array([_alive(array, face) for array, face in zip(arrays, FACES, strict=True)])
    moves = _movements(arrays, alive)
    rings, size = np.array(unit.rings), unit.array_size
    odd = np.array([_odd(face, good, rings) for face, good in zip(moves, alive, strict=True)])
    lines = _in_lines(odd.reshape(2, size, size), alive.reshape(2, size, size)).reshape(2, -1)
    sound = alive & (lines | ~odd)
    reach = size // 2  # on a framed wall, the whole array comes nearest to the mean over the area
    if not lines.any():
        reach = min(_reach(face, good, rings) for face, good in zip(moves, sound, strict=True))
        reach = max(reach, *(rings[good].min() for good in sound))
    names = np.array([unit.array_names(face) for face in FACES])
    left_out = tuple(names[~sound].tolist())
    return Region(int(2 * reach + 1), sound & (rings <= reach), left_out, bool(lines.any()))


def _alive(array: Floats, face: str) -> Mask:
    """The sensors that gave a reading in nearly every scan in which any did."""
    counts = np.isfinite(array).sum(axis=1)
    if not counts.any():
        raise InputError(f"no sensor of the {face} array gave a reading")
    return np.asarray(counts >= (1 - _MOST_MISSING) * counts.max())


def _movements(arrays: Floats, alive: Mask) -> Floats:
    """Block means about each sensor's own mean."""
    whole = arrays[:, :, np.isfinite(arrays[alive]).all(axis=0)]
    if whole.shape[2] < 2 * _BLOCK:
        raise InputError("the sensor arrays gave too few whole scans")
    blocks = whole[:, :, : whole.shape[2] // _BLOCK * _BLOCK].reshape(*alive.shape, -1, _BLOCK).mean(axis=3)
    return np.asarray(blocks - blocks.mean(axis=2, keepdims=True))


def _odd(moves: Floats, alive: Mask, rings: NDArray[np.int_]) -> Mask:
    """Each sensor is compared with its own ring, which a loss at the edge affects alike."""
    odd = np.zeros_like(alive)
    groups = np.maximum(rings, 1)
    for group in set(groups[alive]):
        members = alive & (groups == group)
        if members.sum() >= 3:  # of two that disagree, neither can be blamed
            usual = np.median(moves[members], axis=0)
            odd[members] = np.std(moves[members] - usual, axis=1) > _UNEVEN * usual.std() + _NOISE_K
    return odd if odd[alive].mean() < 1 else np.zeros_like(alive)


def _in_lines(odd: Mask, alive: Mask) -> Mask:
    """The odd sensors that make up most of a row or a column."""
    lines = [
        odd.sum(axis, keepdims=True) > np.maximum(alive.sum(axis, keepdims=True) / 2, 1) for axis in (1, 2)
    ]
    return np.asarray(odd & (lines[0] | lines[1]))


def _reach(moves: Floats, sound: Mask, rings: NDArray[np.int_]) -> int:
    present = sorted(set(rings[sound]))
    middle, *others = (moves[sound & (rings == ring)].mean(axis=0) for ring in present)
    for ring, mean in zip(present[1:], others, strict=True):
        if abs((mean - middle) @ middle) > _EDGE * middle @ middle + _NOISE_K * np.linalg.norm(middle):
            return int(ring - 1)
    return int(rings.max())
