"""Short ways to make and arrange the usual widgets. A ``tone`` picks a style of the theme."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QVBoxLayout,
    QWidget,
)


@dataclass(frozen=True)
class _Growing:
    part: QWidget | QLayout
    share: int


Part = QWidget | QLayout | _Growing | None
"""None is a stretch. Unless a part is told to `grow`, those that can share the spare room."""
Margin = int | tuple[int, int, int, int]
"""All round, or left, top, right and bottom."""
Box = TypeVar("Box", bound=QBoxLayout)


def label(text: str = "", tone: str = "", wrap: bool = False) -> QLabel:
    """Its text is never read as markup."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("tone", tone)
    if wrap:
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def centred(made: QLabel) -> QLabel:
    """A label whose text stands in the middle of its room."""
    made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return made


def shrinking(made: QLabel) -> QLabel:
    """A label whose text, however long, never widens the window."""
    made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return made


def button(text: str, action: Callable[[], object], tone: str = "", tip: str = "") -> QPushButton:
    """``action`` takes no arguments."""
    made = QPushButton(text, autoDefault=False)
    made.setProperty("tone", tone)
    made.setToolTip(tip)
    made.clicked.connect(lambda: action())
    return made


def set_tone(widget: QWidget, tone: str) -> None:
    """Of a widget that may already be shown."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tell(target: QLabel, text: str, tone: str | None = None) -> None:
    """Show a message, or hide its label if there is none."""
    target.setText(text)
    target.setVisible(bool(text))
    if tone is not None:
        set_tone(target, tone)


def grow(part: QWidget | QLayout, share: int = 1) -> Part:
    """A part of a row or a column that takes a share of the spare room."""
    return _Growing(part, share)


def row(*parts: Part, margin: Margin = 0, spacing: int = 8) -> QHBoxLayout:
    """Side by side."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: Margin = 0, spacing: int = 8) -> QVBoxLayout:
    """One above the other."""
    return _filled(QVBoxLayout(), parts, margin, spacing)


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    """Fields with their names."""
    made = QFormLayout()
    made.setContentsMargins(0, 0, 0, 0)
    made.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in rows:
        made.addRow(name, field)
    return made


def panel(layout: QLayout, tone: str = "") -> QFrame:
    """A layout as a widget."""
    made = QFrame()
    made.setProperty("tone", tone)
    made.setLayout(layout)
    return made


def card(title: str, *parts: Part) -> QFrame:
    """A framed column, under a heading if it has a title."""
    return panel(column(*([label(title, "heading")] if title else []), *parts, margin=10), "card")


def scrolling(content: QWidget) -> QScrollArea:
    """Up and down only."""
    made = QScrollArea(widgetResizable=True)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    content.setObjectName("content")
    made.setWidget(content)
    return made


def split(name: str, *parts: tuple[QWidget, int], vertical: bool = False) -> QSplitter:
    """Panes, each with its share of the room. The window remembers their sizes under ``name``."""
    made = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    made.setObjectName(name)
    made.setChildrenCollapsible(False)
    made.setHandleWidth(8)
    for widget, _ in parts:
        made.addWidget(widget)
    made.setSizes([1000 * share for _, share in parts])
    return made


def clear(layout: QLayout) -> None:
    """Remove and delete all that a layout holds."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def _filled(box: Box, parts: tuple[Part, ...], margin: Margin, spacing: int) -> Box:
    box.setContentsMargins(*((margin,) * 4 if isinstance(margin, int) else margin))
    box.setSpacing(spacing)
    for each in parts:
        part, share = (each.part, each.share) if isinstance(each, _Growing) else (each, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part, share)
        else:
            box.addWidget(part, share or int(isinstance(part, QSplitter)))
    return box
