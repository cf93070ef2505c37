"""What every kind of facility has: instruments, the roles they play, measured quantities, a safe state."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from hotbox.facility.derived import Derived, in_order, sources, units_of
from hotbox.facility.instrument import Instrument
from hotbox.facility.quantities import WATT, Quantity, Sensor, Value
from hotbox.physics.layers import Wall
from hotbox.schema import Model, NonNegative, Number, Positive
from hotbox.sensor_entry import SensorEntry
from hotbox.tomlfile import describe

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]


class Loop(Model):
    """A PI loop that the runner closes once a scan, by moving the set point of another mode of the role."""

    through: str
    gain: Number
    """The move of that set point for each unit by which the quantity is too low."""
    integral_minutes: Annotated[float, Field(strict=True, ge=1)]

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if not self.gain:
            raise ValueError("a gain of 0 would never move the output")
        return self


class Mode(Model):
    """One way to drive a role: the quantity that it holds, and the set points that it may be given."""

    quantity: str
    min: Number
    max: Number
    rate_per_h: Positive | None = None
    follow: Positive | None = None
    """The run trips if the quantity stays further than this from its set point for ``follow_minutes``."""
    follow_minutes: Positive = 30.0
    loop: Loop | None = None
    heater_ohms: Positive | None = None
    """Makes a power mode out of a supply's voltage. The runner refines it from the measured power."""
    heater_w: Positive | None = None
    """Makes one out of a controller's manual output: the watts at 100 %. It is refined in the same way."""

    @property
    def heater_key(self) -> str | None:
        """Which of ``heater_ohms`` and ``heater_w`` it has, if either."""
        return "heater_ohms" if self.heater_ohms else "heater_w" if self.heater_w else None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g})")
        if self.heater_ohms and self.heater_w:
            raise ValueError("give heater_ohms for a supply, or heater_w for a controller, but not both")
        if self.heater_key and (self.loop or self.min < 0):
            raise ValueError(f"{self.heater_key} goes with a power mode that has no loop and no negative min")
        if self.heater_w and self.max > self.heater_w:
            raise ValueError(f"max ({self.max:g}) is more than the heater gives ({self.heater_w:g})")
        return self


class Role(Model):
    """A controller, such as the calorimeter's. It is in one of its modes at a time."""

    instrument: str
    modes: dict[Name, Mode]

    @model_validator(mode="after")
    def _loops_end(self) -> Self:
        plain = [name for name, mode in self.modes.items() if not mode.loop]
        for name, mode in self.modes.items():
            if mode.loop and mode.loop.through not in plain:
                raise ValueError(
                    f"modes, {name}, loop, through: should be a mode of this role that has no loop "
                    f"({', '.join(plain) or 'there is none'}), but is {mode.loop.through!r}"
                )
        return self


class SafeCommand(Model):
    """One line of the safe state: a setting of an instrument's profile, and its value."""

    instrument: str
    setting: str
    value: Number | str


class WarmUp(Model):
    """The last step of every run: its set points, and the ranges in which the box may be opened."""

    set: dict[Name, dict[Name, Number]]
    until: dict[Name, tuple[Number, Number]]
    max_h: Positive = 72.0


class InterlockLimits(Model):
    """The limits that belong to no one quantity."""

    stuck_scans: Annotated[int, Field(ge=5)] = 30
    blind_minutes: Positive = 10.0
    """After this long without an instrument, the safe state is sent to the others while the run waits."""
    give_up_h: Positive = 24.0
    min_free_mb: NonNegative = 50.0


class SimulatedClock(Model):
    """The simulator's clock, which stands in for the computer's."""

    resource: str


class Facility(Model):
    """The part of a facility file that the runner needs. A file that only serves analysis may omit it."""

    name: str = ""
    kind: str = "hotbox"
    clock: SimulatedClock | None = None
    instruments: dict[Name, Instrument] = Field(default_factory=dict)
    roles: dict[Name, Role] = Field(default_factory=dict)
    quantities: dict[Name, Quantity] = Field(default_factory=dict)
    derived: dict[Name, Derived] = Field(default_factory=dict)
    safe_state: tuple[SafeCommand, ...] = ()
    warm_up: WarmUp | None = None
    interlocks: InterlockLimits = InterlockLimits()

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        users = [(f"roles, {name}", role.instrument) for name, role in self.roles.items()]
        users += [(f"quantities, {each.quantity}", each.instrument) for each in self.sensors]
        users += [(f"safe_state {n}", each.instrument) for n, each in enumerate(self.safe_state, 1)]
        for place, instrument in users:
            if instrument not in self.instruments:
                raise ValueError(f"{place}: there is no [instruments.{instrument}]")
        for name in self.derived:
            if name in self.quantities:
                raise ValueError(f"derived, {name}: a quantity has that name too; rename one of them")
        logged = self.logged
        for control, mode in self.controls.items():
            if mode.quantity not in logged:
                raise ValueError(
                    f"roles, {control}: there is no [quantities.{self.lacking(mode.quantity)[0]}]"
                )
            if mode.heater_key and logged[mode.quantity].units != WATT:
                raise ValueError(f"roles, {control}: {mode.heater_key} needs a quantity whose units are W")
        return self

    def reached_as(self, other: "Facility") -> Self:
        """The same facility at the addresses, and with the clock, that ``other`` gives."""
        instruments = {name: other.instruments.get(name, each) for name, each in self.instruments.items()}
        return self.model_copy(update={"instruments": instruments, "clock": other.clock})

    @property
    def controls(self) -> dict[str, Mode]:
        """Every mode of every role, under the name that sequences use: ``calorimeter.power``."""
        return {
            f"{name}.{key}": mode for name, role in self.roles.items() for key, mode in role.modes.items()
        }

    @property
    def held_powers(self) -> dict[str, str]:
        """The controls under which a power is constant from one scan to the next, each with that power."""
        logged, held = self.logged, {}
        for name, role in self.roles.items():
            for key, mode in role.modes.items():
                driven = role.modes[mode.loop.through] if mode.loop else mode
                if powers := [each.quantity for each in (mode, driven) if logged[each.quantity].is_power]:
                    held[f"{name}.{key}"] = powers[0]
        return held

    @property
    def logged(self) -> dict[str, Value]:
        """All that a scan gives, in its order: the quantities, then what can be derived from them alone."""
        logged: dict[str, Value] = dict(self.quantities)
        if self.derived:
            units = units_of(self.derived, {name: each.units for name, each in logged.items()})
            for name in in_order(self.derived):
                if all(term in logged for term in self.derived[name].terms):
                    logged[name] = self.derived[name].model_copy(update={"units": units[name]})
        return logged

    def lacking(self, *names: str) -> list[str]:
        """The quantities that the file would need, and does not have, for a run to log ``names``."""
        return [name for name in sources(self.derived, names) if name not in self.quantities]

    @property
    def sensors(self) -> list[Sensor]:
        """Every sensor, in the order of a scan's readings."""
        sensors = [sensor for name, each in self.quantities.items() for sensor in each.sensors_as(name)]
        kinds = Counter(address for address, _ in {(each.address, each.kind) for each in sensors})
        return [replace(each, shares_channel=True) if kinds[each.address] > 1 else each for each in sensors]

    def sensors_of(self, name: str) -> list[Sensor]:
        """The sensors of a quantity, or all that lie behind a derived value. An unknown name has none."""
        measured = [each for each in sources(self.derived, [name]) if each in self.quantities]
        return [sensor for each in measured for sensor in self.quantities[each].sensors_as(each)]

    @property
    def channel_names(self) -> list[str]:
        """Every sensor's name, as ``t_air@101``, in the order of a scan."""
        return [sensor.name for sensor in self.sensors]

    def holding(self, specimen: Wall | None) -> Self:
        """The facility with a specimen in it. Most kinds need to know nothing of it."""
        return self

    def laid_out(self, layout: Mapping[str, tuple[SensorEntry, ...]]) -> Self:
        """With a specimen's own sensors, by quantity. Raises `ValueError` with a place in its file."""
        quantities = dict(self.quantities)
        for name, entries in layout.items():
            if name not in quantities:
                raise ValueError(f"sensors, {name}: the facility has no [quantities.{name}]")
            try:
                quantities[name] = quantities[name].laid_out(entries)
            except ValidationError as error:
                raise ValueError(f"sensors, {name}: {describe(error.errors()[0], Quantity)}") from None
            for sensor in quantities[name].sensors_as(name):
                if sensor.instrument not in self.instruments:
                    raise ValueError(
                        f"sensors, {name}: the facility has no [instruments.{sensor.instrument}]"
                    )
        return self.model_copy(update={"quantities": quantities})
