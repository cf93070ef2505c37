"""Runs a sequence on a simulator of its own. No Qt, so that it can run in another process."""

import math
import time
from pathlib import Path
from typing import NamedTuple

from gui.worker import Report
from hotbox.api.models import Header, Progress, Source, Supervisor
from hotbox.api.run import NoResult, RunStopped, start

_REPORT_EVERY_S = 0.2


class Rehearsed(NamedTuple):
    """How it went. ``trouble`` says why it stopped early, or gave no result."""

    path: Path
    hours: float
    u: float = math.nan
    warnings: tuple[str, ...] = ()
    trouble: str = ""


def rehearse(report: Report, sequence: Source, wall: Source, facility: Source, path: Path) -> Rehearsed:
    """The simulator stands in for every instrument of ``facility``, so none of the lab's is reached."""
    name = f"{Path(sequence.name).stem} rehearsed on {Path(wall.name).stem}"
    header = Header(
        name=name, sequence=sequence, facility=facility, specimen=wall, simulated_facility=facility
    )
    watcher = _Watcher(report)
    try:
        result = start(path, header, watcher)
    except NoResult as refusal:
        return Rehearsed(
            path, watcher.hours, trouble=f"it ran to its end, but gives no result: {refusal.why}"
        )
    except RunStopped as stop:
        return Rehearsed(path, watcher.hours, trouble=str(stop).partition("\nTo carry on")[0])
    return Rehearsed(path, watcher.hours, result.u, result.warnings)


class _Watcher(Supervisor):
    def __init__(self, report: Report) -> None:
        self._report, self._due, self.hours = report, 0.0, 0.0

    def progress(self, progress: Progress) -> None:
        self.hours = (progress.time - progress.started) / 3600
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REPORT_EVERY_S
            share = self.hours / max(self.hours + progress.remaining_h, 1e-9)
            self._report(share, f"step {progress.step_number} of {progress.step_count}, {progress.step}")
