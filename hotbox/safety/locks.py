"""One owner for each instrument, run and lab folder. The system frees a lock when its process dies."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from hotbox.errors import HotboxError
from hotbox.facility.base import Facility
from hotbox.system.files import shared_folder

_RESCUE_S = 60.0
_GLANCE_S = 2.0


class Busy(HotboxError):
    """Another program owns it."""


@contextmanager
def holding(file: Path, what: str, wait_s: float = 0) -> Iterator[None]:
    """Hold a lock file, or raise `Busy`."""
    lock = FileLock(file, mode=0o666, thread_local=False)
    try:
        lock.acquire(timeout=wait_s)
    except (Timeout, PermissionError):
        raise Busy(f"{what} is in use by another Hotbox program") from None
    try:
        yield
    finally:
        lock.release()


def _named(key: str) -> Path:
    return shared_folder("hotbox-locks") / f"{hashlib.sha256(os.fsencode(key)).hexdigest()[:24]}.lock"


def owning_run(path: Path) -> AbstractContextManager[None]:
    """Be the only writer of a run file and its journal."""
    return holding(_named(os.path.normcase(path.resolve())), str(path))


@contextmanager
def owning_instruments(facility: Facility) -> Iterator[None]:
    """Be the only program that talks to a facility's instruments. A guardian at work is waited for."""
    with ExitStack() as stack:
        with _each(facility, "rescue ", _RESCUE_S):
            stack.enter_context(_each(facility))
        yield


@contextmanager
def rescuing(facility: Facility) -> Iterator[None]:
    """Own the instruments for so short a time that others wait, and are not refused."""
    with _each(facility, "rescue "), _each(facility):
        yield


def guarded(facility: Facility) -> AbstractContextManager[None]:
    """Show that these instruments have an owner with a guardian, which relieves any earlier guardian."""
    return _each(facility, "guarded ", _GLANCE_S)


def is_guarded(facility: Facility) -> bool:
    """Whether some program holds `guarded`. Two that only look must not take each other for one."""
    try:
        with _each(facility, "guarded ", _GLANCE_S / 4):
            return False
    except Busy:
        return True


@contextmanager
def _each(facility: Facility, purpose: str = "", wait_s: float = 0) -> Iterator[None]:
    spelt_alike = {
        re.sub(r"^([A-Z]+)0?::", r"\1::", each.resource.upper()): name
        for name, each in facility.instruments.items()
    }
    with ExitStack() as stack:
        for resource, name in spelt_alike.items():
            what = f"the instrument '{name}' ({facility.instruments[name].resource})"
            stack.enter_context(holding(_named(purpose + resource), what, wait_s))
        yield
