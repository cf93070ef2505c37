import pytest

from hotbox.facility.files import load_wall
from hotbox.sequencer.preflight import wall_lag_h
from tests.support.runs import hold, hold_then_sinusoid

GOOD = hold_then_sinusoid(10, 20)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("duration_h = 10", "duration = 10", "step 1, duration: unknown key (did you mean 'duration_h'?)"),
        ("amplitude", "amplitud", "did you mean 'amplitude'?"),
        (
            "period_h = 6",
            "period_h = 2",
            "step 2, set, cold, temperature, period_h: should be greater than or",
        ),
        ("period_h = 6", "period_h = 72", "period_h: should be less than or equal to 48"),
        ('"sinusoid"', '"square"', "shape should be one of"),
        ("mean = -20", "mean = -30", "is -30 ± 15, but the facility's range is -40 to 25"),
        ("amplitude = 15, period_h = 6", "amplitude = 20, period_h = 3", "the facility's limit is 40"),
        ("temperature = 21", "temperature = 40", "step 1 (hold), calorimeter.temperature: is 40"),
        ("temperature = 21", "temperature = nan", "finite number"),
        ("temperature = 21", 'temperature = "21"', "should be a number without quotes"),
        ("guard.thermopile", "guard.thermopil", "did you mean guard.thermopile?"),
        ("set.guard.thermopile = 0", "", "the first step must set 'guard' too"),
        ("thermopile = 0", "thermopile = 0\nset.guard.temperature = 21", "exactly one mode"),
        ('power = { from = "hold" }', 'power = { from = "later" }', "'later' is not an earlier step"),
        ('"cold-6h"', '"hold"', "'hold' is taken"),
        ("duration_h = 10", "", "nothing ends it"),
        ("duration_h = 10", 'until = "periodic"\nmax_h = 9', "needs a sinusoid"),
        ("duration_h = 20", 'until = "steady"\nmax_h = 9', "never becomes 'steady'"),
    ],
)
def test_a_bad_sequence_is_refused_with_its_place_and_cause(cli, tmp_path, old, new, message):
    assert old in GOOD
    (file := tmp_path / "mine.toml").write_text(GOOD.replace(old, new, 1))
    finished = cli("run", file, "--sim", "mortar", "--out", tmp_path / "run.h5")
    assert finished.status == 2 and "mine.toml" in finished.err and message in finished.err
    assert list(tmp_path.iterdir()) == [file]


def test_a_dry_run_gives_the_duration(cli, tmp_path):
    (file := tmp_path / "mine.toml").write_text(GOOD)
    finished = cli("run", file, "--sim", "polystyrene", "--dry-run")
    assert finished.status == 0 and "at most 102 h" in finished.err  # 10 + 20 + 72 of warm-up


def test_the_delay_of_a_bare_slab_is_rc_over_six():
    wall = load_wall("mortar").model_copy(update={"inside_film": 0.0, "outside_film": 0.0})
    assert wall_lag_h(wall) == pytest.approx(wall.layer[0].r * wall.layer[0].capacity / 6 / 3600, rel=1e-4)


def test_a_fault_in_the_only_step_is_said_once(cli, tmp_path):
    (file := tmp_path / "mine.toml").write_text(hold(-1))
    (line,) = cli("run", file, "--sim", "mortar", "--dry-run").err.splitlines()
    assert "step 1, duration_h" in line


def test_a_key_in_the_wrong_table_is_not_offered_as_its_own_correction(cli, tmp_path):
    (file := tmp_path / "mine.toml").write_text(hold(1) + 'kind = "hotbox"')
    assert "step 1, kind: unknown key here" in cli("run", file, "--sim", "mortar", "--dry-run").err
