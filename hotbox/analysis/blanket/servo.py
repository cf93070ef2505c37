"""The stability margins of a guard servo, by Nyquist's criterion."""

from typing import NamedTuple

import numpy as np

from hotbox.analysis.blanket.ports import ports
from hotbox.arrays import Complexes, Floats
from hotbox.facility.blanket import Blanket, Servo

_STILL_AIR = 3.0  # W/(m²·K): the outer film that damps the loop least
_ALIASES = np.arange(-12, 13)
_FREQUENCIES = 300


class Margins(NamedTuple):
    """How far the loop is from oscillating. It is stable if ``gain`` is above 1."""

    gain: float
    """The factor on the servo's gain that would make it oscillate."""
    phase_deg: float


def margins(blanket: Blanket, servo: Servo, rolloff: bool) -> Margins:
    """The lesser margins on the two extreme walls: one that takes no heat, and one that takes it all."""
    each = [_margins(loop) for loop in _loop_gains(blanket, servo, rolloff)]
    return Margins(min(one.gain for one in each), min(one.phase_deg for one in each))


def _loop_gains(blanket: Blanket, servo: Servo, rolloff: bool) -> list[Complexes]:
    """L = K·(Z_gg − R·Z_pg), sampled, from very slow up to half the sampling frequency."""
    step_s = servo.sample_s
    angle: Floats = np.pi * np.geomspace(1e-5, 1, _FREQUENCIES)
    back = np.exp(-1j * angle)
    controller = servo.gain * (1 + step_s / servo.integral_s / (1 - back))
    slow_s = 1j * angle / step_s * 3600 * servo.rolloff_h
    follows = slow_s / (1 + slow_s) if rolloff else 1.0

    s = 1j * np.add.outer(angle, 2 * np.pi * _ALIASES) / step_s
    hold = (1 - back[:, None]) / (s * step_s)
    own, mutual, guard = ports(blanket, s)
    loops = []
    for primary_over_guard in (mutual / (own + mutual), np.zeros_like(s)):
        held = hold / (guard + _STILL_AIR + mutual * (1 - primary_over_guard))
        loops.append(controller * (held.sum(axis=1) - follows * (held * primary_over_guard).sum(axis=1)))
    return loops


def _margins(loop: Complexes) -> Margins:
    # A sampled loop is real at its last frequency, so that point counts as a crossing too.
    crossings = np.r_[np.diff(np.sign(loop.imag)) != 0, True]
    reach = -loop.real[crossings].min()
    unity = np.flatnonzero(np.diff(np.sign(np.abs(loop) - 1)))
    phase = np.degrees(np.abs(np.angle(-loop[unity]))).min(initial=180.0)
    return Margins(float(1 / reach) if reach > 0 else np.inf, float(phase) if reach < 1 else 0.0)
