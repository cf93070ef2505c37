"""Set points as functions of time, under the names that sequence files give them."""

from typing import Annotated, Any

from pydantic import BeforeValidator, SerializeAsAny

from hotbox.sequencer.shapes.base import Carried, Constant, Ramp, Shape, parse_level, towards
from hotbox.sequencer.shapes.multisine import Multisine
from hotbox.sequencer.shapes.switched import Switched
from hotbox.sequencer.shapes.waves import Broadband, Prbs, Sinusoid

__all__ = ["SHAPES", "Broadband", "Carried", "Constant", "Ramp", "SetPoint", "Shape", "towards"]

SHAPES: dict[str, type[Shape]] = {
    "constant": Constant,
    "ramp": Ramp,
    "sinusoid": Sinusoid,
    "prbs": Prbs,
    "multisine": Multisine,
    "switched": Switched,
}


def _parse_shape(value: Any) -> Shape:
    if isinstance(value, Shape):
        return value
    if not isinstance(value, dict) or set(value) == {"from"}:
        return Constant(level=parse_level(value))
    name = value.get("shape")
    if not isinstance(name, str) or name not in SHAPES:
        raise ValueError(f"shape should be one of {', '.join(SHAPES)}, but is {name!r}")
    return SHAPES[name].model_validate(value)


SetPoint = Annotated[SerializeAsAny[Shape], BeforeValidator(_parse_shape)]
