"""A wall as layers, or as parallel paths of layers: the model of the wall file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from hotbox.errors import InputError
from hotbox.physics.films import REFERENCE
from hotbox.schema import Model, NonNegative, Number, Positive
from hotbox.sensor_entry import SensorEntry

MAX_LAYERS = 200
MAX_PATHS = 50
_SOLID = ("thickness", "conductivity", "density", "specific_heat")
_LAYERS_OR_PATHS = "give either [[layer]] tables or, for a framed wall, [[path]] tables"

Emittance = Annotated[Positive, Field(le=1)]
Share = Annotated[NonNegative, Field(le=1)]
DEFAULT_EMITTANCE = 0.9


class Layer(Model):
    """A homogeneous slab, or a resistance without mass.

    Conductivity at temperature T is ``conductivity·(1 + conductivity_per_k·(T − reference_temperature))``,
    and specific heat likewise.
    """

    name: str = ""
    thickness: Positive | None = None
    conductivity: Positive | None = None
    density: Positive | None = None
    specific_heat: Positive | None = None
    resistance: Positive | None = None
    conductivity_per_k: Annotated[Number, Field(ge=-0.01, le=0.01)] = 0.0
    specific_heat_per_k: Annotated[Number, Field(ge=-0.01, le=0.01)] = 0.0
    reference_temperature: Number = 0.0

    @model_validator(mode="after")
    def _slab_or_resistance(self) -> Self:
        missing = [key for key in _SOLID if getattr(self, key) is None]
        if self.resistance is not None and len(missing) < len(_SOLID):
            raise ValueError(f"give either resistance alone, or {', '.join(_SOLID)}")
        if self.resistance is None and missing:
            raise ValueError(f"missing {', '.join(missing)} (or give only a resistance)")
        return self

    @property
    def r(self) -> float:
        """Thermal resistance, m²·K/W."""
        if self.thickness and self.conductivity:
            return self.thickness / self.conductivity
        return self.resistance or 0.0

    @property
    def capacity(self) -> float:
        """Heat capacity, J/(m²·K)."""
        return (self.thickness or 0.0) * (self.density or 0.0) * (self.specific_heat or 0.0)


Layers = Annotated[tuple[Layer, ...], Field(max_length=MAX_LAYERS)]


class HeatPath(Model):
    """One stack of layers, warm face first, over a share of the wall's area."""

    name: str = ""
    share: Annotated[Positive, Field(le=1)]
    layer: Annotated[Layers, Field(min_length=1)]


class Surround(Model):
    """The panel that fills the rest of the metered area. An accuracy is a 95 % limit, as a share."""

    resistance: Positive
    """From surface to surface, m²·K/W."""
    accuracy: Share = 0.03
    edge_w_per_k: NonNegative = 0.0
    """What passes around the specimen's edge, from ``t_air`` to ``t_cold``."""
    edge_accuracy: Share = 0.2


class Wall(Model):
    """A wall between its two films, m²·K/W; films of 0 make it surface to surface.

    A file that only says how a specimen sits in the box, by its area or emittance, needs no layers.
    """

    name: str = ""
    inside_film: NonNegative = REFERENCE.inside
    outside_film: NonNegative = REFERENCE.outside
    layer: Layers = ()
    path: Annotated[tuple[HeatPath, ...], Field(max_length=MAX_PATHS)] = ()
    area: Positive | None = None
    """m², of a specimen that is smaller than the metered area."""
    emittance: Emittance = DEFAULT_EMITTANCE
    surround: Surround | None = None
    sensors: dict[str, tuple[SensorEntry, ...]] = Field(default_factory=dict)
    """Its own layout of surface sensors, by quantity, in place of the facility's."""

    def __hash__(self) -> int:
        return hash((self.inside_film, self.outside_film, self.layer, self.path))

    @model_validator(mode="after")
    def _layers_or_paths(self) -> Self:
        mounted = self.model_fields_set - {"name", "inside_film", "outside_film", "layer", "path"}
        if (self.layer and self.path) or not (self.has_layers or mounted):
            raise ValueError(_LAYERS_OR_PATHS)
        if self.surround and self.area is None:
            raise ValueError("area: a specimen in a [surround] needs its own area, in m²")
        total = sum(path.share for path in self.path)
        if self.path and abs(total - 1) > 1e-3:
            raise ValueError(f"the paths' shares add up to {total:g}, not 1")
        return self

    @property
    def has_layers(self) -> bool:
        """Whether anything can be calculated or simulated from it."""
        return bool(self.layer or self.path)

    @property
    def paths(self) -> tuple[HeatPath, ...]:
        """The parallel paths; a plain wall has one. Raises `InputError` if it has no layers."""
        if not self.has_layers:
            raise InputError(
                f"{self.name or 'the specimen'}: has no layers, and this needs them: {_LAYERS_OR_PATHS}"
            )
        return self.path or (HeatPath(share=1.0, layer=self.layer),)

    @property
    def u(self) -> float:
        """Transmittance with the films, W/(m²·K)."""
        films = self.inside_film + self.outside_film
        return sum(path.share / (films + sum(layer.r for layer in path.layer)) for path in self.paths)
