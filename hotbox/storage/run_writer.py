"""Writes a run's HDF5 file from its journal, a piece at a time, so that memory stays flat."""

import glob
import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hotbox.analysis.result import Result
from hotbox.constants import SCAN_S
from hotbox.storage.entries import ENDED_STATES, Event, StepEntry
from hotbox.storage.hdf5 import writing
from hotbox.storage.hdf5_values import storable, write_rows
from hotbox.storage.journal import Journal
from hotbox.storage.result_file import write_result
from hotbox.storage.scans import SCANS_PER_RECORD, records

TIME_UNITS = "seconds since 1970-01-01T00:00:00Z"
_PIECE_S = 512 * SCANS_PER_RECORD * SCAN_S


def write_run(path: Path, journal: Journal, result: Result | None = None) -> None:
    """Replace the run file in one move. Raises `OSError` if that cannot be done now."""
    for stale in path.parent.glob(f".{glob.escape(path.name)}.*.tmp"):  # left by a killed writer
        stale.unlink(missing_ok=True)
    with writing(path, int(1.1 * journal.count() * journal.layout.dtype.itemsize)) as file:
        _write_header(file, journal)
        _write_scans(file, journal)
        _write_records(file.create_group("records"), journal)
        steps = [vars(step) | {"settings": json.dumps(step.settings)} for step in journal.steps()]
        write_rows(file.create_group("steps"), steps, StepEntry)
        write_rows(file.create_group("events"), [vars(event) for event in journal.events()], Event)
        if journal.fact("state") not in ENDED_STATES:  # to resume from, should the journal be lost
            file["checkpoint"] = json.dumps(journal.facts())
        if result is not None:
            write_result(file, result)


def _write_header(file: h5py.File, journal: Journal) -> None:
    header = journal.header
    file.attrs.update(simulated=journal.fact("simulated", False), state=journal.fact("state", "starting"))
    file.attrs.update({key: storable(getattr(header, key)) for key in ("name", "operator", "notes")})
    file.attrs["simulation"] = json.dumps(header.simulation)
    for key in ("sequence", "facility", "specimen", "simulated_facility"):
        if source := getattr(header, key):
            file.create_dataset(f"texts/{key}", data=storable(source.text)).attrs["name"] = storable(
                source.name
            )
    identities = journal.fact("identities", {})
    file.create_group("instruments").attrs.update({name: storable(text) for name, text in identities.items()})


def _write_scans(file: h5py.File, journal: Journal) -> None:
    layout = journal.layout
    count = journal.count()
    time = _dataset(file, "samples/time", count, float, TIME_UNITS)
    datasets = {
        key: [_dataset(file, path, count, layout.dtype[key].base, units) for path, units in each.items()]
        for key, each in layout.datasets.items()
    }
    first = 0
    for chunk in journal.chunks():
        rows = slice(first, first := first + len(chunk))
        time[rows] = chunk["time"]
        for key, columns in datasets.items():
            for dataset, column in zip(columns, chunk[key].T, strict=True):
                dataset[rows] = column


def _dataset(group: h5py.Group, name: str, count: int, dtype: Any, units: str) -> h5py.Dataset:
    dataset = group.create_dataset(name, (count,), dtype)
    dataset.attrs["units"] = units
    return dataset


def _write_records(group: h5py.Group, journal: Journal) -> None:
    names, logged = journal.layout.quantities, journal.facility.logged
    pieces = [_step_records(journal, step, number) for number, step in enumerate(journal.steps())]
    table = np.concatenate([np.empty((0, len(names) + 2)), *pieces])
    group.create_dataset("time", data=table[:, 0]).attrs["units"] = TIME_UNITS
    group.create_dataset("step", data=table[:, 1].astype(int)).attrs["units"] = "row of /steps"
    for name, column in zip(names, table[:, 2:].T, strict=True):
        group.create_dataset(name, data=column).attrs["units"] = logged[name].units


def _step_records(journal: Journal, step: StepEntry, number: int) -> np.ndarray:
    rows = [np.empty((0, len(journal.layout.quantities) + 2))]
    for start in np.arange(step.start, step.end, _PIECE_S).tolist():
        time, means = records(*journal.means(start, min(start + _PIECE_S, step.end)), step.start)
        rows.append(np.column_stack([time, np.full(len(time), number), means]))
    return np.concatenate(rows)
