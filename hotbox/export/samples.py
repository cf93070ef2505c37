"""A run as a hot-box log, which ``hotbox analyze`` and any spreadsheet can read."""

from datetime import UTC, datetime

import numpy as np

from hotbox.analysis.log import HOTBOX_COLUMNS, Log
from hotbox.arrays import Floats
from hotbox.export.text import Export, as_text_cell, csv_text


def to_samples(log: Log) -> Export:
    """Every row of the log. A step that was cut short gets no period, so that an analysis leaves it out."""
    names = [key for key in HOTBOX_COLUMNS if key in log.columns]
    names += [key for key in log.columns if key not in names]
    columns = [map(_stamp, log.time.tolist()), *_labels(log), *(_cells(log.columns[key]) for key in names)]
    text = csv_text(["time", "step", "period_h", *map(as_text_cell, names)], zip(*columns, strict=True))
    cut_short = (step.name for step in log.steps if not step.finished and step.period_h is not None)
    return Export(text, tuple(f"step {name} was cut short, so its period_h is empty" for name in cut_short))


def _labels(log: Log) -> tuple[list[str], list[str]]:
    """Each row's step and period. Neighbours of one name get a number, or they would read back as one."""
    labels, periods = np.full((2, len(log.time)), "", dtype=object)
    before = None
    for number, step in enumerate(log.steps, 1):
        label = as_text_cell(step.name)
        labels[step.rows] = before = f"{label} ({number})" if label == before else label
        if step.finished and step.period_h is not None:
            periods[step.rows] = f"{step.period_h:.12g}"
    return labels.tolist(), periods.tolist()


def _stamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat().replace("+00:00", "Z")


def _cells(values: Floats) -> list[str]:
    finite = np.isfinite(values).tolist()
    return [f"{value:.9g}" if good else "" for value, good in zip(values.tolist(), finite, strict=True)]
