"""One connection to an instrument. No exchange outlasts its deadline, and every failure is a `LinkError`."""

import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, Self, TypeVar

from hotbox.errors import HotboxError
from hotbox.facility.instrument import Serial
from hotbox.instruments import visa
from hotbox.instruments.deadline import Worker

T = TypeVar("T")
_CHUNK, _LONGEST_REPLY = 1 << 16, 1 << 24  # bytes
_SLACK = 1.5  # so that a transport's own time-out, which says more, comes before the deadline


class LinkError(HotboxError):
    """An instrument could not be reached, or its reply cannot be trusted."""


class Unreachable(LinkError):
    """The instrument did not even say who it is, or is another one."""


@dataclass(frozen=True)
class LinkSettings:
    """What opening a resource takes."""

    resource: str
    termination: str = "\n"
    timeout_s: float = 5.0
    reply_termination: str | None = None
    serial: Serial = field(default_factory=Serial)
    visa: str | None = None

    @property
    def reply_end(self) -> str:
        """What ends each line that the instrument sends."""
        return self.reply_termination or self.termination


class Link(Protocol):
    """Lines of text to and from an instrument. Every failure is a `LinkError`."""

    def write(self, line: str) -> None: ...

    def read(self) -> str: ...

    def query(self, line: str) -> str: ...

    def close(self) -> None: ...


Connect = Callable[[LinkSettings], Link]


class Line:
    """A wire or a socket. Devices that share one take turns; different lines may be used side by side."""

    def __init__(self) -> None:
        self.turn = threading.RLock()

    def __getstate__(self) -> dict[str, Any]:
        """The guardian is sent a copy of a station that is not yet open, and a lock cannot be copied."""
        return {name: each for name, each in vars(self).items() if name != "turn"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, turn=threading.RLock())


class Transport:
    """The base of every link to the outside: it opens and closes a handle, and bounds each call on it.

    After a failure it must be closed: a late reply would answer the next query.
    """

    def __init__(self, open_handle: Callable[[], Any], timeout_s: float, opening_s: float = 0) -> None:
        """Opening may take ``opening_s`` longer than an exchange."""
        self._deadline_s = _SLACK * timeout_s + 0.1
        self._worker, self._handles = Worker(self._deadline_s), list[Any]()
        try:
            self._bounded(lambda: self._handles.append(open_handle()), opening_s)
        except BaseException:
            self.close()
            raise

    def exchange(self, action: Callable[[Any], T]) -> T:
        """Call ``action`` with the handle."""
        return self.slow_exchange(action, 0)

    def slow_exchange(self, action: Callable[[Any], T], extra_s: float) -> T:
        """One that may take ``extra_s`` longer than others."""
        return self._bounded(lambda: action(self._handles[0]), extra_s)

    def close(self) -> None:
        """Closing the handle from a second thread is what ends a call that hangs."""
        stuck = self._worker.busy
        closer = Worker(self._deadline_s) if stuck else self._worker
        with suppress(Exception):
            closer.call(self._close_handle)
        for worker in {closer, self._worker}:
            worker.retire(self._close_handle)  # an opening that was overdue may yet succeed

    def _close_handle(self) -> None:
        if self._handles:
            self._handles.pop().close()

    def _bounded(self, action: Callable[[], T], extra_s: float = 0) -> T:
        try:
            return self._worker.call(action, extra_s)
        except Exception as error:  # HiSLIP raises RuntimeError, USB ValueError, and VXI-11 EOFError
            raise LinkError(visa.cause(error)) from None


class VisaLink(Transport):
    """A link through pyvisa."""

    def __init__(self, settings: LinkSettings) -> None:
        try:
            manager = visa.manager(settings.visa)
        except Exception as error:
            raise LinkError(visa.cause(error)) from None
        super().__init__(partial(_open, manager, settings), settings.timeout_s)
        self._socket = _Socket.behind(self._handles[0], settings)

    def write(self, line: str) -> None:
        if self._socket:
            return self._socket.write(line)
        self.exchange(lambda resource: resource.write(line))

    def read(self) -> str:
        return self._socket.read() if self._socket else str(self.exchange(lambda resource: resource.read()))

    def query(self, line: str) -> str:
        try:
            self.write(line)
            return self.read()
        except LinkError as error:
            raise LinkError(f"{error} (asked {line!r})") from None


def _open(manager: Any, settings: LinkSettings) -> Any:
    resource = visa.open_resource(manager, settings.resource, settings.timeout_s, settings.serial)
    resource.write_termination, resource.read_termination = settings.termination, settings.reply_end
    return resource


class _Socket:
    """Lines on the plain socket that pyvisa-py has opened, under a deadline that needs no thread.

    Its own reading spins on a closed connection, goes on while bytes dribble in, and costs far more.
    """

    def __init__(self, plain: socket.socket, settings: LinkSettings) -> None:
        self._socket, self._timeout_s, self._received = plain, settings.timeout_s, b""
        self._termination, self._end = settings.termination, settings.reply_end.encode()
        plain.settimeout(settings.timeout_s)
        with suppress(OSError):  # without it, a query waits 40 ms behind a write
            plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @classmethod
    def behind(cls, resource: Any, settings: LinkSettings) -> Self | None:
        """None unless the resource is a plain socket of that library."""
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        plain = getattr(session, "interface", None)
        return cls(plain, settings) if type(plain) is socket.socket else None

    def write(self, line: str) -> None:
        try:
            self._socket.sendall((line + self._termination).encode("latin-1"))
        except OSError as error:
            raise LinkError(visa.cause(error)) from None

    def read(self) -> str:
        ends = time.monotonic() + self._timeout_s
        try:
            while self._end not in self._received:
                # A whole reply still counts if we were slow to read it, so the time is checked afterwards.
                if not (more := self._socket.recv(_CHUNK)):
                    raise ConnectionResetError("it closed the connection")
                self._received += more
                if self._end not in self._received and (
                    time.monotonic() > ends or len(self._received) > _LONGEST_REPLY
                ):
                    raise TimeoutError
        except TimeoutError:
            came = f", only {self._received[:40].decode('latin-1')!r}" if self._received else ""
            raise LinkError(f"no whole reply within {self._timeout_s:.3g} s{came}") from None
        except OSError as error:
            raise LinkError(visa.cause(error)) from None
        reply, _, self._received = self._received.partition(self._end)
        return reply.decode("latin-1")
