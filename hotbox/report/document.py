"""What is said of a result, as plain data, which the terminal, the app, HTML and PDF each only draw.

Numbers stay numbers, in SI, until a front end asks for their text. No text is markup.
"""

from __future__ import annotations

import cmath
import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from hotbox.report.units import NO_VALUE, unit_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Number = float | complex | tuple[float, float] | None
"""A pair is a range, which may have no upper end. None or NaN is not known."""


class Style(NamedTuple):
    """How a front end wants its numbers. ``narrow`` is for a terminal, and ``both`` is SI and inch-pound."""

    inch_pound: bool = False
    narrow: bool = False
    both: bool = False


SI = Style()
_LONGEST_PAIR = 56  # letters, for a value in both units on one line
TWIN_CAPTION = "The same in inch-pound units"


@dataclass(frozen=True)
class Value:
    """A number with its unit, named as `unit_of` knows it, and a format if not the unit's usual one."""

    number: Number
    unit: str = ""
    form: str = ""
    interval: tuple[float, float] | None = None
    """At 95 %, if it is known."""

    def limits(self, style: Style = SI) -> str:
        """The interval, without the unit; empty if there is none."""
        return Value(self.interval, self.unit, self.form).text(style, symbol=False) if self.interval else ""

    def text(self, style: Style = SI, symbol: bool = True) -> str:
        """A complex number is given as amplitude and phase."""
        unit = unit_of(self.unit, style.inch_pound)
        if isinstance(self.number, complex):
            angle = math.degrees(cmath.phase(self.number))
            phase = f"{angle:+6.1f}°" if style.narrow else f"at {angle:+.1f}°"
            return f"{unit.digits(abs(self.number), self.form or '.3f')} {phase}"
        ends = self.number if isinstance(self.number, tuple) else (self.number,)
        digits = " to ".join(unit.digits(end, self.form) for end in ends)
        if ends[1:] == (math.inf,):
            digits = f"above {unit.digits(ends[0], self.form)}"
        return f"{digits} {unit.symbol}".rstrip() if symbol and digits != NO_VALUE else digits


@dataclass(frozen=True)
class Column:
    """The heading of a column, or of a row: it gives its unit and format to the bare numbers there.

    ``narrow_form`` rounds for a terminal, and ``bars`` asks for a bar beside each number.
    """

    name: str
    unit: str = ""
    form: str = ""
    narrow_form: str = ""
    bars: bool = False

    def text(self, cell: Cell, style: Style = SI) -> str:
        """Of one of its cells."""
        if isinstance(cell, str):
            return cell
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, Column):
            return unit_of(cell.unit, style.inch_pound).title(cell.name)
        if isinstance(cell, Value):
            return cell.text(style) + (f", 95 % interval {cell.limits(style)}" if cell.interval else "")
        form = self.narrow_form if style.narrow and self.narrow_form else self.form
        return Value(cell, self.unit, form).text(style, symbol=False)


Cell = str | bool | Column | Value | Number
WORDS = Column("")


class TableText(NamedTuple):
    """A table as it is printed."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Table:
    """Without columns, each row is a label and its value."""

    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    caption: str = ""

    def text(self, style: Style = SI) -> TableText:
        """A column's unit stands in its heading."""
        rows = []
        for row in self.rows:
            heads = [row[0]] * len(row) if isinstance(row[0], Column) else self.columns or [WORDS] * len(row)
            rows.append(tuple(head.text(cell, style) for head, cell in zip(heads, row, strict=True)))
        return TableText(tuple(WORDS.text(each, style) for each in self.columns), tuple(rows))

    def texts(self, style: Style) -> list[TableText]:
        """For a page. In both units, a list gives each value twice, and a table is followed by its twin."""
        first = self.text(style)
        second = self.text(style._replace(inch_pound=True)) if style.both else first
        if self.columns or first == second:
            return list(dict.fromkeys([first, second]))
        rows = (
            tuple(_in_both(*cells) for cells in zip(*pair, strict=True))
            for pair in zip(first.rows, second.rows, strict=True)
        )
        return [TableText((), tuple(rows))]


def _in_both(one: str, other: str) -> str:
    if one == other:
        return one
    return f"{one}, or {other}" if len(one + other) < _LONGEST_PAIR else f"{one}\n{other}"


@dataclass(frozen=True)
class Paragraph:
    """Running text; a warning stands out."""

    text: str
    warning: bool = False


@dataclass(frozen=True)
class Picture:
    """A plot for a page, which is made only when it is asked for. The app has live plots in its place."""

    figure: Callable[[], Figure]
    caption: str

    @cached_property
    def png(self) -> bytes:
        """The content of its file."""
        buffer = io.BytesIO()
        self.figure().savefig(buffer, format="png", dpi=150, metadata={"Software": None})
        return buffer.getvalue()


@dataclass(frozen=True)
class Listing:
    """A file's text, line for line."""

    text: str
    caption: str


class Photo(NamedTuple):
    """A user's picture."""

    jpeg: bytes
    caption: str


@dataclass(frozen=True)
class Gallery:
    """Photographs, two abreast."""

    photos: tuple[Photo, ...]


@dataclass(frozen=True)
class Signatures:
    """Lines to sign on, each with a role, and a name and a date that may be empty."""

    people: tuple[tuple[str, str, str], ...]


Block = Paragraph | Table | Picture | Listing | Gallery | Signatures


@dataclass(frozen=True)
class Section:
    """Blocks under a heading."""

    title: str
    blocks: tuple[Block, ...]
    new_page: bool = False


class Masthead(NamedTuple):
    """The laboratory, above a report's title. The logo is a JPEG."""

    name: str = ""
    address: str = ""
    logo: bytes | None = None


@dataclass(frozen=True)
class Document:
    """A whole report. Its ``stamp`` heads every page."""

    title: str
    subtitle: str
    sections: tuple[Section, ...]
    style: Style = SI
    paper: str = "a4"
    masthead: Masthead | None = None
    stamp: str = ""


def table(columns: Sequence[str | Column], rows: Iterable[Iterable[Cell]], caption: str = "") -> Table:
    """A `Table` from any iterables. A column of words needs only its name."""
    made = (Column(each) if isinstance(each, str) else each for each in columns)
    return Table(tuple(made), tuple(map(tuple, rows)), caption)


def sections(parts: Iterable[tuple[str, Iterable[Block]]]) -> tuple[Section, ...]:
    """Sections from titles and blocks. One with nothing in it is left out."""
    made = (
        Section(title, tuple(each for each in blocks if not isinstance(each, Table) or each.rows))
        for title, blocks in parts
    )
    return tuple(section for section in made if section.blocks)
