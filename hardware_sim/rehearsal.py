"""A simulated laboratory on loopback sockets in a test's own process, so that the test can look into it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import tomlkit

from hardware_sim.main import build
from hardware_sim.server import Server, with_resources
from hotbox.api.run import Result, RunStopped, describe, start
from hotbox.facility.files import facility_source, wall_source
from hotbox.storage.entries import Event
from hotbox.storage.run_file import read_run_info
from hotbox.tomlfile import PathLike, Source


@dataclass(frozen=True)
class Rehearsed:
    """How a run went. ``result`` is None if it gave none."""

    path: Path
    state: str
    events: tuple[Event, ...]
    result: Result | None


class Rehearsal:
    """Serves while it is entered. ``facility`` is the file that reaches it, and ``plant`` is the truth."""

    def __init__(
        self,
        folder: Path,
        wall: PathLike,
        facility: PathLike = "reference",
        faults: Iterable[Mapping[str, Any]] = (),
        seed: int = 0,
        timeout_s: float = 1.0,
    ) -> None:
        source = facility_source(facility)
        self._lab = build(
            source, wall_source(wall), {"seed": seed, "faults": [dict(each) for each in faults]}
        )
        self._server, self._folder, self.plant = Server(self._lab), folder, self._lab.plant
        self.facility = folder / "facility.toml"
        self.facility.write_text(_portable(source, self._server.resources, timeout_s), encoding="utf-8")

    def __enter__(self) -> Self:
        self._server.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.__exit__()

    def run(self, sequence: PathLike) -> Rehearsed:
        """Run a sequence until it finishes or trips."""
        path, result = self._folder / f"run-{len(list(self._folder.glob('run-*.h5'))) + 1}.h5", None
        with suppress(RunStopped):
            result = start(path, describe(sequence, None, self.facility))
        info = read_run_info(path)
        return Rehearsed(path, info.state, info.events, result)


def _portable(source: Source, resources: dict[str, str], timeout_s: float) -> str:
    """With short time-outs, since those take real time, and with full paths to the lab's own profiles."""
    document = tomlkit.parse(with_resources(source.text, resources, timeout_s=timeout_s))
    for instrument in document.get("instruments", {}).values():
        if source.folder and (own := source.folder / instrument["profile"]).is_file():
            instrument["profile"] = str(own)
    return tomlkit.dumps(document)
