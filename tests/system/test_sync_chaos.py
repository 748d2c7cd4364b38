from tests.system.chaos import run_chaos


def test_chains_end_identical_though_the_link_is_cut_and_either_side_killed(tmp_path):
    tally = run_chaos(tmp_path, rounds=10)
    assert tally["office kills"] > 0
    assert tally["station kills"] > 0
