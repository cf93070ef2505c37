"""Picks the dialect that each of a hot box's instruments speaks, by its profile."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from hardware_sim.dialects import own
from hardware_sim.dialects.keysight_scanner import KeysightScanner
from hardware_sim.dialects.lakeshore import LakeShore336
from hardware_sim.dialects.supply import Supply
from hardware_sim.dialects.terminals import Terminals
from hardware_sim.dialects.watlow import WatlowF4T
from hardware_sim.scanner import Scanner
from hardware_sim.scpi import Scpi
from hardware_sim.sensors import Sensors
from hotbox.errors import InputError

if TYPE_CHECKING:
    from hardware_sim.plants.hotbox import HotBox

_BY_PROFILE: dict[str, Callable[[Terminals], Scpi]] = {
    "sim-calorimeter": own.Calorimeter,
    "sim-chamber": own.Chamber,
    "sim-guard": own.Guard,
    "sim-scanner": lambda terminals: Scanner(terminals.name, terminals.sensors),
    "keysight-34970a": KeysightScanner,
    "watlow-f4t": WatlowF4T,
    "lakeshore-336": LakeShore336,
    "scpi-supply": partial(Supply, model="SIM-SUPPLY", outputs=1, watchdog=False),
    "scpi-supply-multi": partial(Supply, model="E36312A", outputs=3, watchdog=False),
    "keysight-n6900": partial(Supply, model="N6954A", outputs=1, watchdog=True),
    "keysight-n6700": partial(Supply, model="N6700C", outputs=4, watchdog=True),
}


def build(plant: "HotBox", name: str, sensors: Sensors) -> Scpi:
    """The instrument that speaks the dialect of the facility's instrument ``name``."""
    profile = plant.facility.instruments[name].profile
    if profile not in _BY_PROFILE:
        raise InputError(f"instruments, {name}: the simulator does not speak the profile '{profile}'")
    return _BY_PROFILE[profile](Terminals(plant, name, sensors))
