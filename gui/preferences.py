"""What the app remembers for its user: the theme, the units, the layout and the last lab."""

import os
from functools import cache
from typing import Any, cast

import platformdirs
from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QApplication

from gui.theme import DARK, LIGHT, Theme, apply_theme
from gui.units import Unit, unit_of


class Preferences(QObject):
    """Kept in an INI file, which ``HOTBOX_APP_SETTINGS`` may name."""

    changed = Signal()
    """The theme or the units are different: whatever shows colours or numbers draws itself again."""

    def __init__(self) -> None:
        super().__init__()
        file = (
            os.environ.get("HOTBOX_APP_SETTINGS")
            or platformdirs.user_config_path("hotbox", False) / "app.ini"
        )
        self._file = QSettings(str(file), QSettings.Format.IniFormat)
        self._app = cast(QApplication, QApplication.instance())
        self._app.styleHints().colorSchemeChanged.connect(self._apply)
        self.theme: Theme = LIGHT
        self.inch_pound = False
        self._apply()

    def recall(self, key: str, default: Any) -> Any:
        """A remembered value. One of another type, as in a damaged file, counts as none."""
        value = self._file.value(key)
        return value if isinstance(value, type(default)) else default

    def remember(self, key: str, value: Any) -> None:
        """For the next start."""
        self._file.setValue(key, value)
        self._file.sync()

    def choose(self, key: str, value: str) -> None:
        """Set ``theme`` to system, light or dark, or ``units`` to si or ip."""
        self.remember(key, value)
        self._apply()

    def forget(self) -> None:
        """Everything."""
        chosen = self._file.contains("theme") or self._file.contains("units")
        self._file.clear()
        self._file.sync()
        if chosen:
            self._apply()

    def _apply(self) -> None:
        system = DARK if self._app.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
        self.theme = {"light": LIGHT, "dark": DARK}.get(self.recall("theme", ""), system)
        self.inch_pound = self.recall("units", "") == "ip"
        apply_theme(self._app, self.theme)
        self.changed.emit()


@cache
def preferences() -> Preferences:
    """The application's one set."""
    return Preferences()


def theme() -> Theme:
    """The colours in use."""
    return preferences().theme


def unit(name: str) -> Unit:
    """The unit in which to show what the files give in ``name``, such as ``degC``."""
    return unit_of(name, preferences().inch_pound)
