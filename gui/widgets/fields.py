"""Fields for numbers, text and choices."""

from collections.abc import Iterable, Mapping
from typing import Any

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QWidget

from gui.units import Unit, parse_number
from gui.widgets.layout import label, row, set_tone

_SPEEDS = {
    "Real time": 1.0,
    "1 minute a second": 60.0,
    "10 minutes a second": 600.0,
    "1 hour a second": 3600.0,
    "5 hours a second": 18000.0,
    "As fast as possible": 0.0,
}


def typed_number(text: str, unit: Unit) -> float:
    """What was typed in ``unit``, in SI. Raises `ValueError` with the cause."""
    return unit.stored(parse_number(text, QLocale.system().decimalPoint() == ","))


def typed_value(text: str, unit: Unit) -> float | str | None:
    """For a file: None for nothing, and text that is no number as it is, for the file's checks to refuse."""
    try:
        number = typed_number(text, unit)
    except ValueError:
        return text.strip() or None
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def editable_text(value: Any, unit: Unit) -> str:
    """The inverse of `typed_value`."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{unit.shown(value):.6g}"
    return "" if value is None else str(value)


class NumberField(QWidget):
    """A number beside its unit. It takes a decimal point or a decimal comma."""

    edited = Signal()
    """The user has finished changing it."""

    def __init__(self, unit: Unit, value: Any = None) -> None:
        super().__init__()
        self.edit, self._symbol = QLineEdit(), label(tone="muted")
        self.edit.setFixedWidth(9 * self.fontMetrics().horizontalAdvance("0") + 8)
        self.edit.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.edit.editingFinished.connect(self._finish)
        self.setLayout(row(self.edit, self._symbol, None, spacing=4))
        self.setFocusProxy(self.edit)
        self.show_value(value, unit)

    def show_value(self, value: Any, unit: Unit | None = None) -> None:
        """``value`` is in SI."""
        self._unit: Unit = unit or self._unit
        self._shown = editable_text(value, self._unit)
        self._symbol.setText(self._unit.symbol)
        self.edit.setText(self._shown)

    def number(self) -> float:
        """In SI. Raises `ValueError` with the cause."""
        return typed_number(self.edit.text(), self._unit)

    def value(self) -> float | str | None:
        """As `typed_value` gives it."""
        return typed_value(self.edit.text(), self._unit)

    def mark(self, wrong: bool) -> None:
        """Outline it."""
        set_tone(self.edit, "danger" if wrong else "")

    def _finish(self) -> None:
        if self.edit.text() != self._shown:  # passing through must not round the file's value
            self._shown = self.edit.text()
            self.edited.emit()


class TextField(QLineEdit):
    """A line of text that says when the user has changed it."""

    edited = Signal()

    def __init__(self, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self.editingFinished.connect(self._finish)

    def show_value(self, value: Any) -> None:
        """None is empty."""
        self.setText("" if value is None else str(value))
        self.setCursorPosition(0)

    def value(self) -> str | None:
        """None if it is empty."""
        return self.text().strip() or None

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.edited.emit()


class Lines(QPlainTextEdit):
    """A few lines of text, which Tab leaves."""

    def __init__(self, text: str = "", hint: str = "", lines: int = 3) -> None:
        super().__init__(text, placeholderText=hint, tabChangesFocus=True)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 18)

    def text(self) -> str:
        """As a line of text gives it."""
        return self.toPlainText()


class Choice(QComboBox):
    """Values behind captions. Its ``activated`` signal is the user's choice, never the program's."""

    def __init__(
        self, options: Mapping[str, Any] | Iterable[str] = (), letters: int = 12, name: str = ""
    ) -> None:
        """A screen reader says the ``name`` of one that has no caption beside it."""
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._options: dict[str, Any] = {}
        self.offer(options)

    def offer(self, options: Mapping[str, Any] | Iterable[str]) -> None:
        """The present choice stays if it is still among them."""
        wanted = dict(options) if isinstance(options, Mapping) else {name: name for name in options}
        if list(wanted.items()) != list(self._options.items()):
            before, self._options = self.currentText(), wanted
            self.clear()
            self.addItems(list(wanted))
            self.setCurrentIndex(max(self.findText(before), 0))

    def value(self) -> Any:
        """Of the present choice; in a list that can be typed in, perhaps the typed text."""
        return self._options.get(self.currentText(), self.currentText())

    def select(self, value: Any, caption: str | None = None) -> None:
        """A value that is not on offer is added, so that nothing shows as what it is not."""
        if value not in self._options.values():
            self.offer(self._options | {caption or str(value): value})
        self.setCurrentIndex(list(self._options.values()).index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past a list must not change it


def speed_choice(speed: float = 3600.0) -> Choice:
    """Of a simulated lab."""
    made = Choice(_SPEEDS, letters=15, name="Simulation speed")
    made.select(speed, f"{speed:g} × real time")
    return made
