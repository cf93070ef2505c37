"""Finds what is valid in a facility's file or a specimen's, and still cannot work or is unwise.

None of this is refused when a file is opened, because a run that was made with such a file must still open.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel

from hotbox.facility.base import Facility
from hotbox.facility.derived import sources, units_of
from hotbox.facility.quantities import JOULES, WATT
from hotbox.physics.layers import Wall

#: Far beyond any laboratory, so that only a slip of the pen or of the units is outside: low, high, units.
_SIZES = {
    "area": (1e-3, 1e3, "m²"),
    "side": (0.03, 30.0, "m"),
    "inside_film": (0.0, 5.0, "m²·K/W"),
    "outside_film": (0.0, 5.0, "m²·K/W"),
    "flanking": (0.0, 1e4, "W/K"),
    "conductance": (0.0, 1e4, "W/K"),
    "edge_w_per_k": (0.0, 1e4, "W/K"),
    "thermopile_w_per_mv": (0.0, 1e6, "W/mV"),
    "heater_ohms": (1e-3, 1e6, "Ω"),
}
_THICKEST_M = 3.0
_LARGEST_SCALE = 1e12
_RANGES = ("trip", "plausible")


def facility_faults(facility: Facility) -> Iterator[str]:
    """Why no run can be made with it, each with its place in the file."""
    yield from _impossible_values(facility, "")
    for name, each in facility.derived.items():
        for term in each.terms:
            if term not in facility.quantities and term not in facility.derived:
                yield f"derived, {name}: a run has no '{term}'; add [quantities.{term}], or correct the name"
    logged = facility.logged
    for name, value in logged.items():
        if name.endswith("_w") and value.units in (*JOULES, "kW"):
            yield f"quantities, {name}: {_not_watts(value.units)}"
        elif name in facility.derived and value.units == WATT:
            for term, factor in facility.derived[name].factors.items():
                if abs(factor) == 1 and logged[term].units in (*JOULES, "kW"):
                    yield f"quantities, {term}: is a term of {name}, and {_not_watts(logged[term].units)}"
    for name, (low, high) in (facility.warm_up.until if facility.warm_up else {}).items():
        if low >= high:
            yield f"warm_up, until, {name}: {_backwards(low, high)}"


def specimen_faults(wall: Wall) -> Iterator[str]:
    """The same for a specimen's file."""
    yield from _impossible_values(wall, "")


def unused_powers(facility: Facility, balanced: Iterable[str]) -> list[str]:
    """A warning for each power that is logged, and is in none of the quantities that a heat balance uses."""
    used = set(sources(facility.derived, balanced))
    units = units_of(facility.derived, {name: each.units for name, each in facility.quantities.items()})
    powers = [name for name, each in facility.quantities.items() if each.is_power or each.units in JOULES]
    powers += [name for name in facility.derived if units[name] == WATT]
    left = [name for name in powers if not used.issuperset(sources(facility.derived, [name]))]
    # A total that is only for display adds nothing to what is said of its terms.
    totals = [name for name, each in facility.derived.items() if set(each.terms) & set(left)]
    return [
        f"{name} is a power that is logged, but is in no heat balance. If its heat enters or leaves the "
        "metered space, the result is wrong by that much: make it a term of the power, under [derived]"
        for name in left
        if name not in totals
    ]


def limit_warnings(facility: Facility) -> list[str]:
    """What leaves a runaway heater unnoticed."""
    temperatures = {name: each for name, each in facility.logged.items() if each.is_temperature}
    if any(each.trip for each in temperatures.values()) or any(
        sensor.trip for sensor in facility.sensors if sensor.quantity in temperatures
    ):
        return []
    return [
        "no temperature has a trip limit, so the run will not stop if the box overheats or freezes: "
        "give the air's quantity one, such as trip = [5, 45]"
    ]


def _impossible_values(value: Any, place: str) -> Iterator[str]:
    """Goes through every table of a file, since a key such as ``trip`` means the same in each."""
    if isinstance(value, BaseModel):
        for key, each in value:
            # A sensor's area is only a weight.
            if each is not None and not (key == "area" and hasattr(value, "channel")):
                yield from (f"{place}{key}: {fault}" for fault in _key_faults(key, each))
                yield from _impossible_values(each, f"{place}{key}, ")
    elif isinstance(value, dict):
        for key, each in value.items():
            yield from _impossible_values(each, f"{place}{key}, ")
    elif isinstance(value, tuple):
        for number, each in enumerate(value, 1):
            yield from _impossible_values(each, f"{place.removesuffix(', ')} {number}, ")


def _key_faults(key: str, value: Any) -> Iterator[str]:
    if key in _RANGES and value[0] >= value[1]:
        yield _backwards(*value)
    elif key == "scale" and not 1 / _LARGEST_SCALE <= abs(value) <= _LARGEST_SCALE:
        yield f"is {value:g}, which leaves nothing of what is measured"
    elif key == "layer" and (thickness := sum(layer.thickness or 0 for layer in value)) > _THICKEST_M:
        yield f"the layers are {thickness:g} m thick in all, and {_THICKEST_M:g} m is the most; give metres"
    elif key in _SIZES:
        low, high, units = _SIZES[key]
        if not low <= value <= high:
            yield f"is {value:g} {units}, and should be from {low:g} to {high:g}; check its units"


def _backwards(low: float, high: float) -> str:
    return f"is [{low:g}, {high:g}], which no value lies within; give the low limit first, then a higher one"


def _not_watts(units: str) -> str:
    remedy = f'counter = "{units}"' if units in JOULES else "scale = 1000"
    return f'its units are {units}, where a power in W is needed; give it units = "W" and {remedy}'
