"""The fields of the selected step, each with its fault beneath it."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel

from gui.names import sentence
from gui.pages.editor.faults import Fault
from gui.pages.editor.form import Field, Form
from gui.pages.editor.statements import Place
from gui.widgets.fields import Choice
from gui.widgets.layout import set_tone, tell


class StepForm(Form):
    """Its fields are known by their place within the step."""

    changed = Signal(object)
    """With the new values by place within the step."""

    def change(self, field: Field, value: Any) -> None:
        self.changed.emit(field.change(value))

    def show_faults(self, faults: Sequence[Fault], note: str = "") -> None:
        """Their places are within the step. ``note`` follows those whose figures are the file's own."""
        said: dict[QLabel, list[str]] = {each: [] for each in self.errors.values()}
        wrong = set()
        for fault in faults:
            wrong.add(place := self._nearest(fault.place))
            text = fault.text(self.fields[place].unit) if place else fault.placed()
            said[self.errors[place]].append(f"▲ {sentence(text)}{note if 'facility' in text else ''}")
        for target, lines in said.items():
            tell(target, "\n".join(lines))
        for key, each in self.editors.items():
            if not isinstance(each, Choice):
                set_tone(each.focusProxy() or each, "danger" if key in wrong else "")

    def _nearest(self, place: Place) -> Place:
        """The field at a place or holding it; for a whole set point, that of its level."""
        places = [each.place for each in self.fields.values()]
        inside = [at for at in places if len(place) == 3 and at[:3] == place and at[-1] != "shape"]
        levels = [at for at in inside if at[:4] == inside[0][:4]]
        holders = [at for at in places if place[: len(at)] == at]
        return levels[-1] if levels else max(holders, key=len, default=())
