"""What the screen calls the names that the files use."""

import re

from hotbox.api.document import quantity_name as quantity_name
from hotbox.api.document import sentence as sentence

_ROLES = {"cold": "Cold chamber"}
_MEASURES = {"degC": "Temperature", "K": "Difference", "W": "Power", "W/m2": "Heat flux", "mV": "Voltage"}


def words(name: str) -> str:
    """``hold_minutes`` as ``Hold minutes``."""
    return sentence(name.replace("_", " "))


def is_one_of_an_array(name: str) -> bool:
    """Such a sensor is too like its neighbours to be plotted unless it is asked for."""
    return bool(re.fullmatch(r"t_(in|out)side_\d\d", name))


def role_name(role: str) -> str:
    """Of a controller."""
    return _ROLES.get(role, words(role))


def control_name(control: str) -> str:
    """``cold.temperature`` as ``Cold chamber temperature``."""
    role, _, mode = control.partition(".")
    return f"{role_name(role)} {mode.replace('_', ' ')}"


def measure_name(units: str) -> str:
    """What is measured in these units."""
    return _MEASURES.get(units, "Value")
