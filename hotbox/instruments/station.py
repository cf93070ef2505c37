"""All of a facility's instruments, in the roles that its file gives them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from hotbox.errors import InputError
from hotbox.facility.rig import Rig, SafeCommand
from hotbox.instruments.device import Device
from hotbox.instruments.link import Connect, LinkError, VisaLink
from hotbox.instruments.profile import Profile, load_profile
from hotbox.instruments.retries import Retries, twice
from hotbox.tomlfile import Source


@dataclass(frozen=True)
class SafeOutcome:
    """One command of the safe state. Without an error, it was sent and read back."""

    command: SafeCommand
    error: str = ""


class Station:
    """Making one checks the facility file against the profiles, and reaches no instrument."""

    def __init__(self, rig: Rig, source: Source, connect: Connect = VisaLink) -> None:
        self.rig = rig
        profiles = {name: load_profile(each.profile, source.folder) for name, each in rig.instruments.items()}
        _check(rig, profiles, source.name)
        wiring = [
            (q.instrument, str(channel), q.sensor) for q in rig.quantities.values() for channel in q.channels
        ]
        self.devices = {
            name: Device(name, each, profiles[name], {c: kind for i, c, kind in wiring if i == name}, connect)
            for name, each in rig.instruments.items()
        }
        self._readers = [device for device in self.devices.values() if device.channels]
        as_read = [(device.name, channel) for device in self._readers for channel in device.channels]
        self._order = [as_read.index((name, channel)) for name, channel, _ in wiring]
        self._driven: dict[str, tuple[str, float]] = {}
        self._retries = Retries()

    @property
    def lost(self) -> dict[str, str]:
        """The instruments that do not answer, each with its error."""
        return self._retries.errors

    def open(self) -> dict[str, str]:
        """Reach every instrument, and return their identities. No output is touched."""
        for device in self.devices.values():
            twice(device.open)
        return {name: device.identity for name, device in self.devices.items()}

    def close(self) -> None:
        """Drop every link."""
        for device in self.devices.values():
            device.close()

    def scan(self) -> list[float]:
        """Raw readings, in the order of ``rig.channel_names``; NaN from an instrument that is `lost`."""
        for name in self._retries.due():
            self._retries.attempt(name, self.devices[name].open)
        readings: list[float] = []
        for device in self._readers:
            readings += self._retries.attempt(device.name, device.read) or [math.nan] * len(device.channels)
        return [readings[index] for index in self._order]

    def drive(self, setpoints: Mapping[str, float], measured: Mapping[str, float]) -> None:
        """Put each role in a mode at a set point, as in ``{"calorimeter.power": 105.0}``.

        Called once a scan, with that scan's quantities. Only changes are sent, and each is read back.
        """
        for control, value in setpoints.items():
            role, mode = control.split(".")
            if self._driven.get(role) != (mode, value):
                self._retries.attempt(self.rig.roles[role].instrument, partial(self._send, role, mode, value))

    def _send(self, role: str, mode: str, value: float) -> None:
        device = self.devices[self.rig.roles[role].instrument]
        declared = device.profile.modes[mode]
        device.set(declared.setting, value)
        if self._driven.get(role, ("",))[0] != mode:
            for setting, state in declared.enter.items():
                device.set(setting, state)
        self._driven[role] = (mode, value)

    def assume(self, setpoints: Mapping[str, float]) -> None:
        """Take it that an earlier process left these set points, for `verify` to check."""
        self._driven = {
            control.split(".")[0]: (control.split(".")[1], value) for control, value in setpoints.items()
        }

    def verify(self) -> list[str]:
        """The roles that have lost their settings, as after a reset. The next `drive` restores them."""
        lost = [
            role
            for role, driven in self._driven.items()
            if self._retries.attempt(self.rig.roles[role].instrument, partial(self._holds, role, *driven))
            is False
        ]
        for role in lost:
            del self._driven[role]
        return lost

    def _holds(self, role: str, mode: str, value: float) -> bool:
        device = self.devices[self.rig.roles[role].instrument]
        declared = device.profile.modes[mode]
        return all(device.holds(*each) for each in {declared.setting: value, **declared.enter}.items())

    def make_safe(self) -> list[SafeOutcome]:
        """Send the safe state in order. A command that fails never stops the others."""
        self._driven.clear()
        # Instruments that are known to be silent go last: their time-outs must not delay the others.
        commands = sorted(self.rig.safe_state, key=lambda command: command.instrument in self.lost)
        return [self._send_safe(command) for command in commands]

    def _send_safe(self, command: SafeCommand) -> SafeOutcome:
        try:
            twice(partial(self.devices[command.instrument].set, command.setting, command.value))
        except LinkError as error:
            return SafeOutcome(command, str(error))
        return SafeOutcome(command)


def _check(rig: Rig, profiles: dict[str, Profile], file: str) -> None:
    needs = [(f"roles, {n}", r.instrument, "modes", mode) for n, r in rig.roles.items() for mode in r.modes]
    needs += [(f"quantities, {n}", q.instrument, "sensors", q.sensor) for n, q in rig.quantities.items()]
    needs += [
        (f"safe_state {n}", c.instrument, "settings", c.setting) for n, c in enumerate(rig.safe_state, 1)
    ]
    for place, instrument, table, key in needs:
        offered = getattr(profiles[instrument], table)
        if key not in offered:
            raise InputError(
                f"{file}: {place}: the profile of '{instrument}' has no '{key}' among its {table} "
                f"({', '.join(offered) or 'none'})"
            )
