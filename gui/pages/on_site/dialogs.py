"""Asks how to read a log, and where its report goes."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget
from shiboken6 import isValid

from gui.names import words
from gui.session import Session
from gui.widgets.dialogs import FormDialog, PathField, confirm
from gui.widgets.layout import form, label
from hotbox.api.models import InSituResult, LogOptions

_HINTS = {
    "date_order": "dmy, mdy or ymd",
    "decimal": "point or comma",
    "separator": "comma, semicolon, tab or space",
    "encoding": "such as cp1250",
    "timezone": "such as Europe/Zagreb or +01:00",
    "time_column": "the column of times",
    "sheet": "of a workbook",
    "unit": "such as T1=degF; T2=degF",
    "missing": "codes of failed readings, such as -88; ERR",
}


class ReadingDialog(FormDialog):
    """Settles what a file leaves in doubt."""

    def __init__(self, parent: QWidget, options: LogOptions, read: Callable[[LogOptions], object]) -> None:
        super().__init__(parent, "How to read the log", "Read")
        self._read, self.edits = read, dict[str, QLineEdit]()
        for name in (each.name for each in fields(options)):
            value = getattr(options, name)
            text = "; ".join(value) if isinstance(value, tuple) else value or ""
            self.edits[name] = QLineEdit(text, placeholderText=_HINTS.get(name, ""))
        note = label("Leave a field empty, and it is taken from the file.", "muted", wrap=True)
        self.arrange(note, form(*((words(name), edit) for name, edit in self.edits.items())))

    def submit(self) -> None:
        given: dict = {name: text for name, edit in self.edits.items() if (text := edit.text().strip())}
        for name in given.keys() & {"unit", "missing"}:
            given[name] = tuple(filter(None, map(str.strip, given[name].split(";"))))
        self._read(LogOptions(**given))
        self.accept()


class ReportDialog(FormDialog):
    """The report of C1155 section 7."""

    def __init__(self, parent: QWidget, session: Session, result: InSituResult, description: str) -> None:
        super().__init__(parent, "Save the report", "Save")
        self._session, self._result, log = session, result, Path(result.source["log"])
        suggested = log.with_name(f"{log.stem}-report.pdf")
        self.path = PathField("Report", "Reports (*.pdf *.html)", str(suggested), saving=True)
        self.description = QPlainTextEdit(description, tabChangesFocus=True)
        self.description.setAccessibleName("Description")
        about = label("The wall, why these sensor sites were chosen, and the instruments (C1155 7.1, 7.3):")
        self.arrange(form(("File, .pdf or .html", self.path)), about, self.description)

    def submit(self) -> None:
        if not (path := self.path.path()):
            raise ValueError("give the report a name")
        if path.is_file():
            confirm(self, f"{path} already exists.", "Replace", partial(self._write, path, True))
        else:
            self._write(path, False)

    def _write(self, path: Path, force: bool) -> None:
        def write(_: object) -> None:
            from hotbox.api.insitu import write_insitu_report

            write_insitu_report(result, path, description=text, force=force)

        def written(_: None) -> None:
            session.said.emit(f"Wrote {path}")
            if isValid(self):
                self.accept()

        def failed(why: str) -> None:
            self.refuse(why) if isValid(self) else session.failed.emit(why)

        session, result, text = self._session, self._result, self.description.toPlainText()
        self.ok.setEnabled(False)
        session.jobs.start("Writing the report", write, written, failed, cancellable=False)
