"""What a set-up ends in: a new lab, or a change to the lab that is open."""

import shutil
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gui.session import Session
from gui.setup.wizard import Wizard
from gui.widgets.dialogs import confirm, show_message
from hotbox import InputError
from hotbox.api.models import replacing
from hotbox.lab.client import Lab
from hotbox.lab.folder import Folder

_STOPS_SERVICE = (
    "Change the set-up?\n\nThe box is made safe, and the lab service is stopped until you close the set-up."
)


def set_up_lab(parent: QWidget, folder: Path, made: Callable[[Lab], object]) -> Wizard:
    """Open the set-up of a new lab."""
    if Folder.is_lab(folder) or (folder / "facility.toml").exists():
        raise InputError(f"{folder}: is a lab already, or holds a facility.toml; choose another folder")
    labs: list[Lab] = []
    wizard = Wizard(parent, folder, lambda draft: labs.append(Lab.create(folder, draft)))
    wizard.accepted.connect(lambda: made(labs[0]))
    wizard.open()
    return wizard


def change_set_up(window: QWidget, session: Session) -> None:
    """The service lets go of the instruments meanwhile. The file as it was is kept beside the new one."""

    def save(draft: Path) -> None:
        file = Path(session.lab.folder.facility().name)
        shutil.copyfile(file, file.with_suffix(".before.toml"))
        with replacing(file) as temporary:
            shutil.copyfile(draft, temporary)
        session.lab.record("lab", f"changed the set-up in {file.name}")

    def show() -> None:
        source = session.lab.folder.facility()
        wizard = Wizard(window, Path(source.name).parent, save, source.text)
        wizard.finished.connect(lambda: session.start_service())
        wizard.open()

    def stop_service() -> None:
        stop = session.with_lab(lambda lab: lab.stop_service() if lab.serving() else None)
        session.jobs.start("Stopping the lab service", stop, lambda _: session.act(show), cancellable=False)

    if session.status.test:
        return show_message(window, "A test is in the box. Change the set-up once it has ended.")
    confirm(window, _STOPS_SERVICE, "Change the set-up", stop_service)
