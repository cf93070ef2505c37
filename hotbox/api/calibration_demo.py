"""A whole calibration on the simulator, of a box that was not built as its facility file says."""

import math
import tempfile
from pathlib import Path

from hotbox.analysis.calibration.findings import constant_values
from hotbox.api.calibrate import Calibrated, calibrate
from hotbox.api.run import start, user_name
from hotbox.facility.calibration import Constant
from hotbox.facility.constants import shifted
from hotbox.facility.files import CALIBRATION_BOARD, facility_source, load_facility, wall_source
from hotbox.sequencer.sequence import sequence_source
from hotbox.sequencer.supervisor import Supervisor
from hotbox.storage import calibration_file
from hotbox.storage.entries import Header
from hotbox.tomlfile import PathLike, Source

_AS_BUILT: dict[Constant, float] = {
    "inside_film": 0.016,
    "outside_film": -0.011,
    "flanking": 0.3,
    "thermopile_w_per_mv": 0.36,
    "thermopile_offset_mv": 0.3,
    "baffle_resistance": math.log(0.8),
    "baffle_capacity": math.log(1.25),
    "shell_resistance": math.log(1.15),
    "shell_capacity": math.log(1.2),
}


def demonstrate(
    out: PathLike | None = None, supervisor: Supervisor | None = None
) -> tuple[Calibrated, dict[str, float]]:
    """The calibration, and the simulated box's true constants. Without ``out``, no file is kept."""
    if out is not None:
        calibration_file.check_new(Path(out))
    described, built = facility_source(), shifted(load_facility(), _AS_BUILT)
    header = Header(
        name="calibration demo",
        sequence=sequence_source("calibration"),
        facility=described,
        specimen=wall_source(CALIBRATION_BOARD),
        simulated_facility=Source("as-built", calibration_file.calibrated_text(described.text, built, {})),
        operator=user_name(),
    )
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder) / "demo.h5"
        start(run, header, supervisor)
        calibrated = calibrate([run], out=out or Path(folder) / "demo.toml")
    return calibrated, {name: value for name, (_, _, value) in constant_values(built).items()}
