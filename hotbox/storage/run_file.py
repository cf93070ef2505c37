"""Reads a run's HDF5 file."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hotbox.analysis.log import Log
from hotbox.arrays import Floats
from hotbox.errors import InputError, about
from hotbox.facility.base import Facility
from hotbox.facility.derived import derive, sources
from hotbox.facility.files import parse_facility
from hotbox.physics.layers import Wall
from hotbox.storage.entries import Event, Header, Level, Outcome, StepEntry, as_log
from hotbox.storage.hdf5 import edit_warnings, reading, stated_checksum
from hotbox.storage.hdf5_values import read_rows
from hotbox.storage.recombine import named_sensors, recombine
from hotbox.storage.scans import Layout
from hotbox.tomlfile import PathLike, Source


@dataclass(frozen=True)
class RunInfo:
    """All of a run but its scans and its result."""

    header: Header
    state: str
    simulated: bool
    software_version: str
    identities: dict[str, str]
    steps: tuple[StepEntry, ...]
    events: tuple[Event, ...]


@dataclass(frozen=True)
class Run:
    """A run, with its scans as one-minute means."""

    info: RunInfo
    log: Log
    model: Facility
    """The facility to analyse it with, which holds the specimen."""

    @property
    def name(self) -> str:
        """The specimen's name."""
        return self.info.header.name

    @property
    def facility(self) -> Source:
        """The facility file as it was when the run started."""
        return self.info.header.facility


def is_run_file(path: PathLike) -> bool:
    """Whether a file is HDF5, whatever its name, or is one of ours whose first bytes are damaged."""
    return Path(path).is_file() and bool(h5py.is_hdf5(path) or stated_checksum(path))


def holds_scans(path: PathLike) -> bool:
    """Whether it is a run file, and neither a result file nor a log."""
    if not is_run_file(path):
        return False
    with reading(path) as file:
        return "samples" in file


def read_run_info(path: PathLike) -> RunInfo:
    """Read all but the scans, which is quick."""
    with open_run(path) as file:
        return info_in(file)


def read_run(
    path: PathLike,
    exclude_sensors: Iterable[str] = (),
    facility: Facility | None = None,
    specimen: Wall | None = None,
) -> Run:
    """Read a run. Sensors are named as ``t_air@101``, as ``101`` or by their labels.

    With ``facility`` or ``specimen``, its sensors, offsets, weights and derived values replace the run's own.
    """
    with open_run(path) as file:
        info = info_in(file)
        own = info.header.model
        with about(path):
            other = _as_mounted(facility or own, info.header, specimen) if facility or specimen else own
            scans = recombine(file, own, other, named_sensors(own, exclude_sensors))
            means = _means(file, own, other, scans.quantities)
        log = as_log(file["samples/time"][()], means, info.steps, info.events, scans.thermometers)
        warnings = (*edit_warnings(file), *scans.warnings, *log.warnings)
        return Run(info, replace(log, warnings=warnings, simulated=info.simulated), other)


@contextmanager
def open_run(path: PathLike) -> Iterator[h5py.File]:
    """A run file to read from, with every failure turned into a plain message."""
    try:
        with reading(path) as file:
            if "samples" not in file:
                raise InputError(f"{path}: is not a run file: it holds no samples")
            yield file
    except (OSError, KeyError) as error:
        raise InputError(f"{path}: cannot be read as a run file ({error})") from None


def info_in(file: h5py.File) -> RunInfo:
    """Of a run file that is open."""
    texts: dict[str, Any] = {
        key: Source(item.attrs["name"], item.asstr()[()]) for key, item in file["texts"].items()
    }
    named = {key: file.attrs[key] for key in ("name", "operator", "notes")}
    header = Header(**named, **texts, simulation=json.loads(file.attrs["simulation"]))
    steps = tuple(
        StepEntry(outcome=Outcome(row.pop("outcome")), settings=json.loads(row.pop("settings")), **row)
        for row in read_rows(file["steps"], StepEntry)
    )
    events = tuple(Event(level=Level(row.pop("level")), **row) for row in read_rows(file["events"], Event))
    attrs, identities = file.attrs, dict(file["instruments"].attrs)
    return RunInfo(
        header, attrs["state"], bool(attrs["simulated"]), attrs["software_version"], identities, steps, events
    )


def _as_mounted(facility: Facility, header: Header, specimen: Wall | None) -> Facility:
    """Another facility file, with the run's specimen in it or the one given in its place."""
    layout = dict((specimen and specimen.sensors) or (header.wall.sensors if header.wall else {}))
    facility = facility.holding(specimen or header.wall)
    if not layout:
        return facility
    then = parse_facility(header.facility)
    for name in layout.keys() & facility.quantities.keys():
        dropped = {each.channel for each in then.sensors_of(name)}
        dropped -= {each.channel for each in facility.sensors_of(name)}
        layout[name] = (
            tuple(each for each in layout[name] if str(each.channel) not in dropped) or layout[name]
        )
    try:
        return facility.laid_out({name: each for name, each in layout.items() if name in facility.quantities})
    except ValueError as error:
        raise InputError(f"the specimen's {error}") from None


def _means(file: h5py.File, own: Facility, other: Facility, scans: dict[str, Floats]) -> dict[str, Floats]:
    """The one-minute means, with the values that either file derives."""
    listed = own.quantities | other.quantities
    measured = own.model_copy(update={"quantities": {name: listed[name] for name in scans}})
    layout, time = Layout(measured), file["samples/time"][()]
    columns = derive(own.derived, scans)
    quantities = np.column_stack([columns[name] for name in layout.quantities])
    setpoints = np.array([file["setpoints"][name][()] for name in layout.controls]).T
    means = dict(zip(layout.quantities, layout.interval_means(time, quantities, setpoints).T, strict=True))
    derived = derive(other.derived, means)
    for name in means.keys() - derived.keys():
        lacking = [each for each in sources(other.derived, [name]) if each not in means]
        raise InputError(f"the facility file derives {name} from {lacking[0]}, which the run did not log")
    return derived
