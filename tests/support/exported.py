"""Reads exported text back, and runs it on a pulse as a user's program would."""

import csv
import json
import re
import tempfile
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from hotbox.api.results import export_result
from hotbox.api.walls import calculate
from hotbox.errors import InputError
from hotbox.export.text import Export
from tests.support.walls import exact_pulses


def export_text(result, format, **options):
    """The text that `export_result` writes, and its warnings."""
    with tempfile.TemporaryDirectory() as folder:
        notes = export_result(result, path := Path(folder, "exported"), format, **options)
        return Export(path.read_text(encoding="utf-8"), notes)


def csv_columns(text):
    header, *rows = csv.reader(text.splitlines())
    return {
        name: [cell for cell in cells if cell]
        for name, cells in zip(header, zip(*rows, strict=True), strict=True)
    }


def trnsys_tables(text):
    """Each table's columns A, B, C and D, and its SUM row."""
    found = re.findall(r"(?m)^ +K +A +B +C +D\n((?: +\d+ .*\n)+) +SUM(.*)", text)
    return [
        (np.loadtxt(rows.splitlines(), ndmin=2)[:, 1:].T, np.array(sums.split(), float))
        for rows, sums in found
    ]


def _recursion(numerators, d, samples):
    d = np.trim_zeros(np.array(d, float), "b")
    assert np.all(np.abs(np.roots(d)) < 1)
    padded = [np.r_[np.array(terms, float), np.zeros(samples.max())] for terms in numerators]
    return np.array([lfilter([1.0], d, terms)[samples] for terms in padded])


def _of_csv(text, samples):
    columns = csv_columns(text)
    return float(columns["u"][0]) * _recursion([columns[key] for key in "bca"], columns["d"], samples)


def _of_json(text, samples):
    content = json.loads(text)
    return content["u"] * _recursion([content[key] for key in "bca"], content["d"], samples)


def _of_ashrae(text, samples):
    columns = csv_columns(text)
    return _recursion([columns["b_si"], columns["c_si"]], columns["d"], samples)


def _of_trnsys(text, samples):
    (a, b, c, d), _ = trnsys_tables(text)[0]
    return _recursion([b, c, a], d, samples) / 3.6


def _of_factors(text, samples):
    columns = csv_columns(text)
    factors = np.array([columns[key] for key in ("cross", "inside", "outside")], float)
    return np.pad(factors, ((0, 0), (0, samples.max())))[:, samples]


def _of_state_space(text, samples):
    a, b, c, d = map(np.array, json.loads(text)["discrete"].values())
    assert np.all(np.abs(a) < 1)
    outputs = np.array([c @ (a[:, None] ** (k - 1) * b) if k else d for k in samples])
    return np.array([-outputs[:, 0, 1], outputs[:, 0, 0], outputs[:, 1, 1]])


READERS = {
    "csv": _of_csv,
    "json": _of_json,
    "ashrae": _of_ashrae,
    "trnsys": _of_trnsys,
    "response-factors": _of_factors,
    "state-space": _of_state_space,
}


def pulse_errors(wall, step_h, formats=tuple(READERS)):
    """For each format, its largest error over each exact pulse response's peak; None for a clear refusal."""
    result = calculate(wall)
    length = 64 + 8 * max(result.time_constants_h, default=0) / step_h
    samples = np.unique(np.r_[np.arange(12), np.geomspace(12, length, 60).astype(int)])
    bare = wall.model_copy(update={"inside_film": 0, "outside_film": 0})
    exact = {films: exact_pulses(each, step_h, samples) for films, each in ((True, wall), (False, bare))}
    errors = {}
    for format in formats:
        try:
            found = READERS[format](export_text(result, format, step=step_h).text, samples)
        except InputError as refusal:
            assert "--format state-space" in str(refusal)
            errors[format] = None
        else:
            truth = exact[format != "trnsys"][: len(found)]
            errors[format] = (np.abs(found - truth).max(axis=1) / np.abs(truth).max(axis=1)).max()
    return errors
