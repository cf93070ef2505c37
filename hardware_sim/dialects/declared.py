"""An instrument that speaks as a laboratory's own profile declares, so that its facility can be rehearsed."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from string import Formatter
from typing import Any

from hardware_sim.dialects.instrument import Instrument, Terminals
from hardware_sim.dialects.modes import first_values, hold_mode
from hardware_sim.sensors import OPEN, is_open
from hotbox.errors import InputError
from hotbox.instruments.text.coding import Coding
from hotbox.instruments.text.inputs import listing
from hotbox.instruments.text.profile import Status, TextCondition, TextProfile, TextSensor

Action = Callable[[dict[str, str]], str | None]
_FORMATS = [f"%{sign}.{digits}{kind}" for kind in "Efe" for digits in range(9, 0, -1) for sign in ("+", "")]
_GAP = "\0"


class Declared(Instrument):
    """It obeys each command of the profile. So it tries the facility file, but cannot prove the profile.

    It leaves out what a profile only allows for: a greeting, an echo, units, and lines to be ignored.
    """

    def __init__(self, terminals: Terminals, profile: TextProfile) -> None:
        self._profile, self.termination = profile, profile.reply_termination or profile.termination
        formats = [each for each in _FORMATS if re.fullmatch(profile.number, each % 21.5)]
        formats += [each for each in ("%+d", "%d") if re.fullmatch(profile.number, each % 21)]
        if not formats:
            raise InputError(
                f"instruments, {terminals.name}: the simulator cannot write its profile's numbers"
            )
        self._format = formats[0]
        super().__init__(terminals)
        actions = [*self._questions(), *self._orders()]
        self._actions = [(_pattern(template), action) for template, action in actions]

    def power_on(self) -> dict[str, Any]:
        return {"values": first_values(self._profile), "met": []}

    def apply(self) -> None:
        hold_mode(self.terminals, self._profile, self.memory["values"])

    def handle(self, line: str) -> str | None:
        line = line.strip()
        whole = not self._profile.joiner or any(pattern.fullmatch(line) for pattern, _ in self._actions)
        replies = map(self._command, [line] if whole else line.split(";"))
        answer = ";".join(reply for reply in replies if reply is not None)
        return answer or (self._profile.acknowledge and _constant(self._profile.acknowledge))

    def _command(self, command: str) -> str | None:
        replies = []
        for pattern, action in self._actions:
            if match := pattern.fullmatch(command):
                with suppress(ValueError, KeyError):
                    replies.append(action(match.groupdict()))
                    if not _has_gaps(replies[-1]):
                        break
        return _merged([reply for reply in replies if reply is not None])

    def _questions(self) -> list[tuple[str, Action]]:
        profile = self._profile
        actions: list[tuple[str, Action]] = []
        actions += [(each.read, partial(self._get, name)) for name, each in profile.settings.items()]
        actions += [(each.read, partial(self._condition, each)) for each in profile.conditions.values()]
        actions += [(each.read, lambda _: "0") for each in (profile.errors, profile.watchdog) if each]
        actions += [(profile.scan.read, self._scan)] if profile.scan else []
        for sensor in profile.sensors.values():
            actions += [(sensor.status.read, partial(_status, sensor.status))] if sensor.status else []
            actions += [(sensor.read, partial(self._read, sensor))] if sensor.read else []
        return [*actions, (profile.identify, lambda _: f"SIMULATED,{profile.identities[0]}")]

    def _orders(self) -> list[tuple[str, Action]]:
        profile = self._profile
        actions: list[tuple[str, Action]] = [("*RST", lambda _: self.reset())]
        actions += [
            (each.write, partial(self._meet, each)) for each in profile.conditions.values() if each.write
        ]
        return actions + [(each.write, partial(self._set, name)) for name, each in profile.settings.items()]

    def _set(self, name: str, fields: dict[str, str]) -> None:
        setting, text = self._profile.settings[name], fields["value"]
        is_word = text in setting.words or (text[0].isalpha() and not setting.hex_digits)
        if is_word:
            setting.check(text)
        self.memory["values"][name] = text if is_word else round(setting.decoded(text), 9)
        self.apply()

    def _get(self, name: str, fields: dict[str, str]) -> str:
        value, setting = self.memory["values"][name], self._profile.settings[name]
        if isinstance(value, str):
            return _shaped(setting, _constant(setting.reads_as.get(value, value)), fields)
        return _shaped(setting, _written(setting, value, "%.6f"), fields)

    def _meet(self, condition: TextCondition, _: dict[str, str]) -> None:
        self.memory["met"] = sorted({*self.memory["met"], condition.read})

    def _condition(self, condition: TextCondition, fields: dict[str, str]) -> str:
        if condition.write and condition.read not in self.memory["met"]:
            unset = _written(condition, int(condition.reply) ^ condition.mask, "%d") if condition.mask else ""
            return _shaped(condition, unset or "".join(condition.never[:1]) or "UNSET", fields)
        if condition.mask:
            return _shaped(condition, _written(condition, int(condition.reply), "%d"), fields)
        reply = _constant(listing(condition.reply, self._scanned()))
        each = "channels" in fields and "{channels}" not in condition.reply
        replies = [reply] * len(fields["channels"].split(",")) if each else [reply]
        return _shaped(condition, ",".join(replies), fields)

    def _scanned(self) -> list[str]:
        kinds, sensors = self.terminals.kinds, self._profile.sensors
        channels = (channel for channel, kind in kinds.items() if not sensors[kind].read)
        return sorted(channels, key=lambda channel: (len(channel), channel))

    def _scan(self, _: dict[str, str]) -> str:
        channels, tagged = self._scanned(), bool(self._profile.scan and self._profile.scan.tagged)
        readings = zip(self.terminals.read(channels), channels, strict=True)
        return ",".join(self._format % reading + f",{channel}" * tagged for reading, channel in readings)

    def _read(self, sensor: TextSensor, fields: dict[str, str]) -> str:
        kinds, sensors = self.terminals.kinds, self._profile.sensors
        own = [channel for channel, kind in kinds.items() if sensors[kind] == sensor]
        channel = fields.get("channel") or "".join(own[:1])
        reading = self.terminals.reading(channel) if channel in own else OPEN
        if is_open(reading):
            return _shaped(sensor, "".join(self._profile.no_reading[:1]) or self._format % reading, fields)
        return _shaped(sensor, _written(sensor, reading, self._format), {"channel": channel})


def _status(status: Status, fields: dict[str, str]) -> str:
    good = _written(status, int(status.good), "%d") if status.mask else _constant(status.good)
    return _shaped(status, good, fields)


def _written(coding: Coding, value: float, form: str) -> str:
    number = coding.encoded(value, whole=form.endswith("d"))
    return number if isinstance(number, str) else form % number


def _shaped(coding: Coding, text: str, fields: dict[str, str]) -> str:
    """A reply that may still have gaps, where its shape has ``*``."""
    return coding.shape.replace("*", _GAP).format(value=text, channel=fields.get("channel", ""))


def _has_gaps(reply: str | None) -> bool:
    return reply is not None and _GAP in reply


def _merged(replies: list[str]) -> str | None:
    """One query may give several values, each in its own field of the reply."""
    if len(replies) > 1:
        fields = zip(*(re.split("([,; ])", reply) for reply in replies), strict=False)
        replies = ["".join(next((text for text in each if text != _GAP), "0") for each in fields)]
    return replies[0].replace(_GAP, "") if replies else None


def _constant(pattern: str) -> str:
    return pattern.replace("*", "0")


def _pattern(template: str) -> re.Pattern[str]:
    parts, seen = [":?"], set()
    for text, name, _, _ in Formatter().parse(template.lstrip(":")):
        parts.append(re.escape(text))
        if name:
            parts.append(f"(?P={name})" if name in seen else rf"(?P<{name}>[\w.,+-]+)")
            seen.add(name)
    return re.compile("".join(parts))
