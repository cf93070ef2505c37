"""Numbers as people read and type them. Files and the library stay in SI."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

NO_VALUE = "–"
_BTU_PER_H = 0.29307107  # W
_FOOT = 0.3048
_POUND = 0.45359237
_R_VALUE = _FOOT**2 / 1.8 / _BTU_PER_H  # m²·K/W in one h·ft²·°F/Btu


@dataclass(frozen=True)
class Unit:
    """``shown = stored·scale + offset``."""

    symbol: str
    scale: float = 1.0
    offset: float = 0.0
    form: str = "#.4g"

    def shown(self, stored: Any) -> Any:
        """Of a number or an array."""
        return stored * self.scale + self.offset

    def stored(self, shown: float) -> float:
        """Rounded, so that 68 °F is written as 20 and not as 20.000000000000004."""
        return float(f"{(shown - self.offset) / self.scale:.9g}")

    def number(self, stored: float | None, form: str = "") -> str:
        """Without the symbol."""
        if stored is None or not math.isfinite(stored):
            return NO_VALUE
        return format(self.shown(stored), "z" + (form or self.form)).rstrip(".").replace("-", "−")

    def text(self, stored: float | None, form: str = "") -> str:
        """With the symbol."""
        number = self.number(stored, form)
        return number if number == NO_VALUE else f"{number} {self.symbol}".rstrip()

    def title(self, name: str) -> str:
        """For an axis or a column."""
        return f"{name}, {self.symbol}" if self.symbol else name

    @property
    def difference(self) -> "Unit":
        """The unit of an amplitude or an interval."""
        return Unit("K" if self.symbol == "°C" else self.symbol, self.scale, 0.0, self.form)

    @property
    def per_hour(self) -> "Unit":
        """The unit of a rate."""
        return Unit(f"{self.difference.symbol}/h", self.scale, 0.0, self.form)


#: By the name that the files use: the SI unit, and the inch-pound one.
_UNITS = {
    "degC": (Unit("°C", form=".2f"), Unit("°F", 1.8, 32, ".2f")),
    "K": (Unit("K", form=".2f"), Unit("°F", 1.8, form=".2f")),
    "W": (Unit("W", form=".1f"), Unit("Btu/h", 1 / _BTU_PER_H, form=".1f")),
    "W/m2": (Unit("W/m²", form=".2f"), Unit("Btu/(h·ft²)", _FOOT**2 / _BTU_PER_H, form=".2f")),
    "mV": (Unit("mV", form=".3f"),) * 2,
    "m": (Unit("mm", 1000), Unit("in", 12 / _FOOT)),
    "W/(m2 K)": (Unit("W/(m²·K)"), Unit("Btu/(h·ft²·°F)", _R_VALUE)),
    "m2 K/W": (Unit("m²·K/W"), Unit("h·ft²·°F/Btu", 1 / _R_VALUE)),
    "W/(m K)": (Unit("W/(m·K)"), Unit("Btu·in/(h·ft²·°F)", _R_VALUE * 12 / _FOOT)),
    "J/(m2 K)": (Unit("kJ/(m²·K)", 1e-3), Unit("Btu/(ft²·°F)", _R_VALUE / 3600)),
    "kg/m3": (Unit("kg/m³"), Unit("lb/ft³", _FOOT**3 / _POUND)),
    "J/(kg K)": (Unit("J/(kg·K)"), Unit("Btu/(lb·°F)", 1 / 4186.8)),
    "W/K": (Unit("W/K"), Unit("Btu/(h·°F)", 1 / 1.8 / _BTU_PER_H)),
    "kJ/K": (Unit("kJ/K"), Unit("Btu/°F", 1 / 1.8 / 3.6 / _BTU_PER_H)),
    "W/mV": (Unit("W/mV"), Unit("Btu/(h·mV)", 1 / _BTU_PER_H)),
    "share": (Unit("%", 100),) * 2,
}


def unit_of(name: str, inch_pound: bool) -> Unit:
    """A unit that is not known here is shown as the facility file writes it."""
    return _UNITS.get(name.replace("²", "2"), (Unit(name),) * 2)[inch_pound]


def parse_number(text: str, comma_is_usual: bool = False) -> float:
    """A number with a decimal point or comma. Raises `ValueError` with the cause."""
    plain = text.strip().replace("−", "-")
    if not comma_is_usual and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", plain):
        raise ValueError(
            f"write {plain.replace(',', '')} or {plain.replace(',', '.')}: {plain} could be either"
        )
    plain = plain.replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", plain) or math.isinf(float(plain)):
        raise ValueError(f"should be a number, but is {text!r}")
    return float(plain)


def local_time(seconds: float | None, form: str = "%Y-%m-%d %H:%M") -> str:
    """In the computer's time zone."""
    return NO_VALUE if seconds is None else datetime.fromtimestamp(seconds).astimezone().strftime(form)


def duration(hours: float) -> str:
    """To the precision that a person plans with."""
    minutes = round(60 * max(hours, 0))
    if minutes < 120:
        return f"{minutes} min"
    days, rest = divmod(round(hours), 24)
    return f"{days} d {rest} h" if days >= 2 else f"{round(hours, 1):g} h"
