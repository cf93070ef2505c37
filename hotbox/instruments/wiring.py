"""Makes a facility's devices, and refuses whatever in its file would make a command fail later."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from hotbox.errors import InputError
from hotbox.facility.base import Facility, Role
from hotbox.facility.quantities import Quantity
from hotbox.instruments.binding import DEVICES, bound_profile
from hotbox.instruments.controller import HEATER_MODES, profile_mode
from hotbox.instruments.device import AnyDevice, Hookup
from hotbox.instruments.link import Connect
from hotbox.instruments.loops import heater_of
from hotbox.instruments.modbus.profile import ModbusSensor
from hotbox.instruments.profile import Profile, Sensor
from hotbox.tomlfile import Source

T = TypeVar("T")
_KEYS_OF_SOME = {"serial", "visa", "unit", "framing"}
_OFF = ("0", "0.0", "OFF")


def make_devices(facility: Facility, source: Source, connect: Connect) -> dict[str, AnyDevice]:
    """A device for each instrument. None is reached."""
    profiles = _profiles(facility, source)
    faults = [
        *_role_faults(facility, profiles),
        *_quantity_faults(facility, profiles),
        *_safe_faults(facility, profiles),
    ]
    if faults:
        raise InputError("\n".join(f"{source.name}: {fault}" for fault in faults))
    devices, shared, sensors = {}, dict[Any, Any](), facility.sensors
    simulated = facility.clock is not None
    for name, each in facility.instruments.items():
        profile, kind = profiles[name], DEVICES[profiles[name].protocol]
        kinds = {sensor.input: sensor.kind for sensor in sensors if sensor.instrument == name}
        needs = tuple(_needs(facility, name, profile))
        try:
            for key in sorted(each.model_fields_set & _KEYS_OF_SOME - kind.keys):
                raise ValueError(f"{key}: a profile whose protocol is '{profile.protocol}' has no use for it")
            devices[name] = kind(
                Hookup(name, each, profile, kinds, needs, connect, source.folder, shared, simulated)
            )
        except ValueError as error:
            raise InputError(f"{source.name}: instruments, {name}, {error}") from None
    return devices


def safe_state_warnings(facility: Facility, source: Source) -> list[str]:
    """A warning for each role that may go on as it was after the safe state."""
    profiles, logged, warnings = _profiles(facility, source), facility.logged, []
    for name, role in facility.roles.items():
        sent = {
            each.setting: each.value for each in facility.safe_state if each.instrument == role.instrument
        }
        modes = profiles[role.instrument].modes
        setpoints = {mode.setting for mode in modes.values()}
        if any(str(value).upper() in _OFF for setting, value in sent.items() if setting not in setpoints):
            continue  # its output is switched off
        running = []
        for key, mode in role.modes.items():
            own = modes[profile_mode(role, key)]
            is_left = any(sent.get(setting, value) != value for setting, value in own.enter.items())
            is_power = logged[mode.quantity].is_power
            is_set = sent.get(own.setting) == 0 if is_power else own.setting in sent
            if not (mode.loop or is_left or is_set):
                running.append(f"{name}.{key}")
        if running:
            warnings.append(
                f"the safe state leaves {' and '.join(running)} untouched, so that heater or chiller stays "
                f"on after the run stops or trips: add a command for '{role.instrument}' to safe_state"
            )
    return warnings


def _profiles(facility: Facility, source: Source) -> dict[str, Profile]:
    profiles, faults = {}, []
    for name, instrument in facility.instruments.items():
        try:
            profiles[name] = bound_profile(name, instrument, source.folder)
        except InputError as error:
            faults.append(f"{source.name}: {error}")
    if faults:
        raise InputError("\n".join(faults))
    return profiles


def _needs(facility: Facility, name: str, profile: Profile) -> list[str]:
    roles = [role for role in facility.roles.values() if role.instrument == name]
    modes = [profile.modes[profile_mode(role, mode)] for role in roles for mode in role.modes]
    settings = [key for mode in modes for key in (mode.setting, *mode.enter)]
    settings += [command.setting for command in facility.safe_state if command.instrument == name]
    needs = [need for mode in modes for need in mode.needs]
    return needs + [need for key in settings for need in profile.settings[key].needs]


def _role_faults(facility: Facility, profiles: dict[str, Profile]) -> Iterator[str]:
    owners: dict[tuple[str, str], str] = {}
    for name, role in facility.roles.items():
        profile = profiles[role.instrument]
        for key in (key for key, mode in role.modes.items() if not mode.loop):
            place, mode = f"roles, {name}, modes, {key}", profile.modes.get(profile_mode(role, key))
            if mode is None:
                lacks = _lacks(role.instrument, profile, "modes", profile_mode(role, key))
                keys = [each for each, driven in HEATER_MODES.items() if driven in profile.modes]
                remedy = f"; give the mode {' or '.join([*keys, 'a loop'])}"
                yield f"{place}: {lacks}{'' if role.modes[key].heater_key else remedy}"
            elif owners.setdefault((role.instrument, mode.setting), name) != name:
                yield f"{place}: another role drives the {mode.setting} of '{role.instrument}' already"
            else:
                for limit in _limits(role, key):
                    yield from _refusal(
                        f"{place}: its {mode.setting}", profile.settings[mode.setting].check, limit
                    )


def _limits(role: Role, key: str) -> list[float]:
    mode = role.modes[key]
    heater = heater_of(mode)
    return [heater.setting(limit) if heater else limit for limit in (mode.min, mode.max)]


def _quantity_faults(facility: Facility, profiles: dict[str, Profile]) -> Iterator[str]:
    kinds: dict[tuple[str, object], str] = {}
    for name, quantity in facility.quantities.items():
        place, inputs = f"quantities, {name}", dict[tuple[str, str], list[str]]()
        for sensor in quantity.sensors_as(name):
            inputs.setdefault((sensor.instrument, sensor.kind), []).append(sensor.channel)
        for (instrument, kind), channels in inputs.items():
            profile = profiles[instrument]
            if kind not in profile.sensors:
                yield f"{place}: {_lacks(instrument, profile, 'sensors', kind)}"
                continue
            yield from (
                f"{place}, {each}" for each in _channel_faults(quantity, channels, profile.sensors[kind])
            )
            for channel in channels:
                other = kinds.setdefault((instrument, _terminal(profile.sensors[kind], channel)), kind)
                if other != kind:
                    yield f"{place}, channels: another quantity reads {channel} as a {other} sensor"


def _terminal(sensor: Sensor, channel: str) -> object:
    """What only one kind of sensor can be on. In a register map, each kind has its own channel 1."""
    return (sensor.table, sensor.address, channel) if isinstance(sensor, ModbusSensor) else channel


def _channel_faults(quantity: Quantity, channels: list[str], sensor: Sensor) -> Iterator[str]:
    for channel in channels:
        yield from _refusal("channels:", sensor.check, channel)
    if len(set(channels)) < len(channels):
        yield "channels: a channel is listed twice"
    is_whole_product = quantity.combine == "product" and set(channels) == set(sensor.channels)
    if sensor.product and (quantity.is_power or len(channels) > 1) and not is_whole_product:
        yield f'combine: a power needs combine = "product", and the channels {" and ".join(sensor.channels)}'


def _safe_faults(facility: Facility, profiles: dict[str, Profile]) -> Iterator[str]:
    for number, command in enumerate(facility.safe_state, 1):
        place, profile = f"safe_state {number}", profiles[command.instrument]
        if command.setting in profile.settings:
            yield from _refusal(f"{place}, value:", profile.settings[command.setting].check, command.value)
        else:
            yield f"{place}: {_lacks(command.instrument, profile, 'settings', command.setting)}"


def _lacks(instrument: str, profile: Profile, table: str, key: str) -> str:
    offered = ", ".join(getattr(profile, table)) or "none"
    return f"the profile of '{instrument}' has no '{key}' among its {table} ({offered})"


def _refusal(subject: str, check: Callable[[T], object], value: T) -> Iterator[str]:
    try:
        check(value)
    except ValueError as error:
        yield f"{subject} {error}"
