"""A Modbus unit: it answers requests from a map of registers."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hardware_sim.dialects.instrument import Instrument, Terminals

COILS, DISCRETE, HOLDING, INPUT = 1, 2, 3, 4  # each table, as the function that reads it
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, FAILURE = 1, 2, 3, 4
_WRITE_COIL, _WRITE_ONE, _WRITE_SEVERAL = 5, 6, 16
_COIL_STATES = {b"\xff\x00": b"\x00\x01", b"\x00\x00": b"\x00\x00"}


class Refusal(Exception):
    """Its argument is the code of a Modbus exception."""


@dataclass(frozen=True)
class Register:
    """One value, in the `struct` format ``form``. Without ``put``, it is read-only."""

    form: str
    get: Callable[[], float]
    put: Callable[[float], object] | None = None
    low_first: bool = False

    @property
    def words(self) -> int:
        """How many registers it fills."""
        return struct.calcsize(f">{self.form}") // 2

    def read(self) -> bytes:
        """Its bytes on the wire. A whole number stops at the end of its range."""
        value = self.get()
        if self.form not in "fd":
            size = 2 ** (16 * self.words)
            low = -size // 2 if self.form.islower() else 0
            value = min(max(round(value), low), low + size - 1)
        return self._ordered(struct.pack(f">{self.form}", value))

    def write(self, data: bytes) -> None:
        """The inverse of `read`."""
        if self.put is None:
            raise Refusal(ILLEGAL_ADDRESS)
        self.put(struct.unpack(f">{self.form}", self._ordered(data))[0])

    def _ordered(self, data: bytes) -> bytes:
        return b"".join(data[n - 2 : n] for n in range(len(data), 0, -2)) if self.low_first else data


class ModbusUnit(Instrument):
    """It is strict: a request that touches an unknown register, or half of a value, is refused."""

    most_registers = 125
    framing = "rtu"
    """On a serial line."""

    def __init__(self, terminals: Terminals) -> None:
        self.registers: dict[tuple[int, int], Register] = {}
        """By table and address."""
        self.eeprom_writes = 0
        super().__init__(terminals)

    def offer(self, registers: dict[int, Register]) -> None:
        """Add registers, by address, that are read as holding and as input registers alike."""
        for table in (HOLDING, INPUT):
            self.registers |= {(table, address): each for address, each in registers.items()}

    def respond(self, request: bytes) -> bytes:
        """The reply to a request, each without its frame."""
        try:
            return request[:1] + self._carry_out(request[0], request[1:])
        except Refusal as refusal:
            return bytes([request[0] | 0x80, refusal.args[0]])

    def _carry_out(self, function: int, data: bytes) -> bytes:
        if function not in (COILS, DISCRETE, HOLDING, INPUT, _WRITE_COIL, _WRITE_ONE, _WRITE_SEVERAL):
            raise Refusal(ILLEGAL_FUNCTION)
        if len(data) < 4:
            raise Refusal(ILLEGAL_VALUE)
        address, count = struct.unpack_from(">HH", data)
        if function <= INPUT:
            found = self._read(function, address, count)
            return bytes([len(found)]) + found
        if function == _WRITE_COIL and data[2:4] in _COIL_STATES:
            self._write(COILS, address, _COIL_STATES[data[2:4]])
        elif function == _WRITE_ONE:
            self._write(HOLDING, address, data[2:4])
        elif function == _WRITE_SEVERAL and len(data) == 5 + 2 * count:
            self._write(HOLDING, address, data[5:])
        else:
            raise Refusal(ILLEGAL_VALUE)
        return data[:4]

    def _read(self, table: int, address: int, count: int) -> bytes:
        values = [register.read() for register in list(self._covering(table, address, count))]
        if table in (HOLDING, INPUT):
            return b"".join(values)
        bits = sum(any(value) << number for number, value in enumerate(values))
        return bits.to_bytes((count + 7) // 8, "little")

    def _write(self, table: int, address: int, data: bytes) -> None:
        for register in list(self._covering(table, address, len(data) // 2)):
            register.write(data[: 2 * register.words])
            data = data[2 * register.words :]
        self.apply()

    def _covering(self, table: int, address: int, count: int) -> Iterator[Register]:
        if not 1 <= count <= self.most_registers:
            raise Refusal(ILLEGAL_VALUE)
        end = address + count
        while address < end:
            register = self.registers.get((table, address))
            if register is None or (address := address + register.words) > end:
                raise Refusal(ILLEGAL_ADDRESS)
            yield register


def one_of(value: float, *allowed: int) -> int:
    """A code that a register accepts."""
    if value not in allowed:
        raise Refusal(ILLEGAL_VALUE)
    return int(value)


def between(value: float, low: float, high: float) -> float:
    """A number that a register accepts."""
    if not low <= value <= high:
        raise Refusal(ILLEGAL_VALUE)
    return value
