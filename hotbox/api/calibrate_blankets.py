"""Calibrates a pair of blankets from three run files, and writes a new facility file."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import tomlkit

from hotbox import tomlfile
from hotbox.analysis.blanket.calibration import BlanketCalibration, calibrate
from hotbox.analysis.blanket.estimate import PERIODS_H, response_rows
from hotbox.analysis.blanket.spectra import Spectra, spectra
from hotbox.analysis.json_values import jsonable
from hotbox.errors import InputError, about
from hotbox.facility.blanket import FACES, Blankets, BlanketUnit
from hotbox.facility.files import facility_source, parse_facility
from hotbox.storage.calibration_file import check_new, write_new
from hotbox.storage.run_file import read_run, read_run_info
from hotbox.tomlfile import PathLike, Source


@dataclass(frozen=True)
class CalibratedBlankets:
    """A calibration, and the file that holds it."""

    path: Path
    date: datetime.date
    before: Blankets
    found: BlanketCalibration
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """As ``--json`` prints it. Admittances are in W/(m²·K)."""
        found = self.found
        faces = {
            face: getattr(found.blankets, face).model_dump(include={"heater_capacity", "accuracy"})
            | {"response": response_rows(PERIODS_H, own=own, own_radius=radii, mutual=mutual)}
            for face, own, radii, mutual in zip(FACES, found.own, found.own_radii, found.mutual, strict=True)
        }
        made = {"path": str(self.path), "date": str(self.date), "misfit": found.misfit}
        return dict(jsonable(made | faces | {"warnings": self.warnings}))


def calibrate_blankets(
    block: PathLike,
    exchanged: PathLike,
    together: PathLike,
    *,
    facility: PathLike | None = None,
    out: PathLike | None = None,
) -> CalibratedBlankets:
    """Calibrate both blankets, and write a new facility file. No file is ever replaced.

    Parameters
    ----------
    block, exchanged, together
        Runs of ``blanket-calibration``: on a block, exchanged on the same block, and face to face.
    facility
        The facility file to start from; by default the first run's own.
    out
        The new file. By default it is named by the date, and lies beside ``facility`` or the first run.
    """
    if out is not None:
        check_new(Path(out))
    paths = [Path(each) for each in (block, exchanged, together)]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(f"{', '.join(map(str, paths))}: give three different runs")
    source = read_run_info(paths[0]).header.facility if facility is None else facility_source(facility)
    unit = _unit(source, str(paths[0]) if facility is None else source.name)
    runs, ends, warnings = zip(*(_read(path, unit) for path in paths), strict=True)
    with about(", ".join(map(str, paths))):
        found = calibrate(runs[0], runs[1], runs[2], unit)
    date = datetime.datetime.fromtimestamp(max(ends), datetime.UTC).date()
    path = Path(out) if out is not None else _free_name(source, source.folder or paths[0].parent, date)
    text = _calibrated_text(source.text, found.blankets, date)
    tomlfile.parse(Source(str(path), text), BlanketUnit)
    write_new(path, text)
    return CalibratedBlankets(path, date, unit.blankets, found, sum(warnings, ()))


def _unit(source: Source, name: str) -> BlanketUnit:
    facility = parse_facility(source)
    if not isinstance(facility, BlanketUnit):
        raise InputError(f"{name}: is of a '{facility.kind}' facility, not of a blanket unit")
    return facility


def _read(path: Path, unit: BlanketUnit) -> tuple[Spectra, float, tuple[str, ...]]:
    """A run's transforms, the time at which it ended, and its warnings."""
    run = read_run(path, facility=unit)
    _unit(run.facility, str(path))
    with about(path):
        data = spectra(run.log, unit)
    return data, float(run.log.time[-1]), tuple(f"{path.name}: {text}" for text in run.log.warnings)


def _free_name(source: Source, folder: Path, date: datetime.date) -> Path:
    """``unit-cal2-2026-03-01.toml``, with a number above those of the earlier calibrations in the folder."""
    stem = re.sub(r"-cal\d+-[\d-]+$", "", PureWindowsPath(source.name).stem)
    names = [source.name, *(path.name for path in folder.glob("*.toml"))]
    taken = [int(match[1]) for name in names if (match := re.search(rf"{re.escape(stem)}-cal(\d+)-", name))]
    return folder / f"{stem}-cal{max(taken, default=0) + 1}-{date}.toml"


def _calibrated_text(text: str, blankets: Blankets, date: datetime.date) -> str:
    """The same file, with its comments, but for the blankets and the date."""
    document: Any = tomlkit.parse(text)
    document["calibrated"] = date
    for face in FACES:
        blanket, table = getattr(blankets, face), document["blankets"][face]
        layer = tomlkit.inline_table()
        layer["name"] = "equivalent layer"
        layer.update(_rounded(blanket.layer[0].model_dump(exclude_defaults=True)))
        del table["layer"]
        table.update(_rounded(blanket.model_dump(include={"heater_capacity", "accuracy"})))
        table["layer"] = tomlkit.array().multiline(False)
        table["layer"].append(layer)
    return tomlkit.dumps(document)


def _rounded(values: dict[str, float]) -> dict[str, float]:
    return {key: float(f"{value:.5g}") for key, value in values.items()}
