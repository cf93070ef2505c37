"""Runs work off the GUI thread, and brings its answer back to it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from gui.failures import explain
from gui.worker import Task, Work


@dataclass(eq=False)
class Job:
    """One with a title shows in the status bar."""

    title: str
    done: Callable[[Any], object] | None
    failed: Callable[[str], object] | None
    cancellable: bool
    share: float | None = None
    note: str = ""
    task: Task = field(init=False)
    thread: threading.Thread = field(init=False)


class Jobs(QObject):
    """Each job has a thread of its own, so that making the box safe never queues behind anything."""

    changed = Signal()
    failed = Signal(str)
    """A job that has no ``failed`` of its own."""
    _arrived = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        self._arrived.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        title: str,
        work: Work,
        done: Callable[[Any], object] | None = None,
        failed: Callable[[str], object] | None = None,
        cancellable: bool = True,
    ) -> Job:
        """``work`` must touch no widget. ``done`` or ``failed`` runs on the GUI thread, unless cancelled."""
        job = Job(title, done, failed, cancellable)
        job.task = Task(lambda share, note: self._arrived.emit(lambda: self._progress(job, share, note)))
        job.thread = threading.Thread(target=self._work, args=(job, work), daemon=True)
        self.running.append(job)
        job.thread.start()
        self.changed.emit()
        return job

    def cancel(self, job: Job | None) -> None:
        """Its answer is dropped."""
        if job in self.running:
            job.task.cancelled.set()
            self.changed.emit()

    def close(self) -> None:
        """Cancel what may be cancelled, and let the rest finish: no file or order is left half done."""
        for job in self.running:
            job.task.cancelled.set()
        for job in self.running:
            job.thread.join(2 if job.cancellable else None)

    def _work(self, job: Job, work: Work) -> None:
        try:
            answer, reply = work(job.task), job.done
        except Exception as error:
            answer, reply = explain(error), job.failed or self.failed.emit
        self._arrived.emit(lambda: self._end(job, reply, answer))

    def _call(self, function: Callable[[], None]) -> None:
        function()

    def _progress(self, job: Job, share: float | None, note: str) -> None:
        job.share, job.note = share, note
        self.changed.emit()

    def _end(self, job: Job, reply: Callable[[Any], object] | None, answer: Any) -> None:
        self.running.remove(job)
        self.changed.emit()
        if reply and not job.task.cancelled.is_set():
            reply(answer)


class Latest:
    """For work that is asked for again and again, as a preview is: only the last request is answered."""

    def __init__(self, jobs: Jobs, done: Callable[[Any], object], failed: Callable[[str], object]) -> None:
        self._jobs, self._done, self._failed = jobs, done, failed
        self._job: Job | None = None

    def start(self, work: Work, title: str = "") -> None:
        """In place of the one before."""
        self.cancel()
        self._job = self._jobs.start(title, work, self._done, self._failed)

    def cancel(self) -> None:
        """Drop the answer that is on its way."""
        self._jobs.cancel(self._job)

    @property
    def busy(self) -> bool:
        """Whether an answer is on its way."""
        return self._job in self._jobs.running
