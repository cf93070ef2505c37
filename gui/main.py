"""The app's entry point. It imports Qt only once Qt is known to start."""

from pathlib import Path

from gui.qt_check import require_qt


def main(lab: Path | None = None, demo: bool = False) -> int:
    """Show the window until it is closed, and return the exit status."""
    require_qt()
    from gui.application import run

    return run(lab, demo)
