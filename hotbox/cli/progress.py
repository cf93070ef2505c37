"""Shows a run in the terminal, on standard error."""

import sys
from contextlib import suppress
from typing import Self

from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bar

from hotbox.cli.lab_status import local_time
from hotbox.sequencer.states import ACTIVE
from hotbox.sequencer.supervisor import Order, Progress, Supervisor
from hotbox.storage.entries import Event, Level

_STYLES = {Level.INFO: "", Level.WARNING: "yellow", Level.ALARM: "bold red"}


class Terminal(Supervisor):
    """A line for each event, above a progress bar."""

    def __init__(self) -> None:
        self._console = console = Console(stderr=True, highlight=False, soft_wrap=True)
        columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[hours]}")
        self._bar = Bar(
            *columns, console=console, transient=True, auto_refresh=False, disable=not console.is_terminal
        )
        self._task = self._bar.add_task("starting", hours="")
        self._started: float | None = None
        self._driving = self._interrupted = False

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def interrupt(self) -> None:
        """Stop a run between two scans, and anything else at once. It may be called by a signal handler.

        Raising alone is not enough: Python discards an exception that lands in a finalizer, and one that
        lands in the safe state would cut it short.
        """
        self._interrupted = True
        if not self._driving:
            raise KeyboardInterrupt

    def orders(self) -> list[Order]:
        if self._interrupted:
            raise KeyboardInterrupt
        return []

    def event(self, event: Event) -> None:
        if not event.text.endswith(": started"):
            hours = "" if self._started is None else f"{(event.time - self._started) / 3600:.1f} h"
            self._console.print(f"{hours:>9}  {event.text}", style=_STYLES[event.level], markup=False)

    def progress(self, progress: Progress) -> None:
        self._started, self._driving = progress.started, progress.state in ACTIVE
        done_h = (progress.time - progress.started) / 3600
        self._bar.update(
            self._task,
            description=escape(
                f"{progress.step} ({progress.step_number}/{progress.step_count}), {progress.state}"
            ),
            completed=done_h,
            total=done_h + progress.remaining_h or 1,
            hours=f"{done_h:.1f} h, about {progress.remaining_h:.0f} h to go",
            refresh=True,
        )


class Timestamped(Supervisor):
    """A line for each event, for a service's log."""

    def event(self, event: Event) -> None:
        with suppress(OSError):  # a full disk or a closed pipe must not stop the run
            print(local_time(event.time), event.level, event.text, sep="  ", file=sys.stderr, flush=True)
