"""The set points that a sequence asks for, over the hours that its steps are expected to take."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hotbox.api.models import Carried, Constant, Facility, Floats, Mode, Ramp, Shape, Step

_STRIDE_H = 0.1
_MOST_POINTS = 40_000


class Wave(NamedTuple):
    """One control in one step."""

    control: str
    hours: Floats
    values: Floats
    guessed: bool
    """Its level will be measured during the run, and is drawn in the middle of its range."""
    end_h: float
    """Later than the last of ``hours`` if the wave is too long to draw in full."""


def waves_of(steps: Sequence[Step], step_hours: Sequence[float], facility: Facility) -> tuple[Wave, ...]:
    """As the runner would give them, if it had to adapt nothing."""
    moving = sum(shape.cycle_h != 0 for step in steps for shape in step.shapes.values())
    most, controls = _MOST_POINTS // max(moving, 1), facility.controls
    waves, start_h, present = [], 0.0, dict[str, float]()
    for (shapes, guessed), hours in zip(_resolved(steps, step_hours, controls), step_hours, strict=True):
        if hours:
            drawn = {
                key: _drawn(each, controls[key], present.get(key), hours, most)
                for key, each in shapes.items()
            }
            waves += [
                Wave(key, start_h + at, y, key in guessed, start_h + hours) for key, (at, y) in drawn.items()
            ]
            present, start_h = {key: float(y[-1]) for key, (_, y) in drawn.items()}, start_h + hours
    return tuple(waves)


def _resolved(
    steps: Sequence[Step], step_hours: Sequence[float], controls: dict[str, Mode]
) -> Iterator[tuple[dict[str, Shape], set[str]]]:
    """Each step's shapes with numbers for levels, and the controls whose levels are guesses."""
    earlier: dict[str, tuple[dict[str, Shape], set[str]]] = {}
    before, unsure = dict[str, Shape](), set[str]()
    for step, hours in zip(steps, step_hours, strict=True):
        resting = {key: each for key, each in before.items() if key.split(".")[0] not in step.set}
        shapes: dict[str, Shape] = {
            key: Constant(level=each.resting(each.level)) for key, each in resting.items()
        }
        guessed = unsure & set(resting)
        for key, shape in step.shapes.items():
            if isinstance(shape.level, Carried):
                source, doubtful = earlier[shape.level.step]
                level = source[key].level if key in source else (controls[key].min + controls[key].max) / 2
                guessed |= {key} if key not in source or key in doubtful else set()
                shape = shape.model_copy(update={"level": level})
            shapes[key] = shape
        earlier[step.name] = shapes, guessed
        before, unsure = (shapes, guessed) if hours else (before, unsure)
        yield shapes, guessed


def _drawn(shape: Shape, mode: Mode, present: float | None, hours: float, most: int) -> tuple[Floats, Floats]:
    start, rate = float(shape.level) if present is None else present, mode.rate_per_h or np.inf
    if isinstance(shape, Ramp | Constant):
        rate, gap = min(rate, shape.fastest_per_h or np.inf), shape.level - start
        knee_h = min(abs(gap) / rate, hours)
        reached = shape.level if knee_h < hours else start + np.sign(gap) * rate * hours
        return np.array([0, knee_h, hours]), np.array([start, reached, reached])
    at = np.linspace(0, hours, round(hours / _STRIDE_H) + 2)[:most]
    values, reach = [start], rate * float(at[1])
    for elapsed_h in at[1:].tolist():
        wanted = shape.at(3600 * elapsed_h, values[-1])
        values.append(min(max(wanted, values[-1] - reach), values[-1] + reach))
    return at, np.array(values)
