"""The editors' widgets: the buttons of a table's rows, and the file's own text."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QRegularExpression, QSignalBlocker, Qt
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QKeyEvent,
    QKeySequence,
    QShortcut,
    QSyntaxHighlighter,
)
from PySide6.QtWidgets import (
    QPlainTextEdit,
    QWidget,
)

from gui.pages.editor.draft import Draft
from gui.preferences import theme
from gui.widgets.layout import button, row
from gui.widgets.table import Table


class RowButtons(QWidget):
    """Duplicate, remove and move a table's selected row."""

    def __init__(self, table: Table, noun: str, arrange: Callable[[list[Any], str, int], object]) -> None:
        """``arrange`` takes the rows' new order, the change's name, and the row to select."""
        super().__init__()
        self._table, self._noun, self._arrange = table, noun, arrange
        self.duplicate = button("Duplicate", lambda: self._replace(2, "duplicate"))
        self.remove = button("Remove", lambda: self._replace(0, "remove"))
        self.up = button("↑", lambda: self._move(-1), tip=f"Move the {noun} up (Alt+Up)")
        self.down = button("↓", lambda: self._move(1), tip=f"Move the {noun} down (Alt+Down)")
        for made, keys in ((self.up, "Alt+Up"), (self.down, "Alt+Down")):
            QShortcut(QKeySequence(keys), table, made.click, context=Qt.ShortcutContext.WidgetShortcut)
            made.setAccessibleName(made.toolTip())
        self.setLayout(row(self.duplicate, self.remove, self.up, self.down, spacing=6))
        table.itemSelectionChanged.connect(self.enable)

    def enable(self) -> None:
        """Those that make sense for the selection."""
        chosen, count = self._table.selected(), self._table.rowCount()
        self.duplicate.setEnabled(bool(chosen))
        self.remove.setEnabled(bool(chosen) and count > 1)
        self.up.setEnabled(bool(chosen) and chosen[0] > 0)
        self.down.setEnabled(bool(chosen) and chosen[0] < count - 1)

    def _replace(self, copies: int, verb: str) -> None:
        order, (at,) = list(range(self._table.rowCount())), self._table.selected()
        order[at : at + 1] = [at] * copies
        self._arrange(order, f"{verb} a {self._noun}", min(at + copies // 2, len(order) - 1))

    def _move(self, by: int) -> None:
        order, (at,) = list(range(self._table.rowCount())), self._table.selected()
        order.insert(at + by, order.pop(at))
        self._arrange(order, f"move a {self._noun}", at + by)


class SourceView(QPlainTextEdit):
    """The file as it will be saved. Typing in it shares the page's undo."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(undoRedoEnabled=False, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.setAccessibleName("The file's text")
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._draft, self._known, self.colours = draft, "", _Colours(self.document())
        self.textChanged.connect(self._typed)
        draft.changed.connect(self._show)

    def event(self, event: QEvent) -> bool:
        history = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        overrides = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        return False if overrides and any(map(event.matches, history)) else super().event(event)  # type: ignore[attr-defined]

    def _text(self) -> str:
        return self.document().toRawText().replace("\u2029", "\n")  # toPlainText alters no-break spaces

    def _typed(self) -> None:
        if (text := self._text()) != self._known:
            self._known = text
            self._draft.replace(text, "typing", typing=True)

    def _show(self) -> None:
        if self._draft.text != self._known:
            cursor, scrolled = self.textCursor().position(), self.verticalScrollBar().value()
            with QSignalBlocker(self):
                self.setPlainText(self._draft.text)
            self._known, moved = self._text(), self.textCursor()
            moved.setPosition(min(cursor, self.document().characterCount() - 1))
            self.setTextCursor(moved)
            self.verticalScrollBar().setValue(scrolled)


class _Colours(QSyntaxHighlighter):
    _PARTS = QRegularExpression(r"""(^\s*\[[^#]*)|("(?:\\.|[^"\\])*"|'[^']*')|(#.*)""")

    def highlightBlock(self, text: str) -> None:
        matches = self._PARTS.globalMatch(text)
        while matches.hasNext():
            match = matches.next()
            colour = (theme().accent, theme().good, theme().muted)[match.lastCapturedIndex() - 1]
            self.setFormat(match.capturedStart(), match.capturedLength(), QColor(colour))
