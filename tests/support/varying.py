"""Shipped walls whose insulation's conductivity varies with temperature."""

import tomlkit

from hotbox import tomlfile
from hotbox.facility.files import wall_source
from hotbox.physics.layers import Wall
from hotbox.tomlfile import Source

PER_K = 0.004
INSULATED = ("polystyrene", "wood-stud", "steel-stud", "cavity-brick", "insulated-concrete")


def _changed(name, change):
    wall = tomlfile.table(wall_source(name))
    for path in wall.get("path", [wall]):
        for layer in path["layer"]:
            if layer["conductivity"] < 0.05:
                layer.update(change(layer))
    return Source(f"{name}.toml", tomlkit.dumps(wall))


def varying(name):
    """The wall's file, with insulation that gains 0.4 % per kelvin from its listed value at 0 °C."""
    return _changed(name, lambda _: {"conductivity_per_k": PER_K})


def fixed_at(name, temperature):
    """The same wall with its properties fixed at one temperature."""
    factor = 1 + PER_K * temperature
    return tomlfile.parse(
        _changed(name, lambda layer: {"conductivity": factor * layer["conductivity"]}), Wall
    )
