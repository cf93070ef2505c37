"""The hot box's controllers, as its instruments see them."""

from dataclasses import dataclass
from typing import Protocol

from hardware_sim.sensors import Measured
from hotbox.facility.hot_box import HotBox

IDLE_C = 21.0  # where a part goes that nothing controls
AIR_OF = {"calorimeter": "t_air", "cold": "t_cold", "guard": "t_guard"}


@dataclass
class Loop:
    """What a controller has been told."""

    mode: str = "TEMP"
    temperature: float = IDLE_C
    power: float = 0.0
    thermopile: float = 0.0
    output: float = 1.0
    target: float = IDLE_C
    """The temperature that the loop aims at just now, after its own ramp or cascade."""


class Controlled(Measured, Protocol):
    """The side of the plant that instruments are wired to."""

    facility: HotBox
    calorimeter: Loop
    cold: Loop
    guard: Loop
    heater_w: float
    """The heater's size."""
    power_w: float
    """What the heater gives just now."""


def temperature_range(facility: HotBox, role: str, low: float, high: float) -> tuple[float, float]:
    """A controller's usual range, widened to the set points that the facility file allows it."""
    mode = facility.controls.get(f"{role}.temperature")
    return (min(low, mode.min), max(high, mode.max)) if mode else (low, high)
