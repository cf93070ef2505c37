"""Runs every check that a record allows, and puts what they find into its result."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from hotbox.analysis.broadband.record import Record, record_of
from hotbox.analysis.broadband.spectra import spectra_of
from hotbox.analysis.diagnosis import box as box_checks
from hotbox.analysis.diagnosis import sensors, specimen, wall_fit
from hotbox.analysis.diagnosis.blocks import Blocks
from hotbox.analysis.diagnosis.defrost import defrost
from hotbox.analysis.diagnosis.findings import CLEAR_AT_THE_END, COMMANDED, HINT, Finding, names_a_fault
from hotbox.analysis.diagnosis.hints import allowing_for
from hotbox.analysis.diagnosis.stuck import stuck_columns
from hotbox.analysis.log import Log
from hotbox.analysis.result import Result
from hotbox.analysis.steady.record import is_driven
from hotbox.errors import InputError
from hotbox.facility.corrections import required_columns
from hotbox.facility.hot_box import HotBox
from hotbox.facility.signature import Signature

_FEWEST_BLOCKS = 20
_LACK_OF_TIME = ("the record is short", "the last fifth of the record")


def diagnose(log: Log, box: HotBox, clarity: float = CLEAR_AT_THE_END) -> list[Finding]:
    """What is wrong, with sensors first. A fault hides the checks that it would mislead."""
    if found := list(stuck_columns(log)):
        return found
    try:
        required = tuple(dict.fromkeys([*required_columns(box), "t_air"]))
        widened = replace(log, columns={**log.columns, **log.sensors})
        record = record_of(widened, required, (*log.sensors, COMMANDED))
    except InputError:
        return []
    if len((blocks := Blocks(record)).hours) < _FEWEST_BLOCKS:
        return []
    return [each for each in _findings(log, record, blocks, box) if each.clarity >= clarity]


def _findings(log: Log, record: Record, blocks: Blocks, box: HotBox) -> Iterator[Finding]:
    signature = box.calibration.signature if box.calibration else None
    # A steady step has a check of its own on its thermometers, and its wall is not fitted as a whole.
    broadband = all(step.period_h is None for step in log.steps) and is_driven(log, box)
    checks: list[tuple[set[str], Callable[[], Iterator[Finding]]]] = [
        (set(), lambda: sensors.power_meter(blocks)),
        ({"t_air", "t_baffle_back"}, lambda: sensors.baffle(blocks)),
        ({"t_air", "t_guard"}, lambda: sensors.thermopile(blocks, box)),
    ]
    if signature or not _has_only_part_of_a_cycle(log):
        rests_on = {"power_w", "thermopile_mv", "t_air", "t_baffle_front"}
        checks.append((rests_on, lambda: box_checks.balance(blocks, box, signature or Signature())))
    if broadband:
        every = set(log.columns)
        checks.insert(0, (set(), lambda: sensors.against_their_groups(blocks, box, list(log.sensors))))
        spectra = cache(lambda: spectra_of(record, box))
        checks.append((every, lambda: specimen.linearity(blocks, box)))
        if signature is None:
            checks.append((every, lambda: box_checks.against_the_file(spectra(), box)))
        checks.append((every, lambda: wall_fit.slow_changes(spectra(), box)))
    blamed: set[str] = set()
    for rests_on, check in checks:
        if blamed.isdisjoint(rests_on):
            for finding in check():
                yield finding
                if finding.clarity >= CLEAR_AT_THE_END:
                    blamed |= finding.blames


def _has_only_part_of_a_cycle(log: Log) -> bool:
    """Until a sinusoid has come round once, the heat that an unmeasured box stores looks like a drift."""
    cycles = [
        np.ptp(log.time[step.rows]) / 3600 / step.period_h
        for step in log.steps
        if step.period_h and len(log.time[step.rows])
    ]
    return bool(cycles and max(cycles) < 1)


def diagnosed(reduce: Callable[[], Result], log: Log, box: HotBox) -> Result:
    """The result of ``reduce``, or its refusal, led by the causes that the checks find."""
    seen = diagnose(log, box, HINT)
    found = [each for each in seen if each.clarity >= CLEAR_AT_THE_END]
    try:
        result = reduce()
    except InputError as refusal:
        if not found:
            raise
        raise InputError("\n  ".join([*map(str, found), f"and so {refusal}"])) from None
    if not found:
        result = allowing_for([each.stray for each in seen if each.stray], result, log, box)
    # What a run said at the time is said again here, with the figures of the whole record.
    others = [each for each in result.warnings if not each.startswith(tuple(one.cause for one in found))]
    warnings = [*map(str, found), *filter(names_a_fault, others)]
    misleading = _LACK_OF_TIME if warnings else ()
    warnings += [each for each in others if not (names_a_fault(each) or each.startswith(misleading))]
    notes = (*result.notes, f"{cycle}, and that is allowed for") if (cycle := defrost(log)) else result.notes
    return replace(result, warnings=tuple(warnings), notes=notes)
