"""A scanning multimeter."""

from typing import Any

from hardware_sim.scpi import Scpi
from hardware_sim.sensors import Sensors


class Scanner(Scpi):
    """Reads its scan list in rising channel order, whatever order it was given in."""

    def __init__(self, name: str, sensors: Sensors) -> None:
        super().__init__("HOTBOX,SIM-SCANNER,0,1")
        self._name, self._sensors = name, sensors
        self.commands |= {
            "ROUT:SCAN": self._set_list,
            "ROUT:SCAN?": lambda _: f"(@{','.join(self.memory['channels'])})",
            "READ?": self._read,
        }

    def power_on(self) -> dict[str, Any]:
        return {"channels": []}

    def _set_list(self, text: str) -> None:
        self.memory["channels"] = sorted(text.strip("(@)").split(","), key=int)

    def _read(self, _: str) -> str:
        readings = self._sensors.read(self._name, self.memory["channels"])
        return ("%+.8E," * len(readings) % tuple(readings))[:-1]
