"""One VISA connection."""

import functools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

import pyvisa

from hotbox.errors import HotboxError


class LinkError(HotboxError):
    """An instrument could not be reached, or its reply cannot be trusted."""


@dataclass(frozen=True)
class LinkSettings:
    """What opening a resource takes."""

    resource: str
    termination: str = "\n"
    timeout_s: float = 5.0


class Link(Protocol):
    """Lines of text to and from an instrument. Every failure is a `LinkError`."""

    def write(self, line: str) -> None: ...

    def query(self, line: str) -> str: ...

    def close(self) -> None: ...


Connect = Callable[[LinkSettings], Link]


@functools.cache
def _manager() -> Any:
    return pyvisa.ResourceManager()  # a vendor's VISA where one is installed, else pyvisa-py


class VisaLink:
    """A link through pyvisa. After a failure it must be closed: a late reply would answer the next query."""

    def __init__(self, settings: LinkSettings) -> None:
        try:
            self._resource: Any = _manager().open_resource(
                settings.resource, open_timeout=int(1000 * settings.timeout_s)
            )
            self._resource.timeout = 1000 * settings.timeout_s
            self._resource.read_termination = self._resource.write_termination = settings.termination
            self._resource.encoding = "latin-1"
        except Exception as error:  # pyvisa-py raises a bare Exception when it cannot connect
            raise LinkError(_cause(error)) from None

    def write(self, line: str) -> None:
        try:
            self._resource.write(line)
        except (pyvisa.Error, OSError) as error:
            raise LinkError(_cause(error)) from None

    def query(self, line: str) -> str:
        try:
            return str(self._resource.query(line))
        except (pyvisa.Error, OSError) as error:
            raise LinkError(f"{_cause(error)} (asked {line!r})") from None

    def close(self) -> None:
        with suppress(pyvisa.Error, OSError):
            self._resource.close()


def _cause(error: Exception) -> str:
    if isinstance(error, pyvisa.VisaIOError):
        return error.description.rstrip(".")
    return (isinstance(error, OSError) and error.strerror) or str(error)
