"""Whether the app's tests can run here."""

import importlib
from functools import cache


@cache
def why_qt_is_missing():
    """Empty if it is not."""
    try:
        for name in ("PySide6.QtWidgets", "PySide6.QtSvg", "PySide6.QtTest"):
            importlib.import_module(name)
    except ImportError as error:
        return str(error)
    return ""
