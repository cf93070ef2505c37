"""The fields of the selected step, each with its fault beneath it."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QWidget

from gui.names import sentence
from gui.pages.editor.faults import Fault
from gui.pages.editor.statements import Place, written
from gui.pages.editor.widgets import TextField
from gui.pages.sequences.rows import Row
from gui.widgets.fields import Choice, NumberField
from gui.widgets.layout import clear, column, label, row, set_tone, tell

Field = TextField | NumberField | Choice


class StepForm(QWidget):
    """``fields`` and ``errors`` are by place within the step; ``errors[()]`` is for the step as a whole."""

    changed = Signal(object)
    """With the new values by place within the step."""

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[Place, Field] = {}
        self.errors: dict[Place, QLabel] = {}
        self._rows: dict[Place, Row] = {}
        self._lines: dict[Place, QHBoxLayout] = {}
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(0)
        self._grid.setColumnStretch(1, 1)
        self.setLayout(column(self._grid, None))
        self.setContentsMargins(0, 0, 6, 0)

    def show_rows(self, rows: Sequence[Row]) -> None:
        """A field that is still wanted keeps its widget, and so the cursor."""
        before, self._rows = list(self._rows.values()), {each.place: each for each in rows}
        if before != list(rows) or not rows:
            self._build(before)
        for each in rows:
            _show(self.fields[each.place], each)

    def show_faults(self, faults: Sequence[Fault], note: str = "") -> None:
        """Their places are within the step. ``note`` follows those whose figures are the file's own."""
        said: dict[QLabel, list[str]] = {each: [] for each in self.errors.values()}
        wrong = set()
        for fault in faults:
            wrong.add(place := self._nearest(fault.place))
            text = fault.text(self._rows[place].unit) if place else fault.placed()
            said[self.errors[place]].append(f"▲ {sentence(text)}{note if 'facility' in text else ''}")
        for target, lines in said.items():
            tell(target, "\n".join(lines))
        for place, each in self.fields.items():
            if not isinstance(each, Choice):
                set_tone(each.focusProxy() or each, "danger" if place in wrong else "")

    def _nearest(self, place: Place) -> Place:
        """The field at a place or holding it; for a whole set point, that of its level."""
        inside = [at for at in self._rows if len(place) == 3 and at[:3] == place and at[-1] != "shape"]
        levels = [at for at in inside if at[:4] == inside[0][:4]]
        holders = [at for at in self._rows if place[: len(at)] == at]
        return levels[-1] if levels else max(holders, key=len, default=())

    def _build(self, before: Sequence[Row]) -> None:
        kinds = {(each.place, each.kind) for each in self._rows.values()}
        kept = {each.place: self.fields[each.place] for each in before if (each.place, each.kind) in kinds}
        for place, field in self.fields.items():
            field.blockSignals(place not in kept)  # losing the cursor must not write into another step
            if place in kept:
                self._lines[place].removeWidget(field)
        clear(self._grid)
        self.fields, self.errors = {}, {(): label(tone="danger", wrap=True)}
        self._grid.addWidget(error := self.errors[()], 0, 0, 1, 2)
        error.hide()
        for index, each in enumerate(self._rows.values()):
            if each.caption:
                line, error = self._add_line(2 * index + 1, each)
            field = kept.get(each.place) or self._field(each)
            self.fields[each.place], self.errors[each.place], self._lines[each.place] = field, error, line
            line.addWidget(field, 1)
            field.show()
        for first, second in pairwise(self.fields.values()):
            self.setTabOrder(first, second)

    def _add_line(self, at: int, first: Row) -> tuple[QHBoxLayout, QLabel]:
        line, error = row(spacing=6), label(tone="danger", wrap=True)
        caption = label(first.caption, "heading" if first.leads else "")
        for part in (line, caption):
            part.setContentsMargins(0, 14 if first.leads else 4, 0, 0)
        self._grid.addWidget(caption, at, 0)
        self._grid.addLayout(line, at, 1)
        self._grid.addWidget(error, at + 1, 1)
        error.hide()
        return line, error

    def _field(self, spec: Row) -> Field:
        made = (
            Choice(letters=7)
            if spec.kind == "choice"
            else NumberField(spec.unit)
            if spec.kind == "number"
            else TextField()
        )
        (made.activated if isinstance(made, Choice) else made.edited).connect(
            partial(self._edited, spec.place)
        )
        (made.focusProxy() or made).setAccessibleName(" ".join(spec.place[spec.place[0] == "set" :]))
        return made

    def _edited(self, place: Place, *_: Any) -> None:
        spec, value = self._rows[place], self.fields[place].value()
        if spec.kind != "choice" or value != spec.value:
            self.changed.emit(spec.change(_parsed(value) if spec.kind == "toml" else value))


def _show(field: Field, spec: Row) -> None:
    with QSignalBlocker(field):
        if isinstance(field, Choice):
            field.offer(spec.options)
            field.select(spec.value)
        elif isinstance(field, NumberField):
            field.show_value(spec.value, spec.unit)
        elif isinstance(spec.value, list | dict):
            field.show_value(written(spec.value)[1:-1].strip())
        else:
            field.show_value(spec.value)


def _parsed(text: Any) -> Any:
    """A list or a table without its brackets; anything else is left for the checks to refuse."""
    for value in (f"[{text}]", f"{{{text}}}") if text else ():
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {value}")["value"]
    return text
