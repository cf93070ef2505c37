"""Finds the programs that the library itself must not import: the simulator and the desktop app."""

from typing import Any

from hotbox.errors import HotboxError


def program(name: str) -> Any:
    """The function behind one of the ``hotbox.programs`` entry points."""
    from importlib.metadata import entry_points

    for found in entry_points(group="hotbox.programs", name=name):
        return found.load()
    raise HotboxError(f"the {name} is not installed; install Hotbox again with pip")
