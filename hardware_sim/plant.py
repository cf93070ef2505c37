"""What the laboratory needs of a thermal plant, whatever its kind."""

from typing import Any, Protocol

from hardware_sim.scpi import Scpi
from hardware_sim.sensors import Measured, Sensors


class Plant(Measured, Protocol):
    """A facility with its specimen and its control loops."""

    step_s: float
    seed: int
    """Set before the first step, for any randomness of the plant's own."""

    def step(self) -> None:
        """Let ``step_s`` seconds pass."""

    def instrument(self, name: str, sensors: Sensors) -> Scpi:
        """The simulated counterpart of one of the facility's instruments."""

    def state(self) -> dict[str, Any]:
        """Everything that changes with time, as JSON."""

    def restore(self, state: dict[str, Any]) -> None:
        """The inverse of `state`."""
