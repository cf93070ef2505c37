"""The parts of a report that come from the run: what was tested, with what, and what happened."""

from collections.abc import Iterator, Mapping
from typing import Any

from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.export.document import Block, Listing, Paragraph, table
from hotbox.export.report_plots import record_plot
from hotbox.export.wording import facts, label, moment, number, plain
from hotbox.physics.layers import Wall
from hotbox.storage.entries import Level
from hotbox.storage.run_file import Run, RunInfo

_MOST_EVENTS = 300
_FACILITY_FACTS = {
    "name": "Name",
    "kind": "Kind",
    "area": "Test area, m²",
    "inside_film": "Inside film, m²·K/W",
    "outside_film": "Outside film, m²·K/W",
    "flanking": "Flanking conductance, W/K",
}
_CONSTANT_UNITS = {
    "inside_film": "m²·K/W",
    "outside_film": "m²·K/W",
    "flanking": "W/K",
    "thermopile_w_per_mv": "W/mV",
    "thermopile_offset_mv": "mV",
}


def layers(wall: Wall) -> Iterator[Block]:
    """A table for each path through a wall."""
    headings = ("Layer", "m", "W/(m·K)", "kg/m³", "J/(kg·K)", "R, m²·K/W")
    for path in wall.paths:
        rows = (
            (
                layer.name or str(n),
                *(number(x, ".4g") for x in (layer.thickness, layer.conductivity, layer.density)),
                *(number(x, ".4g") for x in (layer.specific_heat, layer.r)),
            )
            for n, layer in enumerate(path.layer, 1)
        )
        where = f": {path.name or 'a path'}, on {path.share:.1%} of the area" if wall.path else ""
        yield table(headings, rows, f"Layers as described, from the inside face{where}")


def specimen(info: RunInfo) -> Iterator[Block]:
    """What the operator said of it."""
    header = info.header
    yield facts([("Name", header.name), ("Operator", header.operator), ("Notes", header.notes)])
    if header.specimen:
        try:
            yield from layers(tomlfile.parse(header.specimen, Wall))
        except InputError:
            yield Paragraph("The specimen's file is not a list of layers; its text is at the end.")


def facility(info: RunInfo) -> Iterator[Block]:
    """Its main constants, and the instruments that answered."""
    content = tomlfile.table(info.header.facility)
    constants = ((name, content.get(key)) for key, name in _FACILITY_FACTS.items())
    yield facts([*constants, ("File", info.header.facility.name)])
    if info.identities:
        yield table(("Instrument", "Identity"), info.identities.items())


def calibration(record: Mapping[str, Any] | None) -> Iterator[Block]:
    """A facility file's ``[calibration]`` table."""
    if not record:
        yield Paragraph("No calibration is recorded: the facility's constants are those written in its file.")
        return
    tables = ("uncertainty", "correlation", "table_4")
    yield facts((label(key), value) for key, value in record.items() if key not in tables)
    if limits := record.get("uncertainty"):
        rows = (
            (
                label(key),
                f"± {limit:.2g} {_CONSTANT_UNITS[key]}" if key in _CONSTANT_UNITS else f"± {limit:.2%}",
            )
            for key, limit in limits.items()
        )
        yield table(("Constant", "95 % limit"), rows)


def sequence(run: Run) -> Iterator[Block]:
    """The record, and each step with the set points that it really had."""
    info, time = run.info, run.log.time
    span = [("First scan, UTC", moment(time[0])), ("Last scan, UTC", moment(time[-1]))] if len(time) else []
    yield facts([("Sequence", info.header.sequence.name), ("State", info.state), *span])
    if len(time) > 1:
        quantities = tomlfile.table(run.facility).get("quantities", {})
        yield record_plot(run.log, {name: each.get("units", "degC") for name, each in quantities.items()})
    scanned = (step for step in info.steps if ((time > step.start) & (time <= step.end)).any())
    numbers = {id(step): str(n) for n, step in enumerate(scanned, 1)}
    rows = (
        (
            numbers.get(id(step), ""),
            step.name,
            moment(step.start),
            number((step.end - step.start) / 3600, ".1f"),
            step.outcome,
            "; ".join(_set_points(step.settings.get("set", {}))),
        )
        for step in info.steps
    )
    yield table(("No.", "Step", "Start, UTC", "Hours", "Outcome", "Set points"), rows)


def _set_points(roles: Mapping[str, Mapping[str, Mapping[str, Any]]]) -> Iterator[str]:
    for role, modes in roles.items():
        for mode, shape in modes.items():
            match shape:
                case {"shape": "constant", "value": value}:
                    yield f"{role} {mode} {plain(value)}"
                case {"shape": "sinusoid", "mean": mean, "amplitude": amplitude, "period_h": period_h}:
                    yield f"{role} {mode} {plain(mean)} ± {plain(amplitude)} at {plain(period_h)} h"
                case _:
                    yield f"{role} {mode} ({plain({k: v for k, v in shape.items() if v is not None})})"


def events(info: RunInfo) -> Iterator[Block]:
    """Of a very long list, every warning, alarm and user's action, and the first of the rest."""
    shown = [
        event
        for n, event in enumerate(info.events)
        if n < _MOST_EVENTS or event.level != Level.INFO or event.user
    ]
    if shown:
        rows = ((moment(event.time), event.level, event.text, event.user) for event in shown)
        yield table(("Time, UTC", "Level", "Event", "By"), rows)
    if left_out := len(info.events) - len(shown):
        yield Paragraph(f"{left_out} further routine events are in the run file.")


def files(info: RunInfo) -> Iterator[Block]:
    """The texts that the run was started with."""
    for key in ("sequence", "facility", "specimen"):
        if source := getattr(info.header, key):
            yield Listing(source.text.expandtabs(4), f"{label(key)}: {source.name}")
