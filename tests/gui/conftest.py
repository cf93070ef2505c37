"""A simulated lab, a session and a window. Qt is imported late, so that this file loads without it."""

import os
import threading
from contextlib import closing

import pytest

from gui.qt_check import DEBIAN_PACKAGES
from hotbox.lab import service
from hotbox.lab.client import Lab
from hotbox.lab.control import wait_until
from hotbox.sequencer.supervisor import Supervisor
from tests.support.qt import why_qt_is_missing

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


class _Skipped(pytest.Module):
    def collect(self):
        pytest.skip(f"the app's tests need Qt ({why_qt_is_missing()}); on Debian: {DEBIAN_PACKAGES}")


def pytest_pycollect_makemodule(module_path, parent):
    return _Skipped.from_parent(parent, path=module_path) if why_qt_is_missing() else None


@pytest.fixture(scope="session")
def qapp(tmp_path_factory):
    """As the app prepares it, with preferences of its own."""
    from gui.application import prepare_qt

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOTBOX_APP_SETTINGS", str(tmp_path_factory.mktemp("app") / "app.ini"))
        yield prepare_qt()


@pytest.fixture(autouse=True)
def prefs(qapp):
    """The preferences, which every test finds as new: ``prefs.choose("units", "ip")``."""
    import gc

    from PySide6.QtCore import QEvent

    from gui.preferences import preferences

    gc.disable()  # as in the app: Qt's objects must not be collected in a job's thread
    yield preferences()
    for widget in qapp.topLevelWidgets():
        # A plot's own parentless menus must outlive it, or Qt crashes.
        if widget.parent() is None and not type(widget).__module__.startswith(("PySide6", "pyqtgraph")):
            widget.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    preferences().forget()
    gc.collect(1)
    gc.enable()


@pytest.fixture
def served(lab):
    """Runs the lab's service, in a thread."""
    stopping = threading.Event()
    thread = threading.Thread(target=service.serve, args=(lab.folder, stopping, Supervisor()))
    thread.start()
    wait_until(lab.serving, "the service did not start")
    yield lab
    stopping.set()
    thread.join()


@pytest.fixture
def session(lab, qtbot):
    """For a page on its own. What it would show as an error is in ``session.failures``."""
    from gui.session import Session

    with closing(Session(Lab(lab.folder.path))) as session:
        session.failures = []
        session.failed.connect(session.failures.append)
        yield session


@pytest.fixture
def window(lab, qtbot):
    """Shown at 1366 by 768: ``window.show_page("Live")`` returns that page."""
    from gui.window import Window

    window = Window(Lab(lab.folder.path))
    window.resize(1366, 768)
    with qtbot.waitActive(window, timeout=60_000):
        window.show()
    yield window
    window.shut()  # without asking about unsaved work


@pytest.fixture
def user(qtbot):
    """Clicks, types and waits; see tests/support/user.py."""
    from tests.support.user import User

    return User(qtbot)
