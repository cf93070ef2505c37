"""The fields that say what to analyse, and how."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from gui.names import sentence
from gui.pages.on_site.guess import guess_columns, usable_columns
from gui.preferences import unit
from gui.widgets.dialogs import pick_path
from gui.widgets.fields import Choice, NumberField
from gui.widgets.layout import button, card, column, form, row
from hotbox import InputError
from hotbox.api.models import METHODS, Accuracy, LogFile

_NONE = {"Choose…": ""}


def method_name(method: str) -> str:
    """As the page shows it."""
    return sentence(method.replace("-", " "))


class Settings(QWidget):
    """``changed`` is the user's doing, never the program's."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.flux, self.inside, self.outside = Choice(), Choice(), Choice()
        self.temperatures = Choice({"Air": "air", "Surface": "surface"})
        self.start, self.end = QLineEdit(), QLineEdit()
        self.method = Choice({method_name(method): method for method in METHODS})
        self.wall = Choice({"Not known": None}, letters=6, name="Layers")
        self.flux_accuracy = NumberField(unit("share"), Accuracy.flux)
        self.temperature_accuracy = NumberField(unit("K"), Accuracy.temperature)
        self._times = ("", "")
        for choice in (self.flux, self.inside, self.outside, self.temperatures, self.method, self.wall):
            choice.activated.connect(self.changed)
        for field in (self.flux_accuracy, self.temperature_accuracy):
            field.edited.connect(self.changed)
        for edit in (self.start, self.end):
            edit.editingFinished.connect(lambda: self.set_times(self.start.text(), self.end.text()))
        self._arrange()

    def show_log(self, log: LogFile, keep_times: bool) -> None:
        """Columns that were chosen stay so if the new log has them, as the next day's download does."""
        names = [each.name for each in usable_columns(log)]
        for choice, guess in zip((self.flux, self.inside, self.outside), guess_columns(log), strict=True):
            before = choice.value()
            choice.offer(_NONE | {name: name for name in names})
            choice.select(before if before in names else guess)
        for edit, time in ((self.start, log.time[0]), (self.end, log.time[-1])):
            edit.setPlaceholderText(log.format_time(round(time)))
            if not keep_times:
                edit.clear()
        self._times = self.start.text(), self.end.text()

    def set_times(self, start: str, end: str) -> None:
        """Empty for the log's own ends."""
        if (start, end) != self._times:
            self._times = start, end
            self.start.setText(start)
            self.end.setText(end)
            self.changed.emit()

    def redraw(self) -> None:
        """In the units now chosen."""
        self.temperature_accuracy.show_value(self.temperature_accuracy.value(), unit("K"))

    @property
    def columns(self) -> tuple[str, str, str]:
        """The flux, the inside and the outside; empty where none is chosen."""
        return self.flux.value(), self.inside.value(), self.outside.value()

    def options(self) -> dict[str, Any]:
        """The keywords of `hotbox.insitu`."""
        try:
            flux, temperature = self.flux_accuracy.number(), self.temperature_accuracy.number()
        except ValueError as error:
            raise InputError(f"a sensor's accuracy {error}") from None
        return {
            "method": self.method.value(),
            "start": self.start.text().strip() or None,
            "end": self.end.text().strip() or None,
            "temperatures": self.temperatures.value(),
            "wall": self.wall.value(),
            "flux_accuracy": flux,
            "temperature_accuracy": temperature,
        }

    def _pick_wall(self) -> None:
        def picked(path: Path) -> None:
            self.wall.select(path, path.name)
            self.changed.emit()

        pick_path(self, "The wall's layers", picked, "Wall files (*.toml)")

    def _arrange(self) -> None:
        columns = form(
            ("Heat flux", self.flux),
            ("Inside", self.inside),
            ("Outside", self.outside),
            ("Measured at", self.temperatures),
        )
        whole = button("Whole log", lambda: self.set_times("", ""), tip="Or drag the edges on the plot")
        layers = row(self.wall, button("File…", self._pick_wall, tip="Only the storage method needs them"))
        accuracy = form(("Heat flux", self.flux_accuracy), ("Temperatures", self.temperature_accuracy))
        cards = (
            card("Columns", columns),
            card("Time, on the log's clock", form(("From", self.start), ("To", self.end)), row(None, whole)),
            card("", form(("Method", self.method), ("Layers", layers))),
            card("Accuracy of the sensors, 95 %", accuracy),
        )
        self.setLayout(column(*cards, None))
