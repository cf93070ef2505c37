"""Recognises a cold chamber's defrost: short rises of its air that come again and again."""

import numpy as np

from hotbox.analysis.diagnosis.findings import Finding
from hotbox.analysis.fitting.defrosts import LEAST_RISE_K, WINDOW_H, rises
from hotbox.analysis.log import Log

_FEWEST = 3
_MOST_OFTEN_H = 2.0


def defrost(log: Log) -> Finding | None:
    """None unless there are several."""
    known = np.isfinite(log.columns["t_cold"])
    hours, cold = log.time[known] / 3600, log.columns["t_cold"][known]
    rise = rises(hours, cold)
    above = np.flatnonzero(rise > LEAST_RISE_K)
    pulses = np.split(above, np.flatnonzero(np.diff(hours[above]) > WINDOW_H / 2) + 1)
    # The median clips a short wave at its troughs as much as at its crests.
    if len(pulses) < _FEWEST or np.sum(rise < -LEAST_RISE_K) > len(above) / 2:
        return None
    # One that falls on a ramp of the drive is missed, so the shorter intervals are the true ones.
    every_h = float(np.quantile(np.diff([hours[each[0]] for each in pulses]), 0.2, method="lower"))
    if every_h < _MOST_OFTEN_H:
        return None
    peak = np.median([rise[each].max() for each in pulses])
    return Finding("the cold chamber defrosts", f"its air rose by about {peak:.0f} K every {every_h:.2g} h")
