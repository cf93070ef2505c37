"""Gives the service its orders. Those that must leave the box safe do not depend on its answering."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hotbox.errors import HotboxError, InputError
from hotbox.lab import control, emergency
from hotbox.lab.database import Database, DatabaseError
from hotbox.lab.folder import Folder
from hotbox.lab.model import LabEvent
from hotbox.sequencer.states import State
from hotbox.sequencer.supervisor import Action
from hotbox.storage.entries import Level

_STARTING_S = 5.0  # for a service to start, or to put back a database that was deleted
_FROZEN_S = 10.0  # without taking an order for the safe state
_STUCK_S = 60.0  # without carrying it out


class NotSafe(HotboxError):
    """The box is not confirmed safe."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__("\n".join(["the box is NOT confirmed safe:", *dict.fromkeys(problems)]))


class Orders:
    """The side of a `Lab` that deals with its service."""

    def __init__(self, folder: Folder, user: str) -> None:
        self.folder, self._db, self.user = folder, Database(folder), user

    def serving(self) -> bool:
        """Whether the service runs."""
        return bool(self._db.fact("serving")) and control.is_locked(self.folder)

    def _reachable(self) -> bool:
        """Whether the service runs, and the database can be used."""
        with suppress(DatabaseError):  # the service may be about to mend it
            return self.serving()
        return False

    def start_service(self) -> None:
        """Start the service in the background unless it runs, and wait until it does."""
        control.start_service(self.folder, self._reachable)

    def wait_for(self, request: int) -> None:
        """Wait until the service has carried out an order."""
        control.wait_until(lambda: self._done(request), "the service has not answered; the order stands")

    def _done(self, request: int) -> bool:
        return all(each.id != request for each in self._db.requests()) or not self.serving()

    def _give(self, action: str, said: str, test: int | None = None, **arguments: Any) -> int:
        """Leave an order, record it in the words ``said``, and return its number."""
        with self._db.transaction():
            self._db.add_event("order", said, self.user, test)
            return self._db.add_request(action, self.user, arguments | {"test": test})

    def _abort(self, give: Callable[[], int]) -> None:
        """``give`` leaves the order, and returns its number."""
        known, unattended = self._db.alarms(), self._db.current() and not self.serving()
        if unattended or not self._taken(request := give(), _FROZEN_S):
            self.make_safe()
            raise HotboxError(
                "the box is safe, but the run is only tripped, since no service answers. "
                "Use `hotbox lab start`, then abort it."
            )
        self.wait_for(request)
        self._raise_unless_safe(known)

    def make_safe(self) -> None:
        """Make the box safe, whatever the lab is doing, or raise `NotSafe`. A run then counts as tripped.

        A service that does not answer in time is ended, and this process stands in for it.
        """
        control.set_flag(self.folder, control.MADE_SAFE_FLAG)
        with suppress(DatabaseError, InputError):
            if control.is_locked(self.folder) and control.came_true(self._reachable, _STARTING_S):
                known, request = self._db.alarms(), self._give(Action.MAKE_SAFE, "make the box safe")
                taken = self._taken(request, _FROZEN_S)
                if taken and control.came_true(lambda: self._done(request), _STUCK_S) and self.serving():
                    return self._raise_unless_safe(known)
        self._stand_in("make the box safe", trip=True)

    def _taken(self, request: int, patience_s: float) -> bool:
        """Whether the service has taken an order in time. One in this process cannot be frozen alone."""
        patience_s = control.PATIENCE_S if control.runs_in_this_process(self.folder) else patience_s
        return control.came_true(
            lambda: self._db.fact("taken", 0) >= request or self._done(request), patience_s
        )

    def _raise_unless_safe(self, known_alarms: list[LabEvent]) -> None:
        """By what the service has found since."""
        news = [each.text for each in self._db.alarms() if each.kind == "unsafe" and each not in known_alarms]
        if problems := self._db.fact("report", {}).get("unsafe") or news:
            raise NotSafe(problems)

    def _stand_in(self, order: str, trip: bool) -> None:
        """Make the box safe from this process. The database is told afterwards, if it can be."""
        was_locked = control.is_locked(self.folder)
        problems = emergency.make_safe_alone(self.folder)
        with suppress(HotboxError), self._db.transaction():
            if was_locked and not control.is_locked(self.folder):
                self._db.add_event("service", "the service did not answer, and was ended", level=Level.ALARM)
            self._db.add_event("order", order, self.user)
            self._db.drop_requests(math.inf)
            if trip and (test := self._db.current()) and test.state != State.STARTING:
                self._db.change_test(test.id, state=State.TRIPPED)
            for problem in problems:
                self._db.add_event("unsafe", problem, level=Level.ALARM)
            if report := self._db.fact("report"):
                self._db.set_fact("report", report | {"unsafe": problems})
        if problems:
            raise NotSafe(problems)

    def stop_service(self) -> None:
        """Raises `NotSafe` unless the box is confirmed safe. A run goes on when the service starts again.

        Without a service that stops in good order, this process makes the box safe.
        """
        known, taken, was_locked = None, True, control.is_locked(self.folder)
        with suppress(DatabaseError, InputError):
            if self.serving():
                known, request = self._db.alarms(), self._give(control.STOP, "stop the service")
                taken = self._taken(request, 2 * _FROZEN_S)
        control.set_flag(self.folder, control.STOPPED_FLAG)
        patience_s = control.PATIENCE_S if known is not None else 2 * _FROZEN_S
        if was_locked and taken and control.came_true(lambda: not control.is_locked(self.folder), patience_s):
            with suppress(DatabaseError):
                if known is not None and not self._db.fact("serving"):  # or it has died instead
                    return self._raise_unless_safe(known)
        self._stand_in("stop the service", trip=False)
