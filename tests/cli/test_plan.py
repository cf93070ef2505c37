"""`hotbox plan`, and the short test's options."""

from hotbox.sequencer.sequence import parse_sequence, sequence_source


def test_the_plan_gives_both_durations_limits_that_narrow_and_the_sequence(cli, tmp_path):
    plan = cli("plan", "steel-stud", "--accuracy", 1, "--out", tmp_path / "mine.toml", "--json").json
    assert plan["converges"] and plan["fast_h"] == 20 + plan["warm_up_h"] < 24
    assert 180 < plan["rp515_h"] < 260
    assert [row["hours"] for row in plan["accuracy"]] == [20, 24, 30, 36, 48]
    assert plan["accuracy"][-1]["u"] < plan["accuracy"][0]["u"] < 0.01
    assert parse_sequence(sequence_source(tmp_path / "mine.toml")).step[0].until.accuracy == 0.01
    assert "already exists" in cli("plan", "steel-stud", "--out", tmp_path / "mine.toml").err


def test_the_options_reach_a_run_and_bad_ones_are_named(cli):
    assert "at most 120 h" in cli("run", "fast", "--sim", "mortar", "--longest", 48, "--dry-run").err
    for arguments, cause in (
        (("plan", "mortar", "--accuracy", 50), "--accuracy"),
        (("plan", "no-such-wall"), "no-such-wall"),
        (("run", "steady", "--sim", "mortar", "--second-mean", 10, "--dry-run"), "go with `fast`"),
    ):
        refused = cli(*arguments)
        assert refused.status == 2 and cause in refused.err
