"""The one description of a calibration, of a hot box by any method or of a pair of blankets."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

from hotbox.analysis.blanket.calibration import BlanketCalibration
from hotbox.analysis.blanket.estimate import PERIODS_H
from hotbox.analysis.calibration.boards import measured_constants
from hotbox.analysis.calibration.findings import Comparison, FoundConstant, confirms, found_constants, verdict
from hotbox.facility.blanket import FACES, Blankets
from hotbox.facility.calibration import Calibration
from hotbox.facility.hot_box import HotBox
from hotbox.report.document import Block, Cell, Column, Paragraph, Table, Value, table
from hotbox.report.units import R
from hotbox.report.wording import facts

_PERIOD = Column("Period", "h", "g")
_FLOWS = ("From the box", "From the specimen's properties", "Difference", "Before the refit")


def constants_of(box: HotBox, other: HotBox) -> tuple[FoundConstant, ...]:
    """Those that its file holds, with its calibration's limits, and as ``before`` the values of ``other``."""
    if box.measured:
        return measured_constants(other, box)
    record = box.calibration or Calibration(date=datetime.date.min)
    found = found_constants(other, box, record.uncertainty, record.covariance)
    return tuple(each for each in found if each.value or not each.name.startswith(("baffle", "shell")))


def particulars(record: Calibration, offsets: Mapping[str, float] | None = None) -> Table:
    """Which calibration it is. ``offsets`` are what its soak changed."""
    rows = [
        ("Version", record.version),
        ("Date", record.date),
        ("Holds for, days", record.valid_days),
        ("Specimen", record.specimen),
    ]
    if offsets:
        sensor = max(offsets, key=lambda name: abs(offsets[name]))
        largest = f"the largest change is {offsets[sensor]:+.3f} K, on {sensor}"
        rows.append(("Offsets", f"{len(offsets)} thermocouples; {largest}"))
    return facts(rows)


def findings(
    constants: Sequence[FoundConstant],
    table_4: Sequence[Comparison],
    before: str = "",
    truth: Mapping[str, float] | None = None,
) -> Iterator[Block]:
    """The constants, and the heat flow by the box's balance beside that by the board's temperatures.

    With ``before`` as its heading, a column gives the other values. ``truth`` is a simulated box's.
    """
    columns: dict[str, list[Cell]] = {
        "Constant": [each.label for each in constants],
        "Value": [Value(each.value, each.units) for each in constants],
        "95 % limit": [Value(each.limit or None, each.units, ".2g") for each in constants],
    }
    if before:
        columns[before] = [Value(each.before, each.units) for each in constants]
    if truth:
        columns["Simulated"] = [Value(truth[each.name], each.units) for each in constants]
    if constants:
        yield table(list(columns), zip(*columns.values(), strict=True))
    if table_4:
        yield table(
            (_PERIOD, *(Column(name, "W/K", ".3f") for name in _FLOWS)),
            ((row.period_h, row.box, row.specimen, row.difference, row.difference_before) for row in table_4),
            "RP-515's Table 4: heat flow at the warm face, per degree of the cold side",
        )
        yield Paragraph(f"Baffle and shell (B and C): {verdict(bool(confirms(table_4)))}.")


def blankets(before: Blankets, found: BlanketCalibration) -> Iterator[Block]:
    """Each blanket's admittances, and its resistance beside the one that its file had."""
    columns = (_PERIOD, "Own", Column("95 % limit", form=".2g"), "To its guard")
    for face, *values in zip(FACES, found.own, found.own_radii, found.mutual, strict=True):
        yield table(columns, zip(PERIODS_H, *values, strict=True), f"The {face} blanket, W/(m²·K)")
    yield table(
        ("Blanket", Column("R", R, ".4f"), Column("Before", R, ".4f")),
        ((face, getattr(found.blankets, face).r, getattr(before, face).r) for face in FACES),
    )
