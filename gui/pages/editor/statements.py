"""A TOML text as statements that know their place in the data, so that one can change while the rest stay.

tomlkit keeps a table's opening comment in the table before it, so it could not move a step with its comment.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import tomlkit

Place = tuple[Any, ...]
"""Keys and list indices, from the top of the file."""

_STRING = r'"""(?:\\.|[^\\])*?"{3,5}|' + r"'''.*?'{3,5}|" + r'"(?:\\.|[^"\\])*"|' + r"'[^']*'"
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[][{{}}=\n]", re.DOTALL)


@dataclass(frozen=True)
class Statement:
    """A table's header, a key with its value, or, with no place, a comment or a blank line."""

    text: str
    place: Place = ()
    is_header: bool = False

    def is_under(self, place: Place) -> bool:
        """Whether it is at ``place`` or inside it."""
        return bool(self.place) and self.place[: len(place)] == place

    @property
    def comments(self) -> list[str]:
        """All that stand in it."""
        return [token for token in _TOKEN.findall(self.text) if token.startswith("#")]

    @property
    def key(self) -> str:
        """As it is written."""
        return self.text[: next(token.start() for token in _TOKEN.finditer(self.text) if token[0] == "=")]

    def with_value(self, value: Any) -> "Statement":
        """The comment at its end stays there, and any inside the old value go above it."""
        inner, last = self.comments, ""
        if inner and self.text.endswith(f"{inner[-1]}\n"):
            before = self.text[: -len(inner[-1]) - 1]
            last = before[len(before.rstrip()) :] + inner.pop()
        return Statement("".join(f"{each}\n" for each in inner) + f"{self.key}= {laid_out(value)}{last}\n")


def statements_of(text: str) -> list[Statement]:
    """``text`` must be valid TOML."""
    found, table, lengths = [], tuple[Any, ...](), Counter[Place]()
    for line in _lines(text if text.endswith("\n") or not text else f"{text}\n"):
        start = line.lstrip()
        if not start or start.startswith("#"):
            found.append(Statement(line))
        elif start.startswith("["):
            table = _table_place(_keys(line), start.startswith("[["), lengths)
            found.append(Statement(line, table, is_header=True))
        else:
            found.append(Statement(line, (*table, *_keys(f"{Statement(line).key}= 0"))))
    return found


def laid_out(value: Any) -> str:
    """A key's value. A list of several tables has a line for each."""
    if isinstance(value, list) and len(value) > 1 and all(isinstance(item, dict) for item in value):
        return "".join(["[\n", *(f"    {on_one_line(item)},\n" for item in value), "]"])
    return on_one_line(value)


def on_one_line(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{dotted((key,))} = {on_one_line(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(on_one_line, value))}]"
    if isinstance(value, str):  # tomlkit writes the escape character in a way that only TOML 1.1 reads
        return '"' + re.sub(r'["\\\x00-\x1f\x7f]', _escaped, value) + '"'
    return tomlkit.item(value).as_string()


def dotted(place: Place) -> str:
    """A place's keys, without its indices."""
    keys = (key for key in place if isinstance(key, str))
    return ".".join(key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else on_one_line(key) for key in keys)


def _escaped(match: re.Match[str]) -> str:
    return f"\\{match[0]}" if match[0] in '"\\' else f"\\u{ord(match[0]):04x}"


def _lines(text: str) -> Iterator[str]:
    """A value that runs over several lines counts as one."""
    start = depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "\n" and not depth:
            yield text[start : token.end()]
            start = token.end()


def _keys(line: str) -> Iterator[str]:
    data = tomllib.loads(line)
    while isinstance(data, dict) and data:
        ((key, data),) = data.items()
        yield key


def _table_place(keys: Iterator[str], appends: bool, lengths: Counter[Place]) -> Place:
    *parents, last = keys
    place: Place = ()
    for key in parents:
        place = (*place, key)
        place += (lengths[place] - 1,) if lengths[place] else ()
    place = (*place, last)
    lengths[place] += appends
    return (*place, lengths[place] - 1) if appends else place
