"""One Modbus line, which all the units on it share. No exchange outlasts its deadline."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from hotbox.facility.instrument import Serial
from hotbox.instruments.link import Line, LinkError
from hotbox.instruments.modbus.registers import Span
from hotbox.instruments.modbus.wire import GLANCE_S, Address, Wire, WireLink

if TYPE_CHECKING:
    from pymodbus.pdu import ModbusPDU

    from hotbox.instruments.modbus.frames import Request

_LONGEST_FRAME = 513  # bytes, in ASCII
_GAP_CHARACTERS, _CHARACTER_BITS, _SHORTEST_GAP_S = 3.5, 11, 0.00175  # between RTU frames
_REFUSALS = {
    1: "it does not know that function; check the profile's table and write_function",
    2: "it has no such register; a profile numbers them as they are sent, from 0",
    3: "it does not accept that value, or that many registers",
    4: "it has failed",
    6: "it is busy",
}
_GATEWAY_FAULTS = {10: "the gateway has no way to it", 11: "it does not answer the gateway"}


class Refused(LinkError):
    """The unit answered with one of Modbus's exceptions."""


class Unit(NamedTuple):
    """One device on a line."""

    number: int
    timeout_s: float
    pause_s: float
    write_function: int


class Bus(Line):
    """Opens itself when it is needed. Whoever uses it holds its ``turn``."""

    def __init__(self, address: Address, framing: str, serial: Serial, simulated: bool) -> None:
        super().__init__()
        self.address, self.framing, self.serial = address, framing, serial
        self.units: dict[str, Unit] = {}
        self._keeps_pauses = address.is_serial and not simulated
        self._gap_s = max(_GAP_CHARACTERS * _CHARACTER_BITS / serial.baud, _SHORTEST_GAP_S)
        self._link: WireLink | None = None
        self._transaction, self._quiet_since, self._echoes = 0, 0.0, False
        self._behind: set[int] = set()  # the units that may still answer an old request

    def read(self, unit: Unit, span: Span) -> list[int]:
        """The words, or bits, of a span."""
        if unit.number in self._behind:
            self._catch_up(unit, span)
        return self._ask(unit, span)

    def write(self, unit: Unit, span: Span, words: Sequence[int]) -> None:
        """Write a span."""
        self._ask(unit, span, words)

    def close(self) -> None:
        """Let go of the port."""
        link, self._link = self._link, None
        if link:
            link.close()

    def _catch_up(self, unit: Unit, span: Span) -> None:
        """A serial reply does not say which registers it holds, so a late one would pass for the next.

        So the first reply after a failure is thrown away, with all that follows it within a time-out.
        The second is too: a unit that is always late cannot answer twice running in time.
        """
        with suppress(Refused):
            self._ask(unit, span)
        self._opened().exchange(partial(_discard, seconds=unit.timeout_s))
        with suppress(Refused):
            self._ask(unit, span)
        self._behind.discard(unit.number)

    def _ask(self, unit: Unit, span: Span, words: Sequence[int] = ()) -> list[int]:
        from hotbox.instruments.modbus.frames import Request  # pymodbus is slow to import

        link, self._transaction = self._opened(), self._transaction % 0xFFFF + 1
        request = Request(self.framing, unit.number, self._transaction, span, words, unit.write_function)
        if self._keeps_pauses:
            time.sleep(max(self._quiet_since + max(self._gap_s, unit.pause_s) - time.perf_counter(), 0))
        asked = f"{'writing' if words else 'reading'} {span} of unit {unit.number}"
        was_behind = unit.number in self._behind
        if self.framing != "tcp":
            self._behind.add(unit.number)
        try:
            reply = link.exchange(partial(self._exchange, request, unit.timeout_s, bool(words)))
        except LinkError as error:
            self.close()
            raise LinkError(f"{error} ({asked})") from None
        finally:
            self._quiet_since = time.perf_counter()
        if not was_behind:
            self._behind.discard(unit.number)
        if not reply.isError():
            return [] if words else request.values(reply)
        code = reply.exception_code
        if code in _GATEWAY_FAULTS:
            raise LinkError(f"{_GATEWAY_FAULTS[code]} ({asked}, exception {code})")
        raise Refused(f"{_REFUSALS.get(code, 'it refused')} ({asked}, exception {code})")

    def _opened(self) -> WireLink:
        if not self._link:
            longest_s = max(unit.timeout_s for unit in self.units.values()) + GLANCE_S
            self._link = WireLink(partial(self.address.open, self.serial, longest_s), longest_s)
        return self._link

    def _exchange(self, request: "Request", timeout_s: float, is_write: bool, wire: Wire) -> "ModbusPDU":
        wire.send(request.frame)
        received, ends = b"", time.monotonic() + timeout_s
        while True:
            is_last = time.monotonic() > ends  # one more look, in case it was we who were slow
            more = wire.receive()
            received = (received + more)[-2 * _LONGEST_FRAME :]
            # Some RS-485 adapters hear themselves. Only a read shows it: a write's reply may be its copy.
            if not is_write:
                self._echoes = received.startswith(request.frame)
            heard = received.removeprefix(request.frame) if self._echoes else received
            if reply := request.reply_in(heard):
                return reply
            if not more and request.is_spoilt(heard):
                raise LinkError(f"the reply has a bad checksum; check {self._suspects()}")
            if is_last:
                what = "no whole reply" if heard else "no reply"
                raise LinkError(f"{what} within {timeout_s:g} s; check {self._suspects()}")

    def _suspects(self) -> str:
        line = f"{self.framing.upper()}, {self.serial}" if self.address.is_serial else self.framing.upper()
        return f"the cable, the unit's number, and that it is set to Modbus {line}"


def _discard(wire: Wire, seconds: float) -> None:
    ends = time.monotonic() + seconds
    while time.monotonic() < ends:
        wire.receive()
