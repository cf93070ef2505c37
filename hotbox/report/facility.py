"""The parts of a report that describe the facility and its calibration, as the analysis took them."""

from collections.abc import Iterator, Sequence

from hotbox import tomlfile
from hotbox.analysis.calibration.findings import Comparison
from hotbox.analysis.provenance import FileText, Provenance
from hotbox.analysis.result import Result
from hotbox.facility.base import Facility
from hotbox.facility.calibration import Calibration
from hotbox.facility.hot_box import HotBox
from hotbox.report.calibration import constants_of, findings, particulars
from hotbox.report.document import Block, Paragraph, Value, table
from hotbox.report.units import R
from hotbox.report.wording import facts, label

_FACTS = {
    "area": ("Metered area", "m2"),
    "side": ("Side of each blanket", "m"),
    "flanking": ("Flanking conductance", "W/K"),
    "conductance": ("Conductance of the box's walls", "W/K"),
    "thermopile_w_per_mv": ("Thermopile constant", "W/mV"),
    "baffle_emittance": ("Emittance of the baffles", ""),
}
_FILMS = {"inside_film": ("Inside film, as stated", R), "outside_film": ("Outside film, as stated", R)}
#: The constants whose limits are in their own units. The others' are relative.
_UNITS = {
    "inside_film": R,
    "outside_film": R,
    "flanking": "W/K",
    "shell_conductance": "W/K",
    "thermopile_w_per_mv": "W/mV",
    "thermopile_offset_mv": "mV",
}
_UNKNOWN = (
    "This result does not hold its facility or its dates, nor whether its run was simulated. "
    "To get them, analyse the measurements again."
)
_NONE = "No calibration is recorded: the facility's constants are those written in its file."
_ANOTHER = "The result was analysed with this calibration, which is not the one that the run was made with."


def facility(made: Provenance | None, films: bool) -> Iterator[Block]:
    """Its main constants. The stated ``films`` are of no account where a test measures them."""
    if made is None:
        yield Paragraph(_UNKNOWN)
    elif made.facility:
        content = tomlfile.table(made.facility.source)
        values = content.get("shell", {}) | content
        shown = _FACTS | _FILMS if films else _FACTS
        constants = ((name, Value(values.get(key), unit, ".5g")) for key, (name, unit) in shown.items())
        yield facts([("Name", content.get("name")), *constants])


def calibration(result: Result | None, made: Provenance | None) -> Iterator[Block]:
    """That of the facility file which the analysis used, or else the result's own, shorter copy."""
    file, used = made.facility if made else None, result.calibration if result else None
    if record := _recorded_in(file) or used:
        if made and made.run and record != _recorded_in(made.run.facility):
            yield Paragraph(_ANOTHER, warning=True)
        yield from _record(record, made.model if made else None, result.warnings if result else ())
    elif file:
        date = tomlfile.table(file.source).get("calibrated")
        yield facts([("Blankets calibrated on", date)]) if date else Paragraph(_NONE)


def _recorded_in(file: FileText | None) -> Calibration | None:
    content = tomlfile.table(file.source).get("calibration") if file else None
    return Calibration.model_validate(content) if content else None


def _record(record: Calibration, box: Facility | None, told: Sequence[str]) -> Iterator[Block]:
    yield particulars(record)
    for text in record.warnings:
        if not any(text in each for each in told):  # a result of an earlier release does not repeat them
            yield Paragraph(f"Of the calibration: {text}", warning=True)
    constants = [each for each in constants_of(box, box) if each.limit] if isinstance(box, HotBox) else []
    if not constants:  # without the facility's file, only their limits are known
        limits = record.uncertainty.items()
        rows = ((label(key), Value(limit, _UNITS.get(key, "share"), ".2g")) for key, limit in limits)
        yield table(("Constant", "95 % limit"), rows)
    yield from findings(constants, list(map(Comparison.of, record.table_4)))
