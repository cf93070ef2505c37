"""Runs the analysis's checks while a test lasts, so that a fault is known in hours and not at the end."""

import logging
import math
from concurrent.futures import Future
from functools import partial

import numpy as np

from hotbox.analysis.diagnosis.findings import CLEAR_ON_THE_WAY, COMMANDED, UNLIKE_FILE, Finding
from hotbox.analysis.log import Log
from hotbox.constants import SCAN_S
from hotbox.facility.hot_box import HotBox
from hotbox.sequencer.judge import work_out
from hotbox.storage.entries import Level, as_log
from hotbox.storage.journal import Journal

KIND = "check"
"""Of its events."""
_FIRST_LOOKS_H = (3, 6, 12, 18, 24, 36, 48)
_THEN_EVERY_H = 24
_WINDOW_H = 96


class Watch:
    """It names each cause once in a run, and never stops one."""

    def __init__(self, journal: Journal, in_background: bool) -> None:
        self._journal, self._in_background = journal, in_background
        self._named = {each.text.partition(": ")[0] for each in journal.events() if each.kind == KIND}
        self._started: float | None = None
        self.pending: Future[list[tuple[Level, Finding]]] | None = None

    def look_if_due(self, before: float, now: float) -> None:
        """The times follow from the run's start, so a resumed run looks when the unbroken one would have."""
        box = self._journal.facility
        if self.pending or not isinstance(box, HotBox):
            return
        self._started = started = self._started or self._journal.steps()[0].start
        if _looks(now - started) > _looks(before - started):
            log = self._recent_log(now, box)
            self.pending = work_out(partial(_look, log, box), "checks", self._in_background)

    def news(self) -> list[tuple[Level, str]]:
        """What a look that has ended found for the first time."""
        if not (self.pending and self.pending.done()):
            return []
        look, self.pending = self.pending, None
        if error := look.exception():
            logging.getLogger(__name__).error("the checks failed", exc_info=error)
            return []
        fresh = [(level, each) for level, each in look.result() if each.cause not in self._named]
        self._named |= {each.cause for _, each in fresh}
        return [(level, str(each)) for level, each in fresh]

    def _recent_log(self, now: float, box: HotBox) -> Log:
        journal, layout, after = self._journal, self._journal.layout, now - 3600 * _WINDOW_H
        time, quantities, setpoints = journal.columns(after)
        columns = dict(
            zip(layout.quantities, layout.interval_means(time, quantities, setpoints).T, strict=True)
        )
        for mode, asked in zip(box.controls.values(), setpoints.T, strict=True):
            if box.logged[mode.quantity].is_power and "power_w" in columns and np.isfinite(asked[1:]).all():
                columns[COMMANDED] = columns["power_w"] - columns[mode.quantity] + asked
        return as_log(time, columns, journal.steps(), (), layout.thermometers(journal.chunks(after)))


def _looks(elapsed_s: float) -> int:
    """How many are due by then."""
    hours = (elapsed_s + SCAN_S / 2) / 3600
    later = math.floor(max(hours - _FIRST_LOOKS_H[-1], 0) / _THEN_EVERY_H)
    return sum(hours >= each for each in _FIRST_LOOKS_H) + later


def _look(log: Log, box: HotBox) -> list[tuple[Level, Finding]]:
    from hotbox.analysis.diagnosis.checks import diagnose  # takes a second, which a run's start need not
    from hotbox.analysis.diagnosis.defrost import defrost

    # A calibration mends a file that is unlike the box afterwards, and this may be the run for it.
    seen = diagnose(log, box, CLEAR_ON_THE_WAY)
    found = [(Level.WARNING, each) for each in seen if each.cause != UNLIKE_FILE]
    return found + [(Level.INFO, each) for each in [defrost(log)] if each]
