"""Configures and reads one instrument's channels."""

from hotbox.instruments import replies
from hotbox.instruments.conditions import Conditions
from hotbox.instruments.connection import Connection
from hotbox.instruments.link import LinkError
from hotbox.instruments.profile import Profile, Sensor


class Inputs:
    """Configured anew on each fresh link, since the instrument may have been off in between."""

    def __init__(self, connection: Connection, profile: Profile, sensors: dict[str, str]) -> None:
        """``sensors`` gives the kind of sensor on each channel that is to be read."""
        self._connection, self._profile = connection, profile
        self._conditions = Conditions(connection, profile.conditions)
        declared = {channel: profile.sensors[kind] for channel, kind in sensors.items()}
        scanned = sorted((c for c in declared if not declared[c].read), key=lambda c: (len(c), c))
        self._single = {channel: sensor for channel, sensor in declared.items() if sensor.read}
        self.channels = [*scanned, *self._single]
        kinds = [
            (profile.sensors[kind], [channel for channel in self.channels if sensors[channel] == kind])
            for kind in dict.fromkeys(sensors.values())
        ]
        scans = [(profile.scan, scanned)] if profile.scan and scanned else []
        # The scan comes last: configuring a sensor may replace the scan list.
        self._setup = [(each.configure, each.needs, channels) for each, channels in kinds]
        self._setup += [(scan.configure, scan.needs, channels) for scan, channels in scans]
        self._scans = [
            (
                scan.read.format(channels=",".join(channels)),
                replies.Readings(profile.number, len(channels), channels if scan.tagged else None),
            )
            for scan, channels in scans
        ]
        self._queries = [(sensor.read or "").format(channel=c) for c, sensor in self._single.items()]
        self._needs = [(each.needs, channels) for each, channels in kinds if each.read and each.needs]
        self._one = replies.Readings(profile.number, 1)
        self._configured_at = 0

    def prepare(self) -> None:
        """Configure the channels, unless that has been done on this link."""
        self._connection.link()
        if self._configured_at != self._connection.openings:
            if self._configured_at:
                self._intact()  # only so that a reset is counted
            self._configure()

    def verify(self) -> None:
        """Configure the channels again if they have lost their settings."""
        if not self._intact():
            self._configure()

    def _intact(self) -> bool:
        conditions = ((name, channels) for _, needs, channels in reversed(self._setup) for name in needs)
        return not any(self._conditions.fault(*each) for each in conditions)

    def _configure(self) -> None:
        connection, errors = self._connection, self._profile.errors
        lines = [each.format(channels=",".join(c)) for commands, _, c in self._setup for each in commands]
        for line in [errors.clear.format(), *lines] if errors and lines else lines:
            connection.link().write(line)
        if errors and lines:
            reply = connection.link().query(errors.read.format())
            if replies.number(reply.partition(",")[0]):
                raise LinkError(f"it refused the configuration of its channels: {reply.strip()[:80]}")
        for _, needs, channels in self._setup:
            self._conditions.ensure(needs, channels)
        self._configured_at = connection.openings

    def read(self) -> list[float]:
        """One reading for each of ``channels``. One whose status is bad reads as an overload."""
        self.prepare()
        connection, readings = self._connection, list[float]()
        for query, parse in self._scans:
            readings += parse(connection.link().query(query))
        for needs, channels in self._needs:
            self._conditions.ensure(needs, channels)
        answers = connection.ask(self._queries)
        for (channel, sensor), query, answer in zip(
            self._single.items(), self._queries, answers, strict=True
        ):
            readings.append(self._reading(channel, sensor, query, answer))
        return readings

    def _reading(self, channel: str, sensor: Sensor, query: str, answer: str) -> float:
        connection, status = self._connection, sensor.status
        if status and not connection.confirm(
            lambda: replies.matches(connection.link().query(status.read.format(channel=channel)), status.good)
        ):
            return replies.OVERLOAD
        (reading,) = self._one(answer)
        if sensor.read_twice is not None:
            again = connection.link().query(query)
            (second,) = self._one(again)
            if abs(second - reading) > sensor.read_twice:
                raise LinkError(f"{query} gave {answer.strip()!r}, and then {again.strip()!r}")
            reading = second if len(again) > len(answer) else reading  # the shorter may have been cut off
        return reading - sensor.offset
