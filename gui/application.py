"""Starts Qt, finds the lab, and keeps a window open on it."""

import signal
import sys
from pathlib import Path
from types import TracebackType
from typing import cast

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtWidgets import QApplication

from gui.failures import EXPECTED, explain
from gui.labs import demo_folder, start_demo, usual_folder
from gui.preferences import preferences
from gui.welcome import Welcome
from gui.widgets.dialogs import show_message
from gui.widgets.icons import app_icon
from gui.window import Window
from hotbox.lab.client import Lab
from hotbox.lab.folder import Folder


class Application:
    """Holds the window, and replaces it when another lab is opened."""

    def __init__(self) -> None:
        self.window: Window | None = None
        self.welcome: Welcome | None = None
        # Left to itself, Python would also collect in the jobs' threads, where Qt's objects must not die.
        self.collector = GarbageCollector(interval=1.0)
        preferences()

    def start(self, folder: Path | None, demo: bool) -> None:
        """Open a lab or, if there is none, offer to make one."""
        if demo:
            return self._open(start_demo(folder or demo_folder()), "Live")
        folder = folder or usual_folder(preferences().recall("lab", ""))
        try:
            self._open(Lab(folder)) if Folder.is_lab(folder) else self._ask(folder)
        except EXPECTED as error:  # whoever started it from an icon has no terminal to read
            self._ask(folder).refuse(explain(error))

    def report(self, _: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        """For `sys.excepthook`: an error is a message, and the window stays."""
        show_message(self.window, explain(error))

    def _ask(self, folder: Path) -> Welcome:
        self.welcome = welcome = Welcome(folder, self.window)
        welcome.accepted.connect(lambda: self._open(welcome.lab, "Live"))
        welcome.open()
        return welcome

    def _open(self, lab: Lab, page: str = "") -> None:
        before, window = self.window, Window(lab)
        if page:
            window.show_page(page)
        window.show()
        if before and not before.close():
            window.close()
            return
        self.window = window
        window.session.start_service()
        window.another_lab.connect(lambda: self._ask(lab.folder.path))
        preferences().remember("lab", str(lab.folder.path))


def prepare_qt() -> QApplication:
    """The Qt application, in the same style on every system."""
    app = cast(QApplication, QApplication.instance() or QApplication(["hotbox"]))
    app.setApplicationName("Hotbox")
    app.setStyle("Fusion")
    app.setWindowIcon(app_icon())
    return app


def run(folder: Path | None, demo: bool) -> int:
    """Until the last window closes."""
    app, application = prepare_qt(), Application()
    application.start(folder, demo)
    sys.excepthook = application.report
    signal.signal(signal.SIGINT, lambda *_: app.closeAllWindows())
    return app.exec()
