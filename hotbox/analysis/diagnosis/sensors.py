"""Finds a sensor that drifts or jumps against others that should move with it."""

from collections.abc import Iterator

import numpy as np

from hotbox.analysis.broadband.box_terms import FACES
from hotbox.analysis.diagnosis import relations
from hotbox.analysis.diagnosis.blocks import Blocks
from hotbox.analysis.diagnosis.findings import COMMANDED, Finding
from hotbox.analysis.diagnosis.patterns import CLEAR, clearest, in_time, moved
from hotbox.analysis.diagnosis.relations import BOX_H, Relation
from hotbox.facility.hot_box import HotBox

#: Root mean squares below which a fault harms nothing: of a mean temperature, and as a share of the power.
_LEAST_K, _LEAST_SHARE = 0.04, 0.004
_LEAST_LEFT = 0.15
_WALL_H = (0.1, 0.3, 0.7, 1.5, 3.0, 6.0, 12.0, 24.0)
_IN_THE_BOX = ("t_air", "t_baffle_back", "t_guard")  # none of these sees the specimen
_MAINS_PER_H = 0.002


def against_their_groups(blocks: Blocks, box: HotBox, names: list[str]) -> Iterator[Finding]:
    """Each thermometer against the mean of the others of its quantity."""
    titles = {sensor.name: sensor.title for sensor in box.sensors}
    for quantity in dict.fromkeys(name.partition("@")[0] for name in names):
        group = [name for name in names if name.startswith(f"{quantity}@") and name in blocks]
        if len(group) < 2 or quantity not in blocks:
            continue
        score = 2 * CLEAR if quantity in FACES.values() else CLEAR  # one on a stud settles at its own pace
        total, found = sum(blocks[name] for name in group), {}
        for name in group:
            apart = blocks.mean(blocks[name] - (total - blocks[name]) / (len(group) - 1))
            if np.std(apart) > _LEAST_K:
                fits = _within_group(blocks, apart, quantity).fits(in_time(blocks))
                found[name] = clearest(fits, score, _LEAST_K * len(group))
        if clear := {name: each for name, each in found.items() if each}:
            name = max(clear, key=lambda each: clear[each].rms)
            which = titles.get(name, name) if len(group) > 2 else " or ".join(group)
            remedy = f"check it, or leave it out with `hotbox analyze --exclude-sensor {name}`"
            evidence = f"it {moved(clear[name], 'K')} against the rest of {quantity}; {remedy}"
            yield Finding(
                f"the sensor {which} drifts", evidence, frozenset([quantity]), clear[name].score / score
            )


def _within_group(blocks: Blocks, apart: np.ndarray, quantity: str) -> Relation:
    """Places in a box differ with its load, and places on a specimen with what lies behind them."""
    relation = Relation(quantity, blocks, apart, 5e-4)
    relation.add("offset", np.ones_like(blocks["t_air"]), 0.3)
    relation.add("power_w", blocks["power_w"], 0.003, _WALL_H[:2])
    in_the_box = quantity in _IN_THE_BOX
    for name, share in (("t_air", 0.1), ("t_cold", 0.005 if in_the_box else 0.1)):
        relation.add(name, blocks[name] - blocks[name][0], share, BOX_H if in_the_box else _WALL_H)
    relation.add_start(0.1, BOX_H if in_the_box else _WALL_H)
    relation.allow_varying_film(blocks["t_cold" if "cold" in quantity else "t_air"])
    return relation


def baffle(blocks: Blocks) -> Iterator[Finding]:
    """The baffle's back follows the air closely, whatever the specimen."""
    relation = relations.baffle(blocks)
    if relation and (found := clearest([relation.fit(in_time(blocks))], 2 * CLEAR, _LEAST_K)):
        evidence = f"the baffle's back {moved(found, 'K')} against the air; check the sensors of both"
        yield Finding("t_air or t_baffle_back drifts", evidence, frozenset(["t_air", "t_baffle_back"]))


def thermopile(blocks: Blocks, box: HotBox) -> Iterator[Finding]:
    """Against the temperatures on the two sides of the shell."""
    if not (box.shell and box.shell.thermopile_w_per_mv and (relation := relations.thermopile(blocks))):
        return
    least_mv = _LEAST_SHARE * blocks.mean_power_w / box.shell.thermopile_w_per_mv
    fit = relation.fit(in_time(blocks))
    # Where next to nothing is left, a ramp only stands in for the airs' difference, less their noise.
    if fit.scatter > _LEAST_LEFT * least_mv and (found := clearest([fit], 2 * CLEAR, least_mv)):
        watts = abs(found.effect[-1]) * box.shell.thermopile_w_per_mv
        evidence = (
            f"thermopile_mv {moved(found, 'mV')} against t_air − t_guard, which puts up to {watts:.2g} W "
            "wrongly into the heat balance; check it, and the guard's sensors"
        )
        yield Finding("the thermopile drifts", evidence, frozenset(["thermopile_mv"]))


def power_meter(blocks: Blocks) -> Iterator[Finding]:
    """Against the commanded power. Its share of that may wander, as a heater's does with the mains."""
    if COMMANDED not in blocks:
        return
    measured, commanded = blocks["power_w"], blocks[COMMANDED]
    relation = Relation("meter", blocks, blocks.mean(measured - commanded), 0.01)
    relation.add("offset", np.ones_like(measured), 50.0)
    relation.add("gain", commanded, 0.3, BOX_H[:2])
    hours = np.arange(len(measured)) * blocks.interval_h
    for start_h in np.linspace(0, blocks.span_h, 4, endpoint=False):
        relation.allow(_MAINS_PER_H * commanded * np.maximum(hours - start_h, 0))
    if found := clearest([relation.fit(in_time(blocks))], 2 * CLEAR, _LEAST_SHARE * blocks.mean_power_w):
        evidence = f"power_w {moved(found, 'W')} against the power that was commanded; check its zero"
        yield Finding("the power meter drifts", evidence, frozenset(["power_w"]))
