"""The report that section 7 of ASTM C1155 asks for."""

from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import Any

import hotbox
from hotbox.analysis.insitu.result import InSituResult, Site
from hotbox.report.document import Block, Document, Paragraph, Table, Value, sections
from hotbox.report.insitu import plots
from hotbox.report.insitu.result import describe, other_warnings
from hotbox.report.units import CAPACITY, FLUX, NO_VALUE, R, U
from hotbox.report.wording import facts, number, sentence

_TECHNIQUES = {
    "summation": "Summation (C1155 6.5.1): the sum of the temperature differences over that of the fluxes.",
    "least-squares": (
        "Sum of least squares (C1155 6.5.2): a slab between two massless resistances, with a conductivity "
        "that is linear in temperature, is stepped by the Crank–Nicolson rule and fitted to the flux."
    ),
    "storage": (
        "Summation, less the heat stored in the wall (Anderson, 1985): FI·δTi + FE·δTe, where the factors "
        "come from the given layers and each δT is the change from the first day's mean to the last day's. "
        "It is exact for constant properties once a change has died away. The layers' heat capacity is "
        "taken to be known within 20 %."
    ),
    "dynamic": (
        "Dynamic method: the flux through any wall of constant properties is U·(Ti − Te), plus first-order "
        "responses to each temperature, plus the decay of the heat that it held at the start. This form is "
        "fitted to hourly means for a range of time constants and kinds of noise, and the fits are averaged "
        "by their evidence. Their spread gives the precision with these data; the residuals, and the "
        "comparison of parts of the record, test for bias."
    ),
}
_BIAS = (
    "The interval covers the record and the stated accuracy of the sensors. It does not cover lateral heat "
    "flow, poor contact of the plate, or sun on a wall whose air temperatures were logged."
)
_UNDESCRIBED = (
    "Not given. C1155 7.1 and 7.3 ask for the reports of the measuring practices, and for why this part of "
    "the envelope and these sensor sites were chosen."
)


def build_insitu_report(result: InSituResult, description: str = "") -> Document:
    """``description`` is the engineer's own account of the wall, the sites and the instruments."""
    several, (found, *compared) = len(result.sites) > 1, describe(result)
    warnings = [text for text in other_warnings(result) if text not in result.notes]
    parts: list[tuple[str, Iterable[Block]]] = [
        (found.title, found.blocks),
        ("Warnings", [Paragraph(f"{sentence(text)}.", warning=True) for text in warnings]),
        ("Wall, sensor sites and instruments", _description(result, description)),
        ("Technique", [Paragraph(_TECHNIQUES[result.method]), Paragraph(_BIAS)]),
        *((each.title, each.blocks) for each in compared),
        *((f"Site {s.name}" if several else "Record and convergence", _site(s)) for s in result.sites),
        ("Reading the log", [Paragraph(f"{sentence(note)}.") for note in result.notes]),
    ]
    subtitle = f"{PurePath(result.source['log']).name} · Hotbox {hotbox.__version__}"
    return Document("Thermal resistance measured on site", subtitle, sections(parts))


def _description(result: InSituResult, description: str) -> Iterator[Block]:
    lines = [line for line in description.splitlines() if line.strip()]
    yield from map(Paragraph, lines) if lines else [Paragraph(_UNDESCRIBED, warning=True)]
    columns = (
        ("Columns", "flux {flux}, inside {inside}, outside {outside}".format(**each))
        for each in result.source["columns"]
    )
    yield facts([("Log", result.source["log"]), *columns, ("Layers", result.source["wall"])])


def _site(site: Site) -> Iterator[Block]:
    yield plots.record_plot(site)
    yield plots.course_plot(site)
    yield _summation(site)
    if slab := site.estimates.get("least-squares"):
        yield _least_squares(slab.r, slab.details)
    if storage := site.estimates.get("storage"):
        found = storage.details
        rows = [
            ("FI", Value(found["storage_factors"]["inside"], CAPACITY, ".1f")),
            ("FE", Value(found["storage_factors"]["outside"], CAPACITY, ".1f")),
            ("Heat stored, over that which passed", Value(found["stored"], "share", ".1f")),
            ("Band of U in the last day", Value(tuple(found["u_band"]), U)),
        ]
        yield facts(rows, "Correction for stored heat")
    if residuals := plots.residual_plot(site):
        yield residuals


def _summation(site: Site) -> Table:
    record, summed = site.record, site.estimates["summation"]
    found = summed.details
    factor = Value(found["convergence_factor"], "share", ".1f")
    rows = [
        ("Rows", f"{len(record.time)}, {60 * record.step_h:.3g} min apart; gaps {record.gaps_h.sum():.1f} h"),
        ("Mean inside", Value(record.mean(record.inside), "degC")),
        ("Mean outside", Value(record.mean(record.outside), "degC")),
        ("Mean flux, outwards", Value(record.mean(record.flux), FLUX, "#.4g")),
        ("R (Eq. 2)", _or(Value(summed.r, R), "none")),
        ("Convergence factor, n = 12 h (Eq. 3)", _or(factor, "none")),
        ("Test of 6.5.1.2 first met after", _or(Value(found["converged_after_h"], "h", ".1f"), "not met")),
        ("R of independent periods", ", ".join(map(number, found["independent_r"])) or "none"),
        ("Their variation (Eq. 4)", _or(Value(found["variation"], "share", ".1f"), "needs three periods")),
        ("Mean temperature (Eq. 5)", _or(Value(site.mean_temperature, "degC"), "undefined: ΔT reverses")),
        ("Band of U in the last day", Value(tuple(found["u_band"]), U)),
    ]
    return facts(rows, "Summation")


def _least_squares(r: float, found: dict[str, Any]) -> Table:
    slope = f"{100 * found['conductivity_per_k']:.2f} ± {100 * found['conductivity_per_k_error']:.2f} %/K"
    rows = [
        (f"R at {found['reference_temperature']:.1f} °C", Value(r, R)),
        ("95 % interval of the fit alone", Value(tuple(found["fit_interval"]), R)),
        ("Change of conductivity", slope),
        ("Heat capacity", f"{found['capacity'] / 1000:.0f} ± {found['capacity_error'] / 1000:.0f} kJ/(m²·K)"),
        ("Residuals, rms", Value(found["residual_rms"], FLUX, ".3g")),
        ("Their autocorrelation", Value(found["residual_autocorrelation"], form=".2f")),
    ]
    return facts(rows, "Sum of least squares")


def _or(value: Value, otherwise: str) -> Value | str:
    return otherwise if value.text() == NO_VALUE else value
