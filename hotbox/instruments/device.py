"""One instrument, spoken to through its profile."""

from collections.abc import Iterator
from contextlib import contextmanager

from hotbox.facility.rig import Instrument
from hotbox.instruments.link import Connect, Link, LinkError, LinkSettings
from hotbox.instruments.profile import Profile

Value = float | str


class Device:
    """Connects on first use. Any failure closes the link, so that no stale reply is ever read."""

    def __init__(
        self, name: str, instrument: Instrument, profile: Profile, sensors: dict[str, str], connect: Connect
    ) -> None:
        """``sensors`` gives the kind of sensor on each channel that is to be read."""
        self.name, self.profile, self.identity = name, profile, ""
        self._instrument, self._sensors, self._connect = instrument, sensors, connect
        self._link: Link | None = None
        scanned = [channel for channel, kind in sensors.items() if profile.sensors[kind].read is None]
        self._scanned = sorted(scanned, key=lambda channel: (len(channel), channel))
        self._single = {
            channel: self._fill(read, channel=channel)
            for channel, kind in sensors.items()
            if (read := profile.sensors[kind].read)
        }
        self.channels = [*self._scanned, *self._single]

    def open(self) -> None:
        """Identify the instrument and configure its inputs. No output is touched."""
        with self._talking():
            pass

    def close(self) -> None:
        """Drop the link."""
        if self._link:
            self._link.close()
        self._link = None

    def set(self, name: str, value: Value) -> None:
        """Write a setting, and check that it reads back."""
        setting = self.profile.settings[name]
        write, read = self._fill(setting.write, value=value), self._fill(setting.read)
        with self._talking() as link:
            if self.profile.joiner:
                reply = link.query(write + self.profile.joiner + read)
            else:
                link.write(write)
                reply = link.query(read)
            if not self._agrees(name, value, reply):
                raise LinkError(f"{name} was set to {value}, but reads back as {reply.strip()!r}")

    def holds(self, name: str, value: Value) -> bool:
        """Whether a setting still has a value."""
        with self._talking() as link:
            return self._agrees(name, value, link.query(self._fill(self.profile.settings[name].read)))

    def read(self) -> list[float]:
        """One reading for each of `channels`."""
        with self._talking() as link:
            scan = self.profile.scan
            readings = _numbers(link.query(scan.read), len(self._scanned)) if scan and self._scanned else []
            for query in self._single.values():
                readings += _numbers(link.query(query), 1)
            return readings

    @contextmanager
    def _talking(self) -> Iterator[Link]:
        try:
            yield self._link or self._reconnect()
        except BaseException as error:  # an interrupt also leaves a reply unread
            self.close()
            if isinstance(error, LinkError):
                raise LinkError(f"{self.name} ({self._instrument.resource}): {error}") from None
            raise

    def _reconnect(self) -> Link:
        settings = LinkSettings(
            self._instrument.resource, self.profile.termination, self._instrument.timeout_s
        )
        self._link = link = self._connect(settings)
        self.identity = link.query(self.profile.identify).strip()
        if self.profile.identity.lower() not in self.identity.lower():
            raise LinkError(
                f"it calls itself {self.identity!r}; its profile expects {self.profile.identity!r}"
            )
        for kind, sensor in self.profile.sensors.items():
            self._configure(link, sensor.configure, [c for c in self.channels if self._sensors[c] == kind])
        self._configure(link, self.profile.scan.configure if self.profile.scan else (), self._scanned)
        return link

    def _configure(self, link: Link, commands: tuple[str, ...], channels: list[str]) -> None:
        for command in commands if channels else ():
            link.write(self._fill(command, channels=",".join(channels)))

    def _fill(self, template: str, **values: Value) -> str:
        return template.format(**self._instrument.parameters, **values)

    def _agrees(self, name: str, value: Value, reply: str) -> bool:
        if isinstance(value, str):
            return reply.strip().upper() == value.upper()
        return abs(_numbers(reply, 1)[0] - value) <= self.profile.settings[name].tolerance


def _numbers(reply: str, count: int) -> list[float]:
    try:
        numbers = list(map(float, reply.split(",")))
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise LinkError(f"expected {count} number(s), but the reply was {reply[:60]!r}")
    return numbers
