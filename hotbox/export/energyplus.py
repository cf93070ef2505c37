"""An equivalent wall as EnergyPlus ``Material`` and ``Construction`` objects."""

import math
import re
from collections.abc import Iterator

from hotbox.analysis.equivalent import equivalent_wall
from hotbox.analysis.result import Result
from hotbox.export.constructions import Construction, advice, constructions, preamble, safe_name
from hotbox.export.text import Export
from hotbox.physics.layers import Layer

_MOST_LAYERS = 10
_THICKEST = 3.0
#: Bytes. EnergyPlus allows 100, and the materials' names are longer than the construction's.
_LONGEST_NAME = 88
# EnergyPlus gives a layer as few as six cells, and moves the heat capacity of the half cell at each face
# inwards. So each face gets a thin slice, and deep layers are divided. Depths are √(R·C), in √s.
_SKIN_DEPTH = 20.0
_SLICE_DEPTH = 100.0
#: About 1.2 m of concrete.
_HEAVY_DEPTH = 1300.0
_HEAVY = (
    "this wall is so heavy that EnergyPlus will lengthen its conduction time step, or may find no "
    "coefficients at all; if so, use HeatBalanceAlgorithm ConductionFiniteDifference"
)


def to_energyplus(result: Result) -> Export:
    """IDF text to paste into a model. The layers run from the outside in, and hold no films."""
    equivalent = equivalent_wall(result)
    name, renamed = safe_name(result.name, _clean, "EnergyPlus")
    walls = constructions(name, equivalent)
    heavy = any(sum(map(_depth, wall.layers)) > _HEAVY_DEPTH for wall in walls)
    notes = (*renamed, *advice(name, equivalent), *([_HEAVY] if heavy else []))
    lines = [
        *preamble(result, equivalent, notes, "!"),
        "! Roughness and absorptances were not measured: set those of the two faces to suit the finishes.",
        *(f"! {wall.name}: area share {wall.share:.4f}" for wall in walls if wall.share),
        *(line for wall in walls for line in _objects(wall)),
    ]
    return Export("\n".join(lines) + "\n", notes)


def _clean(name: str) -> str:
    return re.sub("[,;!]", "_", name).encode()[:_LONGEST_NAME].decode(errors="ignore")


def _depth(layer: Layer) -> float:
    return math.sqrt(layer.r * layer.capacity)


def _slices(layers: tuple[Layer, ...]) -> list[Layer]:
    """The same wall in at most ten layers, divided where EnergyPlus's grid needs it most."""
    rest, skins = list(layers), []
    for face in (0, -1):
        part = _SKIN_DEPTH / _depth(rest[face])
        skins.append([_part(rest[face], part)] if part < 0.5 else [])
        rest[face] = _part(rest[face], 1 - part) if part < 0.5 else rest[face]
    counts = [1] * len(rest)
    needs = [max(_depth(layer) / _SLICE_DEPTH, 3 * (layer.thickness or 0) / _THICKEST) for layer in rest]
    for _ in range(_MOST_LAYERS - len(rest) - sum(map(len, skins))):
        worst = max(range(len(rest)), key=lambda index: needs[index] / counts[index])
        counts[worst] += needs[worst] > counts[worst]
    middle = [
        _part(layer, 1 / count) for layer, count in zip(rest, counts, strict=True) for _ in range(count)
    ]
    return [*skins[0], *middle, *skins[1]]


def _part(layer: Layer, share: float) -> Layer:
    return layer.model_copy(update={"thickness": share * (layer.thickness or 0)})


def _objects(wall: Construction) -> Iterator[str]:
    layers = {f"{wall.name} layer {n}": layer for n, layer in enumerate(reversed(_slices(wall.layers)), 1)}
    for name, layer in layers.items():
        yield from _object("Material", {"Name": name, "Roughness": "MediumRough", **_properties(layer)})
    places = ["Outside Layer", *(f"Layer {n}" for n in range(2, len(layers) + 1))]
    yield from _object("Construction", {"Name": wall.name, **dict(zip(places, layers, strict=True))})


def _properties(layer: Layer) -> dict[str, str]:
    """A layer beyond the greatest thickness is made thinner, with the same resistance and heat capacity."""
    thickness = min(layer.thickness or 0, _THICKEST)
    values = {
        "Thickness {m}": thickness,
        "Conductivity {W/m-K}": thickness / layer.r,
        "Density {kg/m3}": layer.capacity / (thickness * (layer.specific_heat or 0)),
        "Specific Heat {J/kg-K}": layer.specific_heat,
    }
    return {label: f"{value:.7g}" for label, value in values.items()}


def _object(kind: str, fields: dict[str, str]) -> Iterator[str]:
    yield f"\n{kind},"
    for number, (label, value) in enumerate(fields.items(), 1):
        yield f"    {value + (';' if number == len(fields) else ','):<28} !- {label}"
