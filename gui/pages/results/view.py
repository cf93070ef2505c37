"""What the Results page expects of a tab."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from PySide6.QtWidgets import QWidget

from gui.preferences import theme
from gui.session import Session
from hotbox.api.models import Result
from hotbox.api.record import Record

_ORDER = (5, 0, 3, 2, 1, 4, 6, 7)  # of the theme's curves: the most unlike come first
_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "star", "h")


class Shown(NamedTuple):
    """One of the selected records, and its place among them."""

    record: Record
    caption: str
    place: int
    alone: bool = True

    @property
    def result(self) -> Result:
        """Of a record that has one."""
        assert self.record.result is not None
        return self.record.result

    @property
    def colour(self) -> str:
        """Of its curves."""
        return theme().curve(_ORDER[self.place % len(_ORDER)])

    @property
    def symbol(self) -> str:
        """Of its points."""
        return _SYMBOLS[self.place % len(_SYMBOLS)]


class View(QWidget):
    """A tab, which is drawn only while it is in view."""

    title: str
    overlays: ClassVar[bool] = False
    """Whether it can show several records at once."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def suits(self, shown: Shown) -> bool:
        """Whether it has anything to show of this record. If not, the tab is hidden."""
        return True

    def draw(self, shown: Sequence[Shown]) -> None:
        """Those that it suits: one, or if it overlays perhaps more."""
        raise NotImplementedError
