"""Prints a result, as tables or as JSON."""

from __future__ import annotations

import cmath
import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hotbox.analysis.result import Result

_MOST_TERMS = 24
_RESPONSES = {"inv_b": "1/B", "d_over_b": "D/B", "a_over_b": "A/B"}


def show_result(result: Result, as_json: bool = False) -> None:
    """Print a result on standard output, and its warnings on standard error."""
    if as_json:
        show_json(result.to_dict())
    else:
        show_table(result.name or "Result", (), _summary(result))
        if result.steady:
            _show_steady(result)
        if result.model or result.points:
            _show_response(result)
        if section := result.extras.get("blanket"):
            from hotbox.cli.show_blanket import show_blanket

            show_blanket(section)
        if uncertainty := result.extras.get("uncertainty"):
            _show_uncertainty(uncertainty)
        if result.model:
            _show_coefficients(result)
    show_warnings(result.warnings)


def show_json(content: dict[str, Any]) -> None:
    """Print one strict JSON object."""
    print(json.dumps(content, allow_nan=False))


def show_warnings(warnings: Iterable[str]) -> None:
    """Print warnings on standard error."""
    for warning in warnings:
        print(f"warning: {_printable(warning)}", file=sys.stderr)


def show_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table of plain text: nothing in it is read as markup. Without headings it is a list."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_header=bool(headings), show_edge=False)
    for heading in headings or ("", ""):
        table.add_column(heading, justify="right" if headings else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_printable, row))
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(_printable(title), style="bold")
    console.print(table, "")


def polar(value: complex | None) -> str:
    """Amplitude and phase."""
    return "–" if value is None else f"{abs(value):.3f} {math.degrees(cmath.phase(value)):+6.1f}°"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _number(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)


def _interval(ends: Sequence[float] | None) -> str:
    return ", 95 % interval {:#.4g} to {:#.4g}".format(*ends) if ends and None not in ends else ""


def _summary(result: Result) -> Iterator[tuple[str, str]]:
    limits = result.extras.get("uncertainty", {})
    u = f"{result.u:#.4g} W/(m²·K){_interval(result.u_interval)}"
    yield "U", "none: the warnings say why" if math.isnan(result.u) else u
    for label, value, form in (
        ("R, surface to surface", result.r, "{:#.4g} m²·K/W" + _interval(limits.get("r"))),
        ("Inside film", result.inside_film, "{:.4f} m²·K/W"),
        ("Outside film", result.outside_film, "{:.4f} m²·K/W"),
        ("Mean temperature", result.mean_temperature, "{:.1f} °C"),
        ("R against temperature", result.r_line.slope if result.r_line else None, "{:+.2g} m²·K/W per K"),
        ("Drift of R", result.drift, "{:+.2%}"),
        ("Duration", result.duration_h, "{:.1f} h"),
    ):
        if value is not None:
            yield label, form.format(value)
    if result.model and (taus := result.time_constants_h):
        yield "Time constants", ", ".join(f"{tau:.3g}" for tau in taus[:6]) + (", … h" if taus[6:] else " h")
    if slowest := [pair for pair in limits.get("time_constants_h", ())[:2] if None not in pair]:
        yield "  95 %, slowest first", ", ".join("{:.3g} to {:.3g} h".format(*pair) for pair in slowest)
    if supported := limits.get("supported_periods_h"):
        yield "Supported periods", "{:.3g} to {:.3g} h".format(*supported)
    yield "Method", result.method
    if used := result.extras.get("calibration"):
        exact = "" if used.get("uncertainty") else ", without limits, so its constants are taken as exact"
        yield "Calibration", f"version {used.get('version')} of {used.get('date')}{exact}"
    elif limits and result.method != "blanket":
        yield "Calibration", "none recorded, so the facility file is taken as exact"
    for item in result.excluded:
        yield "Left out", item


def _show_steady(result: Result) -> None:
    rows = (
        (
            point.step,
            _number(point.mean_temperature, ".1f"),
            _number(point.heat_flux, ".2f"),
            *(_number(value, ".4f") for value in (point.u, point.r, point.inside_film, point.outside_film)),
            "yes" if point.settled else "no",
        )
        for point in result.steady
    )
    show_table("Steady steps", ("Step", "°C", "W/m²", "U", "R", "R₁", "R₂", "Settled"), rows)


def _show_response(result: Result) -> None:
    from hotbox.analysis.result import STANDARD_PERIODS_H

    measured = {point.period_h: point for point in result.points}
    periods = sorted({*measured, *(STANDARD_PERIODS_H if result.model else ())}, reverse=True)
    columns = {"Period": [f"{period:g} h" for period in periods]}
    for key, label in _RESPONSES.items():
        if result.model and (values := getattr(result.response(periods), key)) is not None:
            columns[label] = [polar(value) for value in values]
        if any(getattr(point, key, None) is not None for point in result.points):
            columns[f"{label} measured"] = [polar(getattr(measured.get(p), key, None)) for p in periods]
    show_table("Frequency response over U", list(columns), zip(*columns.values(), strict=True))


def _show_uncertainty(limits: Mapping[str, Any]) -> None:
    from hotbox.analysis.result import STANDARD_PERIODS_H

    radii = [row for row in limits.get("response", ()) if row["period_h"] in STANDARD_PERIODS_H]
    if budget := sorted(limits.get("budget", ()), key=lambda row: -(row.get("u") or 0)):
        keys = [key for key in _RESPONSES if key in budget[0]]
        rows = (
            (row["source"], _number(row.get("u"), ".2%"), *(_number(row.get(key), ".4f") for key in keys))
            for row in budget
        )
        headings = ("Source", "U", *(f"{_RESPONSES[key]} at 24 h" for key in keys))
        show_table("Uncertainty budget, 95 %, the largest part of U's first", headings, rows)
    if radii:
        keys = [key for key in _RESPONSES if key in radii[0]]
        lines = ((f"{row['period_h']:g} h", *(_number(row[key], ".4f") for key in keys)) for row in radii)
        show_table(
            "95 % radius of each response, over U", ("Period", *(_RESPONSES[key] for key in keys)), lines
        )


def _show_coefficients(result: Result) -> None:
    from hotbox.physics.timestep import format_step

    known = {key: row for key in "abcd" if (row := getattr(result.coefficients, key)) is not None}
    terms = list(enumerate(zip_longest(*known.values())))
    rows = [(str(n), *("" if x is None else f"{x:.7e}" for x in row)) for n, row in terms[:_MOST_TERMS]]
    if len(terms) > _MOST_TERMS:
        rows.append((f"… {len(terms) - 1}",))
    title = f"Coefficients at {format_step(result.step_h)}, all but d over U (rounded: export them for use)"
    show_table(title, ("n", *known), rows)
