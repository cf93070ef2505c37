"""Compares a result with other results, or with walls that are calculated from their layers."""

from pathlib import Path

from hotbox.analysis.comparison import as_tested
from hotbox.analysis.result import Result
from hotbox.api.record import is_ours
from hotbox.api.walls import calculate
from hotbox.errors import InputError, about
from hotbox.facility.files import load_wall
from hotbox.report.comparison import Comparison
from hotbox.storage.result_file import load_result
from hotbox.tomlfile import PathLike


def compare_files(path: PathLike, other: PathLike | None = None) -> Comparison:
    """A run or a result against another, against a wall, or by default against its own specimen's layers."""
    result = _with_u(path)
    if other is not None and is_ours(Path(other)):
        return Comparison(str(path), result, str(other), _with_u(other))
    layers = result.specimen if other is None else load_wall(other)
    if layers is None:
        raise InputError(f"{path}: does not know its specimen's layers; name a wall or a run to compare with")
    name = "its layers" if other is None else str(other)
    with about(path if other is None else other):
        return Comparison(str(path), result, name, calculate(as_tested(layers, result)))


def _with_u(path: PathLike) -> Result:
    result = load_result(path)
    if not result.u > 0:
        raise InputError(f"{path}: has no U to compare")
    return result
