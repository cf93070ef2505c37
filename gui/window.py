"""The main window: the frame, with its menus and their shortcuts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMenu

import hotbox
from gui.frame import TITLES, Frame
from gui.orders import ORDERS, is_allowed
from gui.pages.schedule.add_dialog import AddTestDialog
from gui.preferences import preferences
from gui.setup.labs import change_set_up
from gui.widgets.dialogs import confirm, pick_path, show_message
from hotbox.lab.client import Lab
from hotbox.lab.model import STOPPED

_FILES = "Runs, logs, sequences and specimens (*.h5 *.hdf5 *.csv *.tsv *.txt *.toml);;All files (*)"
_STOP_SERVICE = (
    "Stop the lab service?\n\nThe box is made safe, and nothing is measured. "
    "A running test carries on when the service starts again."
)
_ABOUT = (
    f"Hotbox {hotbox.__version__}\n\nRuns a guarded hot-box laboratory, and turns its tests into "
    "z-transfer coefficients.\n\nTests are run by the lab service, so this window can be closed at any time."
)


class Window(Frame):
    """The menus act on the frame."""

    def __init__(self, lab: Lab) -> None:
        super().__init__(lab)
        bar = self.menuBar()
        _file_menu(bar.addMenu("&File"), self)
        _edit_menu(bar.addMenu("&Edit"), self)
        _view_menu(bar.addMenu("&View"), self)
        _lab_menu(bar.addMenu("&Lab"), self)
        help_menu = bar.addMenu("&Help")
        _add(help_menu, "&Shortcuts", lambda: show_message(self, _shortcuts(self), error=False), "F1")
        _add(help_menu, "&About Hotbox", lambda: show_message(self, _ABOUT, error=False))


def _add(menu: QMenu, text: str, action: Callable[[], object], keys: str = "") -> QAction:
    made = menu.addAction(text)
    made.setShortcut(QKeySequence(keys))
    made.triggered.connect(lambda: action())
    return made


def _file_menu(menu: QMenu, window: Frame) -> None:
    folder = QUrl.fromLocalFile(window.session.lab.folder.path)
    _add(menu, "&Open…", lambda: pick_path(window, "Open", window.open_file, _FILES), "Ctrl+O")
    save = _add(menu, "&Save", lambda: window.current.save(), "Ctrl+S")
    save.setEnabled(False)
    window.undo_group.activeStackChanged.connect(lambda stack: save.setEnabled(stack is not None))
    menu.addSeparator()
    _add(menu, "Open another &lab…", window.another_lab.emit)
    _add(menu, "Show the lab &folder", lambda: QDesktopServices.openUrl(folder))
    menu.addSeparator()
    _add(menu, "&Quit (tests go on)", window.close, "Ctrl+Q")


def _edit_menu(menu: QMenu, window: Frame) -> None:
    undo = window.undo_group.createUndoAction(menu, "&Undo")
    redo = window.undo_group.createRedoAction(menu, "&Redo")
    undo.setShortcut(QKeySequence("Ctrl+Z"))
    redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
    menu.addActions([undo, redo])


def _view_menu(menu: QMenu, window: Frame) -> None:
    for number, title in enumerate(TITLES, 1):
        _add(menu, title, partial(window.show_page, title), f"Ctrl+{number}")
    menu.addSeparator()
    _options(
        menu.addMenu("&Theme"), "theme", {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
    )
    _options(menu.addMenu("&Units"), "units", {"si": "&SI", "ip": "&Inch-pound"})


def _options(menu: QMenu, key: str, captions: dict[str, str]) -> None:
    group, chosen = QActionGroup(menu), preferences().recall(key, next(iter(captions)))
    for value, caption in captions.items():
        made = _add(menu, caption, partial(preferences().choose, key, value))
        made.setCheckable(True)
        made.setChecked(value == chosen)
        group.addAction(made)


def _lab_menu(menu: QMenu, window: Frame) -> None:
    session = window.session
    _add(menu, "Add a &test…", lambda: AddTestDialog(window, session).open(), "Ctrl+T")
    menu.addSeparator()
    actions = {
        order: _add(menu, order.caption, partial(order.give, window, session), order.keys) for order in ORDERS
    }
    menu.addSeparator()
    _add(menu, "&Make safe", session.make_safe, "Ctrl+Shift+X")
    menu.addSeparator()
    set_up = _add(menu, "&Change the set-up…", lambda: change_set_up(window, session))
    start = _add(menu, "Start the service", session.start_service)
    stop = _add(
        menu, "Stop the service…", lambda: confirm(window, _STOP_SERVICE, "Stop", session.stop_service)
    )

    def enable() -> None:
        for order, action in actions.items():
            action.setEnabled(is_allowed(order, session.status))
        set_up.setEnabled(session.status.speed is None)  # a simulated lab has no instruments of its own
        start.setEnabled(session.status.state == STOPPED)
        stop.setEnabled(session.status.state != STOPPED)

    session.polled.connect(enable)


def _shortcuts(window: Frame) -> str:
    keyed = [action for action in window.menuBar().findChildren(QAction) if not action.shortcut().isEmpty()]
    lines = [f"{action.shortcut().toString():<14}\t{action.iconText()}" for action in keyed]
    return "\n".join(
        [*lines, "", "In a plot: drag to pan, turn the wheel to zoom, double-click to see it all."]
    )
