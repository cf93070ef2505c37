"""Turns the plant's true values into readings, with seeded noise."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from hotbox.arrays import Floats
from hotbox.facility.base import Facility
from hotbox.facility.hot_box import HotBox
from hotbox.facility.quantities import JOULES, Quantity, Sensor
from hotbox.facility.simulation import Simulation

NOISE = {"degC": 0.02, "K": 0.02, "W": 0.2, "mV": 0.002}  # standard deviation of one reading
_NOISE_OF_OTHERS = 0.001  # of the value, for units that are not listed
_ACCURACY_K, _ACCURACY_OF_POWER = 0.1, 0.01  # 95 % limits
_WAVES = 48
OPEN = 9.9e37  # what a sensor reads that is open
HOURS = "/hours"  # the signal that tells the time since the start, where sensors wander


def is_open(reading: float) -> bool:
    """Whether a reading is `OPEN`, whatever was added to it."""
    return not abs(reading) < OPEN / 10


class Measured(Protocol):
    """The side of a plant that sensors are fixed to."""

    def truth(self) -> dict[str, float]:
        """What a perfect sensor would read, for each of the facility's quantities and each `signal_of`."""

    def signal_of(self, sensor: Sensor) -> str:
        """The key in `truth` that a sensor reads, where it is. A counter's signal is in joules."""


class Channel(NamedTuple):
    """A sensor reads ``truth·gain + offset + noise``, in the units of its instrument, in whole steps."""

    signal: str
    gain: float
    offset: float
    noise: float
    step: float
    """0 for a reading that is not rounded."""
    wander: float
    """The standard deviation of a slow error, besides."""


class _Wander(NamedTuple):
    """Slow errors of unit variance, one to a row, whose correlation falls as exp(−t/τ).

    Each is a sum of waves drawn from that spectrum, so it depends on the time alone and has no state to save.
    """

    per_h: Floats
    phases: Floats

    def at(self, hours: float) -> list[float]:
        waves = np.cos((self.per_h * hours + self.phases).astype(np.float32))
        errors: list[float] = (waves.sum(axis=1, dtype=float) * (2 / _WAVES) ** 0.5).tolist()
        return errors


class Sensors:
    """Every channel of a facility. With ``errors``, each has a fixed error drawn within its accuracy."""

    def __init__(self, facility: Facility, plant: Measured, seed: int, noise: float, errors: bool) -> None:
        self._truth = plant.truth
        self.spoil: Callable[[str, str, float], float] | None = None
        """While a sensor is faulty: from instrument, address and true reading to what is read."""
        self._random = np.random.default_rng([seed, 0])
        fixed = np.random.default_rng([seed, 1])
        settings = facility.simulation if isinstance(facility, HotBox) else Simulation()
        self.channels = {
            sensor.address: _channel(
                sensor,
                facility.quantities[sensor.quantity],
                plant,
                settings,
                noise,
                errors * fixed.normal() / 1.96,
            )
            for sensor in facility.sensors
        }
        slow, shape = np.random.default_rng([seed, 2]), (len(self.channels), _WAVES)
        quantiles = (np.arange(_WAVES) + slow.random(shape)) / _WAVES
        self._per_h = np.tan(np.pi / 2 * quantiles) / settings.wander_h
        self._phases = slow.uniform(0, 2 * np.pi, shape)
        self._listed = cache(self._list)

    def _list(self, instrument: str, *addresses: str) -> tuple[list[Channel], _Wander | None]:
        channels = [self.channels[instrument, address] for address in addresses]
        rows = [list(self.channels).index((instrument, address)) for address in addresses]
        wanders = any(channel.wander for channel in channels)
        return channels, _Wander(self._per_h[rows], self._phases[rows]) if wanders else None

    def read(self, instrument: str, addresses: list[str]) -> list[float]:
        """One reading from each of an instrument's channels."""
        truth, draws = self._truth(), self._random.standard_normal(len(addresses)).tolist()
        channels, wanders = self._listed(instrument, *addresses)
        slow = wanders.at(truth[HOURS]) if wanders else [0.0] * len(channels)
        readings = []
        for (signal, gain, offset, noise, step, wander), draw, stray in zip(
            channels, draws, slow, strict=True
        ):
            reading = truth[signal] * gain + offset + noise * draw + wander * stray
            readings.append(step * round(reading / step) if step else reading)
        if spoil := self.spoil:
            return [spoil(instrument, *each) for each in zip(addresses, readings, strict=True)]
        return readings

    def state(self) -> dict[str, Any]:
        """The position in the stream of noise."""
        return dict(self._random.bit_generator.state)

    def restore(self, state: dict[str, Any]) -> None:
        """The inverse of `state`."""
        self._random.bit_generator.state = state


def _channel(
    sensor: Sensor, quantity: Quantity, plant: Measured, settings: Simulation, noise: float, error: float
) -> Channel:
    signal, scale = plant.signal_of(sensor), sensor.scale
    gain = 1 + error * _ACCURACY_OF_POWER if quantity.is_power else 1.0
    offset = error * _ACCURACY_K if quantity.is_temperature else 0.0
    sigma = noise * NOISE.get(quantity.units, _NOISE_OF_OTHERS * abs(plant.truth()[signal]))
    if quantity.counter:
        gain, sigma = gain / JOULES[quantity.counter], 0.0
    wander, step = (settings.wander_k, settings.resolution_k) if quantity.is_temperature else (0.0, None)
    step = sensor.resolution or step or 0.0
    return Channel(
        signal, gain / scale, offset / scale, sigma / abs(scale), step / abs(scale), wander / scale
    )
