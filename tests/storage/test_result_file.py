from dataclasses import replace

import h5py
import pytest

import hotbox
from hotbox.analysis.points import ResistanceLine, ResponsePoint, SteadyPoint

STEADY = hotbox.Result(
    name="mur à ossature",
    u=0.5,
    u_interval=(0.49, 0.51),
    steady=(SteadyPoint("steady-1", 0.5, 0.5, None, None, 0.055, 20.5, 30.0, settled=False),),
    points=(ResponsePoint(24.0, inv_b=0.5 - 0.2j, inv_b_sigma=0.001),),
    r_line=ResistanceLine(0.5, 1.9, -0.004),
    drift=0.001,
    excluded=("step steady-2",),
    warnings=("unsettled",),
    extras={"notes": [1, "two"]},
)


@pytest.mark.parametrize("dynamic", [False, True])
def test_a_result_reads_back_equal(tmp_path, dynamic):
    result = replace(STEADY, model=hotbox.wall("wood-stud").model, method="layers") if dynamic else STEADY
    hotbox.save_result(result, tmp_path / "result.h5")
    assert hotbox.load_result(tmp_path / "result.h5") == result


def test_a_steady_result_has_no_coefficients_to_export(tmp_path):
    with pytest.raises(hotbox.InputError, match="steady values only"):
        hotbox.export_result(STEADY, tmp_path / "steady.csv")
    assert hotbox.export_result(STEADY, tmp_path / "steady.json", "json") == ("unsettled",)


def test_a_damaged_or_newer_file_is_refused(tmp_path):
    path = tmp_path / "result.h5"
    hotbox.save_result(STEADY, path)
    with h5py.File(path, "r+") as file:
        del file["result/steady"]
    with pytest.raises(hotbox.InputError, match="damaged"):
        hotbox.load_result(path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(hotbox.InputError, match="newer"):
        hotbox.load_result(path)
