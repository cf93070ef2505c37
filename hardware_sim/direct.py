"""Reaches a laboratory in this process, without sockets: for statistical trials of many runs."""

from pathlib import Path
from typing import Any

from hardware_sim.links.text import Connection, EndlessReply
from hardware_sim.main import build
from hardware_sim.server import with_resources
from hotbox.api.run import Result, resume_run, start
from hotbox.instruments.link import LinkError, LinkSettings
from hotbox.sequencer.supervisor import Supervisor
from hotbox.storage.entries import Header
from hotbox.tomlfile import Source


class Direct:
    """A laboratory, the facility file that reaches it, and the ``connect`` that a runner needs for it."""

    def __init__(self, facility: Source, wall: Source, **options: Any) -> None:
        self.lab, self._wall = build(facility, wall, options), wall
        self._names = {f"DIRECT::{name}": name for name in self.lab.instruments}
        self.resources = {name: resource for resource, name in self._names.items()}
        self.facility = self.pointed_here(facility)

    def pointed_here(self, facility: Source) -> Source:
        """Another description of the same facility, such as one that is wrong about its construction."""
        return Source(facility.name, with_resources(facility.text, self.resources), facility.folder)

    def run(
        self,
        sequence: Source,
        out: Path,
        supervisor: Supervisor | None = None,
        facility: Source | None = None,
    ) -> Result:
        """Run a sequence as `hotbox run` does. ``facility`` is what the runner believes, if that differs."""
        believed = self.pointed_here(facility) if facility else self.facility
        header = Header(
            name=Path(self._wall.name).stem, sequence=sequence, facility=believed, specimen=self._wall
        )
        return start(out, header, supervisor, connect=self.connect)

    def resume(self, out: Path, supervisor: Supervisor | None = None) -> Result:
        """Carry a run on as `hotbox resume` does."""
        return resume_run(out, None, supervisor or Supervisor(), self.connect)

    def connect(self, settings: LinkSettings) -> "_Link":
        """Stands in for opening a VISA resource."""
        return _Link(Connection(self.lab, self._names[settings.resource]))


class _Link:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._received = connection, ""

    def write(self, line: str) -> None:
        try:
            self._received += self._connection.exchange(line)
        except ConnectionError:
            raise LinkError("the link is down") from None
        except EndlessReply:
            raise LinkError(f"the reply to {line!r} did not end") from None

    def read(self) -> str:
        reply, whole, self._received = self._received.partition(self._connection.termination)
        if not whole:
            raise LinkError("no reply")
        return reply

    def query(self, line: str) -> str:
        self.write(line)
        try:
            return self.read()
        except LinkError:
            raise LinkError(f"no reply to {line!r}") from None

    def close(self) -> None:
        self._connection.close()
