"""The hot box's three controllers in the simulator's own dialect. The plant's loops are their memory."""

from hardware_sim.dialects.instrument import Terminals
from hardware_sim.loops import IDLE_C, temperature_range
from hardware_sim.scpi import Scpi


class Calorimeter(Scpi):
    """Holds the air's temperature or the heater's power."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__("HOTBOX,SIM-CALORIMETER,0,1")
        self._loop = loop = terminals.plant.calorimeter
        self.choice("MODE", loop, "mode", ("TEMP", "POW"))
        self.number(
            "TEMP", loop, "temperature", *temperature_range(terminals.plant.facility, "calorimeter", 0, 50)
        )
        self.number("POW", loop, "power", 0, terminals.plant.heater_w)
        self.number("OUTP", loop, "output", 0, 1)
        self.commands["MEAS:POW?"] = lambda channel: f"{terminals.read([channel or '1'])[0]:+.8E}"

    def reset(self) -> None:
        loop = self._loop
        loop.mode, loop.temperature, loop.power, loop.output = "POW", IDLE_C, 0.0, 0.0


class Chamber(Scpi):
    """Holds the cold chamber's temperature."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__("HOTBOX,SIM-CHAMBER,0,1")
        self._loop = terminals.plant.cold
        self.number(
            "TEMP", self._loop, "temperature", *temperature_range(terminals.plant.facility, "cold", -40, 25)
        )

    def reset(self) -> None:
        self._loop.temperature = IDLE_C


class Guard(Scpi):
    """Holds the guard's temperature or the thermopile's signal."""

    def __init__(self, terminals: Terminals) -> None:
        super().__init__("HOTBOX,SIM-GUARD,0,1")
        self._loop = loop = terminals.plant.guard
        self.choice("MODE", loop, "mode", ("TEMP", "NULL"))
        self.number("TEMP", loop, "temperature", *temperature_range(terminals.plant.facility, "guard", 5, 40))
        self.number("NULL", loop, "thermopile", -50, 50)

    def reset(self) -> None:
        self._loop.mode, self._loop.temperature, self._loop.thermopile = "TEMP", IDLE_C, 0.0
