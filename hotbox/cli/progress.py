"""Shows a run on standard error, from a thread of its own: Ctrl+S or a click can block every write."""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Self

from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bar

from hotbox.cli.show import local_time
from hotbox.sequencer.states import ACTIVE, State
from hotbox.sequencer.supervisor import Progress, Supervisor
from hotbox.storage.entries import Event, Level

_STYLES = {Level.INFO: "", Level.WARNING: "yellow", Level.ALARM: "bold red"}
_LAST_WORDS_S = 5.0


class _Writer:
    """Makes writes in order, and never makes its caller wait."""

    def __init__(self) -> None:
        self._writes: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="terminal", daemon=True)
        self._thread.start()

    @property
    def idle(self) -> bool:
        return self._writes.empty()

    def later(self, write: Callable[[], None]) -> None:
        self._writes.put(write)

    def finish(self, told_to_stop: bool) -> None:
        """Wait for the last write. A program that was told to stop does so even if its terminal is held."""
        self._writes.put(None)
        self._thread.join(_LAST_WORDS_S if told_to_stop else None)
        if self._thread.is_alive():
            os._exit(1)  # an orderly exit would wait to flush the same stream

    def _work(self) -> None:
        while write := self._writes.get():
            with suppress(OSError, ValueError, SystemExit):  # rich exits when a pipe is closed
                write()


class Terminal(Supervisor):
    """A line for each event, above a progress bar. ``unsafe`` has the alarms of the run's stop."""

    def __init__(self) -> None:
        self._console = console = Console(stderr=True, highlight=False, soft_wrap=True)
        columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[hours]}")
        self._bar = Bar(
            *columns, console=console, transient=True, auto_refresh=False, disable=not console.is_terminal
        )
        self._task = self._bar.add_task("starting", hours="")
        self._started: float | None = None
        self._writer, self._interrupted = _Writer(), False
        self.unsafe: list[str] = []

    def __enter__(self) -> Self:
        self._writer.later(self._bar.start)
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._writer.later(self._bar.stop)
        self._writer.finish(self._interrupted)

    def event(self, event: Event) -> None:
        if event.kind == "unsafe":
            self.unsafe.append(event.text)
        elif event.kind in tuple(State) and event.kind not in ACTIVE:
            self.unsafe, self._interrupted = [], event.kind == State.INTERRUPTED
        if not event.text.endswith(": started") and event.kind != "pre-flight":  # shown before the run
            hours = "" if self._started is None else f"{(event.time - self._started) / 3600:.1f} h"
            line = f"{hours:>9}  {event.text}"
            self._writer.later(partial(self._console.print, line, style=_STYLES[event.level], markup=False))

    def progress(self, progress: Progress) -> None:
        self._started = progress.started
        if self._writer.idle:
            self._writer.later(partial(self._draw, progress))

    def _draw(self, progress: Progress) -> None:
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

    def __init__(self) -> None:
        self._writer = _Writer()
        atexit.register(self._writer.finish, told_to_stop=True)

    def event(self, event: Event) -> None:
        line = f"{local_time(event.time)}  {event.level}  {event.text}"
        self._writer.later(partial(print, line, file=sys.stderr, flush=True))
