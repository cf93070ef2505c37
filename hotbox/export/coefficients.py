"""A result's coefficients as CSV and as JSON."""

import json
from itertools import zip_longest

import numpy as np

from hotbox.analysis.result import Result
from hotbox.export.text import Export, as_text_cell, csv_text

CONVENTION = (
    "q[t] = u * sum(c[n] * T_inside[t-n] - b[n] * T_outside[t-n], n >= 0) - sum(d[n] * q[t-n], n >= 1). "
    "q is the heat flux from the room into the wall, in W/m2. u is in W/(m2 K) and includes the films. "
    "The numerators are divided by u; d[0] = 1. Temperatures vary linearly between samples step_h apart."
)


def to_csv(result: Result) -> Export:
    """A row for each n, with zeros past a series' end. Single values stand in the first row."""
    known = {key: terms for key in "bcda" if (terms := getattr(result.coefficients, key)) is not None}
    length = max(map(len, known.values()))
    columns = {
        "n": list(range(length)),
        **{key: np.pad(terms, (0, length - len(terms))).tolist() for key, terms in known.items()},
        "u": [result.u],
        "step_h": [result.step_h],
        "inside_film": [result.inside_film],
        "outside_film": [result.outside_film],
        "name": [as_text_cell(result.name)],
        "convention": [CONVENTION],
        "warnings": [as_text_cell(" | ".join(result.warnings))],
    }
    return Export(csv_text(list(columns), zip_longest(*columns.values())))


def to_json(result: Result) -> Export:
    """All that ``--json`` prints, and the convention."""
    content = result.to_dict() | ({"convention": CONVENTION} if result.model else {})
    return Export(json.dumps(content, indent=2, allow_nan=False) + "\n")
