"""Seeded random walls, from light to very heavy."""

import numpy as np

from hotbox.tomlfile import Source

KINDS = ("panel", "framed", "solid", "insulated outside", "insulated inside", "cavity")


def _layer(table, thickness, conductivity, density, specific_heat):
    return (
        f"[[{table}]]\nthickness = {thickness:.4g}\nconductivity = {conductivity:.4g}\n"
        f"density = {density:.4g}\nspecific_heat = {specific_heat:.4g}\n"
    )


def random_wall(seed):
    """The text of a wall file. The kinds take turns."""
    draw, kind = np.random.default_rng([seed, 515]).uniform, KINDS[seed % len(KINDS)]

    def board():
        return draw(0.008, 0.025), draw(0.12, 0.5), draw(600, 1300), draw(900, 1700)

    def insulation():
        return draw(0.03, 0.2), draw(0.022, 0.045), draw(12, 120), draw(840, 1450)

    def masonry(thickest):
        density = draw(600, 2400)
        return draw(0.09, thickest), 1.9 * (density / 2400) ** 1.7 * draw(0.8, 1.1), density, draw(840, 1050)

    head = f'name = "{kind} {seed}"\n'
    if kind == "framed":
        inner, fill, outer, share = board(), insulation(), board(), round(draw(0.08, 0.25), 3)
        stud = fill[0], draw(0.11, 0.4), draw(400, 600), draw(1200, 1700)
        for part, core in ((1 - share, fill), (share, stud)):
            head += f"[[path]]\nshare = {part:.3f}\n"
            head += "".join(_layer("path.layer", *layer) for layer in (inner, core, outer))
        return Source(f"random-{seed}.toml", head)
    layers = {
        "panel": [board(), insulation(), board()] if seed % 12 else [insulation()],
        "solid": [masonry(0.45)],
        "insulated outside": [masonry(0.3), insulation(), board()],
        "insulated inside": [board(), insulation(), masonry(0.3)],
        "cavity": [board(), masonry(0.2), insulation(), masonry(0.15)],
    }[kind]
    return Source(f"random-{seed}.toml", head + "".join(_layer("layer", *layer) for layer in layers))
