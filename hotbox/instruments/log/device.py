"""A log file as an instrument that can only be read. Its channels are the names of its columns."""

import math
import time
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Literal, Self

from pydantic import Field, model_validator

from hotbox.instruments.device import OVERLOAD, Device, Hookup
from hotbox.instruments.link import LinkError, Transport, Unreachable
from hotbox.instruments.profile import Profile, Sensor
from hotbox.instruments.templates import Value

_OPTIONS = ("date_order", "decimal", "separator", "encoding", "timezone")
_IMPORTING_S = 20.0  # the first time, for the reader of logs


class LogProfile(Profile):
    """Its parameters are ``stale_minutes``, and options of the reader of logs."""

    passes_parameters = True

    parameters: dict[str, str | int | float] = Field(default_factory=dict)
    sensors: Mapping[Literal["temperature", "number"], Sensor] = Field(default_factory=dict)  # type: ignore[assignment]

    @model_validator(mode="after")
    def _only_reads(self) -> Self:
        if self.settings or self.conditions:
            raise ValueError("a log file can only be read, so it has no settings or conditions")
        minutes = self.parameters.get("stale_minutes")
        if not (isinstance(minutes, int | float) and minutes > 0):
            raise ValueError("stale_minutes: should be a number above 0")
        return self


class LogDevice(Device[LogProfile]):
    """It counts as lost while its last row is stale.

    A row is as old as its time says only until the file is seen to grow. From then on the logger's clock,
    which drifts, does not matter.
    """

    profile_model = LogProfile

    def __init__(self, hookup: Hookup[LogProfile]) -> None:
        super().__init__(hookup)
        self._pattern, self._kinds = (hookup.folder or Path.cwd()) / self.resource, hookup.sensors
        self._timeout_s = hookup.instrument.timeout_s
        self._transport: Transport | None = None
        self._last_row, self._row_at = "", 0.0

    def _connect(self) -> None:
        if not self._transport:  # a file on a server that has gone can hang like any link
            self._transport = Transport(_reader, self._timeout_s, opening_s=_IMPORTING_S)
            self.contact.openings += 1

    def _disconnect(self) -> None:
        transport, self._transport = self._transport, None
        if transport:
            transport.close()

    def open(self) -> None:
        self.read()

    def _read(self) -> list[float]:
        assert self._transport
        try:
            return self._transport.exchange(lambda _: self._newest_row())
        except LinkError as error:
            raise Unreachable(str(error)) from None

    def _newest_row(self) -> list[float]:
        from hotbox.instruments.log import tail
        from hotbox.logs.column import read_column, without_failures
        from hotbox.logs.options import LogOptions

        parameters, path = self.profile.parameters, tail.newest_file(self._pattern)
        given = {key: str(parameters[key]) for key in _OPTIONS if parameters.get(key)}
        table = tail.read_ends(path, LogOptions(**given))  # type: ignore[arg-type]
        self.contact.identity = f"{path.name} ({table.format})"
        if (row := table.lines[len(table) - 1]) != self._last_row:
            age_s = 0.0 if self._last_row else max(tail.age_s(table, path), 0.0)
            self._last_row, self._row_at = row, time.monotonic() - age_s
        if (minutes := (time.monotonic() - self._row_at) / 60) > float(parameters["stale_minutes"]):
            raise LinkError(
                f"its last row is stale: it is {minutes:,.0f} min old, and stale_minutes is "
                f"{parameters['stale_minutes']}. Check that the logger is writing, and check its clock"
            )
        readings = []
        for channel, kind in self._kinds.items():
            column = read_column(table, index := table.index(channel))
            if kind == "temperature" and column.quantity not in (None, kind):
                raise LinkError(f"the column {channel!r} is in {column.unit}, so it is no temperature")
            values = column.values if kind == "temperature" else without_failures(table, index)[0]
            readings.append(float(values[-1]) if math.isfinite(values[-1]) else OVERLOAD)
        return readings

    def _get(self, name: str) -> Value:
        raise LinkError("a log file has no settings")

    def _write(self, name: str, value: Value) -> Value:
        raise LinkError("a log file has no settings")


def _reader() -> SimpleNamespace:
    """The reader of logs is heavy, and so is imported only now. No file is held open between scans."""
    import hotbox.instruments.log.tail  # noqa: F401

    return SimpleNamespace(close=lambda: None)
