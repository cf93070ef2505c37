"""A blanket as a two-port between its primary heater and its guard."""

from typing import NamedTuple

from hotbox.arrays import Complexes
from hotbox.facility.blanket import Blanket
from hotbox.physics.transmission import transmission


class Ports(NamedTuple):
    """W/(m²·K). A blanket takes ``own``·T + ``mutual``·(T − T_guard) from its primary heater."""

    own: Complexes
    """The paper's Y_f: what is left under a perfect guard. It is 0 in the steady state."""
    mutual: Complexes
    guard: Complexes
    """The same as ``own``, for the guard heater."""


def ports(blanket: Blanket, s: Complexes) -> Ports:
    """The admittances at each value of the Laplace variable, 1/s."""
    matrix = transmission(blanket.layer, s)
    a, b, d = matrix[..., 0, 0], matrix[..., 0, 1], matrix[..., 1, 1]
    return Ports((d - 1) / b + s * blanket.heater_capacity, 1 / b, (a - 1) / b + s * blanket.guard_capacity)
