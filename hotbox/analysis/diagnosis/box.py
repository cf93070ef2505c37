"""Holds the heat balance against the warm film, which measures the same heat in another way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hotbox.analysis.broadband.spectrum import Spectra
from hotbox.analysis.diagnosis import relations
from hotbox.analysis.diagnosis.blocks import Blocks
from hotbox.analysis.diagnosis.findings import CHANGED, UNLIKE_FILE, Finding
from hotbox.analysis.diagnosis.patterns import CLEAR, Shape, clearest, in_time, moved
from hotbox.analysis.diagnosis.regression import Pattern
from hotbox.arrays import Floats
from hotbox.facility import environment
from hotbox.facility.hot_box import HotBox
from hotbox.facility.signature import Signature

_LEAST_SHARE = 0.002  # of the mean power
_CLEAR_IF_STANDING = 12.0  # such patterns have no time to be chosen, so chance gives them less
_MASS_LAGS_H = (0.1, 0.3, 0.9, 2.7)
_COARSEST_FOR_MASS_H = 0.1
_LEAST_J_PER_K = 1000.0  # which moves a light wall's D/B by less than its tolerance
_LEAST_AHEAD_K = 0.2  # ten times the wander of a poor thermometer
_BAND_H = (3.9, 24.1)
_END_LAGS_H = np.array([0.0, 0.1, 0.3])
_MOST_APART = 0.1
_AGAIN = "or calibrate again"


def balance(blocks: Blocks, box: HotBox, signature: Signature) -> Iterator[Finding]:
    """With a signature, any change since the calibration. Without one, only a change within the record."""
    if not (relation := relations.balance(blocks, box)):
        return
    learnt, patterns = signature.relations.get(relation.name), in_time(blocks)
    if relation.is_learnt(learnt):
        air = blocks["t_air"]
        patterns[Shape("constant")] = np.ones_like(blocks.hours)
        patterns[Shape("leak")] = blocks.mean(air - blocks["t_cold"])
        patterns[Shape("gain")] = relation.target
        patterns |= dict(_masses(blocks))
    fits = relation.fits(patterns, learnt)
    if not (found := clearest(fits, 0, _LEAST_SHARE * blocks.mean_power_w)):
        return
    if found.key.kind == "mass" and abs(found.size) < _LEAST_J_PER_K:
        return
    # A frame or a loss that the file leaves out looks like a drift in one of the fits only.
    score = min(found.score, *(2 * fit.score(found.key) for fit in fits))
    yield replace(
        _named(found, blocks.mean_power_w),
        clarity=score / (CLEAR if found.key.kind in ("drift", "jump") else _CLEAR_IF_STANDING),
        stray=lambda hours: np.interp(hours, blocks.hours, found.effect) / box.specimen_area,
    )


def _masses(blocks: Blocks) -> Iterator[tuple[Shape, Floats]]:
    """Air that hardly moves shows no mass. Its pattern would be its sensors' noise, which the terms share."""
    for tau_h in _MASS_LAGS_H if blocks.interval_h <= _COARSEST_FOR_MASS_H else ():
        if np.std(ahead := blocks.mean(blocks.unsettled(blocks["t_air"], tau_h))) > _LEAST_AHEAD_K:
            yield Shape("mass", tau_h), ahead / (3600 * tau_h)


def _named(found: Pattern[Shape], power_w: float) -> Finding:
    """The pattern is what the meter shows beyond the heat that the temperatures account for."""
    size, watts, blames = found.size, float(found.effect.mean()), frozenset(["power_w"])
    amount = f"{abs(watts):.2g} W ({abs(watts) / power_w:.1%} of the power)"
    if found.key.kind in ("drift", "jump"):
        evidence = (
            f"the power {moved(found, 'W')} against the heat that the warm film carries; check the power "
            "meter, the fans and the thermometers of the warm side"
        )
        return Finding("the heat balance drifts", evidence, blames)
    if found.key.kind == "mass":
        more = "more" if size > 0 else "less"
        evidence = (
            f"it stores about {abs(size) / 1e3:.2g} kJ/K {more}; put back what was in it then, {_AGAIN}"
        )
    elif found.key.kind == "gain":
        evidence = f"the power meter reads {size:+.1%} against the warm film; check it and the fans, {_AGAIN}"
    elif size < 0:
        evidence = f"{amount} enters it unmetered; look for a fan or a lamp outside the meter, {_AGAIN}"
    else:
        evidence = f"{amount} bypasses the warm film; look for an air leak at the specimen, {_AGAIN}"
    return Finding(CHANGED, evidence, blames)


def against_the_file(spectra: Spectra, box: HotBox) -> Iterator[Finding]:
    """Without a signature, the balance that the facility file gives. The film's own size is fitted."""
    if "t_surface_warm" not in spectra.stretches[0].columns or environment.from_surface(box):
        return
    stretch = max(spectra.stretches, key=lambda each: len(each.s))
    band = (stretch.s.imag >= 2 * np.pi / _BAND_H[1]) & (stretch.s.imag <= 2 * np.pi / _BAND_H[0])
    if band.sum() < 2 * len(_END_LAGS_H):
        return
    flux, drop = stretch.flux[band], (stretch.warm - stretch.columns["t_surface_warm"])[band]
    terms = np.column_stack([drop, 1 / (1 + stretch.s[band, None] * _END_LAGS_H)])
    fitted = np.linalg.lstsq(np.vstack([terms.real, terms.imag]), np.r_[flux.real, flux.imag])[0]
    apart = float(np.linalg.norm(flux - terms @ fitted) / np.linalg.norm(flux))
    if apart > _MOST_APART:
        evidence = (
            f"at periods of 4 to 24 h, the heat balance and the warm film are {apart:.0%} apart, as when "
            "fans and frames store heat; calibrate it on two boards (`hotbox calibrate`)"
        )
        yield Finding(UNLIKE_FILE, evidence, frozenset(["power_w"]))
