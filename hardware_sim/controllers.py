"""The hot box's three controllers, in the simulator's own dialect."""

from typing import TYPE_CHECKING

from hardware_sim.scanner import Scanner
from hardware_sim.scpi import Scpi
from hardware_sim.sensors import Sensors
from hotbox.errors import InputError

if TYPE_CHECKING:
    from hardware_sim.plants.hotbox import HotBox


def _calorimeter(plant: "HotBox", name: str, sensors: Sensors) -> Scpi:
    scpi, loop = Scpi("HOTBOX,SIM-CALORIMETER,0,1"), plant.calorimeter
    scpi.choice("MODE", loop, "mode", ("TEMP", "POW"))
    scpi.number("TEMP", loop, "temperature", 0, 50)
    scpi.number("POW", loop, "power", 0, plant.pids.heater.high)
    scpi.number("OUTP", loop, "output", 0, 1)
    scpi.commands["MEAS:POW?"] = lambda channel: f"{sensors.read(name, [channel or '1'])[0]:+.8E}"
    return scpi


def _chamber(plant: "HotBox", name: str, sensors: Sensors) -> Scpi:
    scpi = Scpi("HOTBOX,SIM-CHAMBER,0,1")
    scpi.number("TEMP", plant.cold, "temperature", -40, 25)
    return scpi


def _guard(plant: "HotBox", name: str, sensors: Sensors) -> Scpi:
    scpi = Scpi("HOTBOX,SIM-GUARD,0,1")
    scpi.choice("MODE", plant.guard, "mode", ("TEMP", "NULL"))
    scpi.number("TEMP", plant.guard, "temperature", 5, 40)
    scpi.number("NULL", plant.guard, "thermopile", -50, 50)
    return scpi


_BY_PROFILE = {
    "sim-calorimeter": _calorimeter,
    "sim-chamber": _chamber,
    "sim-guard": _guard,
    "sim-scanner": lambda plant, name, sensors: Scanner(name, sensors),
}


def build(plant: "HotBox", name: str, sensors: Sensors) -> Scpi:
    """The instrument that speaks the dialect of the facility's instrument ``name``."""
    profile = plant.facility.instruments[name].profile
    if profile not in _BY_PROFILE:
        raise InputError(f"instruments, {name}: the simulator does not speak the profile '{profile}'")
    return _BY_PROFILE[profile](plant, name, sensors)
