"""Folders and files."""

import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def shared_folder(name: str) -> Path:
    """A folder for all users: a service and an operator's terminal often run under different accounts."""
    base = os.environ.get("PROGRAMDATA", tempfile.gettempdir()) if sys.platform == "win32" else "/tmp"
    folder = Path(base) / name
    folder.mkdir(exist_ok=True)
    with suppress(PermissionError):
        folder.chmod(0o1777)
    return folder


def sync_folder(folder: Path) -> None:
    """Make a rename durable."""
    if sys.platform == "win32":  # Windows cannot open a folder, and NTFS journals the rename itself
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def copy_permissions(original: Path, copy: Path) -> None:
    """Keep a copy as private as its original."""
    if sys.platform != "win32":  # there a mode is only the read-only flag, and the copy could not be replaced
        shutil.copymode(original, copy)


def claim_space(path: Path, size: int) -> None:
    """Make a file of ``size`` bytes. Raises `OSError` if a full disk, a quota or a limit forbids that."""
    with path.open("wb") as file:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(file.fileno(), 0, size)
        else:
            file.truncate(size)
