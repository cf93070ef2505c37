"""A run's scans for drawing, from its journal while it lasts and from its file afterwards."""

import math
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.facility.base import Facility
from hotbox.facility.quantities import OVERLOAD
from hotbox.storage.entries import Event, StepEntry
from hotbox.storage.journal import Journal, has_journal
from hotbox.storage.run_file import info_in, open_run, read_run_info

_CHUNK = 512  # scans, which then stay in the processor's cache while they are turned into columns


class Readings(NamedTuple):
    """A row for each of the facility's sensors: as its instrument gave it, and whether it was believed."""

    values: NDArray[np.float32]
    used: NDArray[np.bool_]


@dataclass(frozen=True)
class Trace:
    """Some scans, with all the steps and events so far. A set point is NaN while its mode is not in use."""

    time: Floats
    quantities: dict[str, Floats]
    setpoints: dict[str, Floats]
    steps: tuple[StepEntry, ...]
    events: tuple[Event, ...]
    readings: Readings | None = None


def read_trace(path: Path, after: float = -math.inf, sensors: bool = False) -> Trace:
    """The scans later than ``after``, with their `Readings` if ``sensors`` are wanted.

    No file stays open, so a run is never held up.
    """
    try:
        with closing(Journal.open(path)) as journal:
            return _of_journal(journal, after, sensors)
    except InputError:
        if has_journal(path):
            raise
    with open_run(path) as file:
        info, readings, time = info_in(file), None, file["samples/time"][()]
        rows = slice(int(np.searchsorted(time, after, side="right")), None)
        measured = {name: each[rows] for name, each in file["samples"].items() if name != "time"}
        driven = {name: each[rows] for name, each in file["setpoints"].items()}
        if sensors:
            names = info.header.model.channel_names
            readings = Readings(
                np.array([_single(file["channels"][name][rows]) for name in names]),
                np.array([file["channels_used"][name][rows] for name in names], bool),
            )
    return Trace(time[rows], measured, driven, info.steps, info.events, readings)


def _of_journal(journal: Journal, after: float, sensors: bool) -> Trace:
    """In one pass, since a scan may come between two."""
    keys = ("time", "quantities", "setpoints", *(("channels", "used") if sensors else ()))
    pieces = [
        [(_single if key == "channels" else np.ascontiguousarray)(chunk[key].T) for key in keys]
        for chunk in chain([journal.layout.unpack([])], journal.chunks(after, size=_CHUNK))
    ]
    time, quantities, setpoints, *readings = (np.concatenate(each, -1) for each in zip(*pieces, strict=True))
    return Trace(
        time,
        dict(zip(journal.layout.quantities, quantities, strict=True)),
        dict(zip(journal.layout.controls, setpoints, strict=True)),
        tuple(journal.steps()),
        tuple(journal.events()),
        Readings(*readings) if sensors else None,
    )


def _single(values: Floats) -> NDArray[np.float32]:
    """In half the memory, and with NaN for an open input."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32, order="C")
    single[np.abs(single) >= OVERLOAD] = np.nan
    return single


def read_facility(path: Path) -> Facility:
    """The facility that a run is, or was, made with."""
    try:
        with closing(Journal.open(path)) as journal:
            return journal.facility
    except InputError:
        if has_journal(path):
            raise
    return read_run_info(path).header.model
