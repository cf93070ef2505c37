"""The units that share a line, and the ways in which the line fails."""

from dataclasses import dataclass, field

from hardware_sim.dialects.modbus.unit import ModbusUnit
from hardware_sim.laboratory import Laboratory
from hardware_sim.links.framing import FRAMINGS, Frame
from hardware_sim.links.text import EndlessReply


@dataclass
class Line:
    """``units`` are the names of instruments, by their numbers."""

    lab: Laboratory
    resource: str
    framing: str
    units: dict[int, str] = field(default_factory=dict)

    @property
    def is_serial(self) -> bool:
        """Whether the facility file puts it on a serial port."""
        return _is_serial(self.resource)

    @property
    def is_unplugged(self) -> bool:
        """A dropped link to any of its units takes them all."""
        faults = map(self.lab.faults.on_links.get, self.units.values())
        return any(fault and fault.kind == "dropped-link" for fault in faults)


def _is_serial(resource: str) -> bool:
    return not resource.upper().startswith("TCPIP")


def lines_of(lab: Laboratory) -> list[Line]:
    """Units with one address share a line. Two that also have one number cannot, and get one each."""
    lines: list[Line] = []
    for name, each in lab.facility.instruments.items():
        if isinstance(unit := lab.instruments[name], ModbusUnit):
            number = 1 if each.unit is None else each.unit
            shared = (line for line in lines if line.resource == each.resource and number not in line.units)
            if not (line := next(shared, None)):
                framing = each.framing or (unit.framing if _is_serial(each.resource) else "tcp")
                lines.append(line := Line(lab, each.resource, framing))
            line.units[number] = name
    return lines


class Master:
    """One client of a line. What is held back from one reply comes out in front of the next."""

    def __init__(self, line: Line) -> None:
        self._line, self._framing = line, FRAMINGS[line.framing]
        self._received, self._held_back = bytearray(), b""

    def exchange(self, data: bytes) -> bytes:
        """What the client gets for some bytes. Raises `ConnectionError` or `EndlessReply`."""
        if self._line.is_unplugged:
            raise ConnectionResetError
        self._received += data
        return b"".join(map(self._reply, iter(lambda: self._framing.take(self._received), None)))

    def _reply(self, request: Frame) -> bytes:
        lab, name = self._line.lab, self._line.units.get(request.unit, "")
        unit, fault = lab.instruments.get(name), lab.faults.on_links.get(name)
        if not isinstance(unit, ModbusUnit) or (fault and fault.kind == "silent"):
            return b""
        if fault and fault.kind == "endless-reply":
            raise EndlessReply
        frame = request._replace(body=lab.respond(unit, request.body))
        reply, earlier, self._held_back = self._framing.wrap(frame), self._held_back, b""
        if fault is None:
            return earlier + reply
        lab.faults.spent(fault)
        if fault.kind == "garbled-reply":
            return earlier + self._framing.spoilt(frame)
        sent = len(reply) // 2 if fault.kind == "cut-reply" else 0
        self._held_back = reply[sent:]
        return earlier + reply[:sent]
