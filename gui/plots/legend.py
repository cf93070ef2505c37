"""The curves of a run's plots: which are shown, and their values at the cursor."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTableWidgetItem

from gui.plots.channels import Channel
from gui.preferences import unit
from gui.widgets.icons import swatch
from gui.widgets.table import Table


class Legend(Table):
    """Ticking a row shows its curve."""

    def __init__(self) -> None:
        super().__init__(["", ""], stretch=[0], right=[1], name="Curves")
        self.setSelectionMode(Table.SelectionMode.NoSelection)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().hide()
        self._channels: Sequence[Channel] = ()

    def list_channels(self, channels: Sequence[Channel]) -> None:
        """Those that were hidden stay so."""
        hidden = {each.key for row, each in enumerate(self._channels) if not self.is_shown(row)}
        hidden |= {each.key for each in channels if each.minor and each not in self._channels}
        self._channels = channels
        self.fill([(each.name, "") for each in channels])
        with QSignalBlocker(self):
            for row, each in enumerate(channels):
                item = self._cell(row, 0)
                item.setIcon(swatch(each.shade(), each.is_setpoint))
                item.setCheckState(Qt.CheckState.Unchecked if each.key in hidden else Qt.CheckState.Checked)
        width = self.fontMetrics().horizontalAdvance
        longest = (unit(each.units).text(value) for each in channels for value in (-188.8, 0.001888))
        values = max(map(width, longest), default=0) + 10
        self.setColumnWidth(1, values)
        self.setFixedWidth(min(max((width(each.name) for each in channels), default=0), 150) + values + 62)

    def is_shown(self, row: int) -> bool:
        """Whether the row is ticked."""
        return self._cell(row, 0).checkState() == Qt.CheckState.Checked

    def show_values(self, values: Sequence[float] | None) -> None:
        """In SI, one for each channel."""
        with QSignalBlocker(self):
            for row, each in enumerate(self._channels):
                self._cell(row, 1).setText(unit(each.units).text(None if values is None else values[row]))

    def _cell(self, row: int, column: int) -> QTableWidgetItem:
        item = self.item(row, column)
        assert item is not None
        return item
