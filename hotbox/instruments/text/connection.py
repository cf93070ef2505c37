"""The link to one instrument, made when it is needed and only to the right model."""

import time
from collections.abc import Sequence
from contextlib import suppress

from hotbox.instruments.device import Contact, Hookup
from hotbox.instruments.link import Line, Link, LinkError, LinkSettings, Unreachable
from hotbox.instruments.text import replies
from hotbox.instruments.text.profile import TextProfile

_MOST_SKIPPED = 100  # lines that are no replies, in a row
_FLOW_CONTROL = "\x11\x13\0"  # XON, XOFF and padding


class Connection(Line):
    """Whoever meets a failure must `close` it, so that no stale reply is ever read."""

    def __init__(self, hookup: Hookup[TextProfile]) -> None:
        super().__init__()
        instrument, profile = hookup.instrument, hookup.profile
        self._profile, self._connect = profile, hookup.connect
        self.contact = Contact()
        self._settings = LinkSettings(
            instrument.resource,
            profile.termination,
            instrument.timeout_s,
            profile.reply_termination,
            hookup.serial,
            instrument.visa,
        )
        self._write_pause_s = profile.write_pause_s if instrument.pauses else 0.0
        self._query_pause_s = profile.query_pause_s if instrument.pauses else 0.0
        self._ready_at = 0.0
        self._unechoed: list[str] = []
        self._link: Link | None = None

    def link(self) -> Link:
        """The open link."""
        if not self._link:
            try:
                self._link, self._unechoed = self._connect(self._settings), []
                self._identify()
                for command in self._profile.start:
                    self.write(command.format())
            except LinkError as error:
                is_serial = self._settings.resource.upper().startswith("ASRL")
                raise Unreachable(
                    f"{error}, at {self._settings.serial}" if is_serial else str(error)
                ) from None
            self.contact.openings += 1
        return self._link

    def _identify(self) -> None:
        query, expected = self._profile.identify.format(), self._profile.identities
        first = reply = self.query(query)
        for _ in range(_MOST_SKIPPED):
            if any(text.lower() in reply.lower() for text in expected):
                self.contact.identity = replies.text(reply)
                return
            if not self._profile.greeting:
                break
            try:
                reply = self._reply(query)
            except LinkError:
                break
        hint = ". It repeats what it is sent, so its profile needs echo = true" if first == query else ""
        raise LinkError(
            f"it calls itself {reply[:80]!r}; its profile expects {' or '.join(map(repr, expected))}{hint}"
        )

    def close(self) -> None:
        """Drop the link."""
        link, self._link = self._link, None
        if link:
            with suppress(Exception):
                link.close()

    def write(self, line: str) -> None:
        """Send a command that asks nothing."""
        expected = self._profile.acknowledge
        try:
            if expected is None:
                self._turn_of(line).write(line)
            elif not replies.matches(reply := self._reply(line, self._turn_of(line).query(line)), expected):
                raise replies.unexpected(f"{expected!r} after {line!r}", reply)
        finally:
            self._ready_at = time.monotonic() + self._write_pause_s

    def query(self, line: str) -> str:
        """The reply to a query."""
        try:
            return self._reply(line, self._turn_of(line).query(line))
        finally:
            self._ready_at = time.monotonic() + self._query_pause_s

    def _turn_of(self, line: str) -> Link:
        """The link, once the instrument is ready for a line."""
        link = self.link()
        if (left_s := self._ready_at - time.monotonic()) > 0:
            time.sleep(left_s)
        if self._profile.echo:
            self._unechoed = [*self._unechoed[-_MOST_SKIPPED:], line]
        return link

    def _reply(self, line: str, received: str | None = None) -> str:
        """The first line, from ``received`` on, that is neither an echo nor to be ignored."""
        profile = self._profile
        for _ in range(_MOST_SKIPPED):
            reply, received = (self.link().read() if received is None else received).strip(), None
            if not reply.isprintable():
                reply = reply.translate(dict.fromkeys(map(ord, _FLOW_CONTROL))).strip()
            if reply in self._unechoed:
                del self._unechoed[: self._unechoed.index(reply) + 1]
            elif profile.error_replies and any(
                replies.matches(reply, each) for each in profile.error_replies
            ):
                raise LinkError(f"it answered {line!r} with the error {reply[:60]!r}")
            elif not (profile.ignore and any(replies.matches(reply, each) for each in profile.ignore)):
                return reply
        raise LinkError(f"it sent {_MOST_SKIPPED} lines, and none was a reply to {line!r}")

    def ask(self, queries: Sequence[str], after: str | None = None) -> list[str]:
        """A reply to each query, sent ``after`` a command: all in one line where the profile allows that."""
        joiner = self._profile.joiner
        if not (joiner and queries):
            if after:
                self.write(after)
            return [self.query(query) for query in queries]
        line = joiner.join((after, *queries) if after else queries)
        reply = self.query(line.replace(";::", ";:").replace(";:*", ";*"))
        answers = reply.split(";")
        if len(answers) != len(queries):
            raise replies.unexpected(f"{len(queries)} replies", reply)
        return answers
