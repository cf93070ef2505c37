"""The daily characteristics of a wall that ISO 13786 defines."""

import cmath
from typing import NamedTuple

from hotbox.physics.modal import ModalWall
from hotbox.physics.transmission import laplace

PERIOD_H = 24.0


class Face(NamedTuple):
    """Admittance, W/(m²·K); the hours by which the flux leads the temperature; heat capacity, J/(m²·K)."""

    admittance: float
    lead_h: float
    heat_capacity: float


class Characteristics(NamedTuple):
    """Periodic transmittance, W/(m²·K); the same over U; its lag, 0 to 24 h; and each face that is known."""

    transmittance: float
    decrement_factor: float
    time_shift_h: float
    inside: Face
    outside: Face | None = None


def characteristics(model: ModalWall) -> Characteristics:
    """At 24 h, between the model's films. A face's areal heat capacity is |its admittance − 1/B|/ω."""
    inv_b, *faces = (model.u * complex(value) for value in model.response(PERIOD_H) if value is not None)
    omega = abs(complex(laplace(PERIOD_H)))
    found = (Face(abs(face), _lead_h(face), abs(face - inv_b) / omega) for face in faces)
    return Characteristics(abs(inv_b), abs(inv_b) / model.u, round(-_lead_h(inv_b), 6) % PERIOD_H, *found)


def _lead_h(value: complex) -> float:
    return PERIOD_H * cmath.phase(value) / cmath.tau
