"""What the screen calls a step's shapes, rules and parameters, and a step in a few words."""

from typing import Any

from pydantic import BaseModel

from gui.names import words
from gui.pages.editor.draft import table_in
from gui.preferences import unit
from gui.units import Unit
from hotbox.api.models import Facility, rules, shapes

CAPTIONS = {
    "duration_h": "Lasts",
    "min_h": "At least",
    "max_h": "At most",
    "period_h": "Period",
    "start_h": "Starts at",
    "rate_per_h": "Rate",
    "bit_h": "Bit length",
    "hold_minutes": "Drawn every",
    "duty": "Time on",
    "per_k": "dU/dT within",
    "count": "Sets in a row",
    "time_constants": "Each set lasts",
    "shortest_h": "Shortest set",
    "power": "Heat within",
    "drift": "Drift within",
    "temperature_k": "Temp. within",
}
_RULES = {
    "steady": "When steady",
    "sets": "When data sets agree",
    "periodic": "When the cycles repeat",
    "fitted": "When its end can be fitted",
    "identified": "When the wall is known",
    "admittance": "When the matrix is known",
    "within": "When within ranges",
}
RULES = {name: _RULES.get(name, words(name)) for name in rules.RULES}
SHAPES = {name: "PRBS" if name == "prbs" else words(name) for name in shapes.SHAPES}
_SHARES = {
    "tolerance": "%",
    "reach": "%",
    "duty": "%",
    "accuracy": "%",
    "power": "%",
    "drift": "%",
    "per_k": "% per K",
}


def shape_model(name: Any) -> type[BaseModel] | None:
    """None for anything but the name of a shape."""
    return shapes.SHAPES.get(str(name))


def rule_model(name: Any) -> type[BaseModel] | None:
    """None for anything but the name of a rule."""
    return rules.RULES.get(str(name))


def level_key(model: type[BaseModel] | None) -> str:
    """What a shape calls its level in the file."""
    return (model and model.model_fields["level"].alias) or "value"


def as_shape(set_point: Any) -> dict[str, Any]:
    """A set point as a table, even if the file has only its level."""
    bare = not isinstance(set_point, dict) or set(set_point) == {"from"}
    return {"shape": "constant", "value": set_point} if bare else set_point


def as_rule(until: Any) -> dict[str, Any]:
    """A rule as a table; an empty one for none."""
    return until if isinstance(until, dict) else {} if until is None else {"rule": until}


def control_unit(control: str, facility: Facility) -> Unit:
    """That of a set point."""
    mode = facility.controls.get(control)
    return unit(facility.logged[mode.quantity].units if mode else "")


def parameter_unit(key: str, level: Unit) -> Unit:
    """``level`` is the unit of the set point that the parameter shapes."""
    if key in _SHARES:
        return Unit(_SHARES[key], 100)
    own = {"amplitude": level.difference, "off": level, "rate_per_h": level.per_hour}
    own |= {"temperature_k": unit("degC").difference, "time_constants": Unit("time constants")}
    return own.get(key) or Unit({"h": "h", "minutes": "min"}.get(key.rpartition("_")[2], ""))


def ending(step: dict[str, Any]) -> str:
    """As ``Steady, 12–500 h``."""
    if not (rule := as_rule(step.get("until"))):
        return f"After {step.get('duration_h', '?')} h"
    return f"{words(str(rule.get('rule')))}, {step.get('min_h', 0)}–{step.get('max_h', '?')} h"


def set_point(step: dict[str, Any], role: str, facility: Facility) -> str:
    """As ``−20 °C ± 15 K, 24 h``; empty if the step leaves the role as it is."""
    modes = table_in(step, "set", role)
    if not modes:
        return ""
    mode, table = next(iter(modes)), as_shape(next(iter(modes.values())))
    shown = control_unit(f"{role}.{mode}", facility)
    level = table.get(level_key(shape_model(table.get("shape"))))
    text = f"as {level.get('from')}" if isinstance(level, dict) else _amount(level, shown)
    text += f" ± {_amount(table['amplitude'], shown.difference)}" if "amplitude" in table else ""
    if table.get("shape") == "constant":
        return text
    name = str(table.get("shape"))
    return (
        f"{text}, {table.get('period_h')} h"
        if name == "sinusoid"
        else f"{text}, {'PRBS' if name == 'prbs' else name}"
    )


def _amount(value: Any, shown: Unit) -> str:
    return shown.text(value, ".4g") if isinstance(value, int | float) else "?"
