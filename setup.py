"""Lists the packages: pyproject.toml cannot both find packages and install data folders under new names."""

from setuptools import find_packages, setup

DATA = ["hotbox.calibration", "hotbox.sequences", "hotbox.walls"]

setup(packages=[*find_packages(include=["hotbox*", "gui*", "hardware_sim*"]), *DATA])
