"""A plausible material for a layer of which only the resistance and the heat capacity are known."""

import numpy as np

from hotbox.physics.layers import Layer

_SPECIFIC_HEAT = 1000.0
# Conductivity against effusivity √(k·ρ·c), through air, mineral wool, timber, brick, concrete and steel.
_EFFUSIVITIES = (5.0, 30.0, 300.0, 1100.0, 2000.0, 14_000.0)
_CONDUCTIVITIES = (0.025, 0.04, 0.13, 0.75, 1.8, 50.0)


def slab(resistance: float, capacity: float) -> Layer:
    """A layer of this resistance, m²·K/W, and heat capacity, J/(m²·K)."""
    log_effusivity = np.log(capacity / resistance) / 2
    conductivity = float(np.exp(np.interp(log_effusivity, np.log(_EFFUSIVITIES), np.log(_CONDUCTIVITIES))))
    thickness = resistance * conductivity
    density = capacity / (thickness * _SPECIFIC_HEAT)
    return Layer(
        thickness=thickness, conductivity=conductivity, density=density, specific_heat=_SPECIFIC_HEAT
    )
