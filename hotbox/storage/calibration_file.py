"""Writes a calibration as a new facility file, which keeps the comments and the layout of the old one."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import tomlkit

from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.facility.calibration import Calibration
from hotbox.facility.hot_box import HotBox
from hotbox.facility.measured import PARTS, MeasuredBox
from hotbox.facility.signature import Signature
from hotbox.outputs import check_output, replacing
from hotbox.storage.hdf5_values import storable
from hotbox.tomlfile import Source

_DIGITS = 6


def calibrated_text(
    text: str, facility: HotBox, offsets: Mapping[str, tuple[float, ...]], record: Calibration | None = None
) -> str:
    """``text`` with the constants of ``facility``, the sensors' offsets and the calibration's record."""
    document: Any = tomlkit.parse(f"{text}\n")  # tomlkit would add a key to a last line that has no end
    _update(document, facility, "inside_film", "outside_film", "flanking")
    if facility.shell:
        shell = document.setdefault("shell", tomlkit.table())
        _update(shell, facility.shell, "thermopile_w_per_mv", "thermopile_offset_mv", "conductance")
    for name, part in (("baffle", facility.baffle), ("shell", facility.shell)):
        if part and part.layer:
            for table, layer in zip(document[name]["layer"], part.layer, strict=True):
                _update(table, layer, "conductivity", "density", "resistance")
    for name, values in offsets.items():
        quantity = document["quantities"][name]
        if "sensors" in quantity and "offsets" not in quantity:
            for sensor, value in zip(quantity["sensors"], values, strict=True):
                sensor["offset"] = value
        else:
            quantity["offsets"] = list(values)
    document.pop("calibration", None)
    document.pop("measured", None)
    tables = [
        _record_text(record) if record else "",
        _measured_text(facility.measured) if facility.measured else "",
    ]
    return "\n".join([f"{tomlkit.dumps(document).rstrip()}\n", *filter(None, tables)])


def next_version(facility: HotBox, folder: Path) -> int:
    """One more than the facility's own, and than any other calibration of it in ``folder``."""
    records = [each.calibration for each in (facility, *relatives(facility, folder).values())]
    return 1 + max((record.version for record in records if record), default=0)


def relatives(facility: HotBox, folder: Path) -> dict[Path, HotBox]:
    """The files in ``folder`` that describe a facility of the same name."""
    found = {}
    for path in filter(Path.is_file, sorted(folder.glob("*.toml"))):
        with suppress(InputError):
            found[path] = tomlfile.parse(tomlfile.read(path), HotBox)
    return {path: each for path, each in found.items() if each.name == facility.name}


def default_name(source: Source, record: Calibration) -> str:
    """``lab-cal2-2026-03-01.toml``, from ``lab.toml`` or from an earlier calibration of it."""
    stem = re.sub(r"-cal\d+-[\d-]+$", "", PureWindowsPath(source.name).stem)
    return f"{stem}-cal{record.version}-{record.date}.toml"


def check_new(path: Path) -> None:
    """Refuse, before any work is done, a name that is taken: no option replaces a calibration."""
    if path.is_file():
        raise InputError(f"{path}: already exists, and a calibration replaces no file; choose another name")
    check_output(path, force=False)


def write_new(path: Path, text: str) -> None:
    """Write a file that does not exist yet, whole or not at all."""
    check_new(path)
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def _update(table: Any, model: Any, *keys: str) -> None:
    for key in keys:
        value = getattr(model, key)
        if value is not None and value != table.get(key, 0):
            table[key] = _rounded(value)


def _rounded(value: float) -> float:
    return float(f"{round(value, 9):.{_DIGITS}g}")


def _table_4(record: Calibration) -> Any:
    rows = tomlkit.array()
    for row in record.table_4:
        rows.append(entry := tomlkit.inline_table())
        entry.update({key: np.round(value, 4).tolist() for key, value in row})
    return rows.multiline(True)


def _record_text(record: Calibration) -> str:
    table = tomlkit.table()
    table.update(version=record.version, date=record.date, valid_days=record.valid_days)
    table.update(runs=[storable(name) for name in record.runs], specimen=storable(record.specimen))
    if record.warnings:
        table["warnings"] = tomlkit.item([storable(text) for text in record.warnings]).multiline(True)
    if record.table_4:
        table.add(tomlkit.comment("RP-515's Table 4, W/K, as [real, imaginary]."))
        table["table_4"] = _table_4(record)
    if record.correlation:
        rows = tomlkit.array()
        rows.extend([round(value, _DIGITS) for value in row] for row in record.correlation)
        table.add(tomlkit.comment("Between the errors of the constants below, in their order."))
        table["correlation"] = rows.multiline(True)
    if record.uncertainty:
        limits = tomlkit.table()
        limits.add(tomlkit.comment("95 % limits. Those of a resistance, a capacity or a core are relative."))
        limits.update({key: _rounded(value) for key, value in record.uncertainty.items()})
        table["uncertainty"] = limits
    if record.signature:
        table["signature"] = _signature(record.signature)
    return tomlkit.dumps({"calibration": table})


def _signature(signature: Signature) -> Any:
    table = tomlkit.item(signature.model_dump(mode="json"))
    for relation in table["relations"].values():
        relation["root"].multiline(True)
    return table


def _measured_text(measured: MeasuredBox) -> str:
    lines = [
        "# Found on the boards, for the rest of this file as it stands. After a change, calibrate again.",
        "[measured]",
        *(f"{key} = {_rounded(value)}" for key, value in measured if isinstance(value, float)),
    ]
    for part in PARTS:
        lines.append(f"{part} = [")
        for each in getattr(measured, part):
            row = tomlkit.inline_table()
            row.update(each.model_dump(exclude_defaults=True) | {"gain": _rounded(each.gain)})
            lines.append(f"    {row.as_string()},")
        lines.append("]")
    rows = (", ".join(f"{value + 0:.4g}" for value in row) for row in measured.errors)
    lines += ["# Independent errors of the gains above, each of one standard deviation.", "errors = ["]
    return "\n".join([*lines, *(f"    [{row}]," for row in rows), "]", ""])
