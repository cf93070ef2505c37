"""Asks what to export, and where."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QProgressBar, QWidget

from gui.jobs import Latest
from gui.names import sentence
from gui.pages.results.coefficients import step_choice
from gui.preferences import preferences, unit
from gui.session import Session
from gui.widgets.dialogs import FormDialog, PathField, confirm
from gui.widgets.fields import Choice, NumberField
from gui.widgets.layout import form, label, panel, row
from gui.widgets.report_layout import LayoutFields
from gui.worker import in_process
from hotbox.api import exporting
from hotbox.api.exporting import KINDS, OF_LOG, OF_RESULT, REPORTS, STANDARD, FilmsLike, Order, kinds_for
from hotbox.api.models import Papers
from hotbox.api.record import Record

_OWN = "own"


class ExportDialog(FormDialog):
    """It offers only the formats that the record can fill, and only the choices that change the format."""

    exported = Signal(object, object)
    """With the file's `Path`, and the notes that go with it."""

    def __init__(
        self, parent: QWidget, session: Session, record: Record, step_h: float, papers: Papers, kind: str = ""
    ) -> None:
        super().__init__(parent, f"Export {record.name}", "Export")
        self._record, film = record, unit("m2 K/W")
        self._papers, self.pages = papers, LayoutFields(papers.letterhead)
        self.format = Choice({KINDS[each].title: each for each in kinds_for(record)})
        self.format.setMaxVisibleItems(len(KINDS))
        kind = kind or ("" if record.result and record.result.model else "workbook")
        if kind in kinds_for(record):
            self.format.select(kind)
        standard = f"Standard: {film.number(STANDARD.inside, '.2g')} and {film.text(STANDARD.outside, '.2g')}"
        self.films = Choice(
            {"As tested": None, standard: "standard", "None: surface to surface": "none", "Others": _OWN}
        )
        self.step, self.name = step_choice(step_h), QLineEdit(record.name)
        self.inside, self.outside = (NumberField(film, value) for value in STANDARD)
        self._own = panel(row(label("inside"), self.inside, label("outside"), self.outside))
        self._folder = Path(preferences().recall("folder", str(Path.home())))
        self.file, self._suggested = PathField("Export", "", saving=True), ""
        self._busy = QProgressBar(maximum=0, textVisible=False)
        self._latest = Latest(session.jobs, self._done, self._failed)
        names = "Format", "Time step", "Films", "", "Name", "Report", "File"
        fields = self.format, self.step, self.films, self._own, self.name, self.pages, self.file
        self._form = form(*zip(names, fields, strict=True))
        self.arrange(self._form, self._busy)
        self._busy.hide()
        self.setMinimumWidth(600)
        self.format.activated.connect(self._suit_format)
        self.films.activated.connect(self._suit_format)
        self.rejected.connect(self._latest.cancel)
        self._suit_format()

    def submit(self) -> None:
        order = self._order()
        exporting.check_order(self._record, order)
        if order.path.exists():
            again = partial(self._start, replace(order, force=True))
            return confirm(self, f"{order.path} already exists. Replace it?", "Replace", again)
        self._start(order)

    def _suit_format(self) -> None:
        kind, result = self.format.value(), self._record.result
        suffix, typed = KINDS[kind].suffix, self.file.path()
        self._form.setRowVisible(self.step, KINDS[kind].has_step and bool(result and result.model))
        self._form.setRowVisible(self.films, has_films := KINDS[kind].has_films and self._record.has_u)
        self._form.setRowVisible(self._own, has_films and self.films.value() == _OWN)
        self._form.setRowVisible(self.name, kind in OF_RESULT or kind == "workbook")
        self._form.setRowVisible(self.pages, kind in REPORTS)
        if self.file.edit.text() == self._suggested:
            self._suggested = str(self._folder / _file_name(self._record, kind))
            self.file.edit.setText(self._suggested)
        elif typed and typed.suffix in {each.suffix for each in KINDS.values()}:
            self.file.edit.setText(str(typed.with_suffix(suffix)))

    def _order(self) -> Order:
        kind, path, asked = self.format.value(), self.file.path(), self._form.isRowVisible
        if path is None:
            raise ValueError("choose a file to write")
        suffix = KINDS[kind].suffix
        suffixes = (suffix, ".xlsx") if suffix == ".csv" else (suffix,)  # any table may be a workbook
        if not path.is_dir() and (
            not path.suffix or (kind not in OF_RESULT and path.suffix.lower() not in suffixes)
        ):
            path = path.with_name(path.name + suffix)
        return Order(
            kind,
            self._folder / path,
            step_h=self.step.value() if asked(self.step) else None,
            films=self._films() if asked(self.films) else None,
            name=self.name.text().strip() or None,
            papers=self._papers,
            layout=self.pages.value(),
        )

    def _films(self) -> FilmsLike | None:
        own = self.films.value() == _OWN
        return (self.inside.number(), self.outside.number()) if own else self.films.value()

    def _start(self, order: Order) -> None:
        self._path, record = order.path, self._record
        self.ok.setEnabled(False)
        self.problem.hide()
        self._busy.show()
        if order.kind in exporting.QUICK and order.films is None:
            return self._latest.start(lambda task: exporting.write(task.report, record, order))
        self._latest.start(in_process(exporting.write, record, order))

    def _done(self, notes: list[str]) -> None:
        preferences().remember("folder", str(self._path.parent))
        self.exported.emit(self._path, notes)
        self.accept()

    def _failed(self, why: str) -> None:
        self._busy.hide()
        self.refuse(sentence(why))


def _file_name(record: Record, kind: str) -> str:
    """The scans are the run's, whatever a revision has left out of its result."""
    name, suffix = record.name if kind in OF_LOG else f"{record.name} {record.revision}", KINDS[kind].suffix
    stem = re.sub(r"[^\w.-]+", "-", name).strip("-.")[:60] or "result"
    return f"{stem}{'' if kind in (suffix[1:], 'workbook') else f'-{kind}'}{suffix}"
