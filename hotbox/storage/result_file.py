"""A result in HDF5: the ``result`` group of a run file, or of a file of its own."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hotbox.analysis.fitting.rp515 import PaperWall
from hotbox.analysis.json_values import from_json, jsonable
from hotbox.analysis.provenance import History, Provenance
from hotbox.analysis.result import ResistanceLine, ResponsePoint, Result, SteadyPoint
from hotbox.errors import InputError
from hotbox.outputs import check_output
from hotbox.physics.modal import ModalWall
from hotbox.storage.hdf5 import edit_warnings, reading, writing
from hotbox.storage.hdf5_values import as_dataset, as_list, read_rows, storable, write_rows
from hotbox.storage.provenance import of_run
from hotbox.tomlfile import PathLike

_NUMBERS = ("u", "step_h", "inside_film", "outside_film", "drift", "mean_temperature", "duration_h")
_TEXTS = ("name", "method")
_LISTS = ("excluded", "warnings", "notes")
_TABLES = {"points": ResponsePoint, "steady": SteadyPoint}
_CONVENTION = "b and c are divided by u; d[0] = 1; temperatures vary linearly between samples"


def write_result(group: h5py.Group, result: Result) -> None:
    """Write ``result`` under ``group``, in place of any that is there."""
    terms = result.coefficients._asdict() if result.model else {}
    if "result" in group:
        del group["result"]
    target = group.create_group("result")
    target.attrs.update({key: value for key in _NUMBERS if (value := getattr(result, key)) is not None})
    target.attrs.update({key: storable(getattr(result, key)) for key in _TEXTS})
    if result.u_interval is not None:
        target.attrs["u_interval"] = result.u_interval
    for key in _LISTS:
        target[key] = as_dataset(getattr(result, key), str)
    for key, row_type in _TABLES.items():
        write_rows(target.create_group(key), [vars(row) for row in getattr(result, key)], row_type)
    if result.r_line:
        target.create_group("r_line").attrs.update(vars(result.r_line))
    if result.model:
        known = {key: value for key, value in vars(result.model).items() if value is not None}
        target.create_group("model").update(known)
        target.update({key: row for key, row in terms.items() if row is not None})
        target.attrs["convention"] = _CONVENTION
    target["extras"] = json.dumps(jsonable(result.extras))
    if result.provenance:
        target["provenance"] = json.dumps(jsonable(result.provenance))
        if history := result.provenance.history:
            target["history"] = np.column_stack([history.time, *history.columns.values()])
            target["history_columns"] = as_dataset(["time", *history.columns], str)


def save_result(result: Result, path: PathLike, force: bool = False) -> None:
    """Write a result to an HDF5 file of its own; an existing file is replaced only with ``force``."""
    check_output(Path(path), force)
    with writing(Path(path)) as file:
        write_result(file, result)


def load_result(path: PathLike) -> Result:
    """Read the result in a result file or a run file."""
    try:
        with reading(path) as file:
            if "result" not in file:
                raise InputError(f"{path}: holds no result; make one with `hotbox analyze` and --out")
            result = _read(file["result"])
            if "samples" in file:  # a file cannot hold its own checksum, and this one holds all the rest
                result = replace(result, provenance=of_run(file, result))
            edits = (each for each in edit_warnings(file) if each not in result.warnings)
            return replace(result, warnings=(*result.warnings, *edits))
    except OSError as error:
        raise InputError(f"{path}: cannot be read as an HDF5 file ({error})") from None
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: its result is damaged ({error})") from None


def _read(group: h5py.Group) -> Result:
    values: dict[str, Any] = {key: float(group.attrs[key]) for key in _NUMBERS if key in group.attrs}
    values |= {key: str(group.attrs[key]) for key in _TEXTS}
    values |= {key: tuple(as_list(group[key])) for key in _LISTS if key in group}
    for key, row_type in _TABLES.items():
        values[key] = tuple(row_type(**row) for row in read_rows(group[key], row_type))
    if "u_interval" in group.attrs:
        values["u_interval"] = tuple(group.attrs["u_interval"].tolist())
    if "r_line" in group:
        values["r_line"] = ResistanceLine(**{key: float(x) for key, x in group["r_line"].attrs.items()})
    if "model" in group:
        arrays = {key: tuple(as_list(item)) for key, item in group["model"].items() if key != "u"}
        kind = PaperWall if values["method"] == "rp515" else ModalWall
        values["model"] = kind(float(group["model/u"][()]), **arrays)
    if "provenance" in group:
        values["provenance"] = from_json(Provenance, json.loads(group["provenance"][()]))
    if "history" in group:
        time, *columns = group["history"][()].T
        history = History(time, dict(zip(as_list(group["history_columns"])[1:], columns, strict=True)))
        values["provenance"] = replace(values["provenance"], history=history)
    return Result(**values, extras=json.loads(group["extras"][()]))
