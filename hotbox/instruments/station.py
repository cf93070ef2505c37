"""All of a facility's instruments, in the roles that its file gives them."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial

from hotbox.facility.base import Facility
from hotbox.instruments.controller import Controller
from hotbox.instruments.device import AnyDevice
from hotbox.instruments.link import Connect, LinkError, Unreachable, VisaLink
from hotbox.instruments.retries import Retries, twice
from hotbox.instruments.safe_state import SafeOutcome, send_safe_state
from hotbox.instruments.together import Together
from hotbox.instruments.wiring import make_devices
from hotbox.tomlfile import Source


class Station:
    """Making one checks the facility file against the profiles, and reaches no instrument."""

    def __init__(self, facility: Facility, source: Source, connect: Connect = VisaLink) -> None:
        self.facility = facility
        self.devices = make_devices(facility, source, connect)
        self._controllers = {
            name: Controller(facility, role, self.devices[role.instrument])
            for name, role in facility.roles.items()
        }
        self._readers = [device for device in self.devices.values() if device.channels]
        as_read = [(device.name, channel) for device in self._readers for channel in device.channels]
        self._order = [as_read.index(sensor.address) for sensor in facility.sensors]
        self._retries, self._together = Retries(), Together(simulated=facility.clock is not None)
        self._resets = dict.fromkeys(self.devices, 0)
        self._failed_drives: dict[str, int] = {}
        self._undriven: dict[str, str] = {}
        self._refused: dict[str, tuple[str, str]] = {}  # by role, the instrument and its error
        self._unsafe: set[str] | None = None  # the instruments that missed the safe state, once it is sent

    @property
    def is_safe(self) -> bool:
        """Whether the whole safe state has been read back, and nothing has been driven since."""
        return self._unsafe == set()

    @property
    def lost(self) -> dict[str, str]:
        """The instruments that do not answer, or keep refusing their set points, each with its error."""
        return self._undriven | {name: str(error) for name, error in self._retries.errors.copy().items()}

    @property
    def refusing(self) -> dict[str, str]:
        """The instruments that answer, but did not take the last set point, each with its error."""
        if not self._refused:
            return {}
        errors = self._retries.errors
        return {
            name: text
            for name, text in self._refused.values()
            if not isinstance(errors.get(name), Unreachable)
        }

    def open(self) -> dict[str, str]:
        """Reach every instrument, and return their identities. No output is touched."""
        self._together.each(list(self.devices.values()), lambda device: twice(device.open))
        return {name: device.identity for name, device in self.devices.items()}

    def close(self) -> None:
        """Drop every link."""
        self._together.finish()
        for device in self.devices.values():
            device.close()

    def scan(self) -> list[float]:
        """Raw readings, in the order of ``facility.channel_names``; NaN from an instrument that is `lost`."""
        due = self._retries.due()

        def read(device: AnyDevice) -> list[float]:
            if device.name in due:
                self._retries.attempt(device.name, device.open)
            found = self._retries.attempt(device.name, device.read) if device.channels else None
            return found or [math.nan] * len(device.channels)

        others = [self.devices[name] for name in due if not self.devices[name].channels]
        return self._in_order(self._together.each(self._readers + others, read))

    def measure(self, instruments: Collection[str]) -> list[float]:
        """Like `scan`, but of these instruments alone, and even if they were `lost` a moment ago."""

        def read(device: AnyDevice) -> list[float]:
            if device.name in instruments:
                with suppress(LinkError):
                    return twice(device.read)
            return [math.nan] * len(device.channels)

        return self._in_order(self._together.each(self._readers, read))

    def _in_order(self, by_device: list[list[float]]) -> list[float]:
        readings = [reading for each in by_device for reading in each]
        return [readings[index] for index in self._order]

    def drive(self, setpoints: Mapping[str, float], measured: Mapping[str, float]) -> None:
        """Put each role in a mode at a set point, as in ``{"calorimeter.power": 105.0}``.

        Called once a scan, with that scan's quantities, which close the software loops. Only changes are
        sent, and each is read back.
        """
        errors, self._unsafe = self._retries.errors, None
        for control, value in setpoints.items():
            role, mode = control.split(".")
            controller = self._controllers[role]
            if controller.device.name not in errors:
                self._retries.attempt(
                    controller.device.name, partial(controller.drive, mode, value, measured)
                )
                self._count_failure(role, controller.device.name)
                controller.device.keep_alive()

    def _count_failure(self, role: str, name: str) -> None:
        """An instrument that answers each scan, but refuses its set point, must not pass for sound."""
        if error := self._retries.errors.get(name):
            self._failed_drives[role] = self._failed_drives.get(role, 0) + 1
            if self._failed_drives[role] > 1:
                self._undriven[name] = str(error)
        elif self._failed_drives.pop(role, 0):
            self._undriven.pop(name, None)
        if error and not isinstance(error, Unreachable):
            self._refused[role] = name, str(error)
        elif self._refused:
            self._refused.pop(role, None)

    def assume(self, setpoints: Mapping[str, float]) -> None:
        """Take it that an earlier process left these set points, for `verify` to check."""
        self._forget()
        for control, value in setpoints.items():
            role, mode = control.split(".")
            self._controllers[role].assume(mode, value)

    def verify(self) -> list[str]:
        """What has lost its settings since the last call, as after a reset or a watchdog's trip.

        These are roles, which the next `drive` restores if none has yet; and instruments that have no role,
        such as a scanner, which have been configured again.
        """
        for device in self._readers:
            self._retries.attempt(device.name, device.verify_inputs)
        for controller in self._controllers.values():
            self._retries.attempt(controller.device.name, controller.verify)
        resets = {name: device.contact.resets for name, device in self.devices.items()}
        reset, self._resets = [name for name in resets if resets[name] != self._resets[name]], resets
        upset = []
        for role, controller in self._controllers.items():
            if controller.device.name in reset:
                controller.restart()
            if controller.upset:
                upset.append(role)
            controller.upset = False
        driven = {controller.device.name for controller in self._controllers.values()}
        return upset + [name for name in reset if name not in driven]

    def make_safe(self, only_missed: bool = False) -> list[SafeOutcome]:
        """Send the safe state, or what was missed of it. A command that fails never stops the others."""
        missed = self._unsafe if only_missed else None
        commands = [each for each in self.facility.safe_state if missed is None or each.instrument in missed]
        self._forget()
        outcomes = send_safe_state(commands, self.devices, set(self._retries.errors))
        self._unsafe = {each.command.instrument for each in outcomes if each.error}
        return outcomes

    def _forget(self) -> None:
        self._failed_drives, self._undriven, self._unsafe = {}, {}, None
        for controller in self._controllers.values():
            controller.forget()
            controller.device.let_go()
