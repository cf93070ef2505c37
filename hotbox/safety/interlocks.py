"""The limits that stop a run, and the conditions that only warn."""

import math
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from hotbox.constants import SCAN_S
from hotbox.facility.base import Facility

_CONFIRMING_SCANS = 2  # one wild reading must not cost a month
_CLOSING = 0.1  # a controller that gains this much of its allowed error is only catching up
_RESETS_PER_HOUR = 3
_DISK_WARNING = 10  # times the limit


class Danger(Exception):
    """The box must be made safe. The message says why, and what to check."""


class Interlocks:
    """`check` raises `Danger`. ``warn`` is given a kind and a text, each time that a condition arises."""

    def __init__(self, facility: Facility, warn: Callable[[str, str], None]) -> None:
        self._facility, self._warn = facility, warn
        self._limits, self._controls = facility.interlocks, facility.controls
        logged = facility.logged
        self._watched = {name: each for name, each in logged.items() if each.trip or each.trip_rate_per_h}
        self._read_by = {name: {each.instrument for each in facility.sensors_of(name)} for name in logged}
        self._has_dew_point = {"humidity_pct", "t_air", "t_surface_warm"} <= set(logged)
        self._counts: Counter[str] = Counter()
        self._before: tuple[float, Mapping[str, float]] = (-math.inf, {})
        self._straying: dict[str, tuple[float, float]] = {}
        self._warned: set[str] = set()
        self._resets: list[float] = []

    def check(
        self,
        now: float,
        values: Mapping[str, float],
        setpoints: Mapping[str, float],
        lost: Mapping[str, str],
        beyond_limits: Mapping[str, str] | None = None,
    ) -> None:
        """Judge a scan, taken under ``setpoints`` while the instruments ``lost`` did not answer.

        ``beyond_limits`` are the single sensors that screening found past a trip limit.
        """
        faults = dict(self._limit_faults(now, values, lost))
        for sensor, text in (beyond_limits or {}).items():
            faults[sensor] = f"{text}. Check the box there; if the sensor is at fault, mend or unplug it."
        self._before = now, values
        if faults or self._counts:
            self._counts = Counter({key: self._counts[key] + 1 for key in faults})
            for key, text in faults.items():
                if self._counts[key] >= _CONFIRMING_SCANS:
                    raise Danger(text)
        self._check_following(now, values, setpoints, lost)
        if self._has_dew_point:
            self._check_dew_point(values)

    @property
    def straying(self) -> bool:
        """Whether a controller was far from its set point at the last scan."""
        return bool(self._straying)

    def settings_changed(self, now: float, roles: list[str]) -> None:
        """Once is a reset. Again and again is a fault, or a person at the front panel."""
        self._resets = [*(then for then in self._resets if now - then < 3600), now]
        text = f"the settings of '{', '.join(roles)}'"
        if len(self._resets) >= _RESETS_PER_HOUR:
            raise Danger(f"{text} keep changing. Check that controller, and that nobody is using it.")
        self._warn("reset", f"{text} had changed, and were restored")

    def check_disk(self, folder: Path) -> None:
        """Stop while there is still room to stop cleanly."""
        free_mb, limit = shutil.disk_usage(folder).free / 1e6, self._limits.min_free_mb
        text = f"the disk that holds {folder.absolute()} has only {free_mb:.0f} MB free"
        if free_mb < limit:
            raise Danger(f"{text}. Make room on it, then resume.")
        self._warn_once("disk", text, free_mb < _DISK_WARNING * limit, free_mb > 2 * _DISK_WARNING * limit)

    def _limit_faults(
        self, now: float, values: Mapping[str, float], lost: Mapping[str, str]
    ) -> Iterator[tuple[str, str]]:
        then, before = self._before
        for name, quantity in self._watched.items():
            value, trip, fastest = values[name], quantity.trip, quantity.trip_rate_per_h
            if math.isnan(value):
                if self._read_by[name].isdisjoint(lost):
                    yield name, f"{name} has no sound sensor left. Check its wiring and the scanner."
                continue
            if trip and not trip[0] <= value <= trip[1]:
                text = f"{name} is {value:.1f} {quantity.units}, outside {trip[0]:g} to {trip[1]:g}"
                yield name, f"{text}. Check the heater and the chiller."
            if fastest and now - then < 2 * SCAN_S:
                rate = abs(value - before[name]) * 3600 / SCAN_S
                if rate > fastest:
                    text = f"{name} changes by {rate:.0f} {quantity.units} an hour, and may by {fastest:g}"
                    yield f"{name} rate", f"{text}. Check that the doors are shut."

    def _check_following(
        self, now: float, values: Mapping[str, float], setpoints: Mapping[str, float], lost: Mapping[str, str]
    ) -> None:
        straying = {}
        for control, setpoint in setpoints.items():
            mode = self._controls[control]
            value = values[mode.quantity]
            if mode.follow and abs(setpoint - value) > mode.follow:
                if self._facility.roles[control.split(".")[0]].instrument in lost:
                    continue
                if value > setpoint and self._heater_is_off(control, values):
                    continue  # it cannot cool, and a heavy specimen may stay warm for days
                since, then = self._straying.get(control, (now, value))
                closer = (value - then) * math.copysign(1, setpoint - value) > _CLOSING * mode.follow
                straying[control] = (now, value) if closer else (since, then)
                if now - straying[control][0] > 60 * mode.follow_minutes - SCAN_S / 2:
                    raise Danger(
                        f"{control} is set to {setpoint:.1f}, but {mode.quantity} stays at "
                        f"{value:.1f}. Check that controller and what it drives."
                    )
        self._straying = straying

    def _heater_is_off(self, control: str, values: Mapping[str, float]) -> bool:
        role, mode = control.split(".")
        heater = self._controls.get(f"{role}.power") if mode == "temperature" else None
        return heater is not None and values[heater.quantity] <= heater.min + (heater.follow or 0)

    def _check_dew_point(self, values: Mapping[str, float]) -> None:
        margin = values["t_surface_warm"] - dew_point(values["t_air"], values["humidity_pct"])
        text = "the specimen's warm face is below the dew point, so it may be getting wet"
        self._warn_once("dew", text, margin < 0, margin > 1)

    def _warn_once(self, kind: str, text: str, arisen: bool, cleared: bool) -> None:
        if arisen and kind not in self._warned:
            self._warned.add(kind)
            self._warn(kind, text)
        elif cleared:
            self._warned.discard(kind)


def dew_point(temperature: float, humidity_pct: float) -> float:
    """In °C, by the Magnus formula over water."""
    term = math.log(max(humidity_pct, 0.01) / 100) + 17.62 * temperature / (243.12 + temperature)
    return 243.12 * term / (17.62 - term)
