"""What the on-site analysis returns."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hotbox.analysis.insitu.checks import Check
from hotbox.analysis.insitu.record import Accuracy, Record, Residuals
from hotbox.analysis.insitu.summation import area_weighted_r, area_weighted_temperature
from hotbox.analysis.json_values import jsonable
from hotbox.arrays import Floats
from hotbox.physics.films import Films

METHODS = ("dynamic", "summation", "storage", "least-squares")
#: m²·K/W, more than any wall has. An interval that ends here has no upper end.
UNBOUNDED_R = 100.0


class Course(NamedTuple):
    """R as it stood after each of ``hours``, with its 95 % interval if the method has one."""

    hours: Floats
    r: Floats
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's R between the thermometers, m²·K/W; NaN if it gives none."""

    r: float
    r_interval: tuple[float, float]
    checks: tuple[Check, ...]
    details: dict[str, Any] = field(default_factory=dict)
    residuals: Residuals | None = None

    @property
    def determined(self) -> bool:
        """Whether the interval pins R down even to a factor of three."""
        return bool(self.r_interval[1] < min(3 * self.r_interval[0], UNBOUNDED_R))

    @property
    def reasons(self) -> list[str]:
        """Why the method has not converged."""
        failed = [check for check in self.checks if not check.passed]
        if any(check.name == "record" for check in failed):  # the sensors only add to it
            failed = [check for check in failed if check.name != "uncertainty"]
        return [check.reason for check in [c for c in failed if math.isfinite(c.value)] or failed]

    @property
    def converged(self) -> bool:
        """Whether every check passed."""
        return not self.reasons

    def to_dict(self) -> dict[str, Any]:
        """As in the JSON."""
        keys = ("name", "value", "limit", "passed")
        return {
            "r": self.r,
            "r_interval": self.r_interval,
            "converged": self.converged,
            "reasons": self.reasons,
            "checks": [{key: getattr(check, key) for key in keys} for check in self.checks],
            **self.details,
        }


@dataclass(frozen=True, eq=False)
class Site:
    """One plate and its two thermometers."""

    name: str
    record: Record
    """With the flux turned, if need be, so that it is positive outwards."""
    estimates: dict[str, Estimate]
    courses: dict[str, Course]
    mean_temperature: float
    warnings: tuple[str, ...]

    @property
    def r_range(self) -> tuple[float, float]:
        """Limits for a plot of the courses, which leave out their wild first hours."""
        later = [each.r[each.hours >= 0.4 * self.record.duration_h] for each in self.courses.values()]
        values = np.concatenate([*later, [each.r for each in self.estimates.values()]])
        if not (values > 0).any():
            return 0.0, 1.0
        middle = np.nanmedian(values)
        return max(0.75 * np.nanmin(values), 0.2 * middle), min(1.25 * np.nanmax(values), 3 * middle)

    def to_dict(self) -> dict[str, Any]:
        """As in the JSON."""
        record = self.record
        return {
            "name": self.name,
            "rows": len(record.time),
            "duration_h": record.duration_h,
            "gaps_h": record.gaps_h.sum(),
            "mean_flux": record.mean(record.flux),
            "mean_inside": record.mean(record.inside),
            "mean_outside": record.mean(record.outside),
            "mean_temperature": self.mean_temperature,
            "methods": {method: estimate.to_dict() for method, estimate in self.estimates.items()},
        }


@dataclass(frozen=True, eq=False)
class InSituResult:
    """A part of a wall, measured at one or more sites. SI units; NaN for what the record does not give."""

    method: str
    sites: tuple[Site, ...]
    areas: tuple[float, ...] | None
    temperatures: str
    """``air`` or ``surface``."""
    films: Films
    """What ``u`` adds to ``r``."""
    accuracy: Accuracy
    source: dict[str, Any] = field(default_factory=dict)
    """The log, its columns, and the first and last time that were used."""
    notes: tuple[str, ...] = ()
    """What the reader dropped or assumed."""

    def estimate(self, method: str | None = None) -> Estimate:
        """A method's result for all the sites (C1155 Eqs. 8 and 10). Their errors are taken to agree."""
        each = [site.estimates[method or self.method] for site in self.sites]
        if len(each) == 1:
            return each[0]
        r, low, high = (
            area_weighted_r(row, self.areas) for row in np.array([(e.r, *e.r_interval) for e in each]).T
        )
        checks = (c.at(site.name) for site, one in zip(self.sites, each, strict=True) for c in one.checks)
        return Estimate(r, (low, high), tuple(checks))

    @property
    def methods(self) -> list[str]:
        """Those that could be applied at every site."""
        return [method for method in METHODS if all(method in site.estimates for site in self.sites)]

    @property
    def r(self) -> float:
        """Between the two thermometers, m²·K/W."""
        return self.estimate().r

    @property
    def r_interval(self) -> tuple[float, float]:
        """95 %, with the sensors' accuracy."""
        return self.estimate().r_interval

    @property
    def u(self) -> float:
        """Air to air, W/(m²·K)."""
        return self.u_of(self.r)

    def u_of(self, r: float) -> float:
        """Air to air, for a resistance between the thermometers."""
        return 1 / (r + sum(self.films))

    @property
    def converged(self) -> bool:
        """Whether the logging may stop."""
        return self.estimate().converged

    @property
    def verdict(self) -> str:
        """``converged``, or ``not yet`` and why."""
        estimate = self.estimate()
        blank = [] if estimate.determined else ["the record does not determine R"]
        return "converged" if self.converged else "not yet: " + "; ".join(blank + estimate.reasons)

    @property
    def mean_temperature(self) -> float:
        """C1155 Eqs. 9 and 11, °C."""
        return area_weighted_temperature([site.mean_temperature for site in self.sites], self.areas)

    @property
    def warnings(self) -> list[str]:
        """The verdict first, unless it is ``converged``."""
        several = len(self.sites) > 1
        found = [f"{site.name}: {text}" if several else text for site in self.sites for text in site.warnings]
        found += self.notes
        return found if self.converged else [self.verdict.replace("not yet", "not converged", 1), *found]

    def to_dict(self) -> dict[str, Any]:
        """What ``hotbox insitu --json`` prints, with None for NaN."""
        content = {
            "r": self.r,
            "u": self.u,
            "r_interval": self.r_interval,
            "u_interval": [self.u_of(r) for r in self.r_interval[::-1]],
            "method": self.method,
            "converged": self.converged,
            "determined": self.estimate().determined,
            "verdict": self.verdict,
            "temperatures": self.temperatures,
            "films": self.films._asdict(),
            "mean_temperature": self.mean_temperature,
            "duration_h": max(site.record.duration_h for site in self.sites),
            **self.source,
            "methods": {method: self.estimate(method).to_dict() for method in self.methods},
            "sites": [site.to_dict() for site in self.sites],
            "areas": self.areas,
            "warnings": self.warnings,
        }
        return dict(jsonable(content))
