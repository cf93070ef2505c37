"""What the window expects of a page."""

from pathlib import Path
from typing import ClassVar

from PySide6.QtGui import QUndoStack
from PySide6.QtWidgets import QWidget

from gui.session import Session
from hotbox.lab.model import Status


class Page(QWidget):
    """One entry of the side bar. It is made when it is first shown."""

    title: ClassVar[str]
    icon: ClassVar[str]
    """SVG path data on a grid of 24 by 24."""
    undo_stack: QUndoStack | None = None
    """A page that has one gets the Undo, Redo and Save commands."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def enter(self) -> None:
        """It has come into view."""

    def refresh(self, status: Status) -> None:
        """Called a few times a second while it is in view."""

    def redraw(self) -> None:
        """The theme or the units have changed."""

    def save(self) -> None:
        """File > Save."""

    def may_close(self) -> bool:
        """Whether the window may close; this is the place to ask about unsaved work."""
        return True

    @classmethod
    def opens(cls, path: Path) -> bool:
        """Whether a file that is opened or dropped is for this page. The first page to say so gets it."""
        return False

    @classmethod
    def claims(cls, path: Path) -> bool:
        """Whether a file is surely this page's. Such a page comes first, and then the page in view."""
        return False

    def open_file(self, path: Path) -> None:
        """One that it `opens`."""
