"""Faults that begin after a calibration: how often a wrong result is silent, and a sound one is blamed."""

import os
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

from hotbox.analysis.diagnosis.checks import diagnose
from hotbox.analysis.diagnosis.findings import CLEAR_ON_THE_WAY, COMMANDED, DRYING, NOT_LINEAR, names_a_fault
from hotbox.api.analyze import analyze_log
from hotbox.api.check_standard import check_standard
from hotbox.errors import InputError
from hotbox.facility.files import load_facility
from tests.support.box_faults import KINDS, calibrated, is_wrong, with_fault
from tests.support.fast import rows_of
from tests.support.hotbox_logs import csv_text
from tests.support.imperfect_boxes import BOARDS, Recording, changed, random_box, random_specimen, record
from tests.support.measured_boxes import until_stopped

pytestmark = pytest.mark.trial
BOXES, FIRST = int(os.environ.get("TRIAL_COUNT", 12)), int(os.environ.get("TRIAL_FIRST", 4000))
SOUND_PER_BOX = 6
LOOKS_H = (3, 6, 12, 18, 24, 36, 48, *range(72, 217, 24))


def on_the_way(recording, hours, facility):
    """The first thing that a run's looks name. They see four days, and the power that was commanded."""
    for look_h in (each for each in LOOKS_H if each < hours):
        log, rows = recording.until(look_h), slice(60 * max(look_h - 96, 0), 60 * look_h)
        log = replace(log, columns=log.columns | {COMMANDED: np.array(recording.commanded_w)})
        log = replace(rows_of(log, rows), sensors={name: each[rows] for name, each in log.sensors.items()})
        if found := diagnose(log, facility, CLEAR_ON_THE_WAY):
            return str(found[0])
    return ""


def outcome(log, facility, wall):
    try:
        result = analyze_log(log, facility)
    except InputError as refusal:
        return "named" if "and so" in str(refusal) else "refused", [str(refusal)]
    causes = (DRYING, NOT_LINEAR)
    if any(names_a_fault(each) or each.startswith(causes) for each in result.warnings):
        return "named", result.warnings
    if not is_wrong(result, wall):
        return "harmless", result.warnings
    return "wrong, with another warning" if result.warnings else "silent", result.warnings


def test_faults_are_named_and_sound_tests_are_not(tmp_path):
    counts = defaultdict(Counter)
    for number in range(FIRST, FIRST + BOXES):
        box = random_box(number)
        facility = load_facility(calibrated(box, tmp_path, number))
        for index, kind in enumerate(["sound"] * SOUND_PER_BOX + list(KINDS)):
            wall = random_specimen(seed := 101 * number + index)
            faulty, faults = with_fault(kind, box, wall, seed)
            recording = Recording(faulty, wall, seed=seed, faults=faults)
            log, _ = until_stopped(recording, facility)
            found, said = outcome(log, facility, wall)
            if found != "named" and (early := on_the_way(recording, len(log.time) / 60, facility)):
                found, said = f"named on the way, and {found}", [early]  # a run's result repeats it
            counts[kind][found] += 1
            print(
                f"\n{seed} {kind}, {len(log.time) // 60} h: {found}",
                *(each[:150] for each in said[:2]),
                sep=" | ",
                end="",
                flush=True,
            )
    for kind, each in counts.items():
        print(f"\n{kind}: {dict(each)}", end="")
    sound = counts.pop("sound")
    faulty = sum(counts.values(), Counter())
    print(f"\nall faults: {dict(faulty)}")
    assert faulty["silent"] <= 0.02 * faulty.total()
    assert sum(count for found, count in sound.items() if "named" in found) <= 0.05 * sound.total()


def test_the_check_standard_passes_a_sound_box_and_fails_a_changed_one(tmp_path):
    changes = {
        "sound": {},
        "fan": {"unmetered_w": 3},
        "lining": {"lining": {"lag_minutes": 90, "share": 0.3}},
    }
    passes = Counter()
    for number in range(FIRST, FIRST + BOXES):
        facility = calibrated(box := random_box(number), tmp_path, number)
        for name, settings in changes.items():
            log = record(changed(box, **settings), BOARDS[0], 22, sequence="check-standard", seed=number)
            (path := tmp_path / "check.csv").write_text(csv_text(log), encoding="utf-8")
            try:
                reasons = check_standard(path, facility, tmp_path / BOARDS[0].name).reasons
            except InputError as refusal:
                reasons = (str(refusal),)
            passes[name] += not reasons
            print(f"\n{number} {name}", *(each[:90] for each in reasons), sep=" | ", end="", flush=True)
    print(f"\npassed, of {BOXES}: {dict(passes)}")
    assert passes["sound"] >= 0.85 * BOXES and passes["fan"] + passes["lining"] <= 0.15 * 2 * BOXES
