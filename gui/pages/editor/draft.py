"""The text that is being edited, with its history."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import getitem
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gui.pages.editor import changes
from gui.pages.editor.statements import Place


class Draft(QObject):
    """It may be wrong in any way: what was typed is kept, and the checks say what is the matter."""

    changed = Signal()
    begun = Signal()
    """Another file has been opened."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history, self.text = QUndoStack(self), ""
        self.data: dict[str, Any] = {}
        self.unreadable = ""
        """Why the text is not TOML. Only the text itself can then be edited."""

    def begin(self, text: str) -> None:
        """With no history."""
        self.history.clear()
        self.become(text)
        self.begun.emit()

    def become(self, text: str) -> None:
        """For the history's own use."""
        self.text = text
        try:
            self.data, self.unreadable = tomllib.loads(text), ""
        except tomllib.TOMLDecodeError as error:
            self.data, self.unreadable = {}, f"not valid TOML: {error}"
        self.changed.emit()

    def replace(self, text: str, what: str, typing: bool = False) -> None:
        """One step of undo. While ``typing``, the changes to one line are one step."""
        if text != self.text:
            self.history.push(_Change(self, text, what, typing))
        else:
            self.changed.emit()  # the field that was edited shows the file's value again

    def put(self, values: Mapping[Place, Any], what: str) -> None:
        """Set keys, or with None remove them."""
        self.replace(self.with_values(self.text, values), what)

    def arrange(self, place: Place, order: Iterable[int | dict[str, Any]], what: str) -> None:
        """See `changes.arrange`."""
        self.replace(changes.arrange(self.text, place, order), what)

    @staticmethod
    def with_values(text: str, values: Mapping[Place, Any]) -> str:
        """What `put` makes of a text."""
        for place, value in values.items():
            text = changes.put(text, place, value)
        return text


def value_in(data: Any, *place: Any) -> Any:
    """What is at a place, or None."""
    try:
        return reduce(getitem, place, data)
    except (KeyError, IndexError, TypeError):
        return None


def tables_in(data: Mapping[str, Any], *place: Any) -> list[dict[str, Any]]:
    """The list of tables at a place; none if something else is there."""
    found = value_in(data, *place)
    return found if isinstance(found, list) and all(isinstance(each, dict) for each in found) else []


def table_in(data: Mapping[str, Any], *place: Any) -> dict[str, Any]:
    """The table at a place; an empty one if something else is there."""
    return found if isinstance(found := value_in(data, *place), dict) else {}


class _Change(QUndoCommand):
    def __init__(self, draft: Draft, text: str, what: str, typing: bool) -> None:
        super().__init__(what)
        self._draft, self._before, self.after = draft, draft.text, text
        lines = zip(draft.text.split("\n"), text.split("\n"), strict=False)
        self._line = next((n for n, (old, new) in enumerate(lines) if old != new), 0) if typing else -1

    def id(self) -> int:
        return self._line

    def mergeWith(self, other: QUndoCommand) -> bool:
        self.after = self._draft.text
        return True

    def redo(self) -> None:
        self._draft.become(self.after)

    def undo(self) -> None:
        self._draft.become(self._before)
