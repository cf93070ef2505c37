"""The one description of an on-site result, which the terminal, the app and the report draw."""

import math
from collections.abc import Iterator

from hotbox.analysis.insitu.result import UNBOUNDED_R, Estimate, InSituResult
from hotbox.report.document import Block, Cell, Column, Paragraph, Section, Table, Value, sections, table
from hotbox.report.summary import Line
from hotbox.report.units import R, U
from hotbox.report.wording import facts, sentence

_R_COLUMNS = (Column("R", R), Column("95 %", R, "#.3g"))


def describe(result: InSituResult) -> tuple[Section, ...]:
    """Without `other_warnings`, for which each front end has a place."""
    chosen_first = dict.fromkeys([result.method, *result.methods])
    return sections(
        [
            ("Result", _summary(result)),
            ("Methods", _methods(result)),
            ("Stopping checks", (_checks(result, method) for method in chosen_first)),
        ]
    )


def lines(result: InSituResult) -> list[Line]:
    """R and U by the chosen method; none if the record does not determine them."""
    if not result.estimate().determined:
        return []
    return [Line("R", Value(result.r, R, interval=result.r_interval)), Line("U", Value(result.u, U))]


def other_warnings(result: InSituResult) -> list[str]:
    """But for the verdict, which the description gives."""
    return result.warnings[0 if result.converged else 1 :]


def _summary(result: InSituResult) -> Iterator[Block]:
    reasons, adds_films = result.estimate().reasons, result.temperatures == "surface"
    yield from (Paragraph(f"{sentence(text)}.", warning=True) for text in reasons)
    figures: list[tuple[str, Cell]] = [(line.label, line.value) for line in lines(result)]
    difference = sum(site.record.mean(site.record.difference) for site in result.sites) / len(result.sites)
    yield facts(
        [
            ("Verdict", "converged" if result.converged else "not yet converged"),
            ("Method", result.method),
            *(figures or [("R and U", "not determined by this record")]),
            ("Temperatures", "surface; U adds the films" if adds_films else "air; U is 1/R"),
            ("Inside film", Value(result.films.inside if adds_films else None, R, ".3g")),
            ("Outside film", Value(result.films.outside if adds_films else None, R, ".3g")),
            ("From", result.source["start"]),
            ("To", result.source["end"]),
            ("Duration", Value(result.sites[0].record.duration_h / 24, "days", ".2f")),
            ("Mean difference", Value(abs(difference), "K")),
            ("Direction", f"heat flowed {'outwards' if difference > 0 else 'inwards'}"),
            ("Mean temperature", Value(result.mean_temperature, "degC", ".1f")),
            ("Plate, 95 %", Value(result.accuracy.flux, "share", "g")),
            ("Thermometers, 95 %", Value(result.accuracy.temperature, "K", "g")),
        ]
    )


def _methods(result: InSituResult) -> Iterator[Block]:
    """Every one that could be applied, and then each site by the chosen one."""
    estimates = {method: result.estimate(method) for method in result.methods}
    yield table(
        ("Method", *_R_COLUMNS, Column("U", U), "Converged"),
        ((name, e.r, _interval(e), result.u_of(e.r), e.converged) for name, e in estimates.items()),
    )
    if len(result.sites) > 1:
        areas = result.areas or (1.0,) * len(result.sites)
        own = [site.estimates[result.method] for site in result.sites]
        rows = (
            (site.name, area / sum(areas), each.r, _interval(each), each.converged)
            for site, area, each in zip(result.sites, areas, own, strict=True)
        )
        caption = f"The sites, averaged by C1155 Eqs. {'10 and 11' if result.areas else '8 and 9'}"
        yield table(("Site", Column("Area", "share", ".1f"), *_R_COLUMNS, "Converged"), rows, caption)


def _interval(estimate: Estimate) -> tuple[float, float] | None:
    low, high = estimate.r_interval
    if high >= UNBOUNDED_R:
        return low, math.inf
    return (low, high) if low > 0 else None


def _checks(result: InSituResult, method: str) -> Table:
    checks = result.estimate(method).checks
    title = "ISO 9869-1's and C1155's checks of summation" if method == "summation" else f"Checks of {method}"
    rows = ((each.title, each.shown, each.shown_limit, bool(each.passed)) for each in checks)
    return table(("Check", "Value", "Limit", "Passed"), rows, title)
