"""Expected values are worked out from the scores that each test makes up, or are identities."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._report.policies.final_levels import typical_levels


def board(results):
    return {row["learner"]: row for row in ca.compare(results)["leaderboard"]}


def test_a_learner_is_scored_by_its_middle_runs(make_results):
    row = board(make_results({"a": {"p": [0.5, 0.8, 0.9, 1.0]}}))["a"]
    assert (row["revenue_ratio"], row["gap_closed"]) == pytest.approx((0.85, 0.7))
    assert row["regret"] == 10
    assert (row["sees"], row["seasons"], row["seeds"], row["seconds"]) == ("sales", 100, 4, 0.5)


def test_equal_scores_share_a_rank(make_results):
    rows = board(make_results({"a": {"p": [0.8]}, "b": {"p": [0.9]}, "c": {"p": [0.9]}}))
    assert [(name, row["rank"]) for name, row in rows.items()] == [("b", 1), ("c", 1), ("a", 3)]


def test_runs_that_never_close_the_gap_count_as_slowest(make_results):
    runs = [{10: 1.0, 100: 1.0}, {10: 0.6, 100: 0.96}, {10: 1.0, 100: 0.6}]
    row = board(make_results({"a": {"p": runs}}))["a"]
    assert (row["seasons_to_90"], row["reached_90"]) == (100, pytest.approx(2 / 3))
    assert (row["seasons_to_99"], row["reached_99"]) == (None, pytest.approx(1 / 3))


def test_pairing_finds_a_small_steady_lead_under_large_luck(make_results):
    luck = np.linspace(0.6, 0.9, 8)
    found = ca.compare(make_results({"a": {"p": luck + 0.001}, "b": {"p": luck}}))
    assert (found["pairs"][0]["probability"], found["pairs"][0]["wins"]) == (1, 8)
    assert found["pairs"][0]["probability_low"] == pytest.approx(0.025 ** (1 / 8))
    assert "It tends to beat b: it won 8 of 8 paired runs" in found["findings"][0]


def test_only_seeds_that_both_finished_are_paired(make_results):
    scores = {"a": {"p": [0.9, "failed", 0.7, 0.8]}, "b": {"p": [0.8, 0.6, 0.7]}}
    found = ca.compare(make_results(scores))
    assert [found["pairs"][0][key] for key in ("wins", "ties", "losses", "probability")] == [1, 1, 0, 0.75]
    assert "Runs of a failed" in found["notes"][0]
    assert [(row["status"], row["seeds"]) for row in found["unfinished"]] == [("failed", [1])]


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ([0.9] * 3, [0.6] * 3, "it won every run on p, but the runs as a whole prove no winner."),
        ([0.9], [0.6], "Too few seeds are shared to test it against b."),
        ([0.6] * 6 + [1.0] * 6, [0.61] * 6 + [0.7] * 6, "These runs do not tell it apart from b."),
        ([0.6] * 28 + [0.9] * 12, [0.601] * 28 + [0.5] * 12, "It lost to b in most paired runs."),
    ],
)
def test_the_finding_claims_no_win_that_the_pairs_do_not_show(make_results, a, b, verdict):
    results = make_results({"a": {"p": a}, "b": {"p": b}})
    (finding,) = ca.compare(results)["findings"]
    assert "a scored highest" in finding
    assert finding.endswith(verdict)
    assert "beat" not in finding


def test_the_finding_compares_like_with_like(make_results):
    scores = {"rich": {"p": [1.0] * 6}, "long": {"p": [0.9] * 6}, "short": {"p": [0.8] * 6}}
    results = make_results(scores, sees={"rich": "demand"}, seasons={"long": 5000})
    sales, demand = ca.compare(results)["findings"]
    assert "long scored highest. After 5,000 seasons it lost 10% of the optimal revenue" in sales
    assert sales.endswith("This is not like for like: short had 100 seasons.")
    assert "rich" not in sales
    assert demand.startswith("Only rich saw uncensored demand, so it is compared with no other")


def test_scenarios_that_disagree_are_each_told_and_never_pooled_in_words(make_results):
    steady, brittle = (
        {"easy": [0.998, 0.997, 0.999], "hard": [0.99] * 3},
        {"easy": [1.0] * 3, "hard": [0.86] * 3},
    )
    easy, hard, pooled = ca.compare(make_results({"steady": steady, "brittle": brittle}))["findings"]
    assert easy.endswith("brittle lost 0% of the optimal revenue on average and steady 0.2%.")
    assert hard.endswith("steady lost 1% of the optimal revenue on average and brittle 14%.")
    assert "it won every run on hard, and lost every run on easy" in pooled
    assert "apart" not in pooled
    assert "lost from 0% on easy to 14% on hard" in ca.compare(make_results({"a": brittle}))["findings"][-1]


def test_the_mean_and_the_worst_scenario_show_what_the_middle_half_hides(make_results):
    brittle = {"p": [1.0] * 2, "q": [1.0] * 2, "r": [0.96] * 2, "fenceless": [0.2] * 2}
    results = make_results({"brittle": brittle, "steady": {name: [0.95] * 2 for name in brittle}})
    row = board(results)["brittle"]
    assert (row["rank"], row["worst_scenario"]) == (1, "fenceless")
    assert (row["mean_loss"], row["worst_loss"]) == pytest.approx((0.21, 0.8))
    assert ca.compare(results)["notes"][0].endswith(
        "by mean loss, brittle (21%) falls behind steady (5%). It loses 80% on fenceless."
    )


def test_a_learners_worst_scenario_is_told_even_if_it_is_not_pooled(make_results):
    scores = {"a": {"p": [0.99], "q": [0.99], "r": [0.5]}, "b": {"p": [0.98], "q": [0.98], "r": ["skipped"]}}
    assert "to 50% on r" in ca.compare(make_results(scores))["findings"][-1]


def test_a_learner_whose_runs_tie_has_no_interval_and_a_note_says_so(make_results):
    found = ca.compare(make_results({"a": {"p": [1.0] * 3}}))
    assert found["leaderboard"][0]["revenue_ratio_low"] is None
    assert "Too many runs tie to give an interval for the final score of a." in found["notes"][0]


def test_yardsticks_win_nothing_and_fixed_policies_have_no_width():
    found = ca.compare(ca.bench("talluri-close", ["optimal", "accept-all", "emsr-a", "emsr-b"], seeds=2))
    (finding,) = found["findings"]
    assert finding.startswith("Of the 2 learners that saw the true distributions, emsr-a scored highest")
    assert all(row["revenue_ratio_low"] == row["revenue_ratio_high"] for row in found["leaderboard"])
    assert all(pair["probability_low"] == pair["probability_high"] for pair in found["pairs"])


def test_skipping_a_hard_scenario_earns_no_rank(make_results):
    scores = {"a": {"p": [0.9], "q": [0.9], "r": [0.5]}, "b": {"p": [0.8], "q": [0.8], "r": ["skipped"]}}
    found = ca.compare(make_results(scores))
    assert found["scenarios"] == ["p", "q"]
    assert [row["revenue_ratio"] for row in found["leaderboard"]] == pytest.approx([0.9, 0.8])
    assert found["notes"][0] == "Scores across scenarios omit r, which b did not finish."
    assert len(found["by_scenario"]) == 5


def test_a_learner_with_few_scenarios_is_not_ranked(make_results):
    found = ca.compare(make_results({"a": {"p": [0.6], "q": [0.6], "r": [0.6]}, "b": {"p": [1.0]}}))
    assert [(row["learner"], row["rank"]) for row in found["leaderboard"]] == [("a", 1), ("b", None)]
    assert found["scenarios"] == ["p", "q", "r"]
    assert "b" not in {point["learner"] for point in found["curves"]}


def test_a_curve_uses_no_policy_before_its_time(make_results):
    curve = ca.compare(make_results({"a": {"p": [{1: 0.5, 10: 0.9}, {4: 0.7, 20: 1.0}]}}))["curves"]
    assert [point["seasons"] for point in curve] == [4, 10, 20]
    assert [point["loss"] for point in curve] == pytest.approx([0.4, 0.2, 0.05])


def test_a_curve_with_many_checkpoints_is_thinned_and_keeps_its_ends(make_results):
    curve = ca.compare(make_results({"a": {"p": [dict.fromkeys(range(1, 2001), 0.9)]}}))["curves"]
    assert (curve[0]["seasons"], curve[-1]["seasons"]) == (1, 2000)
    assert len(curve) <= 30


def test_a_profile_is_the_share_of_runs_within_each_loss(make_results):
    profile = ca.compare(make_results({"a": {"p": [1.0, 0.99], "q": [0.9, 0.5]}}))["profiles"]
    shares = {point["loss"]: point["share"] for point in profile}
    assert [shares[loss] for loss in (1e-6, 0.01, 0.05, 0.1, 0.5)] == [0.25, 0.5, 0.5, 0.75, 1]


outcomes = st.lists(st.sampled_from([0.5, 0.7, 0.9, 1.0, "failed", "skipped"]), max_size=3)


@settings(max_examples=30)
@given(st.dictionaries(st.sampled_from("abc"), st.dictionaries(st.sampled_from("pqr"), outcomes)))
def test_any_ragged_results_give_plain_data_and_complementary_chances(make_results, scores):
    found = ca.compare(make_results(scores))
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    assert found["findings"]
    chance = {(pair["learner"], pair["rival"]): pair["probability"] for pair in found["pairs"]}
    assert all(chance[a, b] + chance[b, a] == pytest.approx(1) for a, b in chance)
    assert all(row["scenarios"] == len(found["scenarios"]) for row in found["leaderboard"] if row["rank"])


def test_the_typical_level_ignores_states_that_are_never_reached():
    """Class 3 is offered 2 of the 10 seats and takes them, so class 2 always finds 8 left."""
    problem = ca.Problem(10, [3, 2, 1], [{5: 1}] * 3)
    protected = np.zeros((3, 11))
    protected[2, 10], protected[1, 8] = 8, 4
    assert typical_levels(problem, ca.PolicyTable(protected)) == [4, 8]
    choices = np.stack([np.zeros((3, 11)), protected], axis=-1)
    mostly = ca.PolicyTable(choices, np.broadcast_to([0.1, 0.9], choices.shape))
    assert typical_levels(problem, mostly) == [4, 8]
