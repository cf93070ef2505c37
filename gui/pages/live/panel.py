"""A view of what the step's rule has found so far."""

from collections.abc import Mapping
from typing import Any, ClassVar

from PySide6.QtWidgets import QWidget

Detail = Mapping[str, Any]
"""`Progress.detail`, as it comes out of JSON."""


class Panel(QWidget):
    """A tab beside the plots. It appears with the first detail that it `takes`, and lasts for that test."""

    title: ClassVar[str]

    @classmethod
    def takes(cls, detail: Detail) -> bool:
        """Whether it can show this detail."""
        raise NotImplementedError

    def show_detail(self, detail: Detail) -> None:
        """Called with each new detail, and with the last again when the theme or the units change."""
        raise NotImplementedError
