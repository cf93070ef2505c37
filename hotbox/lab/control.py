"""Starts, finds and ends a lab's service.

What must be known without the database is kept as empty files, which even a full disk has room for.
"""

import hashlib
import os
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from hotbox.errors import HotboxError
from hotbox.lab.folder import Folder
from hotbox.safety import locks
from hotbox.system.boot import BootEntry, boot_entry, booted_at
from hotbox.system.processes import detached, end_identified, process_identity, python_command

STOP, SET, READ, SPEED = "stop", "set", "read", "speed"
"""The orders that are for the service itself, and not for a run."""
STOPPED_FLAG = "stopped.flag"
"""An operator has stopped the service."""
MADE_SAFE_FLAG = "made-safe.flag"
"""An operator has made the box safe without the service, so the run must not go on by itself."""
PATIENCE_S = 120.0


def owning(folder: Folder, wait_s: float = 2.0) -> AbstractContextManager[None]:
    """Be the folder's one service. The wait outlasts a client's look at the lock."""
    return locks.holding(folder.path / "service.lock", f"the lab {folder.path}", wait_s)


def is_locked(folder: Folder) -> bool:
    """Whether a service holds the folder."""
    try:
        with owning(folder, 0):
            return False
    except locks.Busy:
        return True
    except OSError:  # no service could have made the lock either
        return False


def set_flag(folder: Folder, name: str, raised: bool = True) -> None:
    """If the folder cannot be written at all, nothing happens."""
    with suppress(OSError):
        (folder.path / name).touch() if raised else (folder.path / name).unlink()


def has_flag(folder: Folder, name: str) -> bool:
    """Whether it is raised."""
    return (folder.path / name).exists()


def was_stopped(folder: Folder) -> bool:
    """Whether an operator has stopped the service since the computer started."""
    with suppress(OSError):
        return (folder.path / STOPPED_FLAG).stat().st_mtime > booted_at()
    return False


def _identities(folder: Folder) -> list[Path]:
    return list(folder.path.glob("service_*_*.pid"))


@contextmanager
def identified(folder: Folder) -> Iterator[None]:
    """Say which process the service is, for `end_service`."""
    for stale in _identities(folder):
        set_flag(folder, stale.name, False)
    set_flag(folder, name := "service_{}_{}.pid".format(*process_identity()))
    try:
        yield
    finally:
        set_flag(folder, name, False)


def end_service(folder: Folder) -> bool:
    """End a service that does not answer, and say whether it has gone. Another account's may not be ended."""
    for file in _identities(folder):
        with suppress(ValueError):
            _, pid, start = file.stem.split("_")
            if int(pid) != os.getpid() and end_identified(int(pid), float(start)):
                set_flag(folder, file.name, False)
                return came_true(lambda: not is_locked(folder), 3)
    return not is_locked(folder)


def runs_in_this_process(folder: Folder) -> bool:
    """Whether the service is a thread of this process."""
    return any(file.name.startswith(f"service_{os.getpid()}_") for file in _identities(folder))


def came_true(condition: Callable[[], object], patience_s: float) -> bool:
    """Poll: a database offers nothing to block on."""
    deadline = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def wait_until(condition: Callable[[], object], failure: str) -> None:
    """Raise `HotboxError` if it takes too long."""
    if not came_true(condition, PATIENCE_S):
        raise HotboxError(failure)


def _command(folder: Folder) -> list[str]:
    return python_command("hotbox", "lab", "serve", "--lab", str(folder.path))


def boot_entry_of(folder: Folder, place: Path | None = None) -> BootEntry:
    """What has the system start this lab's service. Each lab folder has a name of its own there."""
    words = re.findall("[0-9a-z]+", folder.path.name.lower())
    digest = hashlib.sha256(os.fsencode(folder.path))
    name = "-".join(["hotbox", *words])[:40] + f"-{digest.hexdigest()[:6]}"
    return boot_entry(name, _command(folder), folder.path, place)


def start_service(folder: Folder, serving: Callable[[], bool]) -> None:
    """In a process that outlives this one. What it prints goes to ``service.log``."""
    if serving():
        return
    with (folder.path / "service.log").open("a+b") as log:
        before = log.tell()
        streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        process = subprocess.Popen(_command(folder), cwd=folder.path, **streams, **detached())
        wait_until(lambda: serving() or process.poll() is not None, "the service did not start")
        if not serving():
            log.seek(before)
            raise HotboxError(f"the service did not start: {log.read().decode(errors='replace').strip()}")
