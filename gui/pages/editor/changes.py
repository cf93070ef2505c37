"""Changes to a TOML text that keep its comments, its layout and every other key.

Each is made twice, to the text and to the plain data, and the text counts only if it reads back as the data.
"""

import copy
import tomllib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import reduce
from itertools import takewhile
from operator import getitem
from typing import Any

from gui.pages.editor.statements import Place, Statement, dotted, laid_out, on_one_line, statements_of

Lines = list[Statement]
_BLANK = Statement("\n")


def put(text: str, place: Place, value: Any) -> str:
    """Set one key, or with None remove it."""
    data = parent = tomllib.loads(text)
    for key in place[:-1]:
        if isinstance(key, str) and not isinstance(parent.get(key), dict | list):
            parent[key] = {}
        parent = parent[key]
    if value is None:
        parent.pop(place[-1], None)
    else:
        parent[place[-1]] = value
    return _checked(text, data, place, lambda lines: _with_key(lines, place, value))


def arrange(text: str, place: Place, order: Iterable[int | dict[str, Any]]) -> str:
    """Make the list of tables at ``place`` into ``order``: the numbers of present tables, and new tables.

    A table takes along the comments inside it and those just above it.
    """
    data, order = tomllib.loads(text), list(order)
    parent = reduce(getitem, place[:-1], data)
    old = parent.get(place[-1], [])
    parent[place[-1]] = [copy.deepcopy(old[each] if isinstance(each, int) else each) for each in order]
    return _checked(text, data, place, lambda lines: _with_tables(lines, place, order))


def nest(text: str, key: str, parent: str, values: dict[str, Any]) -> str:
    """Move the tables ``[[key]]`` into a new ``[[parent]]``, which also has ``values``."""
    data = tomllib.loads(text)
    data[parent] = [values | {key: data.pop(key, [])}]

    def change(lines: Lines) -> Lines:
        headers = [index for index, line in enumerate(lines) if line.is_header and line.is_under((key,))]
        start = _span(lines, (key, 0)).start if headers else len(lines)
        for index in headers:
            lines[index] = Statement(lines[index].text.replace("[[", f"[[{parent}.", 1))
        return [*lines[:start], *_table((parent,), values), _BLANK, *lines[start:]]

    return _checked(text, data, (), change)


def _checked(text: str, data: dict[str, Any], place: Place, change: Callable[[Lines], Lines]) -> str:
    lines = statements_of(text)
    holder = next((each for each in lines if _holds(each, place)), None)
    changed = _with_inline(lines, holder, data) if holder else change(list(lines))
    with suppress(tomllib.TOMLDecodeError):
        if _plain(tomllib.loads(text := _joined(changed))) == _plain(data):
            return text
    comments = [Statement(f"{comment}\n") for line in lines for comment in line.comments]
    return _joined([*comments, *_table((), data)])


def _holds(line: Statement, place: Place) -> bool:
    return bool(line.place) and not line.is_header and place[: len(line.place)] == line.place


def _with_inline(lines: Lines, holder: Statement, data: dict[str, Any]) -> Lines:
    try:
        new = [holder.with_value(reduce(getitem, holder.place, data))]
    except KeyError:
        new = _comments_of(holder)
    at = lines.index(holder)
    return [*lines[:at], *new, *lines[at + 1 :]]


def _with_key(lines: Lines, place: Place, value: Any) -> Lines:
    lines = [each for line in lines for each in (_comments_of(line) if line.is_under(place) else [line])]
    if value is None:
        return lines
    siblings = [line.place for line in lines if line.is_header and line.place[:-1] == place[:-1]]
    if isinstance(value, dict) and siblings and len(place) > 1:  # a table among tables is written as they are
        end = _span(lines, siblings[-1]).stop
        keys = [Statement(f"{dotted((key,))} = {laid_out(each)}\n") for key, each in value.items()]
        return [*lines[:end], _BLANK, Statement(f"[{dotted(place)}]\n"), *keys, *lines[end:]]
    tables = [i for i, line in enumerate(lines) if line.is_header and place[: len(line.place)] == line.place]
    header = max(tables, key=lambda index: len(lines[index].place), default=-1)
    table = lines[header].place if tables else ()
    body = list(takewhile(lambda index: not lines[index].is_header, range(header + 1, len(lines))))

    def kinship(index: int) -> tuple[int, bool, int]:
        """The new key follows the last of those that are most like it."""
        other = lines[index].place
        shared = max(length for length in range(len(place) + 1) if other[:length] == place[:length])
        return shared, len(other) == len(place), index

    at = 1 + max((index for index in body if lines[index].place), key=kinship, default=header)
    return [*lines[:at], Statement(f"{dotted(place[len(table) :])} = {laid_out(value)}\n"), *lines[at:]]


def _with_tables(lines: Lines, place: Place, order: list[Any]) -> Lines:
    count = sum(line.is_header and line.place[:-1] == place for line in lines)
    spans = [_span(lines, (*place, index)) for index in range(count)]
    end = spans[-1].stop if spans else _span(lines, place[:-1]).stop if place[:-1] else len(lines)
    # What stands between the tables, such as one that is commented out, stays before the same table.
    gaps = {index: lines[spans[index - 1].stop : spans[index].start] for index in range(1, count)}
    made = lines[: spans[0].start if spans else end]
    for each in order:
        gap = gaps.pop(each, []) if isinstance(each, int) else []
        made += [_BLANK, *(gap if _joined(gap) else [])]
        made += lines[spans[each]] if isinstance(each, int) else _table(place, each)
    return [*made, *(line for gap in gaps.values() if _joined(gap) for line in gap), *lines[end:]]


def _span(lines: Lines, place: Place) -> slice:
    inside = [index for index, line in enumerate(lines) if line.is_under(place)]
    start = inside[0]
    while start and not lines[start - 1].place and lines[start - 1].text.strip():
        start -= 1
    return slice(start, inside[-1] + 1)


def _table(place: Place, values: dict[str, Any]) -> Lines:
    lists = {key: each for key, each in values.items() if isinstance(each, list) and _are_tables(each)}
    lines = [Statement(f"[[{dotted(place)}]]\n")] if place else []
    lines += [Statement(f"{dotted((k,))} = {on_one_line(v)}\n") for k, v in values.items() if k not in lists]
    for key, tables in lists.items():
        lines += [line for table in tables for line in (_BLANK, *_table((*place, key), table))]
    return lines


def _are_tables(items: list[Any]) -> bool:
    return bool(items) and all(isinstance(item, dict) for item in items)


def _comments_of(line: Statement) -> Lines:
    return [Statement(f"{comment}\n") for comment in line.comments]


def _joined(lines: Lines) -> str:
    """Without the blank lines that `_BLANK` has doubled."""
    kept: Lines = []
    for line in lines:
        doubled = kept and not kept[-1].text.strip() and (line is _BLANK or kept[-1] is _BLANK)
        if line.text.strip() or (kept and not doubled):
            kept.append(line)
    return "".join(line.text for line in kept)


def _plain(value: Any) -> Any:
    """For comparison: an empty table or list is as good as none, and NaN equals itself."""
    if isinstance(value, dict):
        return {key: plain for key, item in value.items() if (plain := _plain(item)) not in ({}, [])}
    return [_plain(item) for item in value] if isinstance(value, list) else repr(value)
