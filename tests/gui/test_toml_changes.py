"""The editors' changes to a file's text. tomllib says what a text means."""

import random
import re
import tomllib

import pytest

from gui.pages.editor import changes
from hotbox import tomlfile

SHIPPED = [
    tomlfile.find(name, package, "file").text
    for package in ("hotbox.sequences", "hotbox.walls")
    for name in tomlfile.shipped_names(package)
]
UNUSUAL = [
    '''\
description = """two
[[step]] lines, with no ' mate"""  # c1
  [[ step ]]  # c2
  "name" = 'a = [b'
  # c3
  [step.set.cold.temperature]  # c4
  shape = "multisine"
  harmonics = [
    1,  # c5
    2,
  ]
  [step.set.guard]
  temperature = 21
# c6
[[step]]
name = "b"
set = { cold = { temperature = 1 } }  # c7
[other]
kept = 1979-05-27  # c8''',
    'step = [  # c1\n  { name = "a", duration_h = 1 },  # c2\n  { name = "b" },\n]\nname = "x"\n',
]
PLACES = [
    ("name",),
    ("duration_h",),
    ("set", "cold", "temperature"),
    ("set", "new role", "power"),
    ("until",),
]
VALUES = [None, 1, -2.5e-7, True, 'a "b" \\ \x1b é\n', {"from": "x"}, {"rule": "r", "list": [1, 2]}]


def comments(text):
    return sorted(re.findall(r"#.*", text))


def without_empty(table):
    if isinstance(table, list):
        return [without_empty(each) for each in table]
    if not isinstance(table, dict):
        return table
    return {key: kept for key, each in table.items() if (kept := without_empty(each)) != {}}


@pytest.mark.parametrize("seed", range(len(SHIPPED + UNUSUAL)))
def test_any_changes_keep_every_comment_and_every_other_key(seed):
    draw, text = random.Random(seed), (SHIPPED + UNUSUAL)[seed]
    expected, before = tomllib.loads(text), comments(text)
    key = next(key for key in ("step", "path", "layer") if key in expected)
    for _ in range(8):
        index, place, value = draw.randrange(len(expected[key])), draw.choice(PLACES), draw.choice(VALUES)
        table = expected[key][index]
        for part in place[:-1]:
            table = table.setdefault(part, {})
        table.pop(place[-1], None) if value is None else table.update({place[-1]: value})
        text = changes.put(text, (key, index, *place), value)
        order = draw.sample(range(len(expected[key])), len(expected[key]))
        expected[key], text = [expected[key][each] for each in order], changes.arrange(text, (key,), order)
        assert without_empty(tomllib.loads(text)) == without_empty(expected)
        assert comments(text) == before
    assert ("set.guard.thermopile = 0" in text) == ("set.guard.thermopile = 0" in (SHIPPED + UNUSUAL)[seed])


TWO = """\
name = "x"

# first
[[step]]
name = "a"
max_h = 5   # at most
set.cold.temperature = 1
set.guard.temperature = 2

# second
[[step]]
name = "b"

# [[step]]
# name = "spare"
"""


def test_a_changed_value_keeps_its_line():
    assert changes.put(TWO, ("step", 0, "max_h"), 7) == TWO.replace("5   #", "7   #")


def test_a_new_key_goes_beside_its_kind_and_not_under_the_next_steps_comment():
    text = changes.put(changes.put(TWO, ("step", 0, "min_h"), 1), ("step", 0, "set", "cold", "other"), 3)
    assert "most\nmin_h = 1\nset.cold.temperature = 1\nset.cold.other = 3\nset.guard" in text


def test_a_step_moves_with_its_comment_and_back():
    moved = changes.arrange(TWO, ("step",), [1, 0])
    assert moved.startswith('name = "x"\n\n# second\n[[step]]\nname = "b"\n\n# first\n[[step]]\nname = "a"')
    assert changes.arrange(moved, ("step",), [1, 0]) == TWO


def test_a_removed_step_takes_only_its_own_comments():
    assert comments(changes.arrange(TWO, ("step",), [0])) == [c for c in comments(TWO) if c != "# second"]


def test_layers_become_a_path_with_their_comments_in_place():
    text = changes.nest('name = "w"\n\n# warm\n[[layer]]\nresistance = 1\n', "layer", "path", {"share": 1})
    assert text == 'name = "w"\n\n[[path]]\nshare = 1\n\n# warm\n[[path.layer]]\nresistance = 1\n'
