"""Checks, and where it may restores, what a profile says must be so: units, a scan list, a control mode."""

from collections.abc import Iterable, Mapping, Sequence

from hotbox.instruments import replies
from hotbox.instruments.connection import Connection
from hotbox.instruments.link import LinkError
from hotbox.instruments.profile import Condition


class Conditions:
    """One that was met before, and is no longer, counts as a reset of the instrument."""

    def __init__(self, connection: Connection, declared: Mapping[str, Condition]) -> None:
        self._connection, self._declared = connection, declared
        self._met: set[str] = set()

    def fault(self, name: str, channels: Sequence[str] = ()) -> str:
        """How a condition is not met, or "" if it is."""
        condition, listed, answers = self._declared[name], ",".join(channels), list[str]()
        query, expected = condition.read.format(channels=listed), condition.reply.format(channels=listed)
        if "{channels}" in condition.read and "{channels}" not in condition.reply:
            expected = ",".join([expected] * len(channels))

        def test() -> bool:
            answers.append(self._connection.link().query(query))
            return replies.matches(answers[-1], expected)

        if self._connection.confirm(test):
            self._met.add(query)
            return ""
        self._connection.resets += query in self._met
        self._met.discard(query)
        hint = f". {condition.hint.format()}" if condition.hint else ""
        return f"{query} should give {expected[:60]!r}, but gives {answers[-1].strip()[:60]!r}{hint}"

    def ensure(self, names: Iterable[str], channels: Sequence[str] = ()) -> None:
        """Meet conditions, by writing where the profile says how, or fail."""
        for name in names:
            fault, write = self.fault(name, channels), self._declared[name].write
            if fault and write:
                self._connection.link().write(write.format(channels=",".join(channels)))
                fault = self.fault(name, channels)
            if fault:
                raise LinkError(fault)
