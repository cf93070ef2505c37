"""Widens a broadband result's limits for stray heat that a check has seen, but not clearly enough to name.

The record is fitted again without that heat, and the change counts as one more error in the budget.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hotbox.analysis.broadband.estimate import PERIODS_H, estimate
from hotbox.analysis.broadband.record import record_of
from hotbox.analysis.broadband.spectra import spectra_of
from hotbox.analysis.log import Log
from hotbox.analysis.result import Result
from hotbox.analysis.sections import HINTED, Effect
from hotbox.arrays import Floats
from hotbox.facility.corrections import required_columns
from hotbox.facility.hot_box import HotBox

_SIGMAS = 0.75  # so that the 95 % limit reaches half as far again as the heat that was seen


def allowing_for(
    strays: Sequence[Callable[[Floats], Floats]], result: Result, log: Log, box: HotBox
) -> Result:
    """Of several fluxes, the one that moves U the most. Any other kind of result is left as it is."""
    if not (strays and result.noise and result.noise.effects):
        return result
    spectra = spectra_of(record_of(log, required_columns(box)), box)
    found = estimate(spectra)
    others = [estimate(spectra.less_flux(each)) for each in strays]
    other = max(others, key=lambda each: abs(each.u - found.u))
    share, responses = other.u / found.u - 1, [other.inv_b - found.inv_b, other.d_over_b - found.d_over_b]
    effects = {
        **result.noise.effects,
        HINTED: Effect(_SIGMAS * share, PERIODS_H, _SIGMAS * np.array(responses)),
    }
    note = (
        f"the record hints at stray heat that would put U out by {abs(share):.1%}. Chance may explain it, "
        "but the limits allow for it"
    )
    return replace(result, noise=replace(result.noise, effects=effects), notes=(*result.notes, note))
