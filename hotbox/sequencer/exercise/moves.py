"""Which outputs are moved, and how far."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from hotbox.facility.base import Mode
from hotbox.facility.quantities import Value
from hotbox.instruments.controller import profile_mode
from hotbox.instruments.station import Station
from hotbox.sequencer.kinds import KINDS

MOVE_K = 2.0
LONGEST_MINUTES = 15
_POWER_SHARE = 0.2  # of a heater's range
_WATCHDOG_SHARE = 0.05  # a heater is left alone for minutes at this, so it is less
_LEAST_MOVE_K, _TRIP_MARGIN_K = 1.0, 1.0
_WARM_END = 0.75  # a chamber that stands above this share of its range is made to cool


@dataclass(frozen=True)
class Move:
    """Of a control that has no software loop. One with nothing ``watched`` is only set and read back."""

    control: str
    mode: Mode
    value: Value
    """What its own quantity is."""
    heats: bool
    watched: tuple[str, ...]
    """The quantities that must answer, other than a power."""
    loops: dict[str, Mode]
    """The controls whose software loops act through it."""
    watchdog_s: float | None
    lapses: bool
    """Whether its instrument drops a set point that is not written again and again."""

    @property
    def role(self) -> str:
        """Whose mode it is."""
        return self.control.partition(".")[0]

    @property
    def intention(self) -> str:
        """What the operator is asked to allow."""
        if self.value.is_power:
            text = f"is set to {self.power(_POWER_SHARE):g} {self.value.units}"
        elif self.watched:
            text = f"is moved by {MOVE_K:g} K, within {self.mode.min:g} to {self.mode.max:g} °C"
        else:
            return f"{self.control} is set to its present value, and read back"
        if self.watchdog_s:
            return f"{self.control} {text}, and then left alone for {self.watchdog_s:g} s to try its watchdog"
        return f"{self.control} {text}"

    @property
    def watchdog_power(self) -> float:
        """Little, but clearly more than counts as off."""
        return min(max(self.power(_WATCHDOG_SHARE), 3 * (self.value.safe_max or 0)), self.power(_POWER_SHARE))

    def power(self, share: float) -> float:
        """A share of the range that both the mode and the trip limit allow."""
        most = min(self.mode.max, self.value.trip[1] if self.value.trip else math.inf)
        least = min(max(self.mode.min, 0), most)
        return least + share * (most - least)

    def held(self, present: float) -> float:
        """The set point that is nearest to a reading."""
        return min(max(present, self.mode.min), self.mode.max)

    def target(self, present: float) -> float | None:
        """None if the limits leave no room to move."""
        if self.value.is_power:
            return self.power(_POWER_SHARE)
        if not self.watched:
            return self.held(present)
        low, high = self.value.trip or (-math.inf, math.inf)
        low, high = max(low + _TRIP_MARGIN_K, self.mode.min), min(high - _TRIP_MARGIN_K, self.mode.max)
        cools = present > self.mode.min + _WARM_END * (self.mode.max - self.mode.min)
        for sign in (1,) if self.heats else (-1, 1) if cools else (1, -1):
            target = min(max(present + sign * MOVE_K, low), high)
            if low <= high and sign * (target - present) >= _LEAST_MOVE_K:
                return round(target, 1)
        return None

    def toward(self, target: float, level: float) -> float:
        """The set point a minute after ``level``, no faster than the facility allows."""
        rates = self.mode.rate_per_h or math.inf, (self.value.trip_rate_per_h or math.inf) / 2
        most = min(rates) / 60
        return self.held(level + min(max(target - level, -most), most))


def moves_of(station: Station) -> list[Move]:
    """Heaters first, while the rest of the box is still undisturbed."""
    moves = _moves(station)
    return sorted(moves, key=lambda move: (not move.value.is_power, not move.heats, not move.watched))


def _moves(station: Station) -> Iterator[Move]:
    facility = station.facility
    kind, logged = KINDS[facility.kind], facility.logged
    for name, role in facility.roles.items():
        for key, mode in ((key, mode) for key, mode in role.modes.items() if not mode.loop):
            control, value = f"{name}.{key}", logged[mode.quantity]
            watched = [mode.quantity] if value.is_temperature and control not in kind.bounds else []
            loops = {f"{name}.{k}": m for k, m in role.modes.items() if m.loop and m.loop.through == key}
            if watched or value.is_power:
                watched += [each for each in kind.heaters.get(name, ()) if each in logged]
                watched += [each.quantity for each in loops.values()]
            profile = station.devices[role.instrument].profile
            own = profile.modes[profile_mode(role, key)]
            watchdog_s = float(own.enter.get("watchdog_s", 0)) or None
            lapses = profile.settings[own.setting].keep_alive_s is not None
            heats = value.is_power or name in kind.heaters
            yield Move(control, mode, value, heats, tuple(dict.fromkeys(watched)), loops, watchdog_s, lapses)
