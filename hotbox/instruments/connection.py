"""The link to one instrument, made when it is needed and only to the right model."""

from collections.abc import Callable, Iterable, Sequence

from hotbox.facility.rig import Instrument
from hotbox.instruments import replies
from hotbox.instruments.link import Connect, Link, LinkError, LinkSettings
from hotbox.instruments.profile import Condition, Profile


class Unreachable(LinkError):
    """The instrument did not even say who it is, or is another one."""


class Connection:
    """Whoever meets a failure must `close` it, so that no stale reply is ever read."""

    def __init__(self, instrument: Instrument, profile: Profile, connect: Connect) -> None:
        self.resource, self.identity = instrument.resource, ""
        self.openings = 0
        self.resets = 0
        """How often a condition that had been met was found to be so no longer."""
        self._settings = LinkSettings(instrument.resource, profile.termination, instrument.timeout_s)
        self._profile, self._connect = profile, connect
        self._link: Link | None = None
        self._met: set[str] = set()

    def link(self) -> Link:
        """The open link."""
        if not self._link:
            try:
                self._link = self._connect(self._settings)
                self._identify(self._link)
            except LinkError as error:
                raise Unreachable(str(error)) from None
            self.openings += 1
        return self._link

    def _identify(self, link: Link) -> None:
        identity, expected = link.query(self._profile.identify.format()).strip(), self._profile.identities
        if not any(text.lower() in identity.lower() for text in expected):
            raise LinkError(
                f"it calls itself {identity[:80]!r}; its profile expects {' or '.join(map(repr, expected))}"
            )
        self.identity = identity

    def close(self) -> None:
        """Drop the link."""
        link, self._link = self._link, None
        if link:
            link.close()

    def ask(self, queries: Sequence[str], after: str | None = None) -> list[str]:
        """A reply to each query, sent ``after`` a command: all in one line where the profile allows that."""
        link, joiner = self.link(), self._profile.joiner
        if not (joiner and queries):
            if after:
                link.write(after)
            return [link.query(query) for query in queries]
        line = joiner.join((after, *queries) if after else queries)
        reply = link.query(line.replace(";::", ";:").replace(";:*", ";*"))
        answers = reply.split(";")
        if len(answers) != len(queries):
            raise replies.unexpected(f"{len(queries)} replies", reply)
        return answers

    def confirm(self, test: Callable[[], bool]) -> bool:
        """A test that fails is made again on a fresh link, since its reply may only have been garbled."""
        if test():
            return True
        self.close()
        return test()

    def fault(self, name: str, channels: Sequence[str] = ()) -> str:
        """How a condition of the profile is not met, or "" if it is."""
        condition, listed, answers = self._profile.conditions[name], ",".join(channels), list[str]()
        query, expected = condition.read.format(channels=listed), condition.reply.format(channels=listed)
        if "{channels}" in condition.read and "{channels}" not in condition.reply:
            expected = ",".join([expected] * len(channels))

        def test() -> bool:
            answers.append(self.link().query(query))
            return replies.matches(answers[-1], expected)

        if self.confirm(test):
            self._met.add(query)
            return ""
        if query in self._met:
            self._met.discard(query)
            self.resets += 1
        return _described(condition, query, answers[-1], expected)

    def ensure(self, names: Iterable[str], channels: Sequence[str] = ()) -> None:
        """Meet conditions, by writing where the profile says how, or fail."""
        for name in names:
            fault, write = self.fault(name, channels), self._profile.conditions[name].write
            if fault and write:
                self.link().write(write.format(channels=",".join(channels)))
                fault = self.fault(name, channels)
            if fault:
                raise LinkError(fault)


def _described(condition: Condition, query: str, reply: str, expected: str) -> str:
    hint = f". {condition.hint.format()}" if condition.hint else ""
    return f"{query} should give {expected[:60]!r}, but gives {reply.strip()[:60]!r}{hint}"
