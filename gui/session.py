"""What the pages share: the lab, its latest status, and the background jobs."""

import math
import tempfile
from collections.abc import Callable
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from gui.failures import EXPECTED, explain
from gui.jobs import Jobs
from gui.units import duration
from gui.worker import Work
from hotbox.api.models import KINDS, Facility, Source, facility_source, parse_facility
from hotbox.lab.client import Lab
from hotbox.lab.folder import Folder
from hotbox.lab.model import STOPPED, Status, Test

_POLL_MS = 300
_SILENT_S = 20.0
_OLD_S = 180.0


class Session(QObject):
    """A client of one lab. It never owns a run."""

    polled = Signal(object)
    """With the new `Status`."""
    failed = Signal(str)
    said = Signal(str)
    """A passing message for the status bar."""
    open_requested = Signal(object)
    """With the `Path` of a run, a result or a log."""
    page_requested = Signal(str)

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self.lab, self.jobs = lab, Jobs(self)
        self.status = lab.status()
        self.facility: Facility = parse_facility(lab.folder.facility())
        """The facility that the readings come from."""
        self.trouble = ""
        """Why the status cannot be read just now."""
        self.starting = False
        self.job_in_hand: int | None = None
        """The client's job that the Jobs page shows."""
        self._facility_key: object = None
        self.jobs.failed.connect(self.failed)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self.poll)
        self._timer.start()

    def poll(self) -> None:
        """Read the status now."""
        try:
            self.status = status = self.lab.status()
            kind = status.readings.kind if status.readings else self.facility.kind
            if (key := (kind, status.test and status.test.id)) != self._facility_key:
                self.facility = parse_facility(facility_of_kind(self.lab.folder, kind))
                self._facility_key = key
            self.lab.folder.settings()  # the status does without them, but their faults must be seen
            self.trouble = ""
        except EXPECTED as error:
            self.trouble = explain(error)
        self.polled.emit(self.status)

    @property
    def stale(self) -> str:
        """Why the readings are not the box's present ones; empty if they are."""
        return "the lab cannot be read" if self.trouble else staleness(self.status)

    def act(self, action: Callable[[], object]) -> bool:
        """Do something quick, and return whether it worked. If not, the operator is told why."""
        try:
            action()
        except EXPECTED as error:
            self.failed.emit(explain(error))
            return False
        self.poll()
        return True

    def with_lab(self, action: Callable[[Lab], Any]) -> Work:
        """Work for a job, with a connection to the lab that belongs to the job's thread."""
        path, user = self.lab.folder.path, self.lab.user

        def work(_: object) -> Any:
            with closing(Lab(path, user)) as lab:
                return action(lab)

        return work

    def open_result(self, test: Test | None) -> None:
        """On the Results page, if the test has a file."""
        if test and test.file:
            self.open_requested.emit(self.lab.folder.path / test.file)

    def start_service(self) -> None:
        """Unless it runs."""

        def ended(failure: str | None) -> None:
            self.starting = False
            self.poll()
            if failure:
                self.failed.emit(failure)

        if not self.starting and not self.lab.serving():
            self.starting = True
            self.jobs.start("Starting the lab service", self.with_lab(Lab.start_service), ended, ended, False)

    def stop_service(self) -> None:
        """The box is made safe, and a run waits for the next start."""
        self.jobs.start("Stopping the lab service", self.with_lab(Lab.stop_service), cancellable=False)

    def make_safe(self) -> None:
        """With or without the service."""
        self.jobs.start(
            "Making the box safe",
            self.with_lab(Lab.make_safe),
            lambda _: self.said.emit("The box is confirmed safe."),
            cancellable=False,
        )

    @cached_property
    def scratch(self) -> Path:
        """A folder that lasts as long as the window."""
        self._scratch = tempfile.TemporaryDirectory(prefix="hotbox-", ignore_cleanup_errors=True)
        return Path(self._scratch.name)

    def close(self) -> None:
        """The service goes on."""
        self._timer.stop()
        self.jobs.close()
        self.lab.close()
        if "scratch" in vars(self):
            self._scratch.cleanup()


def facility_of_kind(folder: Folder, kind: str) -> Source:
    """The lab's own facility or, if that is of another kind, the shipped one that is simulated."""
    own = folder.facility()
    return (
        own if parse_facility(own).kind == kind or kind not in KINDS else facility_source(KINDS[kind].shipped)
    )


def staleness(status: Status) -> str:
    """Why a status's readings are out of date; empty if they are not."""
    if status.state == STOPPED:
        return "the lab service is not running"
    if status.readings is None:
        return "nothing has been read yet"
    if status.age_s > _SILENT_S:
        return "the lab service has stopped reporting"
    age_s = status.time - status.readings.time
    racing_s = math.inf if status.speed == 0 else 3 * (status.speed or 0)  # a simulated clock runs ahead
    return f"last read {duration(age_s / 3600)} ago" if age_s > _OLD_S + racing_s else ""
