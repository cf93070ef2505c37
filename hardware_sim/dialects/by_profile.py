"""Picks the dialect that each of a hot box's instruments speaks, by its profile."""

from collections.abc import Callable
from functools import partial

from hardware_sim.dialects import baths, keithley, own
from hardware_sim.dialects.declared import Declared
from hardware_sim.dialects.instrument import Terminals
from hardware_sim.dialects.keysight_scanner import KeysightScanner
from hardware_sim.dialects.lakeshore import LakeShore336
from hardware_sim.dialects.modbus.controllers import Eurotherm3200, WatlowF4, WatlowPm
from hardware_sim.dialects.modbus.declared import DeclaredUnit
from hardware_sim.dialects.modbus.meters import Eastron, LabJackT7
from hardware_sim.dialects.supply import KeysightN6900, Supply
from hardware_sim.dialects.watlow import WatlowF4T
from hardware_sim.dialects.yokogawa import YokogawaWT310
from hardware_sim.loops import Controlled
from hardware_sim.scanner import Scanner
from hardware_sim.scpi import Scpi
from hardware_sim.sensors import Sensors
from hotbox.errors import InputError
from hotbox.instruments.binding import bound_profile
from hotbox.instruments.modbus.profile import ModbusProfile
from hotbox.instruments.text.profile import TextProfile

_BY_PROFILE: dict[str, Callable[[Terminals], Scpi]] = {
    "sim-calorimeter": own.Calorimeter,
    "sim-chamber": own.Chamber,
    "sim-guard": own.Guard,
    "sim-scanner": lambda terminals: Scanner(terminals.name, terminals.sensors),
    "keysight-34970a": KeysightScanner,
    "keithley-2700": keithley.Keithley2700,
    "keithley-daq6510": keithley.Daq6510,
    "yokogawa-wt310": YokogawaWT310,
    "julabo": baths.Julabo,
    "lauda": baths.Lauda,
    "huber": baths.Huber,
    "espec": baths.Espec,
    "watlow-f4t": WatlowF4T,
    "eurotherm-3200": Eurotherm3200,
    "watlow-pm": WatlowPm,
    "watlow-f4": WatlowF4,
    "eastron-sdm120": partial(Eastron, phases=1),
    "eastron-sdm630": partial(Eastron, phases=3),
    "labjack-t7": LabJackT7,
    "lakeshore-336": LakeShore336,
    "scpi-supply": partial(Supply, model="SIM-SUPPLY", outputs=1, watchdog=False),
    "scpi-supply-multi": partial(Supply, model="E36312A", outputs=3, watchdog=False),
    "keysight-n6900": KeysightN6900,
    "keysight-n6700": partial(Supply, model="N6700C", outputs=4, watchdog=True),
}


def instrument_for(plant: Controlled, name: str, sensors: Sensors) -> Scpi:
    """The instrument that speaks the dialect of the facility's instrument ``name``."""
    instrument, terminals = plant.facility.instruments[name], Terminals(plant, name, sensors)
    profile = bound_profile(name, instrument, None)
    if dialect := _BY_PROFILE.get(instrument.profile):
        return dialect(terminals)
    if isinstance(profile, ModbusProfile):
        return DeclaredUnit(terminals, profile)
    if not isinstance(profile, TextProfile):
        raise InputError(f"instruments, {name}: the simulator cannot play a '{profile.protocol}' profile")
    return Declared(terminals, profile)
