"""A field log beside the R-value that it gives."""

from pathlib import Path

import numpy as np

import hotbox
from gui.jobs import Latest
from gui.pages.on_site.dialogs import ReadingDialog, ReportDialog
from gui.pages.on_site.guess import looks_like_a_field_log
from gui.pages.on_site.outcome import Outcome, with_fields
from gui.pages.on_site.plots import Plots
from gui.pages.on_site.settings import Settings
from gui.pages.page import Page
from gui.session import Session
from gui.widgets.dialogs import pick_path
from gui.widgets.layout import (
    button,
    card,
    centred,
    column,
    grow,
    label,
    row,
    scrolling,
    shrinking,
    split,
    tell,
)
from gui.worker import Task
from hotbox import HotboxError, InputError
from hotbox.api.models import InSituResult, LogFile, LogOptions, read_log

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", ".lvm", ".tdms", ".xls", ".xlsx")
_FILES = f"Logs (*{' *'.join(_SUFFIXES)});;All files (*)"
_EMPTY = (
    "Open the log of a heat-flux plate and two thermometers, or drop it here.\n"
    "This page says what the wall's R-value is, and whether the logging may stop."
)


class OnSitePage(Page):
    """``result`` is that of the settings on show, or None."""

    title = "On site"
    icon = "M3 11l9-7 9 7M5 10v10h14V10M9 15h6M13 13l2 2-2 2"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.log: LogFile | None = None
        self.result: InSituResult | None = None
        self._path, self._options, self._description = Path(), LogOptions(), ""
        self._same_file = self._waiting = False
        self.settings, self.plots, self.outcome = Settings(), Plots(), Outcome()
        self._reading = Latest(session.jobs, self._show_log, self._unreadable)
        self._analysis = Latest(session.jobs, self._show_result, self._refused)
        self._arrange()
        self.settings.changed.connect(self._analyse)
        self.plots.dragged.connect(self._set_range)
        session.jobs.changed.connect(self._notice_cancel)

    @classmethod
    def opens(cls, path: Path) -> bool:
        return path.suffix.lower() in _SUFFIXES

    @classmethod
    def claims(cls, path: Path) -> bool:
        return cls.opens(path) and looks_like_a_field_log(path)

    def open_file(self, path: Path) -> None:
        self._same_file, self._path = path == self._path, path
        if not self._same_file:
            self._description = ""
        self._read(self._options if self._same_file else LogOptions())

    def redraw(self) -> None:
        self.settings.redraw()
        self._draw_log()
        if self.result:
            self._show_result(self.result)

    def _arrange(self) -> None:
        self._name = shrinking(label(tone="muted"))
        self._message = centred(label(_EMPTY, "muted", wrap=True))
        opening = button("Open…", lambda: pick_path(self, "Open a field log", self.open_file, _FILES))
        self._reading_button = button("File options…", self._ask_reading, tip="Date order, units, time zone")
        self._report_button = button("Save report…", self._ask_report, "primary")
        buttons = opening, self._reading_button, self._report_button
        bar = row(label(self.title, "title"), grow(self._name), *buttons)
        panes = (scrolling(self.settings), 11), (card("", self.plots), 17), (self.outcome, 23)
        self._body = split("on site", *panes)
        self.setLayout(column(bar, self._body, grow(self._message), margin=12))
        for each in (self._reading_button, self._report_button):
            each.setEnabled(False)
        self._body.hide()

    def _read(self, options: LogOptions) -> None:
        self._forget_result()
        self.log, self._options, path = None, options, self._path
        self._name.setText(path.name)
        self._reading_button.setEnabled(True)
        self._body.hide()
        tell(self._message, f"Reading {path.name}…", "muted")
        self._reading.start(lambda _: read_log(path, options), f"Reading {path.name}")
        self._waiting = True

    def _unreadable(self, why: str) -> None:
        tell(self._message, with_fields(why), "danger")

    def _show_log(self, log: LogFile) -> None:
        self.log = log
        self.settings.show_log(log, keep_times=self._same_file)
        self._message.hide()
        self._body.show()
        self._analyse()

    def _draw_log(self) -> None:
        if self.log:
            values = {each.name: each.values for each in self.log.columns}
            chosen = zip(("flux", "inside", "outside"), self.settings.columns, strict=True)
            self.plots.show_log(self.log.time, {role: values[name] for role, name in chosen if name})
            self.plots.show_site(None)

    def _forget_result(self) -> None:
        self.result, self._waiting = None, False
        self._analysis.cancel()
        self._report_button.setEnabled(False)

    def _analyse(self) -> None:
        self._forget_result()
        self._draw_log()
        if not (log := self.log) or not all(columns := self.settings.columns):
            return self.outcome.say("Choose the columns", "The heat flux and the two temperatures.")
        try:
            options = self.settings.options()
        except InputError as error:
            return self._refused(str(error))

        def work(task: Task) -> InSituResult:
            def progress(share: float) -> None:
                if task.cancelled.is_set():
                    raise HotboxError("cancelled")
                task.report(share, "")

            return hotbox.insitu(log, *columns, **options, progress=progress)

        self.outcome.say("Working…")
        self._analysis.start(work, "Finding R")
        self._waiting = True

    def _notice_cancel(self) -> None:
        """A job's answer, if it has one, comes just after this and replaces what it says."""
        if self._waiting and not (self._reading.busy or self._analysis.busy):
            self._waiting = False
            if self.log:
                self.outcome.say("Cancelled", "Change a setting to start again.")
            else:
                tell(self._message, _EMPTY, "muted")

    def _refused(self, why: str) -> None:
        self.outcome.say("No result", why, "danger")

    def _show_result(self, result: InSituResult) -> None:
        self.result = result
        self.outcome.show_result(result)
        self.plots.show_site(result.sites[0])
        self._report_button.setEnabled(True)

    def _set_range(self, start: float, end: float) -> None:
        if log := self.log:
            first, last = np.clip(
                np.searchsorted(log.time, [start - 1, end + 1]) - [0, 1], 0, len(log.time) - 1
            )
            self.settings.set_times(
                log.format_time(np.floor(log.time[first])) if first else "",
                log.format_time(np.ceil(log.time[last])) if last < len(log.time) - 1 else "",
            )

    def _ask_reading(self) -> None:
        self._same_file = True
        ReadingDialog(self, self._options, self._read).open()

    def _ask_report(self) -> None:
        if self.result:
            dialog = ReportDialog(self, self.session, self.result, self._description)
            text = dialog.description
            text.textChanged.connect(lambda: setattr(self, "_description", text.toPlainText()))
            dialog.open()
