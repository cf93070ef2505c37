"""Exact frequency response of layers, from their transmission matrices (RP-515, Eqs. B1 and B2)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hotbox.arrays import Complexes
from hotbox.physics.layers import Layer, Wall


class Admittances(NamedTuple):
    """W/(m²·K): q_inside = d_over_b·T_inside − inv_b·T_outside; a_over_b is the outside face's own."""

    inv_b: Complexes
    d_over_b: Complexes
    a_over_b: Complexes


def laplace(period_h: ArrayLike) -> Complexes:
    """The Laplace variable s = jω of a sinusoid, 1/s."""
    return 2j * np.pi / (3600 * np.asarray(period_h, dtype=float))


def transmission(
    layers: Iterable[Layer], s: ArrayLike, inside_film: float = 0.0, outside_film: float = 0.0
) -> Complexes:
    """[[A, B], [C, D]], which gives (T, q) inside from (T, q) outside; shape ``s.shape + (2, 2)``."""
    s = np.asarray(s, dtype=complex)
    a, b, c, d = np.ones_like(s), np.full_like(s, inside_film), np.zeros_like(s), np.ones_like(s)
    for layer in layers:
        cosh, series, shunt = _slab(layer.r, layer.capacity, s)
        a, b = a * cosh + b * shunt, a * series + b * cosh
        c, d = c * cosh + d * shunt, c * series + d * cosh
    return np.stack([a, a * outside_film + b, c, c * outside_film + d], -1).reshape(*s.shape, 2, 2)


def _slab(r: float, capacity: float, s: Complexes) -> tuple[Complexes, Complexes, Complexes]:
    """A (which equals D), B and C of one layer."""
    depth = np.sqrt(r * capacity * s)
    sinhc: Complexes = np.divide(np.sinh(depth), depth, out=np.ones_like(s), where=depth != 0)
    return np.cosh(depth), complex(r) * sinhc, capacity * s * sinhc


def admittances(wall: Wall, s: ArrayLike) -> Admittances:
    """A wall's three responses with its films, area-weighted over its paths and not divided by U."""
    total = np.zeros((3, *np.shape(s)), dtype=complex)
    for path in wall.paths:
        matrix = transmission(path.layer, s, wall.inside_film, wall.outside_film)
        a, b, d = matrix[..., 0, 0], matrix[..., 0, 1], matrix[..., 1, 1]
        total += path.share * np.array([1 / b, d / b, a / b])
    return Admittances(*total)
