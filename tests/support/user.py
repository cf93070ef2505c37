"""Works the app as a person does: by what is on the screen, with the mouse and the keys."""

import time

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QLabel, QTableWidget

PATIENCE_MS = 240_000


class User:
    def __init__(self, qtbot):
        self.qtbot = qtbot

    def wait(self, condition):
        """Until ``condition()`` is true; returns what it gave."""
        deadline, pause_ms = time.monotonic() + PATIENCE_MS / 1000, 2
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            self.qtbot.wait(pause_ms := min(2 * pause_ms, 100))
        return found

    def button(self, within, caption):
        """The visible one with this caption, or None."""
        found = (each for each in within.findChildren(QAbstractButton) if each.isVisible())
        return next((each for each in found if each.text().replace("&", "") == caption), None)

    def click(self, within, caption):
        """Once the button is there and enabled."""
        self.wait(lambda: (found := self.button(within, caption)) and found.isEnabled())
        found = self.button(within, caption)
        QTest.mouseClick(found, Qt.MouseButton.LeftButton, pos=QPoint(8, found.height() // 2))

    def click_item(self, view, row, column=0):
        """In a list or a table."""
        view.scrollTo(index := view.model().index(row, column))
        QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center())

    def turn_to(self, window, title):
        """A page, which is returned."""
        item = window.page_list.findItems(title, Qt.MatchFlag.MatchExactly)[0]
        self.click_item(window.page_list, window.page_list.row(item))
        return window.current

    def press(self, widget, keys):
        """As in ``"Ctrl+S"``."""
        widget.window().activateWindow()
        self.wait(widget.window().isActiveWindow)
        QTest.keySequence(widget, QKeySequence(keys))

    def type(self, field, text, then=Qt.Key.Key_Tab):
        """In place of what the field holds."""
        field = field.focusProxy() or field
        field.setFocus()
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        if then:
            QTest.keyClick(field, then)

    def choose(self, choice, caption):
        """From a drop-down list, with the arrow keys."""
        wanted = choice.findText(caption)
        assert wanted >= 0, f"{caption!r} is not on offer"
        for _ in range(abs(steps := wanted - choice.currentIndex())):
            QTest.keyClick(choice, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)

    def dialogs(self, kind=QDialog):
        """Those that are open."""
        return [
            each for each in QApplication.topLevelWidgets() if isinstance(each, kind) and each.isVisible()
        ]

    def dialog(self, kind=QDialog):
        """Once it is open."""
        return self.wait(lambda: self.dialogs(kind))[-1]

    def answer(self, kind, caption):
        """The next such dialog, which waits in a loop of its own. To wait here could hold up its opening."""
        if shown := self.dialogs(kind):
            QTimer.singleShot(0, lambda: self.click(shown[-1], caption))
        else:
            QTimer.singleShot(2, lambda: self.answer(kind, caption))

    def reads(self, within):
        """All the text of the visible labels and tables."""
        lines = [each.text() for each in within.findChildren(QLabel) if each.isVisible()]
        for table in filter(QTableWidget.isVisible, within.findChildren(QTableWidget)):
            for row in range(table.rowCount()):
                items = (table.item(row, column) for column in range(table.columnCount()))
                lines.append(" | ".join(item.text() for item in items if item))
        return "\n".join(lines)
