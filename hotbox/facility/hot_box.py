"""The facility file of a hot box, guarded or calibrated."""

from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from hotbox.errors import InputError
from hotbox.facility.base import Facility
from hotbox.facility.calibration import Calibration
from hotbox.facility.measured import MeasuredBox
from hotbox.facility.simulation import Simulation
from hotbox.physics.films import REFERENCE
from hotbox.physics.layers import DEFAULT_EMITTANCE, Emittance, Layers, Share, Surround, Wall
from hotbox.schema import Model, NonNegative, Number, Positive

_LAYERS_OR_TABLE = "give either its layers or a table of its transfer function"
_SAME_AREA = 0.002  # areas are written to three or four digits


class TableRow(Model):
    """A transfer function at one period, as in RP-515's Tables 2 and 3. A lag is a negative angle."""

    period_h: Positive
    amplitude: Positive
    phase_deg: Number

    @model_validator(mode="after")
    def _leads(self) -> Self:
        if not 0 < self.phase_deg % 360 <= 100:
            raise ValueError("phase_deg: stored heat leads by 0 to 90°, written as 33 or as -327")
        return self


class Part(Model):
    """A part of the box that stores heat, described by its layers or by a table."""

    layer: Layers = ()
    table: tuple[TableRow, ...] = ()

    @model_validator(mode="after")
    def _described_once(self) -> Self:
        if self.layer and self.table:
            raise ValueError(_LAYERS_OR_TABLE)
        if len({row.period_h for row in self.table}) < len(self.table):
            raise ValueError("its table lists a period twice")
        return self


class Baffle(Part):
    """Layers run from back to front. A table is in W/K, and needs the baffle's resistance beside it."""

    area: Positive
    resistance: Positive | None = None

    @model_validator(mode="after")
    def _described(self) -> Self:
        if not (self.layer or self.table):
            raise ValueError(_LAYERS_OR_TABLE)
        if bool(self.table) != (self.resistance is not None):
            raise ValueError("resistance goes with a table, and only with a table")
        return self

    @property
    def r(self) -> float:
        """Resistance from back to front, m²·K/W."""
        return self.resistance or sum(layer.r for layer in self.layer)


class Shell(Part):
    """The walls of the metering box, whose loss a thermopile or a conductance gives.

    Layers run from inside to outside, and a table is in W/mV. A steady test needs neither.
    """

    area: Positive | None = None
    outside_film: Positive = 0.1693
    thermopile_w_per_mv: Positive | None = None
    thermopile_offset_mv: Number = 0.0
    conductance: Positive | None = None
    """W/K, from ``t_air`` to ``t_guard``."""
    accuracy: Share = 0.05
    """The 95 % limit of either constant, as a share of it, until a calibration measures it."""

    @model_validator(mode="after")
    def _one_meter(self) -> Self:
        if (self.thermopile_w_per_mv is None) == (self.conductance is None):
            raise ValueError("give either thermopile_w_per_mv or, without a thermopile, its conductance")
        if self.conductance and (self.table or self.thermopile_offset_mv):
            raise ValueError("a table and thermopile_offset_mv go with a thermopile, not with a conductance")
        if self.layer and self.area is None:
            raise ValueError("area: is needed with its layers")
        return self


class HotBox(Facility):
    """A hot box. Films are in m²·K/W, and the flanking conductance in W/K.

    The heat balance depends on what is mounted in the opening, so `holding` gives the box with its specimen.
    """

    kind: Literal["hotbox"] = "hotbox"
    area: Positive
    """The metered area, m²."""
    environment: Literal["air", "radiant", "baffle"] = "air"
    """How the environmental temperatures are found. With a ``[baffle]`` the default is "baffle"."""
    baffle_emittance: Emittance = DEFAULT_EMITTANCE
    inside_film: Positive | None = None
    outside_film: Positive | None = None
    flanking: NonNegative = 0.0
    flanking_accuracy: Share = 0.1
    """Its 95 % limit, as a share of it, until a calibration measures it."""
    baffle: Baffle | None = None
    shell: Shell | None = None
    calibration: Calibration | None = None
    measured: MeasuredBox | None = None
    simulation: Simulation = Simulation()
    log_columns: dict[str, str] = Field(default_factory=dict)
    """For each of our column names, what another logger calls it."""
    _specimen: Wall | None = PrivateAttr(default=None)

    @model_validator(mode="before")
    @classmethod
    def _default_environment(cls, given: Any) -> Any:
        return (
            {"environment": "baffle", **given} if isinstance(given, dict) and given.get("baffle") else given
        )

    @model_validator(mode="after")
    def _has_baffle(self) -> Self:
        if self.environment == "baffle" and self.baffle is None:
            raise ValueError('environment: "baffle" needs a [baffle]; without one, choose "air" or "radiant"')
        return self

    def holding(self, specimen: Wall | None) -> Self:
        """The same box with this specimen in its opening. Raises `InputError` if it does not fit."""
        if specimen and specimen.area:
            sizes = f"the specimen's area is {specimen.area:g} m², and the metered area {self.area:g} m²"
            if specimen.area > self.area * (1 + _SAME_AREA):
                raise InputError(f"{sizes}: give only the part that is metered, or leave its area out")
            if specimen.area < self.area * (1 - _SAME_AREA) and specimen.surround is None:
                raise InputError(f"{sizes}: describe what fills the rest in the specimen's [surround]")
        box = self.model_copy()
        box._specimen = specimen
        return box

    @property
    def as_described(self) -> Self:
        """The same box without its ``measured`` corrections."""
        return self.model_copy(update={"measured": None}) if self.measured else self

    @property
    def specimen(self) -> Wall | None:
        """What the box is `holding`."""
        return self._specimen

    @property
    def specimen_area(self) -> float:
        """m². A specimen that states no area fills the opening."""
        return self._specimen.area if self._specimen and self._specimen.area else self.area

    @property
    def specimen_emittance(self) -> float:
        """Of both its faces."""
        return self._specimen.emittance if self._specimen else DEFAULT_EMITTANCE

    @property
    def surround(self) -> Surround | None:
        """The panel around the specimen."""
        return self._specimen.surround if self._specimen else None

    @property
    def surround_area(self) -> float:
        """m²; 0 if the specimen fills the opening."""
        rest = self.area - self.specimen_area
        return rest if rest > _SAME_AREA * self.area else 0.0

    @property
    def warm_film(self) -> float:
        """``inside_film``, or else RP-515's, as a typical one."""
        return self.inside_film or REFERENCE.inside

    @property
    def cold_film(self) -> float:
        """``outside_film``, or else RP-515's, as a typical one."""
        return self.outside_film or REFERENCE.outside
