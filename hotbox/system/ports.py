"""Serial ports."""

import os
import sys

PORTS_MAY_HANG = sys.platform == "win32"
"""Whether a call can outlast its time-out, as in a USB adapter's driver. Elsewhere a port is non-blocking."""


def port_numbered(number: int) -> str:
    """The system's name for a port, counted from 1 as VISA does."""
    return f"COM{number}" if sys.platform == "win32" else f"/dev/ttyS{number - 1}"


def is_pseudo_terminal(name: str) -> bool:
    """One refuses all but eight plain bits. A bridge to a serial server, such as socat's, is one."""
    return os.path.realpath(name).startswith("/dev/pts/")
