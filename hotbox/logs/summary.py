"""What was found in a log, as plain data."""

from typing import Any

import numpy as np

from hotbox.logs.column import Column
from hotbox.logs.log_file import LogFile
from hotbox.logs.quantities import unsettled_by_titles

_GAP_STEPS = 1.75


def summarise(log: LogFile) -> dict[str, Any]:
    """The object that ``hotbox inspect --json`` prints. Values are in SI units."""
    steps = np.diff(log.time)
    usual = round(float(np.median(steps)), 6) if len(steps) else None
    return {
        "format": log.format,
        "rows": len(log.time),
        "start": log.format_time(log.time[0]).replace(" ", "T"),
        "end": log.format_time(log.time[-1]).replace(" ", "T"),
        "duration_h": float(log.time[-1] - log.time[0]) / 3600,
        "step_s": usual,
        "longest_step_s": round(float(steps.max()), 6) if len(steps) else None,
        "gaps": int((steps > _GAP_STEPS * usual).sum()) if usual else 0,
        "columns": [_column(column) for column in log.columns],
        "details": {key.replace(" ", "_"): text for key, text in log.details.items()},
        "warnings": [
            *log.notes,
            *unsettled_by_titles(log.titles, log.columns),
            *(note for column in log.columns for note in column.notes),
        ],
    }


def _column(column: Column) -> dict[str, Any]:
    known = column.values[~np.isnan(column.values)]
    figures = [known[0], known[-1], known.min(), known.max()] if len(known) else [None] * 4
    return {
        "name": column.name,
        "unit": column.unit,
        "si_unit": column.si_unit,
        "readings": len(known),
        **dict(zip(("first", "last", "min", "max"), np.array(figures).tolist(), strict=True)),
        "fault": column.fault,
    }
