from pathlib import Path

import numpy as np

import capalloc_env as ca
from capalloc_env._classroom.lesson import Clock, Plan, Round
from capalloc_env._classroom.rivals import rivals
from oracles import path_revenue

RESULTS = ca.load_results(Path(__file__).parents[1] / "harness" / "results-format-1")
DEMAND = np.random.default_rng(0).integers(0, 9, (100, 3)).tolist()


def journeys(scenario):
    round_ = Round(0, Plan(scenario, ca.load_problem(scenario), "sales", 100), DEMAND, [], Clock("ended"))
    return {rival.name: rival.journey for rival in rivals(round_, [RESULTS])}


def test_a_stored_table_earns_what_brute_force_says():
    table, fares = RESULTS.policy("small-cabin", "table").protected, ca.load_problem("small-cabin").fares
    expected = [path_revenue(10, fares, demand, lambda k, left: int(table[k, left])) for demand in DEMAND]
    assert [flight.revenue for flight in journeys("small-cabin")["table"].flown] == expected


def test_a_stochastic_policy_draws_with_its_probabilities():
    """It protects everything one time in four; 0.1 is over three standard errors of 200 moves."""
    assert abs(np.mean(np.equal(journeys("small-cabin")["stochastic"].moves, 10)) - 0.25) < 0.1


def test_only_tables_for_the_same_problem_play():
    assert journeys("small-cabin").keys() - journeys("loose").keys() == {"sampled", "stochastic", "table"}
