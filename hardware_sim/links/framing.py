"""The three ways in which Modbus wraps a message, as a unit sees them."""

import struct
from typing import NamedTuple, Protocol

_RTU_SHORTEST, _MBAP = 8, 7  # bytes
_COUNTED_WRITES = (15, 16)


class Frame(NamedTuple):
    """A message, and whom it is for or from."""

    unit: int
    body: bytes
    transaction: int = 0


class Framing(Protocol):
    """Requests in, replies out."""

    def take(self, received: bytearray) -> Frame | None:
        """Remove the first sound request, and any noise before it. None if there is no whole one yet."""

    def wrap(self, frame: Frame) -> bytes:
        """A reply's bytes."""

    def spoilt(self, frame: Frame) -> bytes:
        """The same after a burst of noise."""


def crc(data: bytes) -> bytes:
    """CRC-16/MODBUS, low byte first."""
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ (0xA001 if value & 1 else 0)
    return value.to_bytes(2, "little")


def _flipped(data: bytes, index: int) -> bytes:
    changed = bytearray(data)
    changed[index] ^= 1
    return bytes(changed)


class Rtu:
    """A pseudo-terminal has no timing, so a request's end is found from its function."""

    def take(self, received: bytearray) -> Frame | None:
        while len(received) >= _RTU_SHORTEST:
            length = 9 + received[6] if received[1] in _COUNTED_WRITES else _RTU_SHORTEST
            if len(received) < length:
                break
            frame = bytes(received[:length])
            is_sound = crc(frame[:-2]) == frame[-2:]
            del received[: length if is_sound else 1]
            if is_sound:
                return Frame(frame[0], frame[1:-2])
        return None

    def wrap(self, frame: Frame) -> bytes:
        data = bytes([frame.unit]) + frame.body
        return data + crc(data)

    def spoilt(self, frame: Frame) -> bytes:
        return _flipped(self.wrap(frame), -3)


class Ascii:
    """A colon, then hexadecimal digits whose bytes sum to 0, then CR LF."""

    def take(self, received: bytearray) -> Frame | None:
        while (end := received.find(b"\r\n")) >= 0:
            _, colon, digits = received[:end].decode("latin-1").rpartition(":")
            del received[: end + 2]
            try:
                data = bytes.fromhex(digits)
            except ValueError:
                continue
            if colon and len(data) > 2 and sum(data) % 256 == 0:
                return Frame(data[0], data[1:-1])
        return None

    def wrap(self, frame: Frame) -> bytes:
        data = bytes([frame.unit]) + frame.body
        return f":{data.hex().upper()}{-sum(data) % 256:02X}\r\n".encode()

    def spoilt(self, frame: Frame) -> bytes:
        return _flipped(self.wrap(frame), -5)


class Tcp:
    """A header with the transaction's number and the length. TCP itself guards the data."""

    def take(self, received: bytearray) -> Frame | None:
        while len(received) >= _MBAP:
            transaction, protocol, length, unit = struct.unpack_from(">HHHB", received)
            if len(received) < 6 + length:
                break
            body = bytes(received[_MBAP : 6 + length])
            del received[: 6 + length]
            if body and protocol == 0:
                return Frame(unit, body, transaction)
        return None

    def wrap(self, frame: Frame) -> bytes:
        return struct.pack(">HHHB", frame.transaction, 0, len(frame.body) + 1, frame.unit) + frame.body

    def spoilt(self, frame: Frame) -> bytes:
        return _flipped(self.wrap(frame), 0)


FRAMINGS: dict[str, Framing] = {"rtu": Rtu(), "ascii": Ascii(), "tcp": Tcp()}
