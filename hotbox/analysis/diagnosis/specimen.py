"""Finds a specimen that no transfer function can describe."""

from collections.abc import Iterator

import numpy as np

from hotbox.analysis.diagnosis import relations
from hotbox.analysis.diagnosis.blocks import Blocks
from hotbox.analysis.diagnosis.findings import NOT_LINEAR, Finding
from hotbox.analysis.diagnosis.patterns import CLEAR, Shape, clearest
from hotbox.arrays import Floats
from hotbox.facility.hot_box import HotBox

_MELTING_K = 1.5
_MELTING_LAGS_H = (0.1, 0.5)
#: Shares of the power's swing. Films that vary leave up to half as much in the simulated boxes.
_LEAST_LATENT, _MOST_SCATTER = 0.003, 0.02
_TIMES_THE_BOX = 3.0


def linearity(blocks: Blocks, box: HotBox) -> Iterator[Finding]:
    """By the pattern of what any linear wall leaves unexplained, and by its size beside the box's noise."""
    relation, swing_w = relations.whole(blocks, box), float(np.std(blocks.mean(blocks["power_w"])))
    swing_w = max(swing_w, blocks.mean_power_w)
    fit = relation.fit(dict(_latent_heats(blocks)))
    own = relations.balance(blocks, box)
    noise_w = own.fit({}).scatter if own else 0.0
    remedy = "so coefficients hold for it only roughly, and only at these temperatures"
    if found := clearest([fit], 2 * CLEAR, _LEAST_LATENT * swing_w):
        takes = "it takes up heat" if found.size > 0 else "it stores less heat than at other temperatures"
        evidence = f"{takes} near {found.key.at:.0f} °C, as with a phase-change layer, {remedy}"
        yield Finding(NOT_LINEAR, evidence, frozenset(["power_w"]), found.score / (2 * CLEAR))
    elif own and (clarity := fit.scatter / max(_MOST_SCATTER * swing_w, _TIMES_THE_BOX * noise_w)) > 1:
        evidence = (
            f"any linear wall leaves {fit.scatter:.2g} W unexplained, which is {fit.scatter / noise_w:.0f} "
            f"times the box's own noise, {remedy}"
        )
        yield Finding(NOT_LINEAR, evidence, frozenset(["power_w"]), clarity**2)
    elif noise_w > 2 * _MOST_SCATTER * swing_w:
        evidence = (
            f"it scatters by {noise_w:.2g} W against the warm film. If the heater is switched on and off, "
            "log its energy and not its power of the moment"
        )
        yield Finding("the measured power is erratic", evidence, frozenset(["power_w"]))


def _latent_heats(blocks: Blocks) -> Iterator[tuple[Shape, Floats]]:
    """What a layer near the warm face would take, beyond a plain heat capacity, if it melted."""
    face = blocks["t_surface_warm" if "t_surface_warm" in blocks else "t_air"]
    for melts_at in np.quantile(face, np.linspace(0.1, 0.9, 7)).tolist():
        liquid = np.tanh((face - melts_at) / _MELTING_K)
        liquid = liquid - np.polyfit(face, liquid, 1)[0] * face
        for tau_h in _MELTING_LAGS_H:
            yield Shape("melting", tau_h, melts_at), blocks.mean(blocks.unsettled(liquid, tau_h))
