"""Passes or fails a calibration, by how well a short test finds a board that is known."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hotbox.analysis.comparison import Pair, as_tested, compare
from hotbox.analysis.diagnosis.findings import names_a_fault
from hotbox.analysis.result import STANDARD_PERIODS_H, Result
from hotbox.api.analyze import analyze
from hotbox.api.record import is_ours
from hotbox.api.walls import calculate
from hotbox.errors import InputError, about
from hotbox.physics.layers import Layer, Wall
from hotbox.report.document import Block, Column, Paragraph, table
from hotbox.report.wording import sentence
from hotbox.storage.result_file import load_result
from hotbox.tomlfile import PathLike

SEQUENCE = "check-standard"
#: For each quantity: its name, and the error that is always allowed.
QUANTITIES = {"u": ("U", 0.01), "inv_b": ("1/B", 0.01), "d_over_b": ("D/B", 0.025)}
#: A run with wider limits could pass any calibration. A light board's D/B is a tenth of what the box stores.
_WIDEST = {"u": 0.05, "inv_b": 0.05, "d_over_b": 0.4}


@dataclass(frozen=True)
class Error:
    """A quantity's error at the period where it is worst. That of U has a sign; 1/B's is over U."""

    quantity: str
    period_h: float | None
    error: float
    allowed: float
    """The tolerance, or the result's own 95 % limit if that is wider."""

    @property
    def share(self) -> float:
        """Of what is allowed."""
        return self.error / self.allowed

    def text(self, value: float) -> str:
        """The error or its allowance, on this quantity's scale."""
        return f"{value:.3f}" if self.quantity == "inv_b" else f"{100 * value:.1f} %"


@dataclass(frozen=True)
class StandardCheck:
    """One run on the check standard. ``reasons`` say why it fails, and ``ended`` is in UTC seconds."""

    path: Path
    ended: float | None
    board: str
    calibration: int | None
    """The version that the run was analysed with."""
    errors: tuple[Error, ...]
    reasons: tuple[str, ...]

    @property
    def passed(self) -> bool:
        """Whether the calibration still holds."""
        return not self.reasons

    def to_dict(self) -> dict[str, Any]:
        """As ``--json`` prints it."""
        return asdict(self) | {"path": str(self.path), "passed": self.passed}

    def blocks(self) -> Iterator[Block]:
        """The errors beside what is allowed, and then the verdict."""
        rows = (
            (QUANTITIES[each.quantity][0], each.text(each.error), each.text(each.allowed), each.period_h)
            for each in self.errors
        )
        yield table(("", "Error", "Allowed", Column("Worst at", "h", "g")), rows)
        tested = f"Calibration {self.calibration}" if self.calibration else "The uncalibrated facility file"
        yield Paragraph(f"{tested} passes." if self.passed else f"{tested} fails:")
        yield from (Paragraph(f"{sentence(reason)}.", warning=True) for reason in self.reasons)


def check_standard(
    path: PathLike, facility: PathLike | None = None, specimen: PathLike | None = None
) -> StandardCheck:
    """Judge a run as it was analysed, or a run or a log under another facility file or board."""
    as_stored = facility is None and specimen is None and is_ours(Path(path))
    result = load_result(path) if as_stored else analyze(path, facility, specimen=specimen)
    if not ((board := result.specimen) and board.has_layers):
        raise InputError(f"{path}: the board's layers are not known; name its file with --specimen")
    with about(path):
        errors = tuple(_errors(result, board))
    return StandardCheck(
        Path(path),
        result.provenance.ended if result.provenance else None,
        board.name or result.name,
        result.calibration.version if result.calibration else None,
        errors,
        (*_reasons(errors), *filter(names_a_fault, result.warnings)),
    )


def _errors(result: Result, board: Wall) -> Iterator[Error]:
    if not result.u > 0:
        return
    layers = tuple(_at(layer, result.mean_temperature) for layer in board.layer)
    pairs = compare(result, calculate(as_tested(board.model_copy(update={"layer": layers}), result)))
    for quantity in QUANTITIES:
        own = [
            _error(p) for p in pairs if p.quantity == quantity and p.period_h in (None, *STANDARD_PERIODS_H)
        ]
        if own and (quantity == "u" or result.model):
            yield max(own, key=lambda each: abs(each.share))


def _error(pair: Pair) -> Error:
    allowed = max(QUANTITIES[pair.quantity][1], pair.limit or 0.0)
    return Error(pair.quantity, pair.period_h, float(pair.difference), float(allowed))


def _at(layer: Layer, temperature: float | None) -> Layer:
    """With its properties at the test's mean temperature."""
    if temperature is None or not (layer.conductivity and layer.specific_heat):
        return layer
    above = temperature - layer.reference_temperature
    return layer.model_copy(
        update={
            "conductivity": layer.conductivity * (1 + layer.conductivity_per_k * above),
            "specific_heat": layer.specific_heat * (1 + layer.specific_heat_per_k * above),
        }
    )


def _reasons(errors: tuple[Error, ...]) -> Iterator[str]:
    found = {each.quantity: each for each in errors}
    for quantity, (name, _) in QUANTITIES.items():
        if (each := found.get(quantity)) is None or each.allowed > _WIDEST[quantity]:
            yield f"the run does not determine {name} well enough to test it"
        elif abs(each.share) > 1:
            at = f" at {each.period_h:g} h" if each.period_h else ""
            yield f"{name} is off by {each.text(each.error)}{at}, and may be by {each.text(each.allowed)}"
