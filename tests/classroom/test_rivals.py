from pathlib import Path

import numpy as np

import capalloc_env as ca
from capalloc_env._classroom.game.lesson import Clock, Round, RoundPlan
from capalloc_env._classroom.game.rivals import rivals
from oracles import path_revenue

RESULTS = ca.load_results(Path(__file__).parents[1] / "harness" / "results-format-1")
DEMAND = np.random.default_rng(0).integers(0, 9, (100, 3)).tolist()


def flights(scenario):
    round_ = Round(
        0, RoundPlan(scenario, ca.load_problem(scenario), "sales", 100), DEMAND, [], Clock("ended")
    )
    return {rival.name: rival.flown for rival in rivals(round_, [RESULTS])}


def test_a_stored_table_earns_what_brute_force_says():
    table, fares = RESULTS.policy("small-cabin", "table").protected, ca.load_problem("small-cabin").fares
    expected = [path_revenue(10, fares, demand, lambda k, left: int(table[k, left])) for demand in DEMAND]
    assert [flight.revenue for flight in flights("small-cabin")["table"]] == expected


def test_a_stochastic_policy_draws_with_its_probabilities():
    """It protects everything one time in four; 0.13 is three standard errors of 100 first moves."""
    closed = [
        sale.offered == 0 for flight in flights("small-cabin")["stochastic"] for sale in flight.sales[:1]
    ]
    assert abs(np.mean(closed) - 0.25) < 0.13


def test_only_tables_for_the_same_problem_play():
    assert flights("small-cabin").keys() - flights("loose").keys() == {"sampled", "stochastic", "table"}
