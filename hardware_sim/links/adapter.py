"""A serial adapter, played by a pseudo-terminal. Unplugged, it vanishes as a USB device does."""

import os
import select
import sys
import threading
from contextlib import suppress
from pathlib import Path

from hardware_sim.links.modbus import Line, Master
from hardware_sim.links.text import EndlessReply

AVAILABLE = sys.platform != "win32"
_BABBLE_S = 0.02  # of real time, between the bytes of an endless reply


class Adapter:
    """``path`` is a link to the terminal, so that its name outlasts being unplugged."""

    def __init__(self, line: Line, path: Path) -> None:
        self._line, self._path, self._lock = line, path, threading.Lock()
        self._plug: int | None = None  # a pipe, whose closing ends the thread that serves
        self._is_closed = False
        self.resource = f"ASRL{path}::INSTR"

    def open(self) -> None:
        """Plug it in, and follow the laboratory's faults from now on."""
        self._line.lab.faults.watchers.append(self._follow)
        self._follow()

    def close(self) -> None:
        """Unplug it for good."""
        self._is_closed = True
        self._follow()

    def _follow(self) -> None:
        with self._lock:
            is_wanted = not (self._is_closed or self._line.is_unplugged)
            if self._plug is not None and not is_wanted:
                self._path.unlink()
                os.close(self._plug)
                self._plug = None
            elif is_wanted and self._plug is None:
                self._plug = self._plug_in()

    def _plug_in(self) -> int:
        import tty

        (ours, theirs), (pulled, plug) = os.openpty(), os.pipe()
        tty.setraw(theirs)  # it is kept open, so that clients can come and go
        os.set_blocking(ours, False)
        self._path.symlink_to(os.ttyname(theirs))
        threading.Thread(target=self._serve, args=(ours, theirs, pulled), daemon=True).start()
        return plug

    def _serve(self, ours: int, theirs: int, pulled: int) -> None:
        master, babbling = Master(self._line), False
        while pulled not in (
            ready := select.select([ours, pulled], [], [], _BABBLE_S if babbling else None)[0]
        ):
            with suppress(ConnectionError, BlockingIOError):
                try:
                    reply = master.exchange(os.read(ours, 4096)) if ready else b"1"
                    babbling = not ready
                except EndlessReply:
                    reply, babbling = b"1", True
                os.write(ours, reply)
        for descriptor in (ours, theirs, pulled):
            os.close(descriptor)
