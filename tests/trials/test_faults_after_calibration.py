"""Faults that begin after a calibration: how often a wrong result is silent, and a sound one is blamed."""

import os
from collections import Counter, defaultdict
from dataclasses import replace

import pytest

from hotbox.analysis.diagnosis.checks import diagnose
from hotbox.analysis.diagnosis.findings import DRYING, NOT_LINEAR, names_a_fault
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
BOXES, FIRST = int(os.environ.get("TRIAL_COUNT", 12)), int(os.environ.get("TRIAL_FIRST", 3000))
SOUND_PER_BOX = 6
LOOKS_H = (3, 6, 12, 18, 24, 36, 48, *range(72, 217, 24))


def last_four_days(log, hours):
    """What a run's look sees."""
    rows = slice(60 * max(hours - 96, 0), 60 * hours)
    return replace(rows_of(log, rows), sensors={name: each[rows] for name, each in log.sensors.items()})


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
    counts, blamed_on_the_way = defaultdict(Counter), 0
    for number in range(FIRST, FIRST + BOXES):
        box = random_box(number)
        facility = load_facility(calibrated(box, tmp_path, number))
        for index, kind in enumerate(["sound"] * SOUND_PER_BOX + list(KINDS)):
            wall = random_specimen(seed := 101 * number + index)
            faulty, faults = with_fault(kind, box, wall, seed)
            recording = Recording(faulty, wall, seed=seed, faults=faults)
            log, _ = until_stopped(recording, facility)
            found, said = outcome(log, facility, wall)
            if kind == "sound":  # a run also looks while it lasts, and its result repeats what it saw
                looks = (last_four_days(log, hours) for hours in LOOKS_H if 60 * hours < len(log.time))
                early = [str(each) for look in looks for each in diagnose(look, facility)]
                blamed_on_the_way += bool(early) and found != "named"
                said = [*said, *early[:1]]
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
    print(f"\nall faults: {dict(faulty)}; sound tests blamed only on the way: {blamed_on_the_way}")
    assert faulty["silent"] <= 0.02 * faulty.total()
    assert sound["named"] + blamed_on_the_way <= 0.05 * sound.total()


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
