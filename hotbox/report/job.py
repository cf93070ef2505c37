"""What a report says that no measurement gives: the job, the laboratory, and who signed it."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field

from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.schema import Model, NonNegative, Number, Positive

Units = Literal["si", "inch-pound", "both"]
Paper = Literal["a4", "letter"]
MOST_PHOTOGRAPHS = 24
_Humidity = Annotated[Number, Field(ge=0, le=100)]


class Specimen(Model):
    """The thing that the client sent. Lengths are in m, and the mass in kg."""

    identity: str = ""
    description: str = ""
    width: Positive | None = None
    height: Positive | None = None
    thickness: Positive | None = None
    mass: Positive | None = None
    received: datetime.date | None = None
    conditioning: str = ""


class Conditions(Model):
    """What was ordered, and what the box does not log. Speeds are in m/s, and humidities in %."""

    ordered: str = ""
    orientation: str = ""
    air_speed_warm: NonNegative | None = None
    air_speed_cold: NonNegative | None = None
    humidity_warm: _Humidity | None = None
    humidity_cold: _Humidity | None = None


class Photograph(Model):
    """In a file, ``file`` is relative to that file."""

    file: Path
    caption: str = ""


class Note(Model):
    """An internal note is printed only in the technical annex."""

    text: Annotated[str, Field(min_length=1)]
    by: str = ""
    date: datetime.date | None = None
    internal: bool = True


class Job(Model):
    """A client's order. ``operator`` stands in the report for the name that the run recorded."""

    client: str = ""
    client_address: str = ""
    order: str = ""
    method: str = ""
    operator: str = ""
    departures: tuple[str, ...] = ()
    """From the method, beyond those that the analysis knows of."""
    specimen: Specimen = Specimen()
    conditions: Conditions = Conditions()
    photograph: Annotated[tuple[Photograph, ...], Field(max_length=MOST_PHOTOGRAPHS)] = ()
    note: tuple[Note, ...] = ()

    def found_in(self, folder: Path) -> Self:
        """With whole paths for those that are relative to ``folder``."""
        placed = (each.model_copy(update={"file": folder / each.file}) for each in self.photograph)
        return self.model_copy(update={"photograph": tuple(placed)})

    def bare(self) -> "Job":
        """Without what a file keeps beside it."""
        return Job(**{key: getattr(self, key) for key in Job.model_fields})


class Letterhead(Model):
    """The laboratory. ``statement`` ends every report, and ``units`` and ``paper`` are its usual ones."""

    name: str = ""
    address: str = ""
    logo: Path | None = None
    statement: str = ""
    units: Units = "si"
    paper: Paper = "a4"

    def found_in(self, folder: Path) -> Self:
        """With the whole path of a logo that is relative to ``folder``."""
        return self.model_copy(update={"logo": self.logo and folder / self.logo})


class Signature(Model):
    """Who did something, and on which day."""

    by: str
    date: datetime.date | None = None


class Issue(Model):
    """How far a report has come. One that has no number is a draft."""

    number: str = ""
    replaces: str = ""
    reason: str = ""
    """Why it replaces that one."""
    drafted: Signature | None = None
    reviewed: Signature | None = None
    issued: Signature | None = None


class Layout(Model):
    """How a report is set. None leaves a choice to the letterhead."""

    units: Units | None = None
    paper: Paper | None = None
    annex: bool = False


@dataclass(frozen=True)
class Papers:
    """All that a report needs beside its result. Without any, it names no client and no laboratory."""

    job: Job = field(default_factory=Job)
    letterhead: Letterhead = field(default_factory=Letterhead)
    issue: Issue = field(default_factory=Issue)

    @property
    def is_draft(self) -> bool:
        """Whether it is meant for a client, and has no number yet."""
        return not self.issue.number and bool(self.job.client or self.issue.drafted)


class _JobFile(Job):
    """A job with its laboratory and its report's number: all that a lab folder would otherwise hold."""

    lab: Letterhead = Letterhead()
    report: Issue = Issue()


def read_job(path: Path) -> Papers:
    """A job file, whose pictures are named relative to it."""
    folder, found = path.resolve().parent, tomlfile.parse(tomlfile.read(path), _JobFile)
    if not found.model_fields_set:
        raise InputError(f"{path}: is empty; a job file names at least a client or a laboratory")
    return Papers(found.bare().found_in(folder), found.lab.found_in(folder), found.report)
