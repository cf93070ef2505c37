"""Reads another laboratory's hot-box log."""

import re
from collections.abc import Collection, Iterator
from itertools import groupby

import numpy as np

from hotbox.analysis.log import HOTBOX_COLUMNS, Log, LogStep
from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.facility.checks import unused_powers
from hotbox.facility.corrections import required_columns
from hotbox.facility.derived import derive, sources, units_of
from hotbox.facility.hot_box import HotBox
from hotbox.facility.quantities import CELSIUS, WATT
from hotbox.logs import energy
from hotbox.logs.column import read_column
from hotbox.logs.headings import matches
from hotbox.logs.limits import MAX_LOG_STEPS, check_limit
from hotbox.logs.options import LogOptions
from hotbox.logs.quantities import exact_values, values_in
from hotbox.logs.table import Table, read_table
from hotbox.logs.text.lines import Rows
from hotbox.logs.time.timeline import Timeline, read_timeline
from hotbox.logs.units import recognise
from hotbox.tomlfile import PathLike

_MARKERS = ("time", "step", "period_h")
_UNITS = dict.fromkeys(HOTBOX_COLUMNS, CELSIUS) | {"thermopile_mv": "mV", "power_w": WATT}
#: No real value is so far out. A term of the power, such as a coil, may be far below zero.
_PLAUSIBLE = dict.fromkeys((CELSIUS, "mV", "power_w"), (-900.0, 9000.0)) | {WATT: (-9000.0, 9000.0)}
_NAMED_AS_POWER = re.compile(r"(?:power|heater|fans?|pump|lamp|light|coil|cooling).*[_ ]w$", re.IGNORECASE)


def read_hotbox_log(path: PathLike, facility: HotBox, options: LogOptions | None = None) -> Log:
    """Read a log of interval means, under the facility's ``log_columns``, and add its derived values."""
    table = read_table(path, options)
    names = _column_names(table, facility)
    timeline = read_timeline(table, facility.log_columns.get("time"))
    derived = {  # an export holds a derived value itself, and perhaps not its terms
        key: each
        for key, each in facility.derived.items()
        if not table.has(names[key]) or all(table.has(names[n]) for n in sources(facility.derived, [key]))
    }
    required = required_columns(facility)
    # A file without quantities was written for a log, so whatever it names must be there.
    needed = sources(derived, [*required, *facility.log_columns, *(() if facility.quantities else derived)])
    units = units_of(derived, {key: each.units for key, each in facility.quantities.items()} | _UNITS)
    wanted = [
        key
        for key in dict.fromkeys([*sources(derived, [*HOTBOX_COLUMNS, *derived]), *needed])
        if key not in _MARKERS and (key in needed or table.has(names[key]))
    ]
    columns = {key: _readings(table, timeline, key, names[key], units.get(key, "")) for key in wanted}
    for key in sources(derived, required):
        if np.isnan(columns[key]).all():
            raise InputError(
                "\n  ".join([f"{table.name}: the column {names[key]} has no usable reading", *table.notes])
            )
    table.notes += unused_powers(facility, required)
    declared = (key for key, each in facility.quantities.items() if each.is_power and table.has(names[key]))
    accounted = {table.index(names[key]) for key in (*sources(derived, required), *declared)}
    accounted |= {index for key in derived for index in matches(table.headings, key)}  # as in an export
    table.notes += _idle_powers(table, accounted)
    labels, periods = (names[key] if key in needed or table.has(names[key]) else None for key in _MARKERS[1:])
    steps = tuple(_steps(table, timeline.rows, labels, periods))
    check_limit(table.name, len(steps), MAX_LOG_STEPS, "steps (runs of rows with one label and period)")
    notes = tuple(dict.fromkeys(table.notes))
    simulated = any(heading.name == "simulated" for heading in table.headings)  # as an export marks its rows
    return Log(timeline.time, derive(derived, columns), steps, notes, simulated=simulated)


def _column_names(table: Table, facility: HotBox) -> dict[str, str]:
    """What the log calls each of our names."""
    own = (*facility.quantities, *facility.derived, *sources(facility.derived, facility.derived))
    names = {key: key for key in (*_MARKERS, *HOTBOX_COLUMNS, *own)}
    for key in facility.log_columns:
        if key not in names:
            raise InputError(
                f"the facility file's log_columns, {key}: not one of {', '.join(names)}; "
                "a further power goes into the sum power_w under [derived]"
            )
    for key in ("period_h", "thermopile_mv", "power_w"):
        stem = key.partition("_")[0]  # such as "Power (kW)"
        if not table.has(key) and any(table.headings[n].unit for n in matches(table.headings, stem)):
            names[key] = stem
    return names | facility.log_columns


def _readings(table: Table, timeline: Timeline, key: str, name: str, unit: str) -> Floats:
    """A column in order of time, in ``unit`` or else in SI. An energy becomes a power."""
    try:
        index = table.index(name)
    except InputError as error:
        remedy = f'name the column in the facility file, under [log_columns], as {key} = "its name"'
        raise InputError(
            f"{error}; {remedy if key in _UNITS else 'see [derived] in the facility file'}"
        ) from None
    if unit not in (CELSIUS, "mV") and (stated := energy.unit_of(table, index, unit)):
        values, unit = energy.mean_powers(table, timeline, index, stated), WATT
    else:
        found = values_in(table, name, unit)
        table.notes += found.notes
        if not unit and found.quantity in ("voltage", "time") and found.unit != found.si_unit:
            table.notes.append(f"column {name} is in {found.unit}, and enters [derived] in {found.si_unit}")
        values = timeline.take(found.values)
    lowest, highest = _PLAUSIBLE.get(key) or _PLAUSIBLE.get(unit, (-np.inf, np.inf))
    wild = (values <= lowest) | (values >= highest)
    if wild.any():
        readings = table.counted(timeline.rows[wild], "impossible reading")
        table.notes.append(f"column {name} has {readings}, taken as missing")
    return np.where(wild, np.nan, values)


def _idle_powers(table: Table, used: Collection[int]) -> Iterator[str]:
    """A warning for each column of power or energy that the heat balance leaves out."""
    for index, heading in enumerate(table.headings):
        unit = recognise(heading.unit)
        is_power = unit.quantity == "power" if unit else _NAMED_AS_POWER.search(heading.name)
        is_idle = index not in used and (is_power or energy.unit_of(table, index))
        if is_idle and np.nan_to_num(read_column(table, index).values).any():
            yield (
                f"the column {heading.name} is a power that is in no heat balance; if it heats or cools "
                "the metering box, add it to the sum power_w under [derived] in the facility file"
            )


def _steps(table: Table, rows: Rows, step_column: str | None, period_column: str | None) -> Iterator[LogStep]:
    """A step lasts as long as both its label and its period stay the same."""
    periods = np.full(len(table), np.nan)
    if period_column:
        periods = exact_values(table, period_column, "h", allow_blank=True)
    if (periods < 0).any():
        raise table.error(int(np.argmax(periods < 0)), period_column or "", "a period cannot be negative")
    drives = [None if period != period else period for period in periods[rows].tolist()]
    labels = table.text(step_column) if step_column else [""] * len(table)
    start = 0
    for (name, period_h), run in groupby(zip(map(labels.__getitem__, rows.tolist()), drives, strict=True)):
        stop = start + sum(1 for _ in run)
        yield LogStep(name or f"line {table.line_numbers[rows[start]]}", slice(start, stop), period_h)
        start = stop
