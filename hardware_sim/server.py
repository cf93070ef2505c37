"""Serves a laboratory's instruments, each on its own loopback port, or on the Modbus line that it shares."""

import re
import socket
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

import tomlkit

from hardware_sim.laboratory import CLOCK, Laboratory
from hardware_sim.links import adapter
from hardware_sim.links.adapter import Adapter
from hardware_sim.links.modbus import Line, Master, lines_of
from hardware_sim.links.text import Connection, EndlessReply

Serve = Callable[[socket.socket], None]
_SOCKET = "TCPIP0::127.0.0.1::{}::SOCKET"
_SERIAL_BY_SOCKET = "ASRLsocket://127.0.0.1:{}::INSTR"  # for Windows, which has no pseudo-terminals
_QUICKACK = getattr(socket, "TCP_QUICKACK", None)
_DRIBBLE_S = 0.05  # of real time, between the bytes of an endless reply


class Server:
    """Listens while it is entered as a context. Each client has a thread, and no thread wakes unasked."""

    def __init__(self, lab: Laboratory) -> None:
        self.lab, self._closing = lab, False
        self.resources: dict[str, str] = {}
        self._ports: list[tuple[socket.socket, threading.Thread]] = []
        self._adapters: list[Adapter] = []
        self._folder: TemporaryDirectory[str] | None = None
        for line in lines_of(lab):
            self.resources |= dict.fromkeys(line.units.values(), self._add_line(line))
        for name in lab.instruments:
            if name not in self.resources:
                port = self._add_port(partial(self._serve_text, name))
                self.resources[name] = _SOCKET.format(port)

    def _add_line(self, line: Line) -> str:
        if line.is_serial and adapter.AVAILABLE:
            self._folder = self._folder or TemporaryDirectory(prefix="hotbox-sim-")
            self._adapters.append(Adapter(line, Path(self._folder.name, f"ttyUSB{len(self._adapters)}")))
            return self._adapters[-1].resource
        port = self._add_port(partial(_serve_modbus, line))
        return (_SERIAL_BY_SOCKET if line.is_serial else _SOCKET).format(port)

    def _add_port(self, serve: Serve) -> int:
        port = socket.create_server(("127.0.0.1", 0))
        self._ports.append((port, threading.Thread(target=self._listen, args=(port, serve), daemon=True)))
        return int(port.getsockname()[1])

    def __enter__(self) -> Self:
        for _, listener in self._ports:
            listener.start()
        for each in self._adapters:
            each.open()
        return self

    def __exit__(self, *_: object) -> None:
        if self._closing:
            return
        self._closing = True
        for port, listener in self._ports:
            with port, socket.create_connection(port.getsockname()):  # which ends its wait
                listener.join()
        for each in self._adapters:
            each.close()
        if self._folder:
            self._folder.cleanup()

    def _listen(self, port: socket.socket, serve: Serve) -> None:
        while not self._closing:
            with suppress(ConnectionError):
                threading.Thread(target=_serve, args=(serve, port.accept()[0]), daemon=True).start()

    def _serve_text(self, name: str, client: socket.socket) -> None:
        with closing(Connection(self.lab, name)) as link:
            _answer(link, client)


def _serve(serve: Serve, client: socket.socket) -> None:
    with client, suppress(ConnectionError):
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(EndlessReply):
            return serve(client)
        while True:  # until the client goes
            client.sendall(b"1")
            time.sleep(_DRIBBLE_S)


def _serve_modbus(line: Line, client: socket.socket) -> None:
    master = Master(line)
    while received := client.recv(4096):
        client.sendall(master.exchange(received))


def _answer(link: Connection, client: socket.socket) -> None:
    unfinished = ""
    while received := client.recv(4096):
        *lines, unfinished = re.split("[\r\n]", unfinished + received.decode("latin-1"))
        for line in filter(None, lines):
            if reply := link.exchange(line):
                client.sendall(reply.encode("latin-1"))
            elif _QUICKACK:  # or the client's next line waits 40 ms for a delayed acknowledgement
                client.setsockopt(socket.IPPROTO_TCP, _QUICKACK, 1)


def with_resources(facility_text: str, resources: dict[str, str], **keys: object) -> str:
    """A facility file, pointed at the simulator's instruments and its clock. Each is also given ``keys``."""
    document = tomlkit.parse(facility_text)
    for name, instrument in document.get("instruments", {}).items():
        instrument.update(resource=resources[name], **keys)
    document[CLOCK] = {"resource": resources[CLOCK]}
    return tomlkit.dumps(document)
