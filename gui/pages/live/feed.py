"""Follows a run's file, off the GUI thread, reading only the scans that are new."""

import math
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gui.jobs import Jobs, Latest
from hotbox.api.models import Facility, Trace, read_facility, read_trace


class Feed(QObject):
    """One read is under way at a time, so a slow window only gets larger pieces."""

    began = Signal(object)
    """With the run's `Facility`; with None while there is no run, or it has not been read yet."""
    extended = Signal(object)
    """With a `Trace` of the new scans."""

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._reader = Latest(jobs, self._arrived, self._failed)
        self._path: Path | None = None
        self._version: object = None
        self._after, self._has_facility = -math.inf, False
        self.trouble = ""
        """Why the last read failed."""

    def follow(self, path: Path | None, version: object) -> None:
        """Read on, if ``version`` is not what it was at the last read."""
        if path != self._path:
            self._reader.cancel()
            self._path, self._version, self._after, self._has_facility = path, None, -math.inf, False
            self.trouble = ""
            self.began.emit(None)
        if path and version != self._version and not self._reader.busy:
            self._version, after, has_facility = version, self._after, self._has_facility
            self._reader.start(
                lambda _: (
                    None if has_facility else read_facility(path),
                    read_trace(path, after, sensors=True),
                )
            )

    def _arrived(self, answer: tuple[Facility | None, Trace]) -> None:
        (facility, trace), self.trouble = answer, ""
        if facility:
            self._has_facility = True
            self.began.emit(facility)
        if len(trace.time):
            self._after = float(trace.time[-1])
        self.extended.emit(trace)

    def _failed(self, why: str) -> None:
        self._version, self.trouble = None, why  # perhaps the journal was just then giving way to the file
