"""A run, a result file or a log, read and ready to show."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from hotbox.analysis.comparison import as_tested
from hotbox.analysis.exclusions import describe_range
from hotbox.analysis.provenance import Exclusion, FileText
from hotbox.analysis.result import Result
from hotbox.api.walls import calculate
from hotbox.errors import InputError
from hotbox.facility.base import Facility
from hotbox.facility.files import facility_source, load_wall, parse_facility
from hotbox.report.contents import notice
from hotbox.sequencer.sequence import WARM_UP
from hotbox.sequencer.states import ENDED
from hotbox.storage.journal import has_journal
from hotbox.storage.result_file import load_result
from hotbox.storage.run_file import RunInfo, is_run_file, read_run_info
from hotbox.storage.trace import Trace, read_trace

_NOT_ENDED = "this run has not ended, and its result comes at the end"
_NO_RESULT = "none of this run's steps supports a result"
Progress = Callable[[float | None, str], object]
Scans = tuple[Facility, Trace]


@dataclass(frozen=True)
class Analysis:
    """How to analyse measurements anew."""

    facility: Path | None = None
    method: str = "joint"
    specimen: Path | None = None
    exclusions: tuple[Exclusion, ...] = ()

    def reasons(self, kind: str) -> dict[str, str]:
        """The exclusions of one kind, as `hotbox.analyze` takes them."""
        return {each.name: each.reason for each in self.exclusions if each.kind == kind}

    def check(self) -> None:
        """Refuse, before any work, a file that cannot be read."""
        if self.facility:
            parse_facility(facility_source(self.facility))
        if self.specimen:
            load_wall(self.specimen)


@dataclass(frozen=True)
class Record:
    """``result`` is None if there is none, and ``why`` then says why."""

    path: Path
    result: Result | None = None
    why: str = ""
    info: RunInfo | None = None
    """Of a run."""
    calculated: Result | None = None
    """The specimen's layers between the test's films, if the run knows them."""
    analysis: Analysis | None = None
    """None if the result is the one in the file."""

    @property
    def revision(self) -> str:
        """The name of a re-analysis that has one."""
        return self.result.provenance.revision if self.result and self.result.provenance else ""

    @property
    def name(self) -> str:
        """The specimen's."""
        return (self.result and self.result.name) or (self.info and self.info.header.name) or self.path.stem

    @property
    def has_u(self) -> bool:
        """A calibration run has none, nor has a section that leaks heat sideways."""
        return self.result is not None and self.result.u > 0

    @property
    def warnings(self) -> list[str]:
        """The result's, and the run's own."""
        own = [event.text for event in self.info.events if event.level != "info"] if self.info else []
        return list(dict.fromkeys([*(self.result.warnings if self.result else ()), *own]))

    @property
    def steps(self) -> list[str]:
        """The names of those that an analysis may leave out."""
        names = [step.name for step in self.info.steps] if self.info else []
        names += self.analysis.reasons("step") if self.analysis else ()
        return [name for name in dict.fromkeys(names) if name != WARM_UP]

    @property
    def particulars(self) -> list[tuple[str, str]]:
        """Where it came from, as labels and texts."""
        found = [("File", str(self.path))]
        if self.info:
            header = self.info.header
            found += [("Sequence", header.sequence.name), ("Facility", header.facility.name)]
            found += [("Operator", header.operator), ("Notes", header.notes)]
            found += [("Recorded by", f"Hotbox {self.info.software_version}")]
        return found

    def signed(self, name: str, by: str) -> "Record":
        """A new analysis under a name. Without ``by``, the account's name stays."""
        assert self.result and self.result.provenance
        made = self.result.provenance
        made = replace(made, revision=name, analysed_by=by or made.analysed_by)
        return replace(self, result=replace(self.result, provenance=made))

    def notice(self, why: str = "") -> str:
        """What a reader must know first. ``why`` is the lab's own account of why there is no result."""
        return notice(self.result, self.info.state if self.info else None, why or self.why)

    def scans(self) -> Scans:
        """Of a run, with its sensors as they lay on the specimen."""
        return read_run_info(self.path).header.model, read_trace(self.path, sensors=True)


def time_exclusion(start: float, end: float, reason: str) -> Exclusion:
    """Of the scans between two times, in seconds since 1970."""
    return Exclusion("time", describe_range(start, end, "/"), reason)


def times_of(exclusion: Exclusion) -> tuple[float, float]:
    """The inverse of `time_exclusion`."""
    start, end = (datetime.fromisoformat(each).timestamp() for each in exclusion.name.split("/"))
    return start, end


def is_ours(path: Path) -> bool:
    """Whether it is a run file or a result file, and not a log."""
    return path.suffix.lower() in (".h5", ".hdf5") or is_run_file(path)


def listed_record(path: Path) -> Record:
    """A run that has been moved or damaged stays in the lab's list, and says so."""
    try:
        return read_record(path)
    except InputError as error:
        return Record(path, why=str(error))


def read_record(path: Path) -> Record:
    """A run file or a result file, as it is."""
    if has_journal(path) and not path.exists():
        return Record(path, why=_NOT_ENDED)
    info = _info(path)
    try:
        return _with_layers(path, load_result(path), info, None)
    except InputError as error:
        if info is None:
            raise
        usual = _NO_RESULT if info.state in ENDED else _NOT_ENDED
        return Record(path, why=usual if "holds no result" in str(error) else str(error), info=info)


def revised_record(run: Path, revision: Path, scratch: Path) -> Record:
    """A run with the result of a revision, and with the `Analysis` that gives that result again.

    A file that the revision used in place of the run's own is written under ``scratch``, as it was then.
    """
    try:
        result = load_result(revision)
    except InputError as error:
        return Record(revision, why=str(error))
    if not (made := result.provenance) or not made.run:
        return Record(revision, result)

    def written(used: FileText | None, own: FileText | None, kind: str) -> Path | None:
        if used is None or (own and used.text == own.text):
            return None
        (folder := scratch / f"{run.stem}-{revision.stem}-{kind}").mkdir(exist_ok=True)
        (path := folder / f"{Path(used.name).stem}.toml").write_text(used.text, encoding="utf-8")
        return path

    analysis = Analysis(
        written(made.facility, made.run.facility, "facility"),
        "rp515" if result.method == "rp515" else "joint",
        written(made.specimen, made.run.specimen, "specimen"),
        made.exclusions,
    )
    return _with_layers(run, result, _info(run), analysis)


def analyse_record(progress: Progress, path: Path, analysis: Analysis) -> Record:
    """A log, or a run with other choices. The file is not changed."""
    from hotbox.api.analyze import analyze

    progress(None, path.name)
    result = analyze(
        path,
        analysis.facility,
        specimen=analysis.specimen,
        method=analysis.method,
        exclude_sensors=analysis.reasons("sensor"),
        exclude_steps=analysis.reasons("step"),
        exclude_times=analysis.reasons("time"),
    )
    return _with_layers(path, result, _info(path), analysis)


def _info(path: Path) -> RunInfo | None:
    with suppress(InputError):
        return read_run_info(path)
    return None


def _with_layers(path: Path, result: Result, info: RunInfo | None, analysis: Analysis | None) -> Record:
    calculated = None
    if not result.wall and (specimen := result.specimen):
        with suppress(InputError):
            calculated = calculate(as_tested(specimen, result))
    return Record(path, result, "", info, calculated, analysis)
