"""The checks that a sequence would meet when scheduled, with each fault traced to its field."""

import re
from dataclasses import dataclass
from typing import Any

from gui.pages.editor.faults import Fault, validated
from gui.pages.sequences.waves import Wave, waves_of
from hotbox import InputError
from hotbox.api.models import Facility, Forecast, Sequence, Wall, forecast, preflight

_SEQUENCE, _FACILITY = "sequence", "the facility file"


@dataclass(frozen=True)
class Checked:
    """A sequence that the facility refuses may still have a forecast and waves, which show why."""

    faults: list[Fault]
    forecast: Forecast | None = None
    names: tuple[str, ...] = ()
    """Of the steps, with the warm-up last."""
    waves: tuple[Wave, ...] = ()


def check(data: dict[str, Any], facility: Facility, wall: Wall | None) -> Checked:
    """``data`` is the file's, whatever it holds."""
    sequence, faults = validated(data, Sequence)
    if sequence is None:
        return Checked([fault if fault.place else _traced(fault.cause, data) for fault in faults])
    try:
        preflight(sequence, facility, wall, (_SEQUENCE, _FACILITY))
    except InputError as error:
        faults = [_traced(line.removeprefix(f"{_SEQUENCE}: "), data) for line in str(error).splitlines()]
    steps = sequence.steps_on(facility)
    if sequence.kind != facility.kind or any(
        key not in facility.controls for step in steps for key in step.shapes
    ):
        return Checked(faults)
    expected = forecast(sequence, facility, wall)
    return Checked(
        faults, expected, tuple(s.name for s in steps), waves_of(steps, expected.step_hours, facility)
    )


def _traced(text: str, data: dict[str, Any]) -> Fault:
    """From the words ``step 2 (name), cold.temperature: the cause``."""
    if not (start := re.match(r"step (\d+)", text)):
        return Fault((), text)
    index = int(start[1]) - 1
    rest = text[start.end() :].removeprefix(f" ({data['step'][index]['name']})").removeprefix(", ")
    field, _, cause = rest.partition(": ")
    if field == "set" and (role := re.search(r"'(\w+)'", cause)):
        return Fault(("step", index, "set", role[1]), cause)
    if field in ("name", "until"):
        return Fault(("step", index, field), cause)
    if re.fullmatch(r"\w+\.\w+", field):
        return Fault(("step", index, "set", *field.split(".")), cause)
    return Fault(("step", index), rest)
