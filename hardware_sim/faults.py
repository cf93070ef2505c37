"""Faults of links, instruments, sensors and the plant, each at a set simulated time."""

import math
from collections.abc import Callable
from typing import Any, Literal, Protocol

from pydantic import ValidationError

from hardware_sim.plant import Plant
from hardware_sim.scpi import Scpi
from hardware_sim.sensors import OPEN, Sensors
from hotbox.errors import InputError
from hotbox.facility.base import Facility
from hotbox.schema import Model, NonNegative, Number, Positive
from hotbox.tomlfile import describe

REPLY_FAULTS = ("late-reply", "cut-reply", "garbled-reply")
_OF_INSTRUMENTS = ("dropped-link", "silent", "endless-reply", *REPLY_FAULTS, "reset")
_OF_SENSORS = ("open-sensor", "stuck-sensor", "drifting-sensor")
_OF_THE_PLANT = ("heater-off", "heater-on", "heater-welded", "chiller-failure", "door-open")


class Fault(Model):
    """Starts ``at_h`` after the simulator. Without ``for_h``, one reply is spoilt; all else lasts."""

    kind: Literal[_OF_INSTRUMENTS + _OF_SENSORS + _OF_THE_PLANT]  # type: ignore[valid-type]
    at_h: NonNegative = 0.0
    for_h: Positive | None = None
    target: str = ""
    """An instrument, or a sensor such as ``t_air@101``."""
    rate_per_h: Number = 0.5
    """Of a drift, in the instrument's units."""


class FaultFile(Model):
    """A file of ``[[fault]]`` tables."""

    fault: tuple[Fault, ...] = ()


class Breakable(Protocol):
    """The parts of a laboratory that faults act on."""

    time: float
    plant: Plant
    sensors: Sensors
    instruments: dict[str, Scpi]


class Faults:
    """Switches faults on and off as the laboratory's time passes."""

    def __init__(self, lab: Breakable, facility: Facility) -> None:
        self._lab, self._facility, self._origin = lab, facility, lab.time
        self._sensors = {sensor.name: sensor.address for sensor in facility.sensors}
        self._waiting: list[Fault] = []
        self._active: list[Fault] = []
        self._frozen: dict[str, float] = {}
        self.next_change = math.inf
        self.on_links: dict[str, Fault] = {}
        self.watchers: list[Callable[[], None]] = []
        """Called whenever `on_links` may have changed."""

    def add(self, tables: list[dict[str, Any]], from_now: bool = False) -> None:
        """Schedule faults, given as the tables of a file."""
        try:
            faults = FaultFile.model_validate({"fault": tables}).fault
        except ValidationError as error:
            raise InputError("; ".join(describe(each, FaultFile) for each in error.errors())) from None
        shift_h = from_now * (self._lab.time - self._origin) / 3600
        for number, fault in enumerate(faults, 1):
            self._check(number, fault)
            self._waiting.append(fault.model_copy(update={"at_h": fault.at_h + shift_h}))
        self.update(self._lab.time)

    def _check(self, number: int, fault: Fault) -> None:
        if fault.kind in _OF_THE_PLANT and not hasattr(self._lab.plant, "broken"):
            raise InputError(
                f"fault {number}, kind: a '{self._facility.kind}' facility has no '{fault.kind}'"
            )
        of_others = self._sensors if fault.kind in _OF_SENSORS else [""]
        targets = list(self._facility.instruments if fault.kind in _OF_INSTRUMENTS else of_others)
        if fault.target not in targets:
            raise InputError(f"fault {number}, target: should be {' or '.join(targets) or 'left out'}")

    def update(self, now: float) -> None:
        """Start and end the faults whose time has come."""
        starting = [fault for fault in self._waiting if self._start(fault) <= now]
        self._waiting = [fault for fault in self._waiting if self._start(fault) > now]
        for fault in starting:
            if fault.kind == "reset":
                self._lab.instruments[fault.target].reset()
        lasting = [fault for fault in self._active + starting if fault.kind != "reset"]
        self._active = [fault for fault in lasting if self._end(fault) > now]
        self._apply()

    def spent(self, fault: Fault) -> None:
        """A bad reply has been given."""
        if fault.for_h is None:
            self._active.remove(fault)
            self._apply()

    def _apply(self) -> None:
        active = self._active
        self.next_change = min([*map(self._start, self._waiting), *map(self._end, active)], default=math.inf)
        self.on_links = {fault.target: fault for fault in active if fault.kind in _OF_INSTRUMENTS}
        for watcher in self.watchers:
            watcher()
        spoilt = {fault.target: fault for fault in active if fault.kind in _OF_SENSORS}
        self._frozen = {sensor: value for sensor, value in self._frozen.items() if sensor in spoilt}
        self._spoilt = {self._sensors[sensor]: fault for sensor, fault in spoilt.items()}
        self._lab.sensors.spoil = self._reading if spoilt else None
        if hasattr(self._lab.plant, "broken"):
            self._lab.plant.broken = {fault.kind for fault in active if fault.kind in _OF_THE_PLANT}

    def _reading(self, instrument: str, address: str, value: float) -> float:
        fault = self._spoilt.get((instrument, address))
        if fault is None:
            return value
        if fault.kind == "stuck-sensor":
            return self._frozen.setdefault(fault.target, value)
        hours = (self._lab.time - self._start(fault)) / 3600
        return OPEN if fault.kind == "open-sensor" else value + fault.rate_per_h * hours

    def _start(self, fault: Fault) -> float:
        return self._origin + 3600 * fault.at_h

    def _end(self, fault: Fault) -> float:
        return self._start(fault) + 3600 * (fault.for_h or math.inf)

    def state(self) -> dict[str, Any]:
        """What is still to come, and what is in force."""
        waiting, active = ([fault.model_dump() for fault in each] for each in (self._waiting, self._active))
        return {"origin": self._origin, "waiting": waiting, "active": active, "frozen": self._frozen}

    def restore(self, state: dict[str, Any]) -> None:
        """The inverse of `state`."""
        self._origin, self._frozen = state["origin"], state["frozen"]
        self._waiting, self._active = (
            [Fault(**each) for each in state[key]] for key in ("waiting", "active")
        )
        self._apply()
