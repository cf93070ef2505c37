"""One column of readings, in SI units."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from hotbox.arrays import Floats
from hotbox.logs.headings import Heading
from hotbox.logs.table import Table
from hotbox.logs.text.cells import Kind, kind_of
from hotbox.logs.text.numbers import failure_codes
from hotbox.logs.units import CELSIUS, KELVIN, Unit, recognise

_ABSOLUTE_ZERO = -273.15
_COLDEST_KELVIN = 150.0
_UNITS = re.compile(r"(?<![a-z])units?\b", re.IGNORECASE)
_NOTABLE = ("temperature", "heat flux", "power")


@dataclass(frozen=True, eq=False, kw_only=True)
class Column(Heading):
    """Its values are in ``si_unit``, with NaN for a reading that is missing or failed."""

    si_unit: str
    """``°C``, ``W/m²`` and so on; the same as ``unit`` if that is not known."""
    quantity: str | None
    """``temperature``, ``heat flux``, ``power``, ``voltage``, ``time`` or ``angle``, if the unit shows it."""
    values: Floats
    notes: tuple[str, ...] = ()
    """What was dropped or converted in this column alone."""
    fault: str | None = None
    """Why the column cannot be used, such as that it holds text. Its values are then all NaN."""


def read_column(table: Table, index: int) -> Column:
    """For every row of the table."""
    heading = table.headings[index]
    units = [] if table.kinds[index] is Kind.STAMP else _units(table, index)
    text = units[0] if units else ""
    column = partial(Column, heading.name, text, heading.aliases, heading.is_unit_given)
    if fault := table.faults.get(index) or _fault(table, index, units):
        noted = (fault,) if table.kinds[index] is Kind.NUMBER else ()
        return column(
            si_unit=text, quantity=None, values=np.full(len(table), np.nan), notes=noted, fault=fault
        )
    values, notes = without_failures(table, index)
    unit = recognise(text) or Unit(None, text)
    if unit is KELVIN and not (values > _COLDEST_KELVIN).any():
        unit = CELSIUS  # a difference, or a thermocouple of type K
        notes.append("is too cold for kelvin, so its values are taken as they are")
    elif (unit.scale, unit.zero) != (1, 0) and unit.quantity in _NOTABLE:
        notes.append(f"was converted from {text} to {unit.si}")
    values = unit.to_si(values)
    if unit.quantity == "temperature" and len(cold := np.flatnonzero(values <= _ABSOLUTE_ZERO)):
        values = np.where(values <= _ABSOLUTE_ZERO, np.nan, values)
        notes.append(f"has {table.counted(cold, 'reading')} at or below absolute zero, taken as missing")
    named = tuple(f"column {heading.name} {note}" for note in notes)
    return column(si_unit=unit.si, quantity=unit.quantity, values=values, notes=named)


def _units(table: Table, index: int) -> list[str]:
    """The different units that the heading, the cells, or a column of units beside them give."""
    heading = table.headings[index]
    if heading.is_unit_given:
        return [heading.unit]
    texts = [heading.unit, *sorted(table.parsed(index).units)]
    for beside in (index + 1, index - 1):
        is_taken = beside < index and beside > 0 and table.kinds[beside - 1] is Kind.NUMBER
        if 0 <= beside < len(table.headings) and _UNITS.search(table.headings[beside].name) and not is_taken:
            texts += sorted(filter(recognise, set(table.text(beside))))
    return list({recognise(text) or text: text for text in reversed(texts) if text}.values())[::-1]


def _fault(table: Table, index: int, units: list[str]) -> str | None:
    name = table.headings[index].name
    if table.kinds[index] is Kind.STAMP:
        return f"the column {name} holds times, not readings"
    parsed = table.parsed(index)
    if len(parsed.words) and np.isnan(parsed.values).all():
        return f"the column {name} holds text such as {table.cell(parsed.words[0], index)!r}, not readings"
    if len(parsed.doubtful):
        row = parsed.doubtful[0]
        return (
            f"line {table.line_numbers[row]}, column {name}: the mark in {table.cell(row, index)!r} could be "
            "decimal or could group thousands; give --decimal point or --decimal comma"
        )
    if len(units) > 1:
        return f"the column {name} is in {' and in '.join(units)}; split the file, or give --unit"
    return None


def without_failures(table: Table, index: int) -> tuple[Floats, list[str]]:
    """A column's numbers in the file's own unit, with notes on those that are taken as missing."""
    values, words = table.parsed(index)[:2]
    notes = []
    if len(codes := failure_codes(values, table.options.missing)):
        values = values.copy()
        values[codes] = np.nan
        example = table.cell(codes[0], index)
        notes.append(f"has {table.counted(codes, 'failure code')} such as {example}, taken as missing")
    if len(words):
        example = table.cell(words[0], index)[:40]
        notes.append(f"has {table.counted(words, 'cell')} of text such as {example!r}, taken as missing")
    blanks = np.flatnonzero(np.isnan(table.parsed(index).values))
    spelt = [
        row for row in blanks[:1000].tolist() if (c := table.cell(row, index)) and kind_of(c) is Kind.BLANK
    ]
    if spelt:
        blanks = np.setdiff1d(blanks, words)
        notes.append(
            f"has {table.counted(blanks, 'cell')} without a reading, such as {table.cell(spelt[0], index)}"
        )
    return values, notes
