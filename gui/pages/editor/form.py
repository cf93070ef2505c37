"""Forms and sheets whose fields are described anew each time that the draft changes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QStyle,
    QStyledItemDelegate,
    QTableWidgetItem,
    QWidget,
)

from gui.pages.editor.statements import Place
from gui.preferences import theme
from gui.units import Unit
from gui.widgets.fields import Choice, NumberField, TextField, editable_text, typed_value
from gui.widgets.layout import clear, column, label, row
from gui.widgets.table import Cell, Table

Editor = Choice | NumberField | TextField
Key = Place | str
_WRONG = Qt.ItemDataRole.UserRole


@dataclass(frozen=True)
class Field:
    """A number if it has a ``unit``, a choice if it has ``options``, and otherwise text.

    With no caption, it stands beside the field before it. A caption's words before a colon are not shown.
    """

    caption: str
    value: Any
    change: Callable[[Any], Any]
    unit: Unit | None = None
    options: Mapping[str, Any] | None = None
    hint: str = ""
    place: Place = ()
    leads: bool = False
    """It begins a group."""
    wrong: bool = False
    """A sheet outlines it, so that an empty one shows too."""

    @property
    def key(self) -> Key:
        """What a form knows it by."""
        return self.place or self.caption

    @property
    def kind(self) -> tuple[object, ...]:
        """One editor can show all the fields of a kind."""
        return self.key, self.unit is None, self.options is None, self.hint


class Form(QWidget):
    """A text among its fields is a heading. A field that stays keeps its editor, and so the cursor."""

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[Key, Field] = {}
        self.editors: dict[Key, Editor] = {}
        self.errors: dict[Key, QLabel] = {}
        """The label beneath each field. ``errors[()]`` stands above them all."""
        self._lines: dict[Key, QHBoxLayout] = {}
        self._shape: object = None
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(0)
        self._grid.setColumnStretch(1, 1)
        self.setLayout(column(self._grid))

    def show_fields(self, fields: Sequence[Field | str]) -> None:
        """Their keys must differ."""
        before, self.fields = self.fields, {each.key: each for each in fields if isinstance(each, Field)}
        shape = [(each.kind, each.caption) if isinstance(each, Field) else each for each in fields]
        if shape != self._shape:
            self._shape = shape
            self._build(fields, self._clear(before))
        for key, field in self.fields.items():
            _show(self.editors[key], field)

    def _clear(self, before: Mapping[Key, Field]) -> dict[Key, Editor]:
        """Returns the editors that are still wanted."""
        kinds = {each.kind for each in self.fields.values()}
        kept = {key: each for key, each in self.editors.items() if before[key].kind in kinds}
        for key, editor in self.editors.items():
            editor.blockSignals(key not in kept)  # losing the cursor must not edit the new fields
            if key in kept:
                self._lines[key].removeWidget(editor)
        clear(self._grid)
        return kept

    def _build(self, fields: Sequence[Field | str], kept: Mapping[Key, Editor]) -> None:
        self.editors, self.errors = {}, {(): self._add_error(0, 0)}
        for index, field in enumerate(fields):
            at = 2 * index + 1
            if isinstance(field, str):
                self._grid.addLayout(
                    row(label(field, "heading"), margin=(0, 10 if index else 0, 0, 2)), at, 0, 1, 2
                )
                continue
            if field.caption:
                line, error = self._add_line(at, field), self._add_error(at + 1, 1)
            editor = kept.get(field.key) or self._editor(field)
            self.editors[field.key], self.errors[field.key], self._lines[field.key] = editor, error, line
            if field.unit and field.hint:
                line.addWidget(editor)
                line.addWidget(label(field.hint, "muted"), 1)
            else:
                line.addWidget(editor, 1)
            editor.show()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # so that the Tab key's order can start from here
        for first, second in pairwise([self, *self.editors.values()]):
            self.setTabOrder(first, second)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def _add_line(self, at: int, first: Field) -> QHBoxLayout:
        margin = 0, 14 if first.leads else 4, 0, 0
        caption = label(first.caption.rpartition(": ")[2], "heading" if first.leads else "")
        caption.setContentsMargins(*margin)
        self._grid.addWidget(caption, at, 0)
        self._grid.addLayout(line := row(margin=margin, spacing=6), at, 1)
        return line

    def _add_error(self, at: int, indent: int) -> QLabel:
        self._grid.addWidget(error := label(tone="danger", wrap=True), at, indent, 1, 2 - indent)
        error.hide()
        return error

    def _editor(self, field: Field) -> Editor:
        made: Editor
        if field.options is not None:
            made = Choice(letters=7)
            made.activated.connect(lambda _: self._edited(field.key))
        else:
            made = NumberField(field.unit) if field.unit else TextField(field.hint)
            made.edited.connect(lambda: self._edited(field.key))
        (made.focusProxy() or made).setAccessibleName(" ".join(field.place) or field.caption)
        return made

    def _edited(self, key: Key) -> None:
        field, value = self.fields[key], self.editors[key].value()
        if value != field.value:
            self.change(field, value)

    def change(self, field: Field, value: Any) -> None:
        """The user has given a field a new value."""
        field.change(value)


def _show(editor: Editor, field: Field) -> None:
    with QSignalBlocker(editor):
        if isinstance(editor, Choice):
            editor.offer(field.options or {})
            editor.select(field.value, "Choose…" if field.value is None else None)
        elif isinstance(editor, NumberField):
            editor.show_value(field.value, field.unit)
        else:
            editor.show_value(field.value)


class Sheet(Table):
    """A table whose cells that are fields are typed in, as a spreadsheet's are."""

    def __init__(
        self, name: str, headings: Sequence[str], right: Iterable[int], stretch: int = 0, empty: str = ""
    ) -> None:
        super().__init__(headings, [stretch], right, empty, name)
        self._rows: Sequence[Sequence[Field | Cell]] = ()
        triggers = Table.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)
        self.setShowGrid(True)
        self.setTabKeyNavigation(True)
        self.setCornerButtonEnabled(False)
        self.setItemDelegate(_Outlines(self))
        self.itemChanged.connect(self._typed)

    def show_fields(self, rows: Sequence[Sequence[Field | Cell]]) -> None:
        """One list for each row."""
        self._rows, self._shown = rows, None  # what was typed may differ from what was last filled in
        self.fill([_cell(each) for each in fields] for fields in rows)
        corner = f"QTableCornerButton::section {{ background: {theme().surface}; border: none; }}"
        if self.styleSheet() != (style := f"QTableView {{ gridline-color: {theme().line}; }} {corner}"):
            self.setStyleSheet(style)
        with QSignalBlocker(self):
            for number, fields in enumerate(rows):
                for index, each in enumerate(fields):
                    item = self.item(number, index)
                    assert item is not None
                    flags = item.flags() | Qt.ItemFlag.ItemIsEditable
                    item.setFlags(flags if isinstance(each, Field) else flags ^ Qt.ItemFlag.ItemIsEditable)
                    item.setData(_WRONG, _cell(each).tone == "danger")

    def _typed(self, item: QTableWidgetItem) -> None:
        if isinstance(field := self._rows[item.row()][item.column()], Field):
            field.change(typed_value(item.text(), field.unit) if field.unit else item.text().strip() or None)


def _cell(each: Field | Cell) -> Cell:
    if isinstance(each, Cell):
        return each
    return Cell(editable_text(each.value, each.unit or Unit("")), "danger" if each.wrong else "text")


class _Outlines(QStyledItemDelegate):
    """Of the wrong cells, and of the one that typing would change."""

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        if index.data(_WRONG) or option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(QColor(theme().danger if index.data(_WRONG) else theme().accent), 2))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
