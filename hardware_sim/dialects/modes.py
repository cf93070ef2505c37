"""What the settings of a laboratory's own profile do to the plant, whatever its protocol."""

import math
from collections.abc import Mapping
from typing import Any

from hardware_sim.dialects.instrument import Terminals
from hardware_sim.loops import IDLE_C
from hotbox.instruments.profile import Profile

Value = float | str


def first_values(profile: Profile) -> dict[str, Value]:
    """Each setting's, after a reset."""
    values: dict[str, Value] = {
        name: each.words[0] if each.words else 0.0 for name, each in profile.settings.items()
    }
    if mode := profile.modes.get("temperature"):
        values[mode.setting] = IDLE_C
    return values


def hold_mode(terminals: Terminals, profile: Profile, values: Mapping[str, Any]) -> None:
    """Drive the plant in the mode that the settings have entered. In none, the output is off."""
    entered = {
        name: values[mode.setting]
        for name, mode in profile.modes.items()
        if all(_is(values[key], each) for key, each in mode.enter.items())
    }
    if "temperature" in entered:
        terminals.hold_temperature(entered["temperature"])
    elif "output" in entered:
        terminals.hold_output(entered["output"])
    elif "voltage" in entered:
        terminals.hold_power(entered["voltage"] ** 2 / terminals.ohms, True)
    elif "power" in entered:
        terminals.hold_power(entered["power"], True)
    elif "thermopile" in entered and terminals.loop:
        terminals.loop.mode, terminals.loop.thermopile = "NULL", entered["thermopile"]
    elif terminals.role == "calorimeter":
        terminals.hold_power(0.0, False)
    else:
        terminals.hold_temperature(None)


def _is(value: Value, wanted: Value) -> bool:
    if isinstance(value, str) or isinstance(wanted, str):
        return value == wanted
    return math.isclose(value, wanted, abs_tol=1e-3)
