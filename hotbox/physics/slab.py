"""Heat flow through a homogeneous slab whose properties vary with temperature (RP-515, Appendix A).

The potential η = ∫λ dT makes the equation ∂η/∂t = λ/(ρC)·∂²η/∂x², and the flux −∂η/∂x.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgtsv

from hotbox.arrays import Floats
from hotbox.physics.layers import Layer

_STEPS_PER_CYCLE = 240
_FEWEST_CELLS = 24
_CELLS_PER_DEPTH = 16
_LEAD_IN_TIME_CONSTANTS = 12


class Faces(NamedTuple):
    """W/m², from the warm side to the cold, at each face."""

    warm: Floats
    cold: Floats


def steady_flux(layer: Layer, t_warm: float, t_cold: float) -> float:
    """W/m² between two constant surface temperatures."""
    return float(_potential(layer, t_warm) - _potential(layer, t_cold)) / layer.r


def face_fluxes(layer: Layer, t_warm: ArrayLike, t_cold: ArrayLike, step_s: float, cells: int) -> Faces:
    """The fluxes under surface temperatures ``step_s`` apart, from the steady state of the first pair.

    The error is of second order in the step and in the cells' width (Eqs. A9, A10 and A14).
    """
    edges = np.column_stack([_potential(layer, t_warm), _potential(layer, t_cold)])
    fourier = layer.r * layer.capacity / cells**2 / step_s
    older = old = np.linspace(edges[0, 0], edges[0, 1], cells + 1)
    beside, fluxes = np.full(cells - 2, -1.0), np.empty_like(edges)
    for row, ends in enumerate(edges):
        # Properties at the extrapolated potential keep the order, and need no iteration.
        inertia = fourier * _slowness(layer, 2 * old - older) / 2
        known = (inertia * (4 * old - older))[1:-1]
        known[[0, -1]] += ends
        inner = dgtsv(beside, 2 + 3 * inertia[1:-1], beside, known)[3]
        new = np.concatenate([ends[:1], inner, ends[1:]])
        stored = 2 * inertia * (3 * new - 4 * old + older)
        fluxes[row] = _entering(new, stored), -_entering(new[::-1], stored[::-1])
        older, old = old, new
    return Faces(*(fluxes.T * cells / layer.r))


def periodic_fluxes(
    layer: Layer, means: tuple[float, float], phasors: tuple[complex, complex], period_h: float
) -> tuple[complex, complex]:
    """The fundamentals of the two fluxes, once sinusoids at the warm and the cold face have settled."""
    diffusion_cycles = layer.r * layer.capacity / (3600 * period_h)
    cycles = 1 + math.ceil(_LEAD_IN_TIME_CONSTANTS * diffusion_cycles / math.pi**2)
    cells = max(_FEWEST_CELLS, math.ceil(_CELLS_PER_DEPTH * math.sqrt(math.pi * diffusion_cycles)))
    turn = np.exp(2j * np.pi * np.arange(cycles * _STEPS_PER_CYCLE) / _STEPS_PER_CYCLE)
    warm, cold = (mean + (phasor * turn).real for mean, phasor in zip(means, phasors, strict=True))
    faces = face_fluxes(layer, warm, cold, 3600 * period_h / _STEPS_PER_CYCLE, cells)
    fundamentals = 2 * (np.array(faces) / turn)[:, -_STEPS_PER_CYCLE:].mean(axis=1)
    return complex(fundamentals[0]), complex(fundamentals[1])


def _entering(potential: Floats, stored: Floats) -> float:
    """Eq. A14, times the width of a cell."""
    return float(7 * potential[0] - 8 * potential[1] + potential[2] + stored[0]) / 6


def _potential(layer: Layer, temperature: ArrayLike) -> Floats:
    """η over the reference conductivity, K (Eq. A7)."""
    above = np.asarray(temperature, dtype=float) - layer.reference_temperature
    return above + layer.conductivity_per_k * above**2 / 2


def _slowness(layer: Layer, potential: Floats) -> Floats:
    """ρC/λ over its reference value. Eq. A8 is rearranged so that it holds for a constant λ too."""
    conductivity = np.sqrt(1 + 2 * layer.conductivity_per_k * potential)
    above = 2 * potential / (1 + conductivity)
    return (1 + layer.specific_heat_per_k * above) / conductivity
