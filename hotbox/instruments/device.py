"""One instrument, in values: open, read, set, verify, close. Each protocol supplies the few steps below."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from hotbox.facility.instrument import Instrument, Serial
from hotbox.instruments.keep_alive import KeepAlive
from hotbox.instruments.link import Connect, Line, LinkError
from hotbox.instruments.profile import Profile
from hotbox.instruments.retries import twice
from hotbox.instruments.templates import Value

P = TypeVar("P", bound=Profile)
OVERLOAD = 9.9e37
"""The reading of a channel that the instrument itself calls bad."""
_FIRST_POLL_S, _LONGEST_POLL_S = 0.02, 0.25


@dataclass(frozen=True)
class Hookup(Generic[P]):
    """All that a facility file says of one instrument."""

    name: str
    instrument: Instrument
    profile: P
    sensors: dict[str, str]
    """The kind of sensor on each channel that is to be read."""
    needs: tuple[str, ...]
    """The conditions of the outputs that the facility uses."""
    connect: Connect
    folder: Path | None
    """Of the facility file."""
    shared: dict[Any, Any]
    """The same for all of a facility's devices, which keep the lines that they share in it."""
    simulated: bool = False
    """Whether the facility's clock is the simulator's."""

    @property
    def serial(self) -> Serial:
        """The facility file's settings over the profile's."""
        return self.instrument.serial.over(self.profile.serial)


@dataclass
class Contact:
    """What has been learnt of an instrument by talking to it."""

    identity: str = ""
    openings: int = 0
    """How often it has been reached anew, and so may have been off in between."""
    resets: int = 0
    """How often a condition that had been met was found to be so no longer."""
    met: set[tuple[str, ...]] = field(default_factory=set)


class Device(ABC, Generic[P]):
    """Connects on first use. Every failure is a `LinkError`, and closes it, so no stale reply is ever read.

    Making one reaches nothing, and it can be pickled until it is opened. A fault in its hookup is a
    `ValueError` that starts with the instrument's key.
    """

    profile_model: ClassVar[type[Profile]]
    keys: ClassVar[frozenset[str]] = frozenset()
    """Which of the instrument keys ``serial``, ``visa``, ``unit`` and ``framing`` it has a use for."""

    def __init__(self, hookup: Hookup[P], line: Line | None = None) -> None:
        self.name, self.resource, self.profile = hookup.name, hookup.instrument.resource, hookup.profile
        self.line, self.contact = line or Line(), Contact()
        self.channels = list(hookup.sensors)
        conditions = self.profile.conditions
        self._by_hand = [name for name in dict.fromkeys(hookup.needs) if not conditions[name].is_writable]
        self._in_force: dict[str, Value] = {}  # the settings of its mode, as last written or found
        self._needs_life = bool(self._intervals(self.profile.settings))
        self._keep_alive: KeepAlive | None = None

    @property
    def identity(self) -> str:
        """What it last called itself."""
        return self.contact.identity

    def open(self) -> None:
        """Identify it, configure its inputs, and check what only an operator can set. No output changes."""
        with self._talking():
            self._prepare_inputs()
            self._ensure(self._by_hand)

    def unmet(self) -> list[str]:
        """Each way in which an operator must still set it up before its outputs can be driven."""
        with self._talking():
            return [f"{self.name}: {fault}" for fault in map(self._fault, self._by_hand) if fault]

    def close(self) -> None:
        """Drop the link."""
        self.let_go()
        with self.line.turn:
            self._disconnect()

    def read(self) -> list[float]:
        """One reading for each of `channels`."""
        with self._talking():
            self._prepare_inputs()
            return self._read()

    def verify_inputs(self) -> None:
        """Configure the inputs again if they have lost their settings."""
        with self._talking():
            self._verify_inputs()

    def set(self, name: str, value: Value) -> None:
        """Write a setting, and check that it reads back."""
        with self._talking():
            if name in self._in_force:  # first: if the write fails, the old value must not be kept alive
                self._in_force[name] = value
            self._set(name, value)

    def get(self, name: str) -> float:
        """The number that a setting has."""
        with self._talking():
            self._ensure(self.profile.settings[name].needs)
            first, second = self._get(name), self._get(name)
            if first != second or isinstance(first, str):
                raise LinkError(f"{name} reads as {first!r}, and then as {second!r}")
            return first

    def enter(self, mode: str, value: float) -> None:
        """Put it in a mode. The set point goes first, so that no old one ever takes effect."""
        declared = self.profile.modes[mode]
        with self._talking():
            self._in_force, values = {}, {declared.setting: value, **declared.enter}
            self._before_entering(mode)
            for each in values.items():
                self._set(*each)
            self._in_force = values

    def is_in(self, mode: str, value: float | None) -> bool:
        """Whether it is still in a mode, and at a set point unless that is None."""
        declared = self.profile.modes[mode]
        values = declared.enter if value is None else {declared.setting: value, **declared.enter}
        needs = (*self.profile.settings[declared.setting].needs, *declared.needs)
        with self._talking():
            if any(map(self._fault, needs)) or not (self._holds(values) or self._holds_afresh(values)):
                return False
            if not self._in_force and self._needs_life:  # an earlier process entered the mode
                self._in_force = {declared.setting: self._get(declared.setting)} if value is None else {}
                self._in_force |= values
            return True

    def keep_alive(self) -> None:
        """Once a scan while it is driven: start or prolong the traffic that it needs between scans."""
        if not self._needs_life or (self._keep_alive and self._keep_alive.renew()):
            return
        if self._in_force and (intervals := self._intervals(self._in_force)):
            self._keep_alive = KeepAlive(self._beat, min(intervals))

    def let_go(self) -> None:
        """It is driven no longer."""
        self._in_force = {}
        if self._keep_alive:
            self._keep_alive.end()

    # What a protocol must supply.

    @abstractmethod
    def _connect(self) -> None:
        """Reach and identify it, unless that is done: note it in `contact`, or raise `Unreachable`."""

    @abstractmethod
    def _disconnect(self) -> None:
        """Drop the link, if there is one. It never raises."""

    @abstractmethod
    def _read(self) -> list[float]:
        """One reading for each of `channels`."""

    @abstractmethod
    def _get(self, name: str) -> Value:
        """What a setting is, in our units."""

    @abstractmethod
    def _write(self, name: str, value: Value) -> Value:
        """Write a setting, and return what it then reads as."""

    # What it may supply.

    def _prepare_inputs(self) -> None:
        """Configure the channels, unless that has been done since it was reached."""

    def _verify_inputs(self) -> None:
        """Configure the channels again if they have lost their settings."""

    def _test(self, condition: str, channels: Sequence[str]) -> str:
        """How a condition is not met, or "" if it is."""
        raise NotImplementedError

    def _meet(self, condition: str, channels: Sequence[str]) -> None:
        """Write what makes a condition so."""
        raise NotImplementedError

    def _before_entering(self, mode: str) -> None:
        self._ensure(self.profile.modes[mode].needs)

    def _holds(self, values: Mapping[str, Value]) -> bool:
        return all(self.profile.settings[name].agrees(each, self._get(name)) for name, each in values.items())

    # What all share.

    def _intervals(self, settings: Iterable[str]) -> list[float]:
        asked = [self.profile.keep_alive_s, *(self.profile.settings[name].keep_alive_s for name in settings)]
        return [each for each in asked if each]

    def _beat(self) -> bool:
        """After a failure it is left to the next scan, so that it does not hold up a shared line."""
        try:
            return twice(self._show_life)
        except LinkError:
            return False

    def _show_life(self) -> bool:
        with self.line.turn:
            if not (in_force := self._in_force):
                return False
            with self._talking():
                for name in [name for name in in_force if self.profile.settings[name].keep_alive_s]:
                    self._ensure(self.profile.settings[name].needs)
                    self._write(name, in_force[name])
                if self.profile.keep_alive_s:
                    self._get(next(iter(in_force)))
            return True

    def _holds_afresh(self, values: Mapping[str, Value]) -> bool:
        self._reconnect()
        return self._holds(values)

    def _reconnect(self) -> None:
        """A test that fails is made again on a fresh link, since its reply may only have been garbled."""
        self._disconnect()
        self._connect()

    def _set(self, name: str, value: Value) -> None:
        setting = self.profile.settings[name]
        self._ensure(setting.needs)
        if setting.endurance and setting.agrees(value, self._get(name)):
            return
        found, waited, pause = self._write(name, value), 0.0, 0.0
        while not setting.agrees(value, found):
            if waited >= setting.settle_s:
                raise LinkError(f"{name} reads back as {_shown(found)} after it was set to {_shown(value)}")
            time.sleep(pause)
            waited, pause = waited + pause, min(2 * pause or _FIRST_POLL_S, _LONGEST_POLL_S)
            found = self._get(name)

    def _fault(self, name: str, channels: Sequence[str] = ()) -> str:
        """How a condition is not met. One that was met before, and is no longer, counts as a reset."""
        contact, key = self.contact, (self.name, name, *channels)
        if self._test(name, channels):
            self._reconnect()
            if fault := self._test(name, channels):
                contact.resets += key in contact.met
                contact.met.discard(key)
                hint = self.profile.conditions[name].hint
                return f"{fault}. {hint.format()}" if hint else fault
        contact.met.add(key)
        return ""

    def _ensure(self, names: Iterable[str], channels: Sequence[str] = ()) -> None:
        """Meet conditions, by writing where the profile says how, or fail."""
        for name in names:
            fault = self._fault(name, channels)
            if fault and self.profile.conditions[name].is_writable:
                self._meet(name, channels)
                fault = self._fault(name, channels)
            if fault:
                raise LinkError(fault)

    @contextmanager
    def _talking(self) -> Iterator[None]:
        with self.line.turn:
            try:
                self._connect()
                yield
            except BaseException as error:  # an interrupt also leaves a reply unread
                self._disconnect()
                if not isinstance(error, Exception):
                    raise
                place = f"{self.name} ({self.resource})"
                if isinstance(error, LinkError):
                    raise type(error)(f"{place}: {error}") from None
                raise LinkError(f"{place}: {error!r}") from error  # it must not keep a command from others


AnyDevice = Device[Any]


def _shown(value: Value) -> str:
    return repr(value[:60]) if isinstance(value, str) else f"{value:g}"
