import pytest

from capalloc_env import theory
from capalloc_env._cli import bound


def test_it_prints_theorem_3(capalloc):
    printed = capalloc("bound", "talluri-close", "--alpha", 0.01, "--gamma", 0.05, "--json").json
    assert round(printed["samples_needed"], -5) == 40_800_000
    assert theory.gap_bound([1050, 567, 534, 520], printed["epsilon"]) == pytest.approx(0.01)


def test_verifying_keeps_the_promise_with_seasons_to_spare(capalloc):
    printed = capalloc("bound", "two-class", "--alpha", 0.05, "--verify", "--json").json
    reached = printed["verified"]
    assert reached["seasons"] == printed["samples_needed"] > 100 * reached["seasons_in_practice"]
    assert reached["epsilon"] <= printed["epsilon"]
    assert reached["revenue_ratio"] >= 0.95


def test_a_long_run_is_announced_before_it_starts(capalloc, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(bound, "verify", interrupted)
    outcome = capalloc("bound", "talluri-close", "--alpha", 0.0001, "--verify")
    assert outcome.code == 130
    assert "This will take long" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["two-class", "--alpha", 0], "alpha"),
        (["two-class", "--gamma", "nan"], "gamma"),
        (["out-of-order"], "fares that fall"),
        (["two-class", "--alpha", 1e-9, "--verify"], "too long"),
    ],
)
def test_bad_input_exits_2(capalloc, arguments, message):
    outcome = capalloc("bound", *arguments)
    assert outcome.code == 2
    assert message in outcome.err
