"""The fields of one step, and what a change to each does to the file.

A shape's or a rule's fields come from its model, so a new one needs nothing here.
Places are within the step, and a field's ``change`` returns the new values by place.
"""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from pydantic import BaseModel

from gui.names import role_name, words
from gui.pages.editor.draft import table_in
from gui.pages.editor.form import Field
from gui.pages.editor.statements import Place, on_one_line
from gui.pages.sequences.wording import (
    CAPTIONS,
    RULES,
    SHAPES,
    as_rule,
    as_shape,
    control_unit,
    level_key,
    parameter_unit,
    rule_model,
    shape_model,
)
from gui.units import Unit
from hotbox.api.models import Facility

Change = Callable[[Any], dict[Place, Any]]
_HOURS = Unit("h")
_STARTS = {"period_h": 24, "bit_h": 4, "harmonics": [1, 2, 4, 7], "rate_per_h": 5, "amplitude": 10}
_ROOM = 21


def rows_of(step: dict[str, Any], earlier: list[str], facility: Facility) -> Iterator[Field]:
    """``earlier`` names the steps from which a level can be carried."""
    yield _own(step, "name", "Name")
    runs = {"Always": None, "Only if the wall is heavy": "heavy"}
    yield _own(step, "only_if", "Runs", options=runs)
    yield from _ending(step, facility)
    for role in dict.fromkeys([*facility.roles, *table_in(step, "set")]):
        yield from _role(role, table_in(step, "set", role), earlier, facility)


def usual_level(control: str, facility: Facility) -> float:
    """A harmless set point to start from."""
    mode = facility.controls.get(control)
    warm = mode and facility.logged[mode.quantity].units == "degC"
    return min(max(_ROOM if warm else 0, mode.min), mode.max) if mode else 0


def _own(step: dict[str, Any], key: str, caption: str, **more: Any) -> Field:
    return Field(caption, step.get(key), lambda value: {(key,): value}, place=(key,), **more)


def _ending(step: dict[str, Any], facility: Facility) -> Iterator[Field]:
    rule, longest_h = as_rule(step.get("until")), step.get("duration_h", step.get("max_h", 24))

    def written(table: dict[str, Any]) -> dict[Place, Any]:
        return {("until",): table if len(table) > 1 else table["rule"]}

    def end_by(name: str | None) -> dict[Place, Any]:
        if name is None:
            return {("duration_h",): longest_h, ("until",): None, ("min_h",): None, ("max_h",): None}
        ranges = {key: list(ends) for key, ends in facility.warm_up.until.items()} if facility.warm_up else {}
        table = _filled(rule_model(name), {"rule": name}, {"ranges": ranges})
        return written(table) | {("max_h",): longest_h, ("duration_h",): None}

    options = {"After a fixed time": None} | {caption: name for name, caption in RULES.items()}
    yield Field("Ends", rule.get("rule"), end_by, options=options, place=("until",), leads=True)
    for key in ("duration_h", "min_h", "max_h"):
        if key in step or (key == "duration_h") != bool(rule):
            yield _own(step, key, CAPTIONS[key], unit=_HOURS)
    yield from _parameters(("until",), rule_model(rule.get("rule")), rule, written, Unit(""))


def _role(role: str, modes: dict[str, Any], earlier: list[str], facility: Facility) -> Iterator[Field]:
    mode = next(iter(modes), None)

    def drive(new: str | None) -> dict[Place, Any]:
        if new is None:
            return {("set", role): None}
        return {("set", role, new): usual_level(f"{role}.{new}", facility)} | {
            ("set", role, old): None for old in modes if old != new
        }

    known = facility.roles[role].modes if role in facility.roles else {}
    options = {"As before": None} | {words(name): name for name in known}
    yield Field(role_name(role), mode, drive, options=options, place=("set", role), leads=True)
    if mode is not None:
        yield from _set_point(("set", role, mode), as_shape(modes[mode]), earlier, facility)


def _set_point(
    place: Place, table: dict[str, Any], earlier: list[str], facility: Facility
) -> Iterator[Field]:
    control, model = ".".join(place[1:]), shape_model(table.get("shape"))
    key, shown = level_key(model), control_unit(control, facility)
    level = table.get(key)

    def written(new: dict[str, Any]) -> dict[Place, Any]:
        bare = new.get("shape") == "constant" and set(new) == {"shape", "value"}
        return {place: new["value"] if bare else new}

    def reshape(name: str) -> dict[Place, Any]:
        new = shape_model(name)
        kept = {"shape": name, level_key(new): usual_level(control, facility) if level is None else level}
        kept |= {k: v for k, v in table.items() if new and k in new.model_fields and k not in kept}
        return written(_filled(new, kept, _STARTS))

    def carry(source: str | None) -> dict[Place, Any]:
        return written(table | {key: {"from": source} if source else usual_level(control, facility)})

    shapes = {caption: name for name, caption in SHAPES.items()}
    yield Field("", table.get("shape"), reshape, options=shapes, place=(*place, "shape"))
    caption = CAPTIONS.get(key, words(key))
    if earlier or isinstance(level, dict):
        sources = {"This value": None} | {f"As in {name}": name for name in earlier}
        source = level.get("from") if isinstance(level, dict) else None
        yield Field(caption, source, carry, options=sources, place=(*place, key, "from"))
        caption = ""
    if not isinstance(level, dict):
        yield Field(caption, level, partial(_within, table, key, written), shown, place=(*place, key))
    yield from _parameters(place, model, table, written, shown)


def _parameters(
    place: Place, model: type[BaseModel] | None, table: dict[str, Any], written: Change, level: Unit
) -> Iterator[Field]:
    for key, info in model.model_fields.items() if model else ():
        if key in ("shape", "rule", "level") or (key == "start_h" and key not in table):
            continue
        value = table.get(key, None if info.is_required() else info.default)
        field = Field(
            CAPTIONS.get(key, words(key)), value, partial(_within, table, key, written), place=(*place, key)
        )
        if info.annotation is bool:
            yield replace(field, options={"No": False, "Yes": True})
        elif str(info.annotation).startswith(("tuple", "dict")):
            yield _as_text(field)
        else:
            yield replace(field, unit=parameter_unit(key, level))


def _within(table: dict[str, Any], key: str, written: Change, value: Any) -> dict[Place, Any]:
    return written({k: v for k, v in (table | {key: value}).items() if v is not None})


def _as_text(field: Field) -> Field:
    """A list or a table is typed without its brackets."""
    shown = on_one_line(field.value)[1:-1].strip() if isinstance(field.value, list | dict) else field.value
    return replace(field, value=shown, change=lambda text: field.change(_parsed(text)))


def _parsed(text: str | None) -> Any:
    """What is neither a list nor a table is left for the checks to refuse."""
    for value in (f"[{text}]", f"{{{text}}}") if text else ():
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {value}")["value"]
    return text


def _filled(
    model: type[BaseModel] | None, table: dict[str, Any], starts: Mapping[str, Any]
) -> dict[str, Any]:
    """With a value for each key that the model requires."""
    required = [key for key, info in model.model_fields.items() if info.is_required()] if model else []
    return table | {key: starts[key] for key in required if key in starts and key not in table}
