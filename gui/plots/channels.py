"""A facility's curves: what each is called, and which are shown at first."""

from dataclasses import dataclass

from gui.names import control_name, is_one_of_an_array, quantity_name, words
from gui.preferences import theme
from hotbox.api.models import Facility


@dataclass(frozen=True)
class Channel:
    """A logged value, or a set point. A ``minor`` one is not plotted until it is asked for."""

    key: str
    name: str
    units: str
    colour: int
    is_setpoint: bool = False
    minor: bool = False

    def shade(self) -> str:
        """A set point must show on top of the curve that follows it."""
        return theme().text if self.is_setpoint else theme().curve(self.colour)


def value_name(facility: Facility, key: str) -> str:
    """What a logged value is called in this facility."""
    if key == "power_w" and key in facility.derived and facility.derived[key].sum:
        return "Net power"
    if key == "power_w" and key not in facility.derived:
        return "Heater power"
    if key == "t_guard" and facility.roles and "guard" not in facility.roles:
        return "Room"
    return name if (name := quantity_name(key)) != key or "_" in key else words(key)


def channels_of(facility: Facility) -> list[Channel]:
    """Each logged value, followed by the set points that hold it: unit by unit, and the minor ones last."""
    logged, minor, found = facility.logged, _minor(facility), []
    all_units = [each.units for each in logged.values()]
    keys = sorted(logged, key=lambda key: (key in minor, all_units.index(logged[key].units)))
    for key in keys:
        units = logged[key].units
        colour = [other for other in keys if logged[other].units == units].index(key)
        found.append(Channel(key, value_name(facility, key), units, colour, minor=key in minor))
        controls = [control for control, mode in facility.controls.items() if mode.quantity == key]
        for control in controls:
            name = control_name(control) if len(controls) > 1 else "set point"
            found.append(Channel(control, f"  {name}", units, colour, is_setpoint=True))
    return found


def _minor(facility: Facility) -> set[str]:
    """An array's sensors, a formula's terms unless they are powers, and a surround that is not there."""
    logged, held = facility.logged, {mode.quantity for mode in facility.controls.values()}
    terms = {term for each in facility.derived.values() for term in each.terms if term in logged}
    minor = {term for term in terms - held if not logged[term].is_power and quantity_name(term) == term}
    if not getattr(facility, "surround", None):
        minor |= {"t_surround_warm", "t_surround_cold"}
    return minor | set(filter(is_one_of_an_array, logged))
