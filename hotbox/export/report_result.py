"""The parts of a report that come from the result."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any

from hotbox.analysis.result import STANDARD_PERIODS_H, Result
from hotbox.errors import InputError
from hotbox.export import iso13786
from hotbox.export.document import Block, Paragraph, table
from hotbox.export.report_plots import RESPONSES, response_plot
from hotbox.export.wording import facts, label, number, plain, polar
from hotbox.physics.timestep import format_step

_MOST_TERMS = 40
_MOST_TIME_CONSTANTS = 4
#: The sections of ``extras`` that have a place of their own in the report.
_PLACED = ("uncertainty", "noise", "calibration", "wall")


def summary(result: Result) -> Iterator[Block]:
    """The main figures, each with its 95 % interval where that is known."""
    if not result.u > 0:
        yield Paragraph("This test gives no U and no coefficients. The warnings say why.", warning=True)
        return
    known = result.extras.get("uncertainty", {})
    taus = result.time_constants_h[:_MOST_TIME_CONSTANTS] if result.model else ()
    slope, drift = result.r_line and result.r_line.slope, result.drift and 100 * result.drift
    rows: list[tuple[str, Any, str, str, Any]] = [
        ("U, with the films", result.u, "#.4g", "W/(m²·K)", result.u_interval),
        ("R, surface to surface", result.r, "#.4g", "m²·K/W", known.get("r")),
        ("Inside film", result.inside_film, ".4f", "m²·K/W", None),
        ("Outside film", result.outside_film, ".4f", "m²·K/W", None),
        ("Mean temperature", result.mean_temperature, ".1f", "°C", None),
        ("R against temperature", slope, "+.2g", "m²·K/W per K", None),
        ("Drift of R over the test", drift, "+.2f", "%", None),
    ]
    intervals = [*known.get("time_constants_h", ()), *[None] * len(taus)]
    rows += [(f"Time constant {n + 1}", tau, ".3g", "h", intervals[n]) for n, tau in enumerate(taus)]
    cells = [
        (name, number(value, form), unit, " to ".join(number(end, form) for end in interval or ()))
        for name, value, form, unit, interval in rows
        if value is not None
    ]
    width = 4 if any(row[3] for row in cells) else 3
    yield table(("Quantity", "Value", "Unit", "95 % interval")[:width], (row[:width] for row in cells))
    duration = result.duration_h and f"{result.duration_h:.1f} h"
    yield facts([("Method", result.method), ("Duration", duration), ("Left out", result.excluded)])


def steady(result: Result) -> Iterator[Block]:
    """A row for each steady step."""
    rows = [
        (
            point.step,
            number(point.mean_temperature, ".1f"),
            *map(number, (point.heat_flux, point.u, point.r, point.inside_film, point.outside_film)),
            plain(point.settled),
        )
        for point in result.steady
    ]
    if rows:
        headings = ("Step", "Mean °C", "W/m²", "U", "R", "Inside film", "Outside film", "Settled")
        yield table(headings, rows, "U is in W/(m²·K); R and the films are in m²·K/W.")


def response(result: Result) -> Iterator[Block]:
    """The plot, and the model beside the measured points."""
    if result.model:
        yield response_plot(result)
    measured = {point.period_h: point for point in result.points}
    periods = sorted({*measured, *(STANDARD_PERIODS_H if result.model else ())}, reverse=True)
    columns = {"Period, h": [f"{period:.4g}" for period in periods]}
    for key, name in RESPONSES.items():
        if result.model and (values := getattr(result.response(periods), key)) is not None:
            columns[name] = [polar(value) for value in values]
        if any(getattr(point, key, None) is not None for point in result.points):
            columns[f"{name} measured"] = [polar(getattr(measured.get(at), key, None)) for at in periods]
    if periods:
        caption = (
            "Over U. 1/B passes through the wall; D/B is the inside face's admittance, and A/B the outside's."
        )
        yield table(list(columns), zip(*columns.values(), strict=True), caption)
    if result.model:
        rows = (
            (label(name), number(value), unit.replace("m2 K", "m²·K"))
            for name, value, unit in iso13786.quantities(result)
        )
        caption = "The characteristics that ISO 13786 defines, at 24 h, between this result's own films."
        yield table(("Quantity", "Value", "Unit"), rows, caption)


def coefficients(result: Result) -> Iterator[Block]:
    """With every digit, or the reason why there are none."""
    if not result.model:
        return
    try:
        terms = list(zip_longest(result.b, result.c, result.d))
    except InputError as refusal:
        yield Paragraph(f"None are given: {refusal}.", warning=True)
        return
    yield Paragraph(
        f"At a step of {format_step(result.step_h)}, the heat flux from the room into the wall, in W/m², is\n"
        "q[t] = U·Σ (c[n]·T_inside[t−n] − b[n]·T_outside[t−n]) − Σ d[n]·q[t−n],\n"
        "where the first sum starts at n = 0 and the second at n = 1. b and c are divided by U, and "
        "temperatures vary linearly between samples."
    )
    if len(terms) > _MOST_TERMS:
        yield Paragraph(f"There are {len(terms)} terms, too many to list here; hotbox export writes them.")
    else:
        rows = ((str(n), *("" if x is None else f"{x:.15e}" for x in row)) for n, row in enumerate(terms))
        yield table(("n", "b", "c", "d"), rows)


def uncertainty(result: Result) -> Iterator[Block]:
    """The 95 % limits of the responses, and what each source adds."""
    known = result.extras.get("uncertainty")
    if not known:
        if result.u > 0 and not result.u_interval:
            yield Paragraph("No uncertainty was estimated for this result.")
        return
    yield Paragraph(
        "All limits are at 95 %. That of a response is the radius of a circle about it in the complex plane, "
        "over U."
    )
    if supported := known.get("supported_periods_h"):
        yield Paragraph(
            "The test supports periods from {} h to {} h.".format(*(number(x, ".3g") for x in supported))
        )
    if budget := known.get("budget"):
        keys = [key for key in RESPONSES if any(key in row for row in budget)]
        rows = (
            (
                label(row["source"]),
                number(row.get("u"), ".2%"),
                *(number(row.get(key), ".4f") for key in keys),
            )
            for row in sorted(budget, key=lambda row: -(row.get("u") or 0))
        )
        headings = ("Source", "U", *(f"{RESPONSES[key]} at 24 h" for key in keys))
        yield table(headings, rows, "The budget, with the largest part of U's uncertainty first")
    usual = {*STANDARD_PERIODS_H, *(point.period_h for point in result.points)}
    if limits := [row for row in known.get("response", ()) if row["period_h"] in usual]:
        keys = [key for key in RESPONSES if key in limits[0]]
        rows = ((f"{row['period_h']:.4g}", *(number(row[key], ".4f") for key in keys)) for row in limits)
        yield table(("Period, h", *map(RESPONSES.__getitem__, keys)), rows, "All sources together")


def further(result: Result) -> Iterator[Block]:
    """Whatever else the kind of test adds, under the names that ``--json`` gives it."""
    for name, content in result.extras.items():
        if name not in _PLACED:
            yield from _blocks(label(name), content if isinstance(content, Mapping) else {name: content})


def _blocks(caption: str, content: Mapping[str, Any]) -> Iterator[Block]:
    lists = {
        key: rows
        for key, rows in content.items()
        if rows and isinstance(rows, list) and isinstance(rows[0], Mapping)
    }
    yield facts(
        ((label(key), value) for key, value in content.items() if key not in lists), f"{caption}, in SI units"
    )
    for key, rows in lists.items():
        keys = [each for each, value in rows[0].items() if not isinstance(value, list)]
        cells = ([plain(row.get(each)) for each in keys] for row in rows)
        yield table([label(each) for each in keys], cells, f"{caption}: {key}")
