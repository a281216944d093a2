from pathlib import Path

import gymnasium as gym

import capalloc_env as ca

EXAMPLES = Path(__file__).parents[2] / "examples"
DEMAND = ("fit", EXAMPLES / "demand.csv", "--capacity", 80, "--fares", "Q=320,Y=1050,M=567")
SALES = ("fit", EXAMPLES / "sales.csv", "--capacity", 80)


def test_the_examples_come_close_to_the_problem_that_they_were_drawn_from(capalloc):
    demand, sales = capalloc(*DEMAND, "--json").json, capalloc(*SALES, "--json").json
    assert (demand["classes"], demand["seasons"], sales["seasons"]) == (["Y", "M", "Q"], 156, 52)
    assert demand["booking_limits"] == [80, *(80 - level for level in demand["protection_levels"])]
    assert (sales["learner"], sales["certified_ratio"], sales["backtest"]) == ("kaplan-meier", None, None)
    for result in (demand, sales):
        true_ratio = ca.evaluate(EXAMPLES / "flight.toml", result["protection_levels"]).revenue_ratio
        assert true_ratio > 0.995 > demand["certified_ratio"] > 0.95


def test_the_text_says_what_is_and_is_not_promised(capalloc):
    demand = capalloc(*DEMAND)
    assert demand.err == ""
    for words in ("booking limit", "Certified ratio: 0.98", "first 117 seasons", "emsr-b", "accept-all"):
        assert words in demand.out
    assert "Nothing is certified" in capalloc(*SALES).out


def test_a_broken_assumption_withdraws_the_promise(capalloc):
    Path("trend.csv").write_text("[red]Y,M\x1b\n" + "".join(f"{t},{t}\n" for t in range(40)))
    outcome = capalloc("fit", "trend.csv", "--capacity", 30, "--fares", "2,1")
    assert outcome.err.count("Warning:") == 2
    assert "Do not rely on it" in outcome.out
    assert "[red]Y" in outcome.out
    assert "\x1b" not in outcome.out + outcome.err


def test_the_saved_problem_serves_solve_and_the_environment(capalloc):
    for command, name in ((DEMAND, "demand.toml"), (SALES, "sales.json")):
        levels = capalloc(*command, "--save", name, "--json").json["protection_levels"]
        assert capalloc("solve", name, "--json").json["protection_levels"] == levels
        assert gym.make("capalloc_env:CapacityAllocation-v0", problem=name).action_space.n == 81


def test_saving_replaces_nothing_by_surprise(capalloc):
    Path("mine.csv").write_text("Y,M\n1,2\n")
    assert "add --force" in capalloc(*DEMAND, "--save", "mine.csv").err
    itself = capalloc("fit", "mine.csv", "--capacity", 5, "--fares", "2,1", "--save", "./mine.csv", "--force")
    assert (itself.code, Path("mine.csv").read_text()) == (2, "Y,M\n1,2\n")
    assert capalloc(*DEMAND, "--save", "mine.csv", "--force").code == 0
    assert ca.load_problem("mine.csv").capacity == 80


def test_settings_reach_the_learner(capalloc):
    frozen = capalloc(*DEMAND, "--learner", "van-ryzin-mcgill", "--set", "gain=1e-9", "--json").json
    # With no gain it stays where it starts, at thirds of the capacity.
    assert (frozen["learner"], frozen["protection_levels"]) == ("van-ryzin-mcgill", [27, 53])


def test_bad_input_exits_with_one_message(capalloc):
    for arguments, words in [
        (("fit", "absent.csv", "--capacity", 5), "cannot read absent.csv"),
        (DEMAND[:4], "--fares 'Y=...,M=...,Q=...'"),
        ((*DEMAND, "--learner", "emsrb"), "Did you mean 'emsr-b'?"),
        ((*DEMAND, "--set", "gain=1"), "--set needs --learner"),
        ((*DEMAND, "--save", "absent/p.toml"), "a folder that exists"),
    ]:
        outcome = capalloc(*arguments)
        assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
        assert words in outcome.err
