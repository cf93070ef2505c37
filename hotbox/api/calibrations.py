"""The calibrations that have been made of a facility."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hotbox import tomlfile
from hotbox.analysis.calibration.findings import Comparison, FoundConstant
from hotbox.analysis.calibration.readings import unfit_for_sinusoids
from hotbox.errors import InputError
from hotbox.facility.calibration import Calibration
from hotbox.facility.files import parse_facility
from hotbox.facility.hot_box import HotBox
from hotbox.report.calibration import constants_of, findings
from hotbox.report.document import Block, Paragraph
from hotbox.report.wording import sentence
from hotbox.storage.calibration_file import relatives
from hotbox.tomlfile import Source


@dataclass(frozen=True)
class Edition:
    """One file of a facility. Each constant's ``before`` is its value in the file that is in use."""

    path: Path
    in_use: bool
    record: Calibration | None
    constants: tuple[FoundConstant, ...]
    sequence: str
    """The shipped calibration that this box can run."""
    board_sequence: str
    """And the one that it can run on each board."""

    @property
    def table_4(self) -> tuple[Comparison, ...]:
        """As its file holds it."""
        return tuple(map(Comparison.of, self.record.table_4)) if self.record else ()

    def blocks(self) -> Iterator[Block]:
        """Its warnings, and what it found."""
        for text in self.record.warnings if self.record else ():
            yield Paragraph(sentence(text), warning=True)
        yield from findings(self.constants, self.table_4, "" if self.in_use else "In use")


def editions(in_use: Path, *folders: Path) -> list[Edition]:
    """The facility's files beside ``in_use`` and in ``folders``, the latest calibration first."""
    in_use = in_use.resolve()
    own = hot_box(tomlfile.read(in_use))
    files = {in_use: own}
    for folder in dict.fromkeys(each.resolve() for each in (in_use.parent, *folders)):
        files |= relatives(own, folder)
    found = [_edition(path, facility, own, path == in_use) for path, facility in files.items()]
    return sorted(found, key=lambda each: -each.record.version if each.record else 0)


def hot_box(source: Source) -> HotBox:
    """Raises `InputError` for a facility of another kind."""
    facility = parse_facility(source)
    if not isinstance(facility, HotBox):
        raise InputError(f"{source.name}: is no hot box; for blankets, use `hotbox calibrate-blankets`")
    return facility


def _edition(path: Path, facility: HotBox, own: HotBox, in_use: bool) -> Edition:
    has_power_mode = any(mode.quantity == "power_w" for mode in facility.controls.values())
    sequence = "calibration" if has_power_mode and not unfit_for_sinusoids(facility) else "steady-calibration"
    on_boards = "board" if has_power_mode else "board-temperature"
    return Edition(path, in_use, facility.calibration, constants_of(facility, own), sequence, on_boards)
