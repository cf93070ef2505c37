"""Reads a series of inside and outside temperatures at an even step."""

from typing import NamedTuple

import numpy as np

from hotbox.arrays import Floats
from hotbox.errors import InputError
from hotbox.physics.timestep import LONGEST_STEP_H, SHORTEST_STEP_H, format_step, parse_step
from hotbox.storage.table import Table, read_table
from hotbox.tomlfile import PathLike

_JITTER = 0.01
_TEMPERATURES = (-100.0, 200.0)


class Series(NamedTuple):
    """Temperatures in °C."""

    t_inside: Floats
    t_outside: Floats
    times: dict[str, list[str]]
    """The column of times under its name, as the file has it; empty if there is none."""
    step_h: float


def read_series(path: PathLike, inside: str, outside: str, step: str | None = None) -> Series:
    """``inside`` and ``outside`` each name a column, or give a constant temperature.

    The step comes from the column ``time`` or ``time_h``; a file with neither needs ``step``.
    """
    table = read_table(path)
    temperatures = _temperatures(table, inside), _temperatures(table, outside)
    given = None if step is None else parse_step(step)
    column = next(filter(table.has, ("time", "time_h")), None)
    found = _even_step(table, column) if column and len(table) > 1 else given
    if found is None:
        raise InputError(f"{path}: no column time or time_h shows the step between rows; give it with --step")
    if given is not None and abs(given - found) > _JITTER * found:
        raise InputError(f"{path}: its rows are {format_step(found)} apart, but --step is {step}")
    return Series(*temperatures, {column: table.text(column)} if column else {}, found)


def _temperatures(table: Table, column: str) -> Floats:
    low, high = _TEMPERATURES
    allowed = f"should be between {low:g} and {high:g} °C"
    if not table.has(column) and (constant := _constant(column)) is not None:
        if not low <= constant <= high:
            raise InputError(f"a constant temperature {allowed}, but is {column}")
        return np.full(len(table), constant)
    values = table.numbers(column)
    if (wrong := (values < low) | (values > high)).any():
        raise table.error(int(wrong.argmax()), column, f"{allowed}, but is {values[wrong][0]:g}")
    return values


def _constant(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _even_step(
    table: Table,
    column: str,
) -> float:
    gaps = np.diff(table.times(column) / 3600 if column == "time" else table.numbers(column))
    usual = np.median(gaps)
    if (uneven := (gaps <= 0) | (np.abs(gaps - usual) > _JITTER * abs(usual))).any():
        cause = f"is {gaps[uneven][0]:g} h after the row before; the times must rise by an even step"
        raise table.error(int(uneven.argmax()) + 1, column, cause)
    step_h = round(3600 * float(gaps.mean())) / 3600
    if not SHORTEST_STEP_H <= step_h <= LONGEST_STEP_H:
        raise table.error(1, column, f"the rows are {format_step(step_h)} apart, and should be 1min to 24h")
    return step_h
