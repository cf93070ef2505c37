"""Reads the runs and logs that a calibration is made from."""

from pathlib import Path

from hotbox.analysis.log import Log, LogStep
from hotbox.arrays import Floats
from hotbox.facility.derived import sources
from hotbox.facility.hot_box import HotBox
from hotbox.logs import LogOptions
from hotbox.logs.hotbox_log import read_hotbox_log
from hotbox.storage.recombine import corrected
from hotbox.storage.run_file import is_run_file, open_run, read_run
from hotbox.storage.scans import TEMPERATURES


def read_log(path: Path, facility: HotBox, options: LogOptions | None) -> Log:
    """A run with the facility's sensor offsets, or a log under its column names."""
    if is_run_file(path):
        return read_run(path, facility=facility).log
    return read_hotbox_log(path, facility, options)


def read_thermocouples(path: Path, step: LogStep, facility: HotBox) -> dict[str, Floats]:
    """Each thermocouple of a run over one step, °C, with its present offset; NaN where it was left out."""
    # The water in a coil, or any other temperature of the lab's own, need not be at the box's.
    soaked = sources(facility.derived, TEMPERATURES)
    with open_run(path) as file:
        return {
            sensor.name: corrected(file, facility.quantities[sensor.quantity], sensor, sensor)[step.rows]
            for sensor in facility.sensors
            if sensor.quantity in soaked and sensor.name in file["channels"]
        }
