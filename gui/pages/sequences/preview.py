"""Plots of a sequence's set points: one for each unit, linked in time."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from gui.names import control_name
from gui.pages.sequences.checking import Checked
from gui.pages.sequences.waves import Wave
from gui.plots.marks import Band, Marks
from gui.plots.plot import Key, Plot
from gui.preferences import theme, unit
from gui.widgets.fields import Choice
from gui.widgets.layout import centred, column, grow, label, row
from hotbox.api.models import Facility

_COLOURS = (0, 5, 3, 2, 1, 4, 6, 7)
_GUESSED = "Found during the run (drawn mid-range)"


class Preview(QWidget):
    """The selected step stands out, or fills the plots."""

    def __init__(self) -> None:
        super().__init__()
        self.span, self.key = (
            Choice({"Whole test": False, "This step": True}, letters=9, name="Time span"),
            Key(),
        )
        self.strips: list[Plot] = []
        self._marks: list[Marks] = []
        self._bands: list[Band] = []
        self._chosen, self._stack = 0, column(spacing=0)
        self._empty = centred(label("The set points are drawn once the steps are valid.", "muted"))
        about = label("against hours, as the steps are expected to last", "muted")
        top = row(label("Set points", "heading"), about, None, self.span)
        self.setLayout(column(top, grow(self._empty), grow(self._stack), self.key, spacing=2))
        self.span.activated.connect(lambda: self.choose(self._chosen))

    def show_waves(self, checked: Checked, facility: Facility) -> None:
        """Of a sequence that was checked on this facility."""
        ends = np.cumsum([0, *(checked.forecast.step_hours if checked.forecast else ())]).tolist()
        self._bands = list(map(Band, checked.names, ends, ends[1:]))
        groups = _by_units(checked.waves, facility)
        self._prepare(list(groups))
        drawn = (key for controls in groups.values() for key in controls)
        colours = {key: theme().curve(_COLOURS[n % len(_COLOURS)]) for n, key in enumerate(drawn)}
        keys = []
        for strip, (units, controls) in zip(self.strips, groups.items(), strict=False):
            for key, waves in controls.items():
                _draw(strip, waves, units, colours[key])
                keys.append((control_name(key), colours[key], "line"))
            self._fit_height(strip, units, [wave for waves in controls.values() for wave in waves])
        if any(wave.guessed for wave in checked.waves):
            keys.append((_GUESSED, theme().muted, "dashed"))
        self.key.show_keys(keys)
        self._empty.setVisible(not groups)
        self.choose(self._chosen)

    def choose(self, index: int) -> None:
        """A step, by its number from 0."""
        self._chosen, bands = index, self._bands
        alone = self.span.value() and 0 <= index < len(bands) and bands[index].end > bands[index].start
        for strip, marks in zip(self.strips, self._marks, strict=True):
            marks.show_marks(bands, chosen=-1 if alone else index)
            if bands:
                strip.setXRange(*(bands[index][1:] if alone else (0, bands[-1].end)), padding=0)

    def _fit_height(self, strip: Plot, units: str, waves: Sequence[Wave]) -> None:
        """The first leaves room for the steps' names."""
        values = unit(units).shown(np.concatenate([wave.values for wave in waves]))
        room, above = max(np.ptp(values), 1), 0.3 if strip is self.strips[0] else 0.1
        strip.setYRange(values.min() - 0.1 * room, values.max() + above * room, padding=0)

    def _prepare(self, kinds: Sequence[str]) -> None:
        while len(self.strips) < len(kinds):
            self._add_strip()
        for index, strip in enumerate(self.strips):
            strip.setVisible(index < len(kinds))
            if index < len(kinds):
                last = index == len(kinds) - 1
                strip.reset("", unit(kinds[index]).symbol)
                strip.getAxis("bottom").setStyle(showValues=last)
                strip.addItem(self._marks[index], ignoreBounds=True)
                self._stack.setStretch(index, 2 if index else 3)

    def _add_strip(self) -> None:
        strip = Plot()
        strip.setMinimumHeight(45)
        strip.setMouseEnabled(x=True, y=False)
        strip.see_all = lambda: self.choose(self._chosen)  # type: ignore[method-assign]
        if self.strips:
            strip.setXLink(self.strips[0])
        self._marks.append(Marks(labelled=not self.strips))
        self.strips.append(strip)
        self._stack.addWidget(strip)


def _by_units(waves: Sequence[Wave], facility: Facility) -> dict[str, dict[str, list[Wave]]]:
    """Without the units in which nothing ever moves: the table of steps says all about those."""
    groups: dict[str, dict[str, list[Wave]]] = {}
    for key, mode in facility.controls.items():
        if own := [wave for wave in waves if wave.control == key]:
            groups.setdefault(facility.logged[mode.quantity].units, {})[key] = own
    moving = {
        units: controls
        for units, controls in groups.items()
        if any(np.ptp(np.concatenate([wave.values for wave in own])) for own in controls.values())
    }
    return moving or dict(list(groups.items())[:1])


def _draw(strip: Plot, waves: Sequence[Wave], units: str, colour: str) -> None:
    shown = unit(units).shown
    for guessed in (False, True):
        if alike := [wave for wave in waves if wave.guessed == guessed]:
            hours = np.concatenate([np.append(wave.hours, np.nan) for wave in alike])
            values = np.concatenate([np.append(wave.values, np.nan) for wave in alike])
            strip.line(hours, shown(values), colour, dashed=guessed, width=1.4)
    for wave in waves:
        if wave.end_h - wave.hours[-1] > 1e-6:
            low, high = ([shown(end)] * 2 for end in (wave.values.min(), wave.values.max()))
            strip.band([wave.hours[-1], wave.end_h], low, high, colour)
