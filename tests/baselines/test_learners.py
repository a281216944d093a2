"""What the learners reach, as exact ratios to the optimum, and what they promise on any problem."""

import itertools
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._learning.ledger import Ledger
from capalloc_env._learning.registry import installed
from capalloc_env._markets import market_of
from capalloc_env._model.problem import cabin_of
from capalloc_env.baselines import ball_queyranne_levels
from oracles import PUBLISHED, path_revenue

BASELINES = [name for name, entry in installed().items() if entry.module == "capalloc_env.baselines"]
BASELINES.remove("logit-dp")  # It sells only request by request.


def mean_ratio(problem, learner, seasons, seeds=5):
    return fmean(
        run.final.revenue_ratio for run in ca.bench(problem, learner, seasons=seasons, seeds=seeds).runs
    )


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.parametrize(
    ("learner", "seasons", "target"),
    [
        ("sampled", 1200, 0.995),
        ("sampled-pooled", 1200, 0.999),
        ("empirical-dp", 1000, 0.999),
        ("van-ryzin-mcgill", 1000, 0.999),
        ("marginal-gradient", 1000, 0.995),
        ("kaplan-meier", 100, 0.998),
    ],
)
def test_ratio_reached(name, learner, seasons, target):
    assert mean_ratio(name, learner, seasons) >= target


@pytest.mark.parametrize("name", PUBLISHED)
def test_em_recovers_emsr_b_and_the_naive_learner_spirals_down(name):
    informed = mean_ratio(name, "emsr-b", 1, seeds=1)
    assert mean_ratio(name, "emsr-b-em", 1000, seeds=2) == pytest.approx(informed, abs=0.003)
    assert mean_ratio(name, "emsr-b-naive", 300, seeds=2) < informed - 0.003


def test_kaplan_meier_sticks_without_exploration():
    assert mean_ratio("two-class", ca.make_learner("kaplan-meier", explore=0), 300) < mean_ratio(
        "two-class", "kaplan-meier", 300
    )


@given(st.lists(st.integers(1, 20), min_size=1, max_size=4))
def test_ball_queyranne_keeps_its_bound_on_every_path(fares):
    fares = sorted(fares, reverse=True)
    levels = ball_queyranne_levels(fares, 4)
    promised = 1 / (len(fares) - sum(low / high for high, low in itertools.pairwise(fares)))
    ratios = [
        path_revenue(4, fares, demand, lambda k, _: levels[k - 1]) / sum(np.repeat(fares, demand)[:4])
        for demand in itertools.product(range(5), repeat=len(fares))
        if any(demand)
    ]
    assert min(ratios) == pytest.approx(promised)


@pytest.mark.parametrize(
    "problem",
    [
        ca.Problem(5, [7], [[3]]),
        ca.Problem(5, [4, 4, 4], [[1, 3], [2], [0, 4]]),
        ca.Problem(5, [9, 4, 2], [[0], [0], [0]]),
        ca.Problem(1, [9, 0, 0], [[1], [1], [1]]),
        ca.Problem(0.3, [0, 0], [[0.1], [0.2]], unit=0.1),
    ],
    ids=["one class", "equal fares", "zero demand", "free seats", "all free"],
)
@pytest.mark.filterwarnings("error")
def test_odd_problems_simply_work(problem):
    runs = ca.bench(problem, BASELINES, seasons=7, seeds=1).runs
    assert [run.traceback for run in runs if run.status != "done"] == []
    assert all(run.final.seasons in (0, 7) and 0 <= run.final.revenue_ratio <= 1 + 1e-12 for run in runs)


def test_the_scale_of_fares_changes_nothing():
    problem = ca.load_problem("talluri-close")
    plain, scaled = (
        ca.bench(each, BASELINES, seasons=40, seeds=1).records()
        for each in (problem, problem.replace(fares=np.multiply(problem.fares, 1000)))
    )
    assert [row["protection_levels"] for row in plain] == [row["protection_levels"] for row in scaled]


@pytest.mark.parametrize("name", [name for name in BASELINES if ca.make_learner(name).sees == "sales"])
def test_a_sales_only_learner_is_unaffected_by_demand_that_it_could_not_see(name):
    problem, seasons = ca.load_problem("talluri-close"), []

    class Recording(ca.Task):
        def sell(self, levels):
            seasons.append(super().sell(levels))
            return seasons[-1]

        def make_vec(self, num_envs):
            env, steps = super().make_vec(num_envs), []

            def step(actions, inner=env.step):
                *_, ended, _, info = outcome = inner(actions)
                steps.append([info["offered"], info["sales"]])
                if ended.all():
                    seasons.extend(np.transpose(steps[::-1]))
                return outcome

            env.step = step
            return env

    def levels_on(demand):
        task = Recording(cabin_of(problem), "sales", Ledger(lambda a, b: demand[a:b], 100), [10, 100])
        return list(ca.make_learner(name).learn(task))

    demand = market_of(problem).draw(np.random.default_rng(0), 100)
    levels = levels_on(demand)
    offered, sales = np.swapaxes(seasons, 0, 1)
    hidden_changed = np.where(sales == offered, 100, demand)
    assert (hidden_changed != demand).mean() > 0.2
    assert levels_on(hidden_changed) == levels != levels_on(demand // 2)
