"""Analyses a run file or another laboratory's log."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from hotbox import tomlfile
from hotbox.analysis import exclusions
from hotbox.analysis.log import Log
from hotbox.analysis.provenance import Exclusion
from hotbox.analysis.response_fit import check_method
from hotbox.analysis.result import Result
from hotbox.errors import InputError, about
from hotbox.facility.base import Facility
from hotbox.facility.files import facility_source, parse_facility, wall_source
from hotbox.facility.hot_box import HotBox
from hotbox.logs import LogOptions
from hotbox.logs.hotbox_log import read_hotbox_log
from hotbox.logs.time.clock import parse_utc
from hotbox.physics.layers import Wall
from hotbox.physics.timestep import parse_step
from hotbox.sequencer.kinds import kind_named
from hotbox.storage import provenance
from hotbox.storage.provenance import made_now
from hotbox.storage.recombine import named_sensors
from hotbox.storage.run_file import Run, is_run_file, open_run, read_run, read_run_info
from hotbox.tomlfile import PathLike, Source

TimeRange = str | tuple[str | datetime, str | datetime]

_ASSUMED_FACILITY = (
    "no facility was given, so the log is taken to come from the RP-515 reference facility; "
    "for any other box, analyse it again with its own facility file (--facility)"
)


def analyze(
    path: PathLike,
    facility: PathLike | None = None,
    *,
    specimen: PathLike | Wall | None = None,
    method: str = "joint",
    step: str | float = "1h",
    exclude_sensors: Iterable[str] = (),
    exclude_steps: Iterable[str] = (),
    exclude_times: Iterable[TimeRange] = (),
    log_options: LogOptions | None = None,
    by: str = "",
    revision: str = "",
) -> Result:
    """Correct and fit a run file or a hot-box log.

    Parameters
    ----------
    path
        A run file (HDF5), or a log of interval means (CSV, xlsx or a logger's own file).
    facility
        A facility file. By default a run's own, and for a log the reference facility.
    specimen
        A wall file, for the specimen's area, emittance and surround. By default a run's own, and for a
        log one that fills the opening.
    method
        ``joint``, or the paper's own fit, ``rp515``.
    step
        Time step of the coefficients: ``"15min"``, or a number of hours.
    exclude_sensors
        Columns, such as ``t_surface_cold``, or single sensors of a run, as ``t_air@101`` or by label.
    exclude_steps
        Names of steps.
    exclude_times
        Pairs of times, or ``"START/END"``, in ISO 8601. A time without a zone is UTC.
        Each of these three may be a mapping to the reasons, which the report gives: ``{"117": "loose"}``.
    log_options
        What a log leaves in doubt, such as the order of day and month.
    by, revision
        For the result's record: who analyses it, by default the account, and a name for a re-analysis.
    """
    check_method(method)
    step_h, path = parse_step(step), Path(path)
    sensors, steps, times = (_reasons(each) for each in (exclude_sensors, exclude_steps, exclude_times))
    ranges = {_time_range(each): why for each, why in times.items()}
    left_out = (
        *(Exclusion("sensor", str(name), why) for name, why in sensors.items()),
        *(Exclusion("step", str(name), why) for name, why in steps.items()),
        *(Exclusion("time", exclusions.describe_range(*each, "/"), why) for each, why in ranges.items()),
    )
    names, labels = list(map(str, sensors)), _labels(path) if sensors else set()
    channels = [name for name in names if "@" in name or name.isdigit() or name in labels]
    columns = [name for name in names if name not in channels]
    given = None if facility is None else facility_source(facility)
    wall = None if specimen is None else wall_source(specimen)
    run, log, box = _read(path, given, wall, channels, log_options)
    with about(path):
        log = exclusions.without_steps(exclusions.without_columns(log, columns), list(map(str, steps)))
        log = exclusions.without_times(log, list(ranges))
        result = analyze_log(log, box, method=method, step_h=step_h)
    made = replace(made_now(path, by), simulated=log.simulated, revision=revision, exclusions=left_out)
    if run:
        given, wall, own = given or run.facility, wall or run.info.header.specimen, run.info.header.model
        with open_run(path) as file:
            excluded = named_sensors(own, channels) | set(columns)
            means = tuple(provenance.sensor_means(file, own, box, result, excluded, ranges))
        made = replace(made, run=provenance.account_of(run.info), sensors=means)
    made = replace(
        provenance.with_history(made, log.time, log.columns),
        facility=provenance.text_of(given or facility_source()),
        specimen=provenance.text_of(wall) if wall else None,
    )
    name = (run.name if run else "") or path.stem
    return replace(result, name=name, excluded=tuple(each.what for each in left_out), provenance=made)


def analyze_log(log: Log, facility: Facility, *, method: str = "joint", step_h: float = 1.0) -> Result:
    """Reduce a log in the way that suits its kind of facility, and state the uncertainty."""
    return kind_named(facility.kind).reduce(log, facility, method, step_h)


def _read(
    path: Path,
    facility: Source | None,
    specimen: Source | None,
    channels: list[str],
    options: LogOptions | None,
) -> tuple[Run | None, Log, Facility]:
    wall = tomlfile.parse(specimen, Wall) if specimen else None
    if is_run_file(path):
        run = read_run(path, channels, parse_facility(facility) if facility else None, wall)
        return run, run.log, run.model
    box = tomlfile.parse(facility or facility_source(), HotBox)
    with about(specimen.name if specimen else ""):
        box = box.holding(wall)
    log = read_hotbox_log(path, box, options)
    if channels:
        raise InputError(f"{path}: a log has whole columns only, so {channels[0]} cannot be left out")
    if facility is None:
        log = replace(log, warnings=(_ASSUMED_FACILITY, *log.warnings))
    return None, log, box


def _labels(path: PathLike) -> set[str]:
    """Of a run's sensors, but for one that is also the name of a quantity. A log has none."""
    if not is_run_file(path):
        return set()
    own = read_run_info(path).header.model
    return {sensor.label for sensor in own.sensors} - set(own.logged)


def _reasons(items: Iterable[Any]) -> dict[Any, str]:
    """Each item with its reason, if it has one. A lone string is one item, not its letters."""
    if isinstance(items, Mapping):
        return {item: str(why) for item, why in items.items()}
    listed = [items] if isinstance(items, str) else items
    return {tuple(item) if isinstance(item, list) else item: "" for item in listed}


def _time_range(given: TimeRange) -> tuple[float, float]:
    ends = given.split("/") if isinstance(given, str) else given
    with about(f"the time range {given}"):
        if len(ends) != 2:
            raise InputError("should be START/END, such as 2026-01-05T08:00/2026-01-05T12:00")
        start, end = (parse_utc(str(each)) for each in ends)
        if end < start:
            raise InputError("it ends before it starts")
    return start, end
