"""Texts, lists and tables as HDF5 datasets. A table is a group with a dataset for each field of its rows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, fields
from typing import Any

import h5py
import numpy as np

#: The columns of our tables that do not hold real numbers.
_COLUMN_TYPES: dict[str, type] = {
    **dict.fromkeys(("step", "name", "outcome", "settings", "level", "kind", "text", "user"), str),
    **{"settled": bool, "inv_b": complex, "d_over_b": complex},
}


def storable(text: str) -> str:
    """HDF5 holds neither NUL nor the surrogates that stand for a file name's undecodable bytes."""
    return text.replace("\0", "").encode(errors="replace").decode()


def as_dataset(values: Iterable[Any], kind: type) -> np.ndarray:
    """With NaN for None."""
    if kind is str:
        return np.array([storable(text) for text in values], dtype=h5py.string_dtype())
    return np.array([np.nan if value is None else value for value in values], dtype=kind)


def as_list(dataset: h5py.Dataset) -> list[Any]:
    """The inverse of `as_dataset`."""
    if h5py.check_string_dtype(dataset.dtype):
        return list(dataset.asstr()[()])
    return [None if np.isnan(value) else value for value in dataset[()].tolist()]


def write_rows(group: h5py.Group, rows: Sequence[Mapping[str, Any]], row_type: type) -> None:
    """Each row has the fields of the dataclass ``row_type``."""
    for each in fields(row_type):
        group[each.name] = as_dataset([row[each.name] for row in rows], _COLUMN_TYPES.get(each.name, float))


def read_rows(group: h5py.Group, row_type: type) -> list[dict[str, Any]]:
    """The inverse of `write_rows`. An older file may lack a field that has a default."""
    names = [each.name for each in fields(row_type) if each.name in group or each.default is MISSING]
    return [
        dict(zip(names, row, strict=True))
        for row in zip(*(as_list(group[name]) for name in names), strict=True)
    ]
