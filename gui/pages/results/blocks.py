"""Draws the sections of a result's description."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QScrollArea, QStyledItemDelegate, QWidget

from gui.names import quantity_name
from gui.preferences import preferences, theme
from gui.widgets.layout import clear, column, label, panel
from gui.widgets.table import Cell, Table
from hotbox.api import document
from hotbox.api.document import Block, Column, Paragraph, Section, Style

_BAR = Qt.ItemDataRole.UserRole
_MOST_ROWS = 60


def chosen_style() -> Style:
    """In the units that the user has chosen."""
    return Style(preferences().inch_pound)


class Blocks(QScrollArea):
    """Paragraphs and tables, one under another."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self._column = column(margin=8)
        self.setWidget(content := panel(self._column))
        content.setObjectName("content")

    def show_blocks(self, blocks: Iterable[Block]) -> None:
        """In place of those before, under no title."""
        self.show_sections([Section("", tuple(blocks))])

    def show_sections(self, sections: Iterable[Section]) -> None:
        """In place of those before. A title may be empty."""
        clear(self._column)
        for section in sections:
            heading = [label(section.title, "heading")] if section.title else []
            for widget in (*heading, *(each for block in section.blocks for each in _widgets(block))):
                self._column.addWidget(widget)
                widget.show()
        self._column.addStretch(1)


def _widgets(block: Block) -> Iterator[QWidget]:
    if isinstance(block, Paragraph):
        yield (
            label(f"▲ {block.text}", "warning", wrap=True) if block.warning else label(block.text, wrap=True)
        )
    elif isinstance(block, document.Table) and block.rows:
        if block.caption:
            yield label(block.caption, "muted", wrap=True)
        yield _table(block)


def _table(block: document.Table) -> Table:
    """No column of numbers stretches, for it could then also shrink and hide an exponent."""
    headings, rows = replace(block, rows=tuple(map(_labelled, block.rows))).text(chosen_style())
    bars = [index for index, each in enumerate(block.columns) if each.bars]
    numbers = [index for index, each in enumerate(block.columns) if each.form or each.unit]
    made = Table(headings or ["", ""], stretch=bars or ([] if numbers else [len(rows[0]) - 1]), right=numbers)
    made.setSelectionMode(Table.SelectionMode.ExtendedSelection)
    made.setItemDelegate(_Bars(made))
    made.horizontalHeader().setVisible(bool(headings))
    made.fill(list(map(_cell, own, texts)) for own, texts in zip(block.rows, rows, strict=True))
    for index in bars:
        sizes = [size if isinstance(size := row[index], float) and size > 0 else 0 for row in block.rows]
        for number, size in enumerate(sizes):
            made.model().setData(made.model().index(number, index), size / (max(sizes) or 1), _BAR)
    made.fit_height(_MOST_ROWS)
    made.setMinimumWidth(0 if bars or not numbers else made.horizontalHeader().length() + 4)
    return made


def _labelled(row: tuple[document.Cell, ...]) -> tuple[document.Cell, ...]:
    """A row of a quantity is called what the plots call it."""
    head, *rest = row
    return (replace(head, name=quantity_name(head.name)), *rest) if isinstance(head, Column) else row


def _cell(content: object, text: str) -> str | Cell:
    if isinstance(content, bool):
        return Cell(f"✓ {text}", "good") if content else Cell(f"✗ {text}", "danger")
    return text


class _Bars(QStyledItemDelegate):
    """Beside a number, a bar of its size among those in its column."""

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        if share := index.data(_BAR):
            number = option.fontMetrics.horizontalAdvance("00.00 % ")
            bar = option.rect.adjusted(16, 7, -number - 6, -7)
            bar.setLeft(bar.right() - round(share * max(bar.width(), 0)))
            painter.fillRect(bar, QColor(theme().accent))
