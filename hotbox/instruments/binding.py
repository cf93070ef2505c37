"""Loads an instrument's profile, and fills its parameters in."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.facility.base import Facility
from hotbox.facility.instrument import Instrument
from hotbox.instruments import templates
from hotbox.instruments.device import AnyDevice
from hotbox.instruments.log.device import LogDevice
from hotbox.instruments.modbus.device import ModbusDevice
from hotbox.instruments.profile import Profile
from hotbox.instruments.python.device import PythonDevice
from hotbox.instruments.templates import Value
from hotbox.instruments.text.device import TextDevice

R = TypeVar("R", bound=Facility)
DEVICES: dict[str, type[AnyDevice]] = {
    "text": TextDevice,
    "modbus": ModbusDevice,
    "log": LogDevice,
    "python": PythonDevice,
}
"""The kind of device for each ``protocol`` that a profile may name."""


def load_profile(name: str, folder: Path | None) -> Profile:
    """A shipped profile, or a file whose path is relative to the facility file's ``folder``."""
    source = tomlfile.find(_located(name, folder), "hotbox.instruments.profiles", "profile")
    table = tomlfile.table(source)
    protocol = table.get("protocol", "text")
    if not (isinstance(protocol, str) and protocol in DEVICES):
        raise InputError(
            f"{source.name}: protocol: should be one of {', '.join(DEVICES)}, but is {protocol!r}"
        )
    return tomlfile.validate(table, DEVICES[protocol].profile_model, source.name)


def anchored(facility: R, folder: Path | None) -> R:
    """The same facility, with the paths of its own profiles made independent of its file's ``folder``."""
    instruments = {
        name: each.model_copy(update={"profile": _located(each.profile, folder)})
        for name, each in facility.instruments.items()
    }
    return facility.model_copy(update={"instruments": instruments})


def own_files(facility: Facility, folder: Path | None) -> list[str]:
    """What must move with a facility file: its own profiles, and the drivers that they name."""
    profiles = dict.fromkeys(each.profile for each in facility.instruments.values())
    named = [name for each in profiles for name in (each, *load_profile(each, folder).files)]
    return [name for name in dict.fromkeys(named) if _located(name, folder) != name]


def _located(name: str, folder: Path | None) -> str:
    return str(folder / name) if folder and (folder / name).is_file() else name


def bound_profile(name: str, instrument: Instrument, folder: Path | None) -> Profile:
    """The profile of the instrument ``name``, with no parameter left to fill in."""
    try:
        return _bound(load_profile(instrument.profile, folder), instrument)
    except InputError as error:
        raise InputError(f"instruments, {name}, profile: {error}") from None
    except ValueError as error:
        raise InputError(f"instruments, {name}, parameters, {error}") from None


def _bound(profile: Profile, instrument: Instrument) -> Profile:
    tables = profile.model_dump(exclude=set(profile.literal_keys), exclude_unset=True, by_alias=True)
    used: dict[str, str] = {}
    _each_text(tables, lambda text: used.update(templates.fields(text)))
    used |= dict.fromkeys(profile.parameters if profile.passes_parameters else (), "")
    parameters = _parameters(
        profile, instrument, [name for name in used if name not in templates.FILLED_LATER]
    )
    filled = _each_text(tables, lambda text: templates.with_parameters(text, parameters))
    filled["parameters"] = parameters
    for name, mode in profile.modes.items():
        filled["modes"][name]["enter"] = {
            key: _entered(profile, key, value, parameters) for key, value in mode.enter.items()
        }
    try:
        return profile.model_validate(profile.model_dump(exclude_unset=True, by_alias=True) | filled)
    except ValidationError as error:
        raise ValueError(tomlfile.describe(error.errors()[0], type(profile))) from None


def _parameters(profile: Profile, instrument: Instrument, used: list[str]) -> dict[str, Value]:
    parameters: dict[str, Value] = profile.parameters | instrument.parameters
    for name in (name for name in used if name not in parameters):
        raise ValueError(f"{name}: the profile '{instrument.profile}' needs this parameter")
    for name, value in instrument.parameters.items():
        if name not in used:
            raise ValueError(
                f"{name}: the profile has no such parameter ({', '.join(used) or 'it has none'})"
            )
        default = profile.parameters.get(name, value)
        if not isinstance(default, str) and (isinstance(value, str) or not math.isfinite(value)):
            raise ValueError(f"{name}: should be a number, but is {value!r}")
        if isinstance(default, int) and isinstance(value, float):
            raise ValueError(f"{name}: should be a whole number, but is {value!r}")
        try:
            if not profile.passes_parameters:
                templates.word(value)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return parameters


def _entered(profile: Profile, setting: str, value: Value, parameters: dict[str, Value]) -> Value:
    """A value of a mode's ``enter``, where ``"{amps}"`` stands for that parameter."""
    name = value[1:-1] if isinstance(value, str) and value[0] + value[-1] == "{}" else ""
    value = parameters.get(name, value)
    try:
        profile.settings[setting].check(value)
    except ValueError as error:
        raise ValueError(f"{name or f'{setting} in the profile'}: {error}") from None
    return value


def _each_text(data: Any, change: Callable[[str], Any]) -> Any:
    if isinstance(data, dict):
        return {key: _each_text(each, change) for key, each in data.items()}
    if isinstance(data, tuple | list):
        return [_each_text(each, change) for each in data]
    return change(data) if isinstance(data, str) else data
