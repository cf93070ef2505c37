"""One client's link to one instrument, with the ways in which a link fails."""

from hardware_sim.laboratory import Laboratory


class EndlessReply(Exception):
    """From now on the instrument sends a byte now and then, and never ends its line."""


class Connection:
    """What is held back from one reply comes out in front of the next, as on a real socket."""

    def __init__(self, lab: Laboratory, name: str) -> None:
        self._lab, self._name, self._held_back = lab, name, ""
        self.termination = lab.instruments[name].termination

    def exchange(self, line: str) -> str:
        """The characters that the client gets for a line. Raises `ConnectionError` or `EndlessReply`."""
        fault = self._lab.faults.on_links.get(self._name)
        if fault and fault.kind == "dropped-link":
            raise ConnectionResetError
        if fault and fault.kind == "silent":
            return ""
        reply = self._lab.handle(self._name, line)
        if reply is None:
            return ""
        if fault is None and not self._held_back:
            return reply + self.termination
        if fault and fault.kind == "endless-reply":
            raise EndlessReply
        earlier, self._held_back = self._held_back, ""
        if fault is None:
            return earlier + reply + self.termination
        self._lab.faults.spent(fault)
        middle = len(reply) // 2
        if fault.kind == "garbled-reply":
            return f"{earlier}{reply[:middle]}\xfe{reply[middle + 1 :]}{self.termination}"
        sent = middle if fault.kind == "cut-reply" else 0
        self._held_back = reply[sent:] + self.termination
        return earlier + reply[:sent]

    def close(self) -> None:
        """The client has gone."""
        self._lab.disconnected(self._name)
