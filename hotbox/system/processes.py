"""Starts and ends other processes."""

import math
import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import IO, Any


def detached() -> dict[str, Any]:
    """The `subprocess.Popen` options of a child that its parent's terminal does not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def python_command(module: str, *arguments: str) -> list[str]:
    """Runs a module with this Python. No file in the working folder can stand in for a package."""
    return [sys.executable, "-P", "-m", module, *arguments]


def private_input() -> IO[bytes]:
    """Take the pipe on standard input for the caller alone, and leave an empty file in its place.

    On Windows, a library such as numpy looks at standard input as it loads. That hangs for as long as another
    thread waits to read it.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    empty = os.open(os.devnull, os.O_RDONLY)
    os.dup2(empty, 0)
    os.close(empty)
    return pipe


def process_identity() -> tuple[int, float]:
    """This process's id and start, which may be stored: together they name no other process."""
    return os.getpid(), _start_of(os.getpid())


def end_identified(pid: int, start: float) -> bool:
    """End the process of a stored `process_identity`, even a frozen one. False if it had gone."""
    found = abs(_start_of(pid) - start) < 0.5
    if found:
        with suppress(OSError):
            if sys.platform == "win32":
                os.kill(pid, signal.SIGTERM)  # which is TerminateProcess there
            else:
                os.kill(pid, signal.SIGKILL)
    return found


def _start_of(pid: int) -> float:
    """NaN if there is no such process. Linux counts from its boot, which moves when its clock is set."""
    import psutil

    try:
        return float(psutil.Process(pid).create_time() - (psutil.boot_time() if psutil.LINUX else 0))
    except psutil.Error:
        return math.nan
