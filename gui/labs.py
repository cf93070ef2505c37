"""Which lab the app opens, and the demonstration."""

import os
from pathlib import Path

import platformdirs

from hotbox import InputError
from hotbox.api.models import KINDS
from hotbox.lab.client import Lab
from hotbox.lab.folder import Folder, default_folder


def usual_folder(last_used: str) -> Path:
    """The command line's default, unless that is only a fallback and another lab was used last."""
    named = os.environ.get("HOTBOX_LAB") or Folder.is_lab(Path.cwd())
    return Path(last_used) if last_used and not named and Folder.is_lab(Path(last_used)) else default_folder()


def demo_folder() -> Path:
    """The default lab, unless that drives real instruments."""
    folder = default_folder()
    return platformdirs.user_data_path("hotbox", False) / "demo" if _is_real(folder) else folder


def start_demo(folder: Path, speed: float = 3600.0, kind: str = "hotbox") -> Lab:
    """A simulated lab, made if need be, with a test running or queued."""
    if _is_real(folder):
        raise InputError(
            f"{folder}: this lab drives real instruments, so a demonstration needs another folder"
        )
    lab = Lab(folder) if Folder.is_lab(folder) else Lab.create(folder, speed=speed, kind=kind)
    if not lab.status().schedule:
        lab.add(KINDS[kind].usual_sequence, "mortar", notes="demonstration")
    return lab


def _is_real(folder: Path) -> bool:
    return Folder.is_lab(folder) and Folder(folder).settings().simulator is None
