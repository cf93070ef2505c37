"""The base of a hot box's instruments, and what each is wired to."""

import math

from hardware_sim.loops import AIR_OF, IDLE_C, Controlled, Loop
from hardware_sim.scpi import Scpi
from hardware_sim.sensors import OPEN, Sensors, is_open
from hotbox.errors import InputError

_HOT_OVER_NOMINAL = 1.02  # no heater has quite the resistance that its facility file says
_NOISE_FLOOR_W = 1.0
_THERMOCOUPLE_V_PER_K = 40e-6


class Terminals:
    """The plant's loop that the instrument's role drives, if it has a role, and its sensors."""

    def __init__(self, plant: Controlled, name: str, sensors: Sensors) -> None:
        facility = plant.facility
        self.plant, self.name, self.sensors = plant, name, sensors
        self.parameters = facility.instruments[name].parameters
        self._roles = [role for role, each in facility.roles.items() if each.instrument == name]
        self.role = self._roles[0] if self._roles else None
        ohms = [mode.heater_ohms for mode in facility.controls.values() if mode.heater_ohms]
        self.ohms = _HOT_OVER_NOMINAL * (ohms[0] if ohms else 10.0)
        own = [sensor for sensor in facility.sensors if sensor.instrument == name]
        self.kinds = {sensor.input: sensor.kind for sensor in own}
        self.quantities = {sensor.input: facility.quantities[sensor.quantity] for sensor in own}
        self._factors = {key for key, each in self.quantities.items() if each.combine == "product"}

    @property
    def loop(self) -> Loop | None:
        """What the instrument drives."""
        if len(self._roles) > 1 or (self.role and self.role not in AIR_OF):
            raise InputError(
                f"instruments, {self.name}: the simulator gives an instrument one role at most, "
                f"out of {', '.join(AIR_OF)}"
            )
        return getattr(self.plant, self.role) if self.role else None

    def hold_temperature(self, celsius: float | None) -> None:
        """Control at a temperature, or with None switch the output off."""
        if loop := self.loop:
            loop.mode, loop.output = "TEMP", float(celsius is not None)
            loop.temperature = IDLE_C if celsius is None else round(celsius, 9)

    def hold_power(self, watts: float, on: bool) -> None:
        """Feed the calorimeter's heater."""
        if loop := self.loop:
            if self.role != "calorimeter":
                raise InputError(f"roles, {self.role}: the simulator can power only the calorimeter's heater")
            loop.mode, loop.power, loop.output = "POW", watts, float(on)

    def hold_output(self, percent: float) -> None:
        """Switch the calorimeter's heater on for a share of the time."""
        self.hold_power(self.plant.heater_w * min(max(percent, 0), 100) / 100, True)

    def listed(self, kind: str, channel: int) -> str:
        """The input under which the facility lists a channel of a kind, if it does."""
        return next((key for key in (str(channel), f"{kind}:{channel}") if self.kinds.get(key) == kind), "")

    def read(self, channels: list[str]) -> list[float]:
        """Readings of channels that the facility lists. A power's two factors are volts and amps."""
        readings = self.sensors.read(self.name, channels)
        if self._factors.isdisjoint(channels):
            return readings
        return [
            self._factor(channel, reading) if channel in self._factors else reading
            for channel, reading in zip(channels, readings, strict=True)
        ]

    def reading(self, channel: str, unlisted: float = OPEN) -> float:
        """Of one channel, which the facility need not list."""
        return self.read([channel])[0] if channel in self.quantities else unlisted

    def scan(self, channels: list[str]) -> list[float]:
        """Like `read`, but a channel that the facility does not list is open."""
        wired = [channel for channel in channels if channel in self.quantities]
        readings = dict(zip(wired, self.read(wired), strict=True))
        return [readings.get(channel, OPEN) for channel in channels]

    def unconverted(self, channel: str, reading: float) -> float:
        """What a channel shows that measures volts: for a thermometer, those of a thermocouple."""
        is_thermometer = self.quantities[channel].is_temperature
        return (reading - IDLE_C) * _THERMOCOUPLE_V_PER_K if is_thermometer else reading

    def _factor(self, channel: str, reading: float) -> float:
        if is_open(reading):
            return reading
        quantity = self.quantities[channel]
        watts = reading * quantity.scale
        if watts < _NOISE_FLOOR_W and not self.plant.power_w:
            return 0.0
        is_current = channel == "CURR" or (channel != "VOLT" and channel != str(quantity.entries[0].channel))
        return math.sqrt(max(watts, 0) * self.ohms ** (-1 if is_current else 1)) / quantity.scale

    def temperature(self, channel: str, controls: bool) -> float | None:
        """A controller's input in °C, or None if it is open. Unlisted, a control input reads its own air."""
        if channel in self.quantities:
            reading = self.read([channel])[0]
            return None if is_open(reading) else reading
        return self.plant.truth()[AIR_OF[self.role]] if controls and self.role else None


class Instrument(Scpi):
    """One that keeps settings of its own, and passes them on to the plant."""

    def __init__(self, terminals: Terminals, identity: str = "") -> None:
        self.terminals = terminals
        super().__init__(identity)
        self.apply()


def shown(celsius: float, in_fahrenheit: bool) -> float:
    """A temperature in the unit that an instrument is set to."""
    return celsius * 1.8 + 32 if in_fahrenheit else celsius


def meant(value: float, in_fahrenheit: bool) -> float:
    """The inverse of `shown`."""
    return (value - 32) / 1.8 if in_fahrenheit else value
