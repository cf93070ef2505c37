"""Takes an order, or changes one."""

from datetime import date
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from gui.pages.editor.faults import validated
from gui.pages.jobs.order import GROUPS, Item
from gui.preferences import unit
from gui.session import Session
from gui.widgets.dialogs import FormDialog
from gui.widgets.fields import Lines, NumberField, editable_text
from gui.widgets.layout import card, form, label, row
from hotbox.api.models import Job
from hotbox.lab.jobs import Jobs, LabJob

Field = QLineEdit | Lines | NumberField
_NOTE = "The report prints these as they are written. None of them changes the test or its result."


class JobDialog(FormDialog):
    """``fields`` has them by caption. Only the client is needed, and the rest can follow."""

    def __init__(
        self, parent: QWidget, session: Session, changing: LabJob | None = None, like: Job | None = None
    ) -> None:
        """A new job starts with the values of ``like``."""
        super().__init__(parent, f"Edit job {changing.id}" if changing else "New job", "Save")
        self._session, self._changing = session, changing
        self._before = changing.job if changing else like or Job()
        self._items = [item for items in GROUPS.values() for item in items]
        self.fields = {item.caption: _field(item, item.of(self._before)) for item in self._items}
        cards = [
            card(title, form(*((item.caption, self.fields[item.caption]) for item in items)), None)
            for title, items in GROUPS.items()
        ]
        self.arrange(row(*cards), label(_NOTE, "muted", wrap=True))
        self.resize(min(1100, self.screen().availableSize().width()), 0)
        self.fields["Client"].setFocus()

    def submit(self) -> None:
        jobs, changing = Jobs(self._session.lab), self._changing
        # Its notes and photographs may have been changed elsewhere since the form was opened.
        data = (jobs.get(changing.id).job if changing else Job()).model_dump()
        for item in self._items:
            table = data[item.place[0]] if len(item.place) > 1 else data
            table[item.place[-1]] = self._value(item)
        job, faults = validated(data, Job)
        if job is None:
            item = next(each for each in self._items if each.place == faults[0].place[: len(each.place)])
            raise self._fault(item, faults[0].text(unit(item.hint)))
        if not job.client:
            raise self._fault(self._items[0], "is needed")
        if changing:
            jobs.change(changing.id, job)
        self._session.job_in_hand = changing.id if changing else jobs.add(job)
        self.accept()

    def _value(self, item: Item) -> Any:
        field, before = self.fields[item.caption], item.of(self._before)
        if isinstance(field, NumberField):
            untouched = field.edit.text() == editable_text(before, unit(item.hint))
            return before if untouched else field.value()  # passing through must not round it
        text = field.text().strip()
        if item.kind == "date":
            try:
                return date.fromisoformat(text) if text else None
            except ValueError:
                raise self._fault(item, f"should be a date such as 2026-03-31, but is {text!r}") from None
        return [line.strip() for line in text.splitlines() if line.strip()] if item.kind == "list" else text

    def _fault(self, item: Item, cause: str) -> ValueError:
        self.fields[item.caption].setFocus()
        return ValueError(f"{item.caption}: {cause}")


def _field(item: Item, value: Any) -> Field:
    if item.kind == "number":
        return NumberField(unit(item.hint), value)
    if item.kind in ("lines", "list"):
        return Lines("\n".join(value) if item.kind == "list" else value, item.hint)
    return QLineEdit(str(value or ""), placeholderText=item.hint)
