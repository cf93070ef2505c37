"""Just enough of a HiSLIP server to put one simulated instrument behind pyvisa-py's client."""

import socketserver
import struct
import threading
from contextlib import closing, contextmanager, suppress

from hardware_sim.links.text import Connection

_HEADER = struct.Struct("!2sBBIQ")
_INITIALIZE, _DATA_END, _MESSAGE_SIZE, _ASYNC_INITIALIZE = 0, 7, 15, 17


@contextmanager
def over_hislip(lab, name):
    """The resource of an instrument. A ``dropped-link`` fault hangs up on the client."""

    class Client(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self):
            with closing(Connection(lab, name)) as link, suppress(ConnectionError):
                while header := self.rfile.read(_HEADER.size):
                    _, kind, _, parameter, length = _HEADER.unpack(header)
                    payload = self.rfile.read(length)
                    if kind in (_INITIALIZE, _ASYNC_INITIALIZE, _MESSAGE_SIZE):
                        self.send(kind + 1, 0, payload if kind == _MESSAGE_SIZE else b"")
                    elif kind == _DATA_END and (reply := link.exchange(payload.decode())):
                        self.send(_DATA_END, parameter, reply.encode())

        def send(self, kind, parameter, payload):
            self.wfile.write(_HEADER.pack(b"HS", kind, 0, parameter, len(payload)) + payload)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Client) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"TCPIP0::127.0.0.1::hislip0,{server.server_address[1]}::INSTR"
        finally:
            server.shutdown()
