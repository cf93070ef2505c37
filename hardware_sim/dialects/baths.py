"""Circulators and chambers with one set point and a switch: Julabo, Lauda, Huber and Espec."""

import re
from typing import Any

from hardware_sim.dialects.instrument import Instrument
from hardware_sim.loops import IDLE_C

_LOWEST_C, _HIGHEST_C = -45.0, 100.0
_DECIMAL = r"(-?\d+(?:\.\d+)?)"


class Bath(Instrument):
    """It wakes switched off. ``own_probe`` is the channel of the temperature that it controls."""

    termination = "\r\n"
    own_probe = ""

    def power_on(self) -> dict[str, Any]:
        return {"setpoint": IDLE_C, "on": False, "error": ""}

    def apply(self) -> None:
        self.terminals.hold_temperature(self.memory["setpoint"] if self.memory["on"] else None)

    def change(self, **settings: Any) -> bool:
        """False, and nothing changes, if the set point is beyond its range."""
        if not _LOWEST_C <= settings.get("setpoint", IDLE_C) <= _HIGHEST_C:
            return False
        self.memory |= settings
        self.apply()
        return True

    def probe(self, channel: str) -> float | None:
        """None if none is plugged in."""
        return self.terminals.temperature(channel, controls=channel == self.own_probe)


class Julabo(Bath):
    """It answers no setting, tells of a refusal only in its status, and sends XOFF and XON with replies."""

    own_probe = "0"

    def handle(self, line: str) -> str | None:
        reply = self._obey(line.strip().upper())
        return None if reply is None else f"\x13\x11{reply}"

    def _obey(self, line: str) -> str | None:
        memory = self.memory
        if match := re.fullmatch(f"OUT_SP_00 {_DECIMAL}", line):
            memory["error"] = "" if self.change(setpoint=float(match[1])) else "-10 VALUE TOO SMALL"
        elif line in ("OUT_MODE_05 0", "OUT_MODE_05 1"):
            self.change(on=line.endswith("1"))
        elif line in ("IN_PV_00", "IN_PV_02"):
            return "---.--" if (reading := self.probe(line[-1])) is None else f"{reading:.2f}"
        elif line == "STATUS":
            error, memory["error"] = memory["error"], ""
            return str(error or ("03 REMOTE START" if memory["on"] else "02 REMOTE STOP"))
        elif line == "VERSION":
            return "JULABO SIMULATED CF41 VERSION 1.0"
        elif line in ("IN_SP_00", "IN_MODE_05"):
            return f"{memory['setpoint']:.2f}" if line == "IN_SP_00" else str(int(memory["on"]))
        else:
            memory["error"] = "-08 INVALID COMMAND"
        return None


class Lauda(Bath):
    """It answers every command, and is asked whether it stands by, not whether it runs."""

    own_probe = "0"

    def handle(self, line: str) -> str:
        line, memory = line.strip().replace(" ", "_"), self.memory
        if match := re.fullmatch(f"OUT_SP_00_{_DECIMAL}", line):
            return "OK" if self.change(setpoint=float(match[1])) else "ERR_6"
        if line in ("START", "STOP"):
            self.change(on=line == "START")
            return "OK"
        if line in ("IN_PV_00", "IN_PV_03"):
            return "ERR_33" if (reading := self.probe(line[-1])) is None else f"{reading:.2f}"
        others = {
            "TYPE": "ECO",
            "IN_SP_00": f"{memory['setpoint']:.2f}",
            "IN_MODE_02": f"{not memory['on']:d}",
        }
        return others.get(line, "ERR_3")


class Huber(Bath):
    """Signed hundredths of a kelvin, in hexadecimal. A set point beyond its range is cut to fit."""

    own_probe = "1"

    def handle(self, line: str) -> str | None:
        match = re.fullmatch(r"\{M([0-9A-F]{2})([0-9A-F]{4}|\*{4})", line.strip())
        if not match:
            return None
        address, given = match.groups()
        if given != "****" and address in ("00", "14"):
            number = int.from_bytes(bytes.fromhex(given), signed=True)
            celsius = min(max(number / 100, _LOWEST_C), _HIGHEST_C)
            self.change(**({"setpoint": celsius} if address == "00" else {"on": bool(number)}))
        return f"{{S{address}{self._value(address).to_bytes(2, signed=True).hex().upper()}"

    def _value(self, address: str) -> int:
        if address in ("01", "07"):
            return -15100 if (reading := self.probe(address[1])) is None else round(100 * reading)
        on, status = self.memory["on"], 0x13 * self.memory["on"] | 0x100 * bool(self.memory["error"])
        return int({"00": round(100 * self.memory["setpoint"]), "14": on, "0A": status}.get(address, 0x7FFF))


class Espec(Bath):
    """It answers every command, gives four fields for a temperature, and keeps only tenths."""

    own_probe = "1"

    def handle(self, line: str) -> str:
        line, memory = line.strip(), self.memory
        command = line.replace(" ", "").upper()
        if match := re.fullmatch(f"TEMP,S{_DECIMAL}", command):
            return f"OK:{line}" if self.change(setpoint=round(float(match[1]), 1)) else "NA:DATA OUT OF RANGE"
        if command in ("MODE,CONSTANT", "MODE,STANDBY", "MODE,OFF"):
            self.change(on=command == "MODE,CONSTANT", off=command == "MODE,OFF")
            return f"OK:{line}"
        if command == "MODE?":
            return "CONSTANT" if memory["on"] else "OFF" if memory.get("off") else "STANDBY"
        if command == "TEMP?" and (reading := self.probe("1")) is not None:
            return f"{reading:.1f},{memory['setpoint']:.1f},{_HIGHEST_C:.1f},{_LOWEST_C:.1f}"
        return "NA:CMD_ERR"
