"""For the app's set-up of a lab: what there is to choose from, and what is wrong with a half-made file."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.facility import checks
from hotbox.facility.base import Facility
from hotbox.facility.files import facility_source, parse_facility
from hotbox.facility.quantities import Quantity, Sensor
from hotbox.instruments.binding import DEVICES
from hotbox.instruments.binding import load_profile as load_profile
from hotbox.instruments.profile import Profile as Profile
from hotbox.instruments.station import Station
from hotbox.instruments.survey import survey
from hotbox.instruments.templates import FILLED_LATER
from hotbox.instruments.wiring import safe_state_warnings
from hotbox.safety import locks
from hotbox.sequencer.kinds import KINDS
from hotbox.tomlfile import Source

NO_ADDRESS, NO_PORT = "TCPIP0::127.0.0.1::0::SOCKET", "ASRL/dev/no-such-port::INSTR"
"""What the shipped files have in place of an address."""


@dataclass(frozen=True)
class ShippedBox:
    """A facility file to start from. ``about`` is the first sentence of its opening comment."""

    title: str
    about: str
    source: Source


def shipped_boxes() -> list[ShippedBox]:
    """Those that can run a test, hot boxes first."""
    boxes = []
    for source in map(facility_source, tomlfile.shipped_names("hotbox.calibration")):
        if "roles" in (table := tomlfile.table(source)):
            comments = takewhile(lambda line: line.startswith("#"), source.text.splitlines())
            about = " ".join(line.lstrip("# ") for line in comments).partition(". ")[0]
            boxes.append((table.get("kind", "hotbox") != "hotbox", ShippedBox(table["name"], about, source)))
    return [box for _, box in sorted(boxes, key=lambda each: each[0])]


def shipped_profiles() -> dict[str, Profile]:
    """By name."""
    return {name: load_profile(name, None) for name in tomlfile.shipped_names("hotbox.instruments.profiles")}


def instrument_keys(profile: Profile) -> frozenset[str]:
    """Which of ``serial``, ``visa``, ``unit`` and ``framing`` an instrument with this profile may have."""
    return DEVICES[profile.protocol].keys


def parameter_names(profile: Profile) -> list[str]:
    """Those that have a default, and those that its commands leave to the facility file."""
    used = re.findall(r"\{(\w+)[:}]", profile.model_dump_json(exclude=set(profile.literal_keys)))
    return [name for name in dict.fromkeys([*used, *profile.parameters]) if name not in FILLED_LATER]


def review(source: Source) -> tuple[list[str], list[str]]:
    """What keeps a facility from running tests, and what is only unwise. Each starts with its place."""
    try:
        facility = parse_facility(source)
        Station(facility, source)
    except InputError as error:
        return [line.removeprefix(f"{source.name}: ") for line in str(error).splitlines()], []
    needs = list(KINDS[facility.kind].needs(facility))
    faults = [
        *(
            f"instruments, {n}: has no address yet"
            for n, i in facility.instruments.items()
            if _is_nowhere(i.resource)
        ),
        *checks.facility_faults(facility),
        *(f"quantities: the analysis needs {name}" for name in facility.lacking(*needs)),
        *(f"roles: {each}" for each in checks.limit_warnings(facility)),
        *(f"safe_state: {each}" for each in safe_state_warnings(facility, source)),
        *_warm_up_faults(facility),
    ]
    warnings = [*checks.unused_powers(facility, needs), *_shared_channels(facility)]
    return faults, [f"quantities: {each}" for each in warnings]


def _is_nowhere(resource: str) -> bool:
    """Also one of which a part is still empty."""
    return resource in ("", NO_ADDRESS, NO_PORT, "ASRL::INSTR") or "::::" in resource


def _warm_up_faults(facility: Facility) -> Iterator[str]:
    if facility.warm_up is None:
        yield "warm_up: give the set points with which every test ends"
        return
    for role, levels in facility.warm_up.set.items():
        for key, level in levels.items():
            if (mode := facility.controls.get(f"{role}.{key}")) is None:
                yield f"warm_up, {role}.{key}: the facility has no such control"
            elif not mode.min <= level <= mode.max:
                yield f"warm_up, {role}.{key}: is {level:g}, but its range is {mode.min:g} to {mode.max:g}"


def _shared_channels(facility: Facility) -> Iterator[str]:
    users = defaultdict(list)
    for sensor in facility.sensors:
        users[sensor.instrument, sensor.kind, sensor.channel].append(sensor.quantity)
    for (instrument, _, channel), names in users.items():
        if len(names) > 1:
            yield f"channel {channel} of '{instrument}' is read as both {' and '.join(names)}"


@dataclass(frozen=True)
class Look:
    """What the instruments say just now."""

    identities: dict[str, str] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    """By instrument."""
    values: dict[tuple[str, str], float] = field(default_factory=dict)
    """By quantity and channel, with scale and offset."""


class Watch:
    """Reads whatever of a half-made file can be read, and touches no output."""

    def __init__(self, source: Source, names: Collection[str]) -> None:
        table, self._source = tomlfile.table(source), source
        self._sensors = [each for each in _sensors(table) if each.instrument in names]
        self._unfit: dict[str, str] = {}
        instruments = {name: table["instruments"][name] for name in names}
        for name, each in instruments.items():
            try:
                if _is_nowhere(self._station({name: each}).facility.instruments[name].resource):
                    self._unfit[name] = "it has no address yet"
            except InputError as error:
                self._unfit[name] = str(error).replace(f"{source.name}: ", "")
        self.station = self._station({n: each for n, each in instruments.items() if n not in self._unfit})

    def look(self) -> Look:
        """Read every channel once."""
        found = survey(self.station)
        raw = dict(
            zip((each.quantity for each in self.station.facility.sensors), found.readings, strict=True)
        )
        return Look(
            {each.name: each.identity for each in found.instruments if not each.problems},
            self._unfit
            | {each.name: "; ".join(each.problems) for each in found.instruments if each.problems},
            {
                (each.quantity, each.channel): raw.get(f"sensor_{n}", math.nan) * each.scale + each.offset
                for n, each in enumerate(self._sensors)
            },
        )

    def _station(self, instruments: dict[str, Any]) -> Station:
        quantities = {
            f"sensor_{n}": {"instrument": each.instrument, "sensor": each.kind, "channels": [each.channel]}
            for n, each in enumerate(self._sensors)
            if each.instrument in instruments
        }
        table = {"instruments": instruments, "quantities": quantities}
        return Station(tomlfile.validate(table, Facility, self._source.name), self._source)


@contextmanager
def watching(source: Source, names: Collection[str]) -> Iterator[Watch]:
    """Own some of a file's instruments. Raises `locks.Busy` if another program does."""
    watch = Watch(source, names)
    with locks.owning_instruments(watch.station.facility), closing(watch.station):
        yield watch


def _sensors(table: dict[str, Any]) -> Iterator[Sensor]:
    quantities = table.get("quantities")
    for name, each in quantities.items() if isinstance(quantities, dict) else ():
        with suppress(ValueError):
            yield from Quantity.model_validate(each).sensors_as(name)
