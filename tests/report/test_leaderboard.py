"""The leaderboard's tracks and columns. Expected values are worked out from made-up scores."""

from dataclasses import replace

import pytest

import capalloc_env as ca
from capalloc_env._report.tables import score_tables
from capalloc_env._report.tables.markup import as_latex, as_markdown


def board(results):
    return {row["learner"]: row for row in ca.compare(results)["leaderboard"]}


def with_regret(results, **regrets):
    def changed(run):
        return replace(run, checkpoints=[replace(run.final, regret=regrets[run.learner])])

    return replace(results, runs=[*map(changed, results.runs)])


def test_regret_ranks_within_a_track_and_rank_stays_by_final_score(make_results):
    scores = {"slow": {"p": [1.0]}, "fast": {"p": [0.9]}, "twin": {"p": [0.8]}, "rich": {"p": [0.7]}}
    results = with_regret(
        make_results(scores, sees={"rich": "demand"}), slow=900, fast=200, twin=200, rich=500
    )
    ranks = {name: (row["rank"], row["regret_rank"]) for name, row in board(results).items()}
    assert ranks == {"slow": (1, 3), "fast": (2, 1), "twin": (3, 1), "rich": (4, 1)}
    table = score_tables.leaderboard(found := ca.compare(results))
    assert [row[1].text for row in table.rows] == ["fast", "twin", "slow", "rich"]
    assert table.headings == {0: "Saw its own sales", 3: "Saw uncensored demand"}
    assert "fast and twin shared the least regret: 2 seasons' worth" in found["findings"][0]
    assert "**Saw uncensored demand**" in as_markdown(table).decode().splitlines()[6]
    assert r"\multicolumn{7}{l}{\emph{Saw its own sales}}" in as_latex(table).decode()


def test_spending_fewer_seasons_or_none_buys_no_rank(make_results):
    """Each season spent costs 0.1 of the optimum's revenue, and each one after that the final loss."""
    scores = {"long": {"p": [0.99]}, "short": {"p": [0.8]}, "fixed": {"p": [0.7]}}
    results = make_results(scores, seasons={"long": 1000, "short": 10, "fixed": 0})
    rows = board(results).values()
    assert [row["regret"] for row in rows] == [100, 1, None]
    assert [row["horizon_regret"] for row in rows] == pytest.approx([100, 1 + 990 * 0.2, 1000 * 0.3])
    assert [(row["regret_rank"], row["horizon"]) for row in rows] == [(1, 1000), (2, 1000), (None, 1000)]
    assert "With a smaller budget, short stopped learning sooner" in ca.compare(results)["notes"][-1]


def test_a_loss_is_given_only_where_the_learner_had_a_policy_and_the_budget(make_results):
    scores = {"late": {"p": [{50: 0.6, 200: 0.9}]}, "fixed": {"p": [0.7]}}
    rows = board(make_results(scores, seasons={"late": 200, "fixed": 0}))
    losses = {name: [row[f"loss_after_{n}"] for n in (10, 100, 1000)] for name, row in rows.items()}
    assert losses == {"late": [None, pytest.approx(0.4), None], "fixed": pytest.approx([0.3] * 3)}


def test_a_negative_revenue_is_a_loss_of_more_than_everything(make_results):
    results = make_results({"a": {"p": [-0.2, -0.5, -0.8]}})
    problem = results.problems["p"].replace(overbooking={"no_show": 0.1, "denied_cost": 500, "limit": 2})
    found = ca.compare(replace(results, problems={"p": problem}))
    (row,) = found["leaderboard"]
    assert row["revenue_ratio_low"] < -0.8 < row["revenue_ratio"] == pytest.approx(-0.5)
    assert [(point["loss"], point["share"]) for point in found["profiles"][-2:]] == [(1, 0), (2, 1)]
    assert score_tables.leaderboard(found).rows[0][-1].text == "150%"


def test_an_agent_that_is_still_warming_up_is_marked(make_results):
    cold, quick = {10: 0.5, 100: 0.5, 200: 0.6, 2000: 0.99}, {10: 0.5, 100: 0.9, 200: 0.9, 2000: 0.99}
    found = ca.compare(make_results({"cold": {"p": [cold, cold]}, "quick": {"p": [cold, quick]}}))
    assert [row["untrained_until"] for row in found["leaderboard"]] == [100, None]
    table = score_tables.leaderboard(found)
    assert [cell.text for cell in table.rows[0][4:6]] == ["50%†", "50%†"]
    assert "has not begun to learn" in table.caption


def test_seasons_to_close_a_gap_are_not_given_beside_a_gap_that_stayed_open(make_results):
    found = ca.compare(make_results({"a": {"easy": [1.0] * 2, "hard": [0.8] * 2}}))
    assert str(score_tables.final_scores(found).rows[0][-1]) == "not reached (50% of runs did)"
