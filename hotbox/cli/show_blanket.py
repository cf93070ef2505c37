"""Prints what only a blanket run's result has."""

from collections.abc import Iterator, Mapping
from typing import Any

from hotbox.cli.show import show_table

_HEADINGS = ("Period", "Conductance, W/(m²·K)", "Heat capacity, kJ/(m²·K)", "Coherence, in and out")


def show_blanket(section: Mapping[str, Any]) -> None:
    """The ``blanket`` section of a result."""
    show_table("The section under the blankets", (), _facts(section))
    if rows := section.get("response"):
        show_table("Effective values, from the antisymmetric and symmetric drive", _HEADINGS, map(_row, rows))


def _facts(section: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    heat, size = section["heat_balance"], section["region"]["size"]
    yield "Central region", f"{size} by {size} sensors"
    yield "Heat that entered", f"{heat['entering']:.2f} W/m²"
    yield "Lost sideways", f"{heat['lost']:z.2f} W/m²; more than ±{heat['limit']:.2f} is a leak"
    if (capacity := section.get("heat_capacity")) is not None:
        yield "Heat capacity", f"{capacity / 1000:.4g} kJ/(m²·K)"


def _row(row: Mapping[str, float]) -> tuple[str, ...]:
    return (
        f"{row['period_h']:g} h",
        f"{row['effective_conductance']:#.4g}",
        f"{row['effective_heat_capacity'] / 1000:#.4g}",
        f"{row['coherence_inside']:.4f}, {row['coherence_outside']:.4f}",
    )
