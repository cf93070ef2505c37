"""A run, a result file or a log, read and ready to show. No Qt, so that it can be read in another process."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gui.worker import Report
from hotbox import tomlfile
from hotbox.analysis.comparison import as_tested
from hotbox.analysis.result import Result
from hotbox.api.results import calculate, load_result
from hotbox.errors import InputError
from hotbox.physics.layers import Wall
from hotbox.sequencer.states import ENDED
from hotbox.storage.journal import has_journal
from hotbox.storage.run_file import RunInfo, read_run_info

_NOT_ENDED = "this run has not ended, and its result comes at the end"
_NO_RESULT = "none of this run's steps supports a result"
#: The library's advice, which is for the command line, and what to do here instead.
_IN_THE_APP = {
    "give its file with --facility": "press Analyse again and choose its facility file",
    "`hotbox export --format state-space` works": "a state-space model can be exported",
    "give it to `hotbox calibrate`": "use it on the Calibration page",
}


@dataclass(frozen=True)
class Analysis:
    """How to analyse measurements anew."""

    facility: Path | None = None
    method: str = "joint"
    left_out: tuple[str, ...] = ()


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
        return [
            in_the_app(text) for text in dict.fromkeys([*(self.result.warnings if self.result else ()), *own])
        ]


def in_the_app(text: str) -> str:
    """A message of the library's, with its advice put in the app's terms."""
    for advice, instead in _IN_THE_APP.items():
        text = text.replace(advice, instead)
    return text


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


def analyse_record(report: Report, path: Path, analysis: Analysis) -> Record:
    """A log, or a run with other choices. The file is not changed."""
    from hotbox.api.analyze import analyze

    report(None, path.name)
    result = analyze(path, analysis.facility, method=analysis.method, exclude_steps=analysis.left_out)
    return _with_layers(path, result, _info(path), analysis)


def _info(path: Path) -> RunInfo | None:
    with suppress(InputError):
        return read_run_info(path)
    return None


def _with_layers(path: Path, result: Result, info: RunInfo | None, analysis: Analysis | None) -> Record:
    calculated = None
    if info and info.header.specimen:
        with suppress(InputError):
            calculated = calculate(as_tested(tomlfile.parse(info.header.specimen, Wall), result))
    return Record(path, result, "", info, calculated, analysis)
