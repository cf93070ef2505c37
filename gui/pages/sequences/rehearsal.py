"""The strip that follows a rehearsal, and then says how it went."""

from collections.abc import Callable
from pathlib import Path
from uuid import uuid4

from PySide6.QtWidgets import QFrame, QProgressBar

from gui.jobs import Job, Jobs
from gui.names import sentence
from gui.pages.sequences.rehearsing import Rehearsed, rehearse
from gui.preferences import unit
from gui.units import duration
from gui.widgets.layout import button, grow, label, row, set_tone
from gui.worker import in_process
from hotbox.api.models import Source

_LONGEST = 400


class Rehearsal(QFrame):
    """Its run file goes into the folder that ``scratch`` gives, and can be opened if there is a ``show``."""

    def __init__(
        self, jobs: Jobs, scratch: Callable[[], Path], show: Callable[[Path], object] | None = None
    ) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self._jobs, self._scratch, self._can_show, self._about = jobs, scratch, bool(show), ""
        self._job: Job | None = None
        self.outcome: Rehearsed | None = None
        self.text, self.progress = label(wrap=True), QProgressBar(textVisible=False)
        self.progress.setFixedWidth(220)
        self.cancel = button("Cancel", lambda: jobs.cancel(self._job))
        self.show_run = button("Show the run", lambda: show and show(self._path))
        self._close, self._path = button("Close", self.hide), Path()
        self.setLayout(row(grow(self.text), self.progress, self.cancel, self.show_run, self._close, margin=8))
        self.hide()
        jobs.changed.connect(self._follow)

    def start(self, sequence: Source, wall: Source, facility: Source) -> None:
        """In place of one that is running."""
        jobs, self._path = self._jobs, self._scratch() / f"rehearsal-{uuid4().hex[:6]}.h5"
        jobs.cancel(self._job)
        self.outcome, self._about = None, f"of {Path(sequence.name).stem} on {Path(wall.name).stem}"
        work = in_process(rehearse, sequence, wall, facility, self._path)
        self._job = jobs.start("Rehearsing", work, self._done, self._failed)
        self._follow()

    def _follow(self) -> None:
        if self._job and self._job.task.cancelled.is_set():
            self._job = None
            self.hide()
        elif self._job:
            self.progress.setRange(0, 0 if self._job.share is None else 1000)
            self.progress.setValue(round(1000 * (self._job.share or 0)))
            self._say(f"Rehearsal {self._about}: {self._job.note or 'starting the simulator'}", "")

    def _done(self, outcome: Rehearsed) -> None:
        self._job, self.outcome = None, outcome
        if outcome.trouble:
            return self._say(
                f"▲ Rehearsal {self._about}, after {duration(outcome.hours)}: {outcome.trouble}", "danger"
            )
        text = f"✓ The rehearsal {self._about} took {duration(outcome.hours)} of simulated time."
        text += f" U is {unit('W/(m2 K)').text(outcome.u)}." if outcome.u > 0 else ""
        if warnings := outcome.warnings:
            text += f"\n▲ {sentence(warnings[0])}"
            text += f" (and {len(warnings) - 1} more)" if warnings[1:] else ""
        self._say(text, "")

    def _failed(self, why: str) -> None:
        self._job = None
        self._say(f"▲ The rehearsal {self._about} could not run: {why}", "danger")

    def _say(self, text: str, tone: str) -> None:
        self.text.setText(text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…")
        set_tone(self.text, tone)
        self.progress.setVisible(self._job is not None)
        self.cancel.setVisible(self._job is not None)
        self._close.setVisible(self._job is None)
        self.show_run.setVisible(self._can_show and self.outcome is not None and self._path.is_file())
        self.show()
