"""The service's end of the database: it takes orders, and posts status, events and alerts."""

import math
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from hotbox.errors import HotboxError
from hotbox.instruments.clock import SimulatedClock
from hotbox.lab import control, last_good
from hotbox.lab.alerts import Alerts
from hotbox.lab.database import Database, DatabaseError
from hotbox.lab.folder import Folder
from hotbox.lab.model import Readings, Request, Test
from hotbox.sequencer.session import Bench
from hotbox.sequencer.states import ACTIVE, ENDED
from hotbox.sequencer.supervisor import Action, Order, Progress, Supervisor
from hotbox.storage.entries import Event, Level

_POLL_S = 0.05
_REPORT_S = 2.0
_RECEIPT_S = 1.0


class ServiceSupervisor(Supervisor):
    """A database that cannot be used never harms the run: what is lost is only the status."""

    def __init__(self, folder: Folder, db: Database, stopping: threading.Event, echo: Supervisor) -> None:
        self._folder, self._db, self.stopping, self._echo = folder, db, stopping, echo
        self.alerts = Alerts(
            last_good.settings(folder), folder.path, lambda text: self.record(Level.WARNING, "alert", text)
        )
        self.driving = False
        """Whether outputs may have been switched on since the safe state was last tried."""
        self._report: dict[str, Any] = {}
        with suppress(DatabaseError, ValueError):
            self._report = db.fact("report", {})
        self._test: Test | None = None
        self._bench: Bench | None = None
        self._own_simulator, self._speed, self._idle = False, 0.0, False
        self._seen, self._done, self._polled_at, self._tended_at = 0, 0, -math.inf, -math.inf
        self._alarmed: set[str] = set()
        self._settings_fault = ""

    @contextmanager
    def giving_receipts(self) -> Iterator[None]:
        """A client ends a service that does not take its order. One that is only busy with the safe state,
        or with an analysis, is worth waiting for, so a thread takes the order for it."""

        def give() -> None:
            while not done.wait(_RECEIPT_S):
                with suppress(DatabaseError):
                    for request in self._db.requests(self._seen)[-1:] if not self.driving else ():
                        self._db.set_fact("taken", request.id)

        done, thread = threading.Event(), threading.Thread(target=give, name="receipts", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def forget_orders(self) -> None:
        """The database is a new one, which numbers its orders from the start."""
        self._seen = self._done = 0

    @property
    def time(self) -> float:
        """The lab's time as last reported, and never before the computer's."""
        return max(time.time(), self._report["time"] if self._report.get("simulated") else 0)

    @property
    def waiting_for(self) -> str:
        """As last reported."""
        return str(self._report.get("waiting_for", ""))

    @contextmanager
    def attending(self, bench: Bench, test: Test | None, own_simulator: bool) -> Iterator[None]:
        """While these instruments are open, for this test."""
        self._read_settings()
        simulator = self.alerts.settings.simulator
        self._bench, self._test, self._own_simulator = bench, test, own_simulator
        self._speed = simulator.speed if simulator else 0.0
        try:
            self.pace(idle=False)
            self.report(time=bench.clock.now(), simulated=bench.clock.simulated, waiting_for="")
            yield
        finally:
            self._bench = self._test = None

    def pace(self, idle: bool) -> None:
        """A simulated lab with nothing to wait for runs in real time, so that start times can be chosen."""
        self._idle = idle
        if self._bench and isinstance(clock := self._bench.clock, SimulatedClock):
            clock.close()  # time stays held wherever a connected client last asked to be woken
            if self._own_simulator:
                clock.set_speed(1.0 if idle else self._speed)

    def requests(self) -> list[Request]:
        """The new orders, apart from those that are dealt with here. Asking again marks them as done."""
        if time.monotonic() - self._polled_at < _POLL_S:
            return []
        self._polled_at, found = time.monotonic(), []
        with suppress(DatabaseError):
            if found := self._db.requests(self._seen):
                self._db.set_fact("taken", found[-1].id)
        with suppress(DatabaseError):
            if self._done < self._seen:
                self._db.drop_requests(self._seen)
                self._done = self._seen
        if time.monotonic() - self._tended_at > _REPORT_S:
            self._tend()
        self._seen = found[-1].id if found else self._seen
        return [request for request in found if not self._dealt_with(request)]

    def _tend(self) -> None:
        self._tended_at = time.monotonic()
        # The database may not have carried the order.
        if control.has_flag(self._folder, control.STOPPED_FLAG):
            self.stopping.set()
        self._read_settings()
        self.alerts.beat(datetime.now().astimezone(), self._summary)
        if self._bench:
            self.report(time=self._bench.clock.now())

    def _read_settings(self) -> None:
        before, self._settings_fault = self._settings_fault, ""
        try:
            last_good.keep_settings(self._folder)
            self.alerts.settings = last_good.settings(self._folder)
        except (HotboxError, OSError) as error:
            self._settings_fault = f"{error}. Until it is mended, the last good settings are used."
            if self._settings_fault != before:
                self.record(Level.WARNING, "settings", self._settings_fault)

    def _summary(self) -> str:
        test, progress = self._test, self._report.get("progress")
        said = f"test {test.id} ({test.specimen}) is {test.state}" if test else "no test is running"
        if test and progress and self._report.get("test") == test.id:
            said += f", in step {progress['step']}, with about {progress['remaining_h']:.0f} h to go"
        with suppress(DatabaseError):
            if alarms := self._db.alarms():
                said += f". Alarms not yet acknowledged: {len(alarms)}"
        return f"the service is alive, and {said}."

    def _dealt_with(self, request: Request) -> bool:
        if request.action in (control.STOP, Action.MAKE_SAFE, Action.ABORT):
            self._alarmed.clear()  # whoever gave it must hear what is still wrong
        if request.action == control.STOP:
            self.stopping.set()
        elif request.action == control.SPEED:
            self._speed = request.arguments["speed"]
            self.pace(self._idle)
        for_another_test = request.arguments.get("test") not in (None, self._test and self._test.id)
        return for_another_test or request.action in (control.STOP, control.SPEED)

    def orders(self) -> list[Order]:
        orders = [
            Order(
                Action(each.action),
                each.user,
                each.arguments.get("text", ""),
                each.arguments.get("hours", 0.0),
            )
            for each in self.requests()
            if each.action in tuple(Action)
        ]
        if self.stopping.is_set():
            orders.append(
                Order(Action.INTERRUPT, text="the service stopped; the run goes on when it starts again")
            )
        return orders

    def event(self, event: Event) -> None:
        if event.kind in ("safe", "unsafe"):
            self.driving = False
        if event.kind == "unsafe":  # a run that stops and the standby after it both find the same fault
            if (fault := re.sub(r"\d+ W|by hand\..*", "", event.text)) in self._alarmed:
                return
            self._alarmed.add(fault)
        self._echo.event(event)
        if event.kind not in ("order", "note"):  # the client has recorded those
            self.record(event.level, event.kind, event.text, event.user)
        if event.level == Level.ALARM or event.kind == "waiting":
            self.alert("trip" if event.level == Level.ALARM else "wait", event.text)

    def announce(self, level: Level, kind: str, text: str) -> None:
        """An event that belongs to no run."""
        self.event(Event(self.time, level, kind, text))

    def record(self, level: Level, kind: str, text: str, user: str = "") -> None:
        """An event for the database alone."""
        with suppress(DatabaseError):
            self._db.add_event(kind, text, user, self._test.id if self._test else None, level)

    def alert(self, occasion: str, text: str) -> None:
        """Only alert."""
        test = self._test
        self.alerts.send(
            occasion, f"test {test.id} ({test.specimen}): {text}" if test else text, test.id if test else None
        )

    def progress(self, progress: Progress) -> None:
        self.driving = progress.state in ACTIVE
        if self.driving and not progress.lost:
            self._alarmed.clear()
        # A test ends only once its file is written.
        if self._test and progress.state != self._test.state and progress.state not in ENDED:
            self.change_state(progress.state)
        self.show(
            progress.time, progress.quantities, progress.setpoints, progress.channels, progress=vars(progress)
        )

    def change_state(self, state: str) -> None:
        """Of the test in the box."""
        with suppress(DatabaseError):
            if self._test:
                self._db.change_test(self._test.id, state=state)
                self._test = replace(self._test, state=state)

    def show(self, now: float, quantities: Any, setpoints: Any, channels: Any, **more: Any) -> None:
        """Post a scan."""
        if self._bench is None:
            raise HotboxError("there are no instruments to report on")
        station = self._bench.station
        readings = Readings(
            time=now,
            kind=station.facility.kind,
            quantities=quantities,
            units={name: each.units for name, each in station.facility.logged.items()},
            setpoints=setpoints,
            channels=channels,
            identities={name: device.identity for name, device in station.devices.items()},
            lost=station.lost,
        )
        test = {"test": self._test.id} if self._test and more else {}
        self.report(time=now, readings=vars(readings), **test, **more)

    def report_unsafe(self, problems: list[str]) -> None:
        """Post what keeps the box from being confirmed safe."""
        if not problems:
            self._alarmed.clear()
        if problems != self._report.get("unsafe"):
            self.report(unsafe=problems)

    def report(self, **changes: Any) -> None:
        """Post the status."""
        self._report |= changes | {"reported": time.time()}
        with suppress(DatabaseError):
            self._db.set_fact("report", self._report)
