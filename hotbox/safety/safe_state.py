"""Safe means confirmed: the safe state is sent until it is read back, and then the power is measured."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress

from hotbox.instruments.clock import Clock, ClockError
from hotbox.instruments.station import Station
from hotbox.safety.screening import Screen
from hotbox.storage.entries import Level

SENT = "the safe state was sent and read back"
_LOOKS_S = (0.0, 2.0, 5.0, 15.0)  # a supply and its meter take a moment to fall to zero
_COUNTER_LOOKS_S = (0.0, 60.0, 120.0)  # a counter of energy shows a power only from one reading to the next


class SafeState:
    """``say`` is given a level, a kind and a text: an alarm for each problem, once."""

    def __init__(self, station: Station, say: Callable[[Level, str, str], None]) -> None:
        self._station, self._say = station, say
        facility = station.facility
        self._powers = {
            name: (each.safe_max, each.units)
            for name, each in facility.logged.items()
            if each.safe_max is not None
        }
        self._meters = {
            name: {each.instrument for each in facility.sensors_of(name)} for name in self._powers
        }
        counted = any(
            facility.quantities[each.quantity].counter
            for name in self._powers
            for each in facility.sensors_of(name)
        )
        self._looks_s = _COUNTER_LOOKS_S if counted else _LOOKS_S
        self._unsent: dict[str, str] = {}
        self._flowing: dict[str, str] = {}
        self._unmeasured: dict[str, str] = {}
        self._said: set[str] = set()
        self._sent_at: float | None = None

    @property
    def problems(self) -> list[str]:
        """What is known to be wrong, in words for an alarm."""
        return [*self._unsent.values(), *self._flowing.values(), *self._unmeasured.values()]

    def send(self, report: bool = True) -> None:
        """Send it all now."""
        self._flowing, self._unmeasured, self._said = {}, {}, set()
        self._send(only_missed=False)
        if report:
            self.report()

    def confirm(self, clock: Clock) -> None:
        """After `send`: measure the power until it is off, or should be."""
        self._judge(dict.fromkeys(self._powers, math.nan))
        screen, meters = Screen(self._station.facility), set[str]().union(*self._meters.values())
        with suppress(ClockError):
            start = clock.now()
            for delay_s in self._looks_s:
                while delay_s and clock.wait(start + delay_s) < start + delay_s:
                    pass
                self._judge(screen(self._station.measure(meters), start + delay_s)[0])
                if not self._flowing and (delay_s or not self._unmeasured):
                    break
        self.report()

    def keep(self, now: float, quantities: Mapping[str, float]) -> None:
        """At each scan while the box should be safe: send what was missed, and watch the power."""
        if not self._station.is_safe:
            self._send(only_missed=True)
        elif self._sent_at is not None and now - self._sent_at >= self._looks_s[-1]:
            was_flowing = bool(self._flowing)
            self._judge(quantities)
            if self._flowing and not was_flowing:  # a controller may have come back on after a power cut
                self._send(only_missed=False)
        self._sent_at = now if self._sent_at is None else self._sent_at
        self.report()

    def report(self) -> None:
        """Say what has not been said yet."""
        news = {f"unsent {name}": text for name, text in self._unsent.items()} or {SENT: SENT}
        news |= {f"flowing {name}": text for name, text in self._flowing.items()}
        news |= {f"unmeasured {name}": text for name, text in self._unmeasured.items()}
        said, self._said = self._said, set(news)
        for key, text in news.items():
            if key not in said:
                self._say(*((Level.INFO, "safe") if key == SENT else (Level.ALARM, "unsafe")), text)

    def _send(self, only_missed: bool) -> None:
        failed: dict[str, list[str]] = {}
        for outcome in self._station.make_safe(only_missed):
            if outcome.error:
                failed.setdefault(outcome.command.instrument, [outcome.error]).append(outcome.command.setting)
        self._sent_at = None
        self._unsent = {
            name: f"'{name}' could not be made safe: set its {', '.join(settings)} by hand. {error}"
            for name, (error, *settings) in failed.items()
        }

    def _judge(self, values: Mapping[str, float]) -> None:
        self._flowing = {
            name: f"power still flows after the safe state: {name} is {values[name]:.0f} {units}. "
            "Switch it off by hand, now."
            for name, (most, units) in self._powers.items()
            if values[name] > most
        }
        self._unmeasured = {
            name: f"{name} cannot be measured, so the box is not confirmed safe. Check the heater yourself."
            for name, meters in self._meters.items()
            if math.isnan(values[name]) and meters.isdisjoint(self._unsent)
        }


def make_safe(station: Station, clock: Clock) -> list[str]:
    """Send the safe state and confirm it. Returns what is wrong: nothing, if the box is safe."""
    safe = SafeState(station, lambda level, kind, text: None)
    safe.send()
    safe.confirm(clock)
    return safe.problems
