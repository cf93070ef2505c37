"""What an operator can see and do. The app and the command line both go through this."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Self

from hotbox import tomlfile
from hotbox.errors import HotboxError, InputError
from hotbox.facility.files import parse_facility
from hotbox.lab import control, last_good
from hotbox.lab.folder import Folder, default_folder
from hotbox.lab.headers import header_for
from hotbox.lab.model import (
    CANCELLED,
    IDLE,
    LATEST_START,
    QUEUED,
    STOPPED,
    LabEvent,
    Readings,
    Slot,
    Start,
    Status,
    Test,
)
from hotbox.lab.orders import Orders
from hotbox.lab.settings import MAX_SPEED
from hotbox.physics.layers import Wall
from hotbox.sequencer import session
from hotbox.sequencer.preflight import Forecast
from hotbox.sequencer.sequence import MAX_HOURS
from hotbox.sequencer.states import ACTIVE, State
from hotbox.sequencer.supervisor import Action, Progress
from hotbox.storage.entries import Header
from hotbox.system.account import user_name
from hotbox.tomlfile import PathLike

#: The states of the lab in which each order makes sense.
ALLOWED: dict[Action, frozenset[str]] = {
    Action.PAUSE: frozenset({State.RUNNING, State.WAITING}),
    Action.RESUME: frozenset({State.PAUSED, State.WAITING, State.TRIPPED}),
    Action.SKIP: frozenset({State.RUNNING, State.PAUSED}),
    Action.EXTEND: ACTIVE,
    Action.NOTE: ACTIVE | {State.TRIPPED},
    Action.ABORT: ACTIVE | {State.STARTING, State.INTERRUPTED, State.TRIPPED},
}


class Lab(Orders):
    """A lab folder, whether or not its service runs. Every action is recorded under ``user``.

    An order returns at once with its number; `wait_for` waits until the service has carried it out.
    """

    def __init__(self, path: PathLike | None = None, user: str | None = None) -> None:
        super().__init__(Folder(Path(path or default_folder()).resolve()), user or user_name())

    @classmethod
    def create(
        cls,
        path: PathLike | None = None,
        facility: PathLike | None = None,
        speed: float = 3600,
        kind: str = "hotbox",
    ) -> Self:
        """Make a lab folder: a simulated one of that ``kind``, unless a facility file is given."""
        lab = cls(Folder.create(Path(path or default_folder()), facility, _speed(speed), kind).path)
        lab._db.add_event("lab", "made the lab", lab.user)
        last_good.keep_settings(lab.folder)
        last_good.keep_facility(lab.folder, lab.folder.facility())
        return lab

    def close(self) -> None:
        """The service goes on."""
        self._db.close()

    def status(self) -> Status:
        """Quick enough to ask several times a second."""
        queue = self._db.queue()  # first, or a test that starts just now would be seen in neither place
        report, test = self._db.fact("report", {}), self._db.current()
        queue = [each for each in queue if not test or each.id != test.id]
        serving, simulator = self.serving(), last_good.settings(self.folder).simulator
        on_own_clock = report.get("simulated") and (simulator or serving)
        now = report["time"] if on_own_clock else time.time()
        found = report.get("progress") if test and report.get("test") == test.id else None
        progress = Progress(**found | {"state": State(found["state"])}) if found else None
        return Status(
            state=(test.state if test else IDLE) if serving else STOPPED,
            time=now,
            age_s=time.time() - report.get("reported", -math.inf),
            simulated=bool(simulator or on_own_clock),
            speed=simulator.speed if simulator else None,
            test=test,
            progress=progress,
            readings=Readings(**report["readings"]) if report.get("readings") else None,
            waiting_for=report.get("waiting_for", "") if serving else "",
            schedule=_schedule(now, test, progress, queue),
            alarms=tuple(self._db.alarms()),
            unsafe=tuple(report.get("unsafe", ())),
        )

    def test(self, number: int) -> Test:
        """A queued, running or past test."""
        return self._db.test(number)

    def record(self, kind: str, text: str, test: int | None = None, user: str = "") -> None:
        """Enter among the lab's events something that was done to its files."""
        self._db.add_event(kind, text, user or self.user, test)

    def history(self) -> list[Test]:
        """Every test that has left the queue, newest first."""
        return self._db.history()

    def events(self, count: int = 200) -> list[LabEvent]:
        """The last actions and events, oldest first."""
        return self._db.events(count)

    def preflight(self, sequence: PathLike, specimen: PathLike) -> Forecast:
        """Raises `InputError` if the lab could not run this test."""
        return session.check(self._header(sequence, specimen))[1]

    def add(
        self,
        sequence: PathLike,
        specimen: PathLike,
        start: Start = Start.AFTER_PREVIOUS,
        start_time: float | None = None,
        operator: str = "",
        notes: str = "",
    ) -> int:
        """Queue a test, and return its number. In a real lab ``specimen`` may be only a name."""
        header, expected_h = self._checked(sequence, specimen, start, start_time, operator, notes)
        with self._db.transaction():
            test = self._db.test(self._db.add_test(header, expected_h, start, start_time))
            self._db.add_event("queue", f"added {test.sequence} on {test.specimen}", self.user, test.id)
        return test.id

    def change(
        self,
        number: int,
        sequence: PathLike,
        specimen: PathLike,
        start: Start = Start.AFTER_PREVIOUS,
        start_time: float | None = None,
        operator: str = "",
        notes: str = "",
    ) -> None:
        """Put another test in the place of a queued one. It keeps its number, and so its job."""
        header, expected_h = self._checked(sequence, specimen, start, start_time, operator, notes)
        with self._db.transaction():
            self._db.rewrite_test(self._queued(number).id, header, expected_h, start, start_time)
            test = self._db.test(number)
            self._db.add_event("queue", f"changed to {test.sequence} on {test.specimen}", self.user, number)

    def _checked(
        self,
        sequence: PathLike,
        specimen: PathLike,
        start: Start,
        start_time: float | None,
        operator: str,
        notes: str,
    ) -> tuple[Header, float]:
        """A test that the lab could run, and the hours that it should take."""
        if (start == Start.AT_TIME) != (start_time is not None):
            raise InputError("a start time goes with a start at a set time, and only with that")
        if start_time is not None and not 0 < start_time <= LATEST_START:
            raise InputError("the start time should be in a year from 1970 to 2983")
        header = replace(self._header(sequence, specimen), operator=operator or self.user, notes=notes)
        return header, session.check(header)[1].expected_h

    def move(self, number: int, place: int) -> None:
        """Put a queued test at a place in the queue, counted from 1."""
        with self._db.transaction():
            moved = self._queued(number)
            order = [test.id for test in self._db.queue() if test.id != moved.id]
            order.insert(min(max(place - 1, 0), len(order)), moved.id)
            for position, each in enumerate(order):
                self._db.change_test(each, position=position)
            self._db.add_event("queue", f"moved to place {order.index(number) + 1}", self.user, number)

    def cancel(self, number: int) -> None:
        """Take a test out of the queue."""
        with self._db.transaction():
            self._db.change_test(self._queued(number).id, state=CANCELLED, ended=time.time())
            self._db.add_event("queue", "cancelled", self.user, number)

    def confirm(self, number: int | None = None) -> None:
        """Say that a test's wall is mounted; by default that of the next test."""
        with self._db.transaction():
            queue = self._db.queue()
            test = self._queued(number) if number is not None else next(iter(queue), None)
            if test is None or test.start != Start.ON_CONFIRMATION:
                raise InputError(
                    f"{f'test {test.id}' if test else 'the queue'} does not wait for a confirmation"
                )
            start = Start.AFTER_PREVIOUS if test.start_time is None else Start.AT_TIME
            self._db.change_test(test.id, start=start)
            self._db.add_event("queue", f"confirmed that {test.specimen} is mounted", self.user, test.id)

    def acknowledge(self, number: int | None = None) -> None:
        """One alarm, or all of them. This does not resume a run."""
        with self._db.transaction():
            for alarm in self._db.alarms():
                if number in (None, alarm.id):
                    self._db.acknowledge(alarm.id)
                    self._db.add_event("acknowledge", f"acknowledged: {alarm.text}", self.user, alarm.test)

    def order(self, action: Action, text: str = "", hours: float = 0.0) -> int:
        """Pause, resume, skip, extend, abort, or add a note to the run."""
        status = self.status()
        if status.test is None or status.state not in ALLOWED[action]:
            why = "its service is not running" if status.state == STOPPED else f"it is {status.state}"
            raise HotboxError(f"the lab cannot {action} now: {why}")
        if action == Action.EXTEND and not 0 < hours <= MAX_HOURS:
            raise InputError(f"hours: should be above 0 and at most {MAX_HOURS}, but is {hours:g}")
        said = {Action.NOTE: f"note: {text}", Action.EXTEND: f"extend by {hours:g} h"}.get(action, action)
        return self._give(action, said, status.test.id, text=text, hours=hours)

    def abort(self) -> None:
        """End the run for good, and wait for that. Raises `NotSafe` unless the box is then confirmed safe."""
        self._abort(lambda: self.order(Action.ABORT))

    def set_by_hand(self, setpoints: Mapping[str, float]) -> int:
        """Between tests, drive roles as in ``{"cold.temperature": 5.0}``, under the interlocks."""
        if (state := self.status().state) != IDLE:
            raise HotboxError(f"set points can be given only while the lab is idle, and it is {state}")
        controls = parse_facility(self.folder.facility()).controls
        for name, value in setpoints.items():
            if name not in controls:
                raise InputError(f"{name}: the facility has {', '.join(controls)}")
            if not controls[name].min <= value <= controls[name].max:
                raise InputError(
                    f"{name}: is {value:g}, but its range is {controls[name].min:g} to {controls[name].max:g}"
                )
        said = ", ".join(f"{name} = {value:g}" for name, value in setpoints.items())
        return self._give(control.SET, f"set {said}", setpoints=dict(setpoints))

    def read_now(self) -> int:
        """Between tests, read the instruments without waiting for the next minute."""
        return self._db.add_request(control.READ, self.user, {})

    def set_speed(self, speed: float) -> int:
        """Of a simulated lab, in times real time; 0 is as fast as possible."""
        if self.folder.settings().simulator is None:
            raise InputError("only a simulated lab has a speed")
        self.folder.change_setting("simulator", "speed", value=_speed(speed))
        return self._give(control.SPEED, f"set the speed to {speed:g}", speed=speed)

    def use_facility(self, file: PathLike) -> None:
        """Run later tests with another facility file, such as a new calibration."""
        path = Path(file).resolve()
        parse_facility(tomlfile.read(path))
        name = path.relative_to(self.folder.path) if path.is_relative_to(self.folder.path) else path
        self.folder.change_setting("facility", value=name.as_posix())
        self._db.add_event("lab", f"later tests use {name}", self.user)

    def _queued(self, number: int) -> Test:
        test = self._db.test(number)
        if test.state != QUEUED:
            raise InputError(f"test {number} is not in the queue: it is {test.state}")
        return test

    def _header(self, sequence: PathLike, specimen: PathLike) -> Header:
        own = (self.folder.path / "specimens" / f"{specimen}.toml").is_file()
        a_file = own or str(specimen).lower().endswith(".toml") or self.folder.settings().simulator
        wall = self.folder.specimen(specimen) if a_file or specimen in self.folder.specimen_names() else None
        name = (tomlfile.parse(wall, Wall).name or Path(wall.name).stem) if wall else str(specimen)
        return header_for(self.folder, self.folder.sequence(sequence), wall, name, time.time())


def _speed(speed: float) -> float:
    if not 0 <= speed < MAX_SPEED:
        raise InputError(f"speed: should be 0 (as fast as possible) or more, but is {speed:g}")
    return speed


def _schedule(
    now: float, current: Test | None, progress: Progress | None, queue: list[Test]
) -> tuple[Slot, ...]:
    slots = []
    if current:
        remaining_h = progress.remaining_h if progress else current.expected_h
        slots.append(Slot(current, current.started or now, now + 3600 * remaining_h))
    for test in queue:
        start = max(slots[-1].finish if slots else now, min(test.start_time or now, LATEST_START))
        slots.append(Slot(test, start, start + 3600 * test.expected_h))
    return tuple(slots)
