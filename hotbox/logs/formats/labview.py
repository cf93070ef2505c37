"""Rewrites a LabVIEW measurement file (.lvm) as a plain table with a time on each row."""

from dataclasses import dataclass, field

import numpy as np

from hotbox.arrays import Floats
from hotbox.logs.options import LogOptions
from hotbox.logs.text.cells import Kind, kind_of, plain_number
from hotbox.logs.text.dates import wall_times
from hotbox.logs.text.source import Source
from hotbox.logs.text.stamps import read_stamps

EPOCH_1904 = -2_082_844_800.0
_ABSOLUTE = 2e9  # seconds since 1904; no test lasts so long


@dataclass
class _Segment:
    """Rows under one header. Tags carry over from the headers before."""

    tags: dict[str, list[str]]
    heading: int
    rows: list[int] = field(default_factory=list)

    def first(self, tag: str) -> str:
        return next((cell.strip() for cell in self.tags.get(tag, [])[1:] if cell.strip()), "")


def rewrite(source: Source, options: LogOptions) -> bool:
    """Join the segments, which must have the same channels."""
    segments = _segments(source)
    if not segments:
        raise source.error(0, "this LabVIEW file has no rows of data below an X_Value heading")
    first = segments[0]
    names = first.tags["x_value"]
    own_times = [n for n, name in enumerate(names) if n and name.strip().casefold() == "x_value"]
    units = _units(first)
    for segment in segments:
        if (segment.tags["x_value"], _units(segment)) != (names, units):
            raise source.error(segment.heading, "this segment has other channels or units than the first")
    micros = np.round(1e6 * _times(source, segments, options.date_order))
    known = np.abs(micros) < 1e17
    stamps = np.where(known, np.datetime_as_string(np.where(known, micros, 0).astype("M8[us]")), "?").tolist()
    rows = [row for segment in segments for row in segment.rows]
    lines = []
    for row, stamp in zip(rows, stamps, strict=True):
        cells = source.lines[row].split("\t")
        if any(cell.strip() not in ("", cells[0].strip()) for n in own_times for cell in cells[n : n + 1]):
            raise source.error(row, "the channels have different times; save them with one X column")
        lines.append("\t".join([stamp, *_channels(cells, own_times)]))
    source.rewrite([names[0], *_channels(names, own_times)], ["", *_channels(units, own_times)], lines, rows)
    return True


def _channels(cells: list[str], own_times: list[int]) -> list[str]:
    return [cell for n, cell in enumerate(cells) if n and n not in own_times]


def _units(segment: _Segment) -> list[str]:
    return "\t".join(segment.tags.get("y_unit_label", [""])).rstrip().split("\t")


def _segments(source: Source) -> list[_Segment]:
    tags: dict[str, list[str]] = {}
    segments: list[_Segment] = []
    is_new, special = True, False
    for index, line in enumerate(source.lines):
        tag = line.partition("\t")[0].strip().casefold()
        if tag.startswith("***") and "special" in tag:
            special = "start" in tag
        elif special or not line.strip():
            continue
        elif kind_of(tag) is Kind.TEXT:
            tags[tag] = line.rstrip().split("\t")
            is_new |= tag in ("x_value", "channels", "date", "time")
        elif "x_value" in tags:
            if is_new:
                segments.append(_Segment(dict(tags), index - 1))
                is_new = False
            segments[-1].rows.append(index)
    return segments


def _times(source: Source, segments: list[_Segment], date_order: str | None) -> Floats:
    """Each segment's date and time are those of its X0."""
    stamps = read_stamps(
        np.array([f"{each.first('date')} {each.first('time')}" for each in segments], object)
    )
    starts = wall_times(stamps, date_order, "", lambda row: f"{source.name}: its Date")[0]
    if np.isnan(starts).any():
        source.notes.append("the header gives no readable date and time, so the times count from 1970-01-01")
    parts: list[Floats] = []
    counted = False
    for segment, start in zip(segments, starts, strict=True):
        x = np.array([plain_number(source.lines[row].partition("\t")[0]) for row in segment.rows])
        x0 = np.nan_to_num(plain_number(segment.first("x0")))
        if np.isnan(x).all():
            x, counted = x0 + plain_number(segment.first("delta_x")) * np.arange(len(x)), True
        if not parts or (start != starts[0] and np.isfinite(starts).all()):
            origin = start - x0 if np.isfinite(starts).all() else 0.0
        parts.append(np.where(x > _ABSOLUTE, x + EPOCH_1904, x + origin))
    if counted:
        source.notes.append(
            f"the rows have no times, so they are taken as {segments[0].first('delta_x')} s apart"
        )
    return np.concatenate(parts)
