"""The bytes of a Modbus line: a serial port or a socket, named as VISA names them."""

import os
import re
import socket
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

from hotbox.facility.instrument import Serial
from hotbox.instruments.link import LinkError, Transport
from hotbox.system.ports import PORTS_MAY_HANG, is_pseudo_terminal, port_numbered

T = TypeVar("T")
GLANCE_S = 0.05
"""The longest that `Wire.receive` waits."""
_SOCKET = re.compile(r"TCPIP\d*::(?P<host>.+)::(?P<port>\d{1,5})::SOCKET", re.IGNORECASE)
_SERIAL = re.compile(r"ASRL(?:::)?(?P<port>.+?)(?:::INSTR)?|(?P<alias>COM\d+)", re.IGNORECASE)


class Wire(Protocol):
    """Any failure may raise any exception."""

    may_hang: bool
    """Whether a call can outlast its time-out."""

    def send(self, data: bytes) -> None:
        """Throw away what has arrived unasked, and send."""

    def receive(self) -> bytes:
        """What has arrived, or does within `GLANCE_S`."""

    def close(self) -> None: ...


class Address(NamedTuple):
    """A host and its port, or a serial port's name alone."""

    name: str
    port: int | None = None

    @property
    def is_serial(self) -> bool:
        """Whether it is a serial port."""
        return self.port is None

    def spelt_alike(self) -> "Address":
        """The same for all the names of one port, such as a link under /dev/serial/by-id."""
        is_path = self.is_serial and self.name.startswith("/")
        return self._replace(name=os.path.realpath(self.name) if is_path else self.name.lower())

    def open(self, serial: Serial, timeout_s: float) -> Wire:
        """Reach it."""
        if self.port is None:
            return _SerialWire(self.name, serial, timeout_s)
        return _SocketWire(self.name, self.port, timeout_s)


class WireLink(Transport):
    """A wire that cannot hang is used directly, which spares each exchange two changes of thread."""

    def exchange(self, action: Callable[[Wire], T]) -> T:
        (wire,) = self._handles
        if wire.may_hang:
            return super().exchange(action)
        try:
            return action(wire)
        except Exception as error:
            raise LinkError(getattr(error, "strerror", None) or str(error) or repr(error)) from None


def address_of(resource: str) -> Address:
    """Raises `ValueError` for a resource that cannot carry Modbus."""
    if (found := _SOCKET.fullmatch(resource)) and int(found["port"]) <= 0xFFFF:
        return Address(found["host"].strip("[]"), int(found["port"]))
    if found := _SERIAL.fullmatch(resource):
        port = found["port"] or found["alias"]
        return Address(port_numbered(int(port)) if port.isdigit() else port)
    raise ValueError(
        "Modbus needs a socket, as in TCPIP0::192.168.1.20::502::SOCKET, or a serial port, as in "
        f"ASRL3::INSTR or ASRL/dev/ttyUSB0::INSTR, but this is {resource!r}"
    )


class _SocketWire:
    may_hang = False

    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        self._socket = socket.create_connection((host, port), timeout_s)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes) -> None:
        self._socket.settimeout(0)
        self.receive()
        self._socket.settimeout(GLANCE_S)
        self._socket.sendall(data)

    def receive(self) -> bytes:
        try:
            received = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        if not received:
            raise ConnectionResetError("it closed the connection")
        return received

    def close(self) -> None:
        self._socket.close()


class _SerialWire:
    may_hang = PORTS_MAY_HANG

    def __init__(self, name: str, settings: Serial, timeout_s: float) -> None:
        import serial

        if is_pseudo_terminal(name):
            settings = settings.model_copy(update={"parity": "none", "data_bits": 8})
        self._port = serial.serial_for_url(
            name,
            baudrate=settings.baud,
            bytesize=settings.data_bits,
            parity=settings.parity[0].upper(),
            stopbits=settings.stop_bits,
            rtscts=settings.flow == "rts-cts",
            dsrdtr=settings.flow == "dtr-dsr",
            timeout=GLANCE_S,
            write_timeout=timeout_s,
            exclusive=True,
        )

    def send(self, data: bytes) -> None:
        if self._port.in_waiting:
            self._port.reset_input_buffer()
        self._port.write(data)

    def receive(self) -> bytes:
        received: bytes = self._port.read(1)
        return received and received + self._port.read(self._port.in_waiting)

    def close(self) -> None:
        self._port.close()
