"""Counts what a test would write to memories that stand only so many writes."""

import math
from collections import Counter
from collections.abc import Iterator

from hotbox.constants import SCAN_S
from hotbox.errors import InputError
from hotbox.facility.base import Mode
from hotbox.instruments.controller import profile_mode
from hotbox.instruments.profile import Setting
from hotbox.instruments.station import Station
from hotbox.sequencer.preflight import Forecast
from hotbox.sequencer.sequence import Sequence
from hotbox.sequencer.shapes import Shape, towards

_NOTABLE = 0.01  # of a memory's life
_IDLE = 20.0  # where a set point is taken to start, in °C; for a power it is as good as any


def wear_warnings(sequence: Sequence, station: Station, forecast: Forecast, name: str) -> list[str]:
    """Raises `InputError` if this one test would wear a memory out. ``name`` is the sequence's file."""
    warnings = []
    for (instrument, key), count in writes(sequence, station, forecast).items():
        endurance = station.devices[instrument].profile.settings[key].endurance or math.inf
        text = (
            f"this test writes the {key} of '{instrument}' about {count:,} times, "
            f"and its memory stands {endurance:,} writes"
        )
        remedy = (
            "Give its profile a set point that is not saved, if it has one, or change that one less often."
        )
        if count > endurance:
            raise InputError(f"{name}: {text}. {remedy}")
        if count > _NOTABLE * endurance:
            warnings.append(
                f"{text}, so it is worn out within {math.ceil(endurance / count)} such tests. {remedy}"
            )
    return warnings


def writes(sequence: Sequence, station: Station, forecast: Forecast) -> Counter[tuple[str, str]]:
    """By instrument and setting, over the expected hours. Only settings with an endurance are counted."""
    facility, counts = station.facility, Counter[tuple[str, str]]()
    held: dict[str, tuple[str, Shape]] = {}  # by role
    reached: dict[str, float] = {}
    for step, hours in zip(sequence.steps_on(facility), forecast.step_hours, strict=True):
        held |= {control.partition(".")[0]: (control, shape) for control, shape in step.shapes.items()}
        scans = math.ceil(hours * 3600 / SCAN_S)
        for control, shape in held.values():
            name, _, key = control.partition(".")
            role = facility.roles[name]
            profile, own = station.devices[role.instrument].profile, profile_mode(role, key)
            declared = profile.modes[own]
            counts.update(
                (role.instrument, each) for each in declared.enter if profile.settings[each].endurance
            )
            if not (setting := profile.settings[declared.setting]).endurance:
                continue
            if own == key:
                start = reached.get(control, _IDLE)
                path = [start, *_path(shape, role.modes[key], start, scans)]
                reached[control] = path[-1]
                counts[role.instrument, declared.setting] += _changes(path, setting)
            else:  # a loop, or the correction of a power, may move it at every scan
                counts[role.instrument, declared.setting] += scans
    return counts


def _path(shape: Shape, mode: Mode, value: float, scans: int) -> Iterator[float]:
    shape = shape.carrying(lambda step: value)
    for scan in range(scans):
        value = towards(value, shape.at(scan * SCAN_S, value), mode.rate_per_h or math.inf)
        yield value


def _changes(path: list[float], setting: Setting) -> int:
    """A device writes only what differs from the value that it finds."""
    count, held = 0, path[0]
    for value in path:
        if not setting.agrees(value, held):
            count, held = count + 1, setting.rounded(value)
    return count
