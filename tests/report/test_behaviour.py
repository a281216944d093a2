"""What the report says of policies. Expected values are worked out by hand, or are identities."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._report.figures import canvas
from capalloc_env._report.figures.draw_policies import draw_policies
from capalloc_env._report.policies.behaviour import Behaviours
from capalloc_env._report.tables import policy_tables

CONDITIONS = [
    {"name": "=calm", "probability": 0.5, "scale": 1},
    {"name": "<b>$rush$", "probability": 0.5, "scale": [3, 1]},
]
OVERBOOKING = {"no_show": 0.2, "denied_cost": 900, "limit": 4}


def small(**switches):
    return ca.Problem(
        5, [10, 4], [{"kind": "poisson", "mean": mean} for mean in (1, 6)], names=["Y", "Q"], **switches
    )


def as_text(sheet, behaviour):
    return dict(zip(sheet.columns, map(str, sheet.cells(behaviour)), strict=True))


def test_a_certain_flight_by_hand():
    """Y wants 1 seat of 4 when calm and 3 in a rush, and Q wants all. The optimum earns 22 or 34.

    Holding back 2 wastes a seat when calm (4), and sells one too cheaply in a rush (6).
    """
    problem = ca.Problem(4, [10, 4], [{1: 1}, {4: 1}], names=["Y", "Q"], conditions=CONDITIONS)
    behaviours = Behaviours(problem, {"two": [2]})
    two = behaviours.by_name["two"]
    assert [
        (row["class"], row["left"], row["decision"], row["optimal"])
        for row in behaviours.records(two)["decisions"]
    ] == [("Q", 4, 2, 1), ("Q", 4, 2, 3)]
    losses = {(row["condition"], row["stage"]): row["revenue_lost"] for row in behaviours.losses(two)}
    assert losses == pytest.approx(
        {("=calm", "Q"): 2, ("=calm", "Y"): 0, ("<b>$rush$", "Q"): 3, ("<b>$rush$", "Y"): 0}
    )
    assert as_text(policy_tables.losses(behaviours), two)["In all"] == "18"
    flight = {"Load factor": "87.5%", "Yield": "6.57", "Sales Y": "1.500", "Sales Q": "2.000"}
    assert as_text(policy_tables.flights(behaviours), two) == flight


def test_request_by_request_the_table_names_the_last_class_open():
    behaviours = Behaviours(small(periods=8), {"keep four": [4]})
    shown = as_text(policy_tables.decisions(behaviours, 0), behaviours.by_name["keep four"])
    assert shown.pop("period 1, 5 left") == "Q"
    assert all(name == ("Q" if "5 left" in state else "Y") for state, name in shown.items())
    assert "Y" in shown.values()


def test_a_stochastic_policy_shows_its_median_decision():
    choices = np.broadcast_to([5, 0, 2], (2, 6, 3))
    table = ca.PolicyTable(choices, np.broadcast_to([0.4, 0.4, 0.2], choices.shape))
    assert Behaviours(small(), {"a": table}).by_name["a"].decisions[0, 0].tolist() == [0, 1, 2, 2, 2, 2]


@settings(max_examples=25)
@given(
    st.fixed_dictionaries(
        {},
        optional={
            "buy_up": st.just([0, 0.4]),
            "conditions": st.just(CONDITIONS),
            "overbooking": st.just(OVERBOOKING),
            "periods": st.just(12),
        },
    ),
    st.integers(0, 5),
)
def test_losses_sum_to_the_whole_and_sales_to_the_revenue(switches, level):
    problem = small(**switches)
    levels = [-4, level] if problem.overbooking else [level]
    behaviours, score = Behaviours(problem, {"a": levels}), ca.evaluate(problem, levels)
    records = behaviours.records(behaviours.by_name["a"])
    assert sum(row["loss"] for row in records["losses"]) == pytest.approx(1 - score.revenue_ratio, abs=1e-9)
    (flight,) = records["flights"]
    takings = np.dot([row["sales"] for row in records["sales"]], problem.fares) - 900 * flight["denied"]
    assert takings == pytest.approx(score.expected_revenue)
    assert flight["load_factor"] * 5 * flight["passenger_yield"] == pytest.approx(score.expected_revenue)


class Reckless(ca.Learner):
    sees = "fares"

    def learn(self, task):
        yield [-4, -4]


def test_the_report_on_new_markets_with_a_learner_that_skips_one_and_one_that_loses_money(tmp_path):
    switches = {"conditions": CONDITIONS, "overbooking": OVERBOOKING}
    problems = {"blocks": small(**switches), "requests": small(**switches, periods=12)}
    results = ca.bench(problems, {"reckless": Reckless(), "sampled": "sampled"}, seasons=5, seeds=2)
    html = ca.report(results, tmp_path).read_text("utf-8")
    assert "<b>sampled</b> was skipped on <b>requests</b>" in html
    assert "<b>$rush$" not in html and "Condition: &lt;b&gt;$rush$" in html
    assert all((tmp_path / f"figures/policies-{stem}.pdf").is_file() for stem in ("01-blocks", "02-requests"))
    rows = list(csv.DictReader((tmp_path / "tables/losses.csv").read_text("utf-8-sig").splitlines()))
    assert {row["condition"] for row in rows} == {"'=calm", "<b>$rush$"}
    for name, problem in problems.items():
        whole = sum(
            float(row["loss"]) for row in rows if (row["problem"], row["learner"]) == (name, "reckless")
        )
        assert whole == pytest.approx(1 - ca.evaluate(problem, [-4, -4]).revenue_ratio)
        assert whole > 1


@pytest.mark.parametrize(("names", "title"), [(None, "class 2"), (["Y", "Q"], "class Q")])
def test_a_picture_calls_a_class_a_class_once(names, title):
    behaviours = Behaviours(small(buy_up=[0, 0.5]).replace(names=names), {})
    figure, _ = draw_policies(behaviours, [], canvas.Labels(behaviours.cabin.names))
    assert f"The optimum, {title}" in [text.get_text() for text in figure.axes[0].texts]
