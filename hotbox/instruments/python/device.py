"""An instrument behind a user's class, which runs in a process of its own.

A thread would not do: one that hangs cannot be ended, and could wake after the safe state and undo it.
"""

import json
import math
import re
import subprocess
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from hotbox.instruments.device import OVERLOAD, Device, Hookup
from hotbox.instruments.link import LinkError, Transport, Unreachable
from hotbox.instruments.profile import Profile, Text
from hotbox.instruments.python import host
from hotbox.instruments.templates import Value
from hotbox.system.processes import detached, python_command

ENTRY_POINTS = "hotbox.drivers"
_IMPORTING_S = 20.0  # for Python to start, and to import a maker's package
_IN_A_FILE = re.compile(r"(.+\.py):(\w+)")


class PythonProfile(Profile):
    """What a driver can do. docs/drivers.md describes it."""

    literal_keys = Profile.literal_keys | {"driver"}
    passes_parameters = True

    driver: Text
    """``file.py:Class``, beside the facility file, or the name of an entry point."""
    parameters: dict[str, str | int | float] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_no_conditions(self) -> Self:
        if self.conditions:
            raise ValueError("conditions: a driver checks those itself, and raises an error")
        return self

    @property
    def files(self) -> tuple[str, ...]:
        return (match[1],) if (match := _IN_A_FILE.fullmatch(self.driver)) else ()


class PythonDevice(Device[PythonProfile]):
    """None of the user's code is even imported before the device is opened."""

    profile_model = PythonProfile

    def __init__(self, hookup: Hookup[PythonProfile]) -> None:
        super().__init__(hookup)
        self._class = _found(hookup.profile.driver, hookup.folder or Path.cwd())
        self._timeout_s = hookup.instrument.timeout_s
        self._transport: Transport | None = None

    def _connect(self) -> None:
        if self._transport:
            return
        try:
            self._transport = Transport(_Process, self._timeout_s, opening_s=_IMPORTING_S)
            self._transport.slow_exchange(lambda process: process.ask("load", *self._class), _IMPORTING_S)
            self.contact.identity = self._ask("open", self.resource, self.profile.parameters)
        except LinkError as error:
            raise Unreachable(str(error)) from None
        self.contact.openings += 1

    def _disconnect(self) -> None:
        if self._transport:
            try:
                with suppress(LinkError):
                    self._ask("close")
            finally:
                self._transport.close()
                self._transport = None

    def _ask(self, *request: Any) -> Any:
        assert self._transport
        return self._transport.exchange(lambda process: process.ask(*request))

    def _read(self) -> list[float]:
        readings = self._ask("read", self.channels) if self.channels else []
        if len(readings) != len(self.channels):
            raise LinkError(f"its driver gave {len(readings)} readings for {len(self.channels)} channels")
        return [each if each is not None and math.isfinite(each) else OVERLOAD for each in readings]

    def _get(self, name: str) -> Value:
        value: Value = self._ask("get", name)
        return value

    def _write(self, name: str, value: Value) -> Value:
        self._ask("set", name, value)
        return self._get(name)


def _found(driver: str, folder: Path) -> tuple[str, str]:
    """The module or file, and the class in it."""
    if match := _IN_A_FILE.fullmatch(driver):
        if not (file := folder / match[1]).is_file():
            raise ValueError(f"profile: its driver should be in {file}, but there is no such file")
        return str(file), match[2]
    installed = entry_points(group=ENTRY_POINTS)
    if driver not in installed.names:
        raise ValueError(
            f"profile: its driver {driver!r} is neither like 'file.py:Class' nor installed "
            f"({', '.join(sorted(installed.names)) or 'none is'})"
        )
    return installed[driver].module, installed[driver].attr


class _Process:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            python_command(host.__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            **detached(),  # so that it outlives Ctrl+C, and can still send the safe state
        )

    def ask(self, *request: Any) -> Any:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests and answers
        with suppress(BrokenPipeError):
            requests.write(json.dumps(request).encode() + b"\n")
            requests.flush()
        if not (line := answers.readline()):
            raise OSError(f"its driver crashed, with the status {self._process.wait()}")
        answer = json.loads(line)
        if "error" in answer:
            raise OSError(f"its driver raised {answer['error']}")
        return answer["value"]

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # which closes the pipes, and waits
            pass
