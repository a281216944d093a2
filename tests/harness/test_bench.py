import random
import threading
from dataclasses import dataclass, replace

import numpy as np
import pytest

import capalloc_env as ca
from oracles import path_revenue, scores

pytestmark = pytest.mark.filterwarnings("ignore:.*(spent no season|order of booking)")

PROBLEM = ca.load_problem("small-cabin")
BEST = ca.solve(PROBLEM).protection_levels


@dataclass
class Scripted(ca.Learner):
    """Its `learn` is whatever function it is given."""

    sees = "demand"
    script: object

    def learn(self, task):
        return self.script(task)


def run_of(script, seasons=20, seed=0):
    (run,) = ca.bench(PROBLEM, Scripted(script), seasons=seasons, seeds=[seed]).runs
    return run


def demand_of(seasons=20, seed=0):
    seen = []
    run_of(lambda task: seen.append(task.history(seasons)) or BEST, seasons, seed)
    return seen[0]


def revenue(levels, demand):
    return sum(path_revenue(10, PROBLEM.fares, season, lambda k, _: levels[k - 1]) for season in demand)


def test_each_checkpoint_is_the_exact_score_of_its_levels():
    (run,) = ca.bench(PROBLEM, "van-ryzin-mcgill", seasons=30, seeds=1).runs
    assert [checkpoint.seasons for checkpoint in run.checkpoints] == [1, 2, 5, 10, 20, 30]
    for checkpoint in run.checkpoints:
        score = ca.evaluate(PROBLEM, checkpoint.protection_levels)
        assert (checkpoint.revenue_ratio, checkpoint.gap_closed) == (score.revenue_ratio, score.gap_closed)


def test_a_seed_fixes_the_seasons_whatever_the_budget():
    assert demand_of(5).tolist() == demand_of(20)[:5].tolist() != demand_of(5, seed=1).tolist()


@pytest.mark.parametrize("levels", [BEST, [0, 0], [9, 10]])
def test_regret_is_the_optimums_revenue_less_the_learners_on_the_same_demand(levels):
    def sell(task):
        for _ in range(task.budget):
            task.sell(levels)
        yield levels

    def step(task):
        envs = task.make_vec(task.budget)
        envs.reset()
        for level in [*levels[::-1], 0]:
            envs.step(np.full(task.budget, level))
        yield levels

    def watch(task):
        yield levels
        task.history(task.budget)
        yield BEST

    expected = revenue(BEST, demand_of()) - revenue(levels, demand_of())
    assert [run_of(script).final.regret for script in (sell, step, watch)] == pytest.approx([expected] * 3)


def test_seasons_to_close_the_gap_must_keep_it_closed():
    def wobble(task):
        for seasons, levels in zip(task.checkpoints, [[0, 0], BEST, [0, 0], BEST, BEST], strict=True):
            task.history(seasons)
            yield levels

    assert run_of(wobble).seasons_to_close(0.99) == 10
    assert run_of(lambda _: [0, 0]).seasons_to_close(0.9) is None


def test_a_policy_with_memory_is_marked_as_an_estimate():
    def act(observations):
        return np.array([8, 1, 0])[observations[:, :-1].argmax(axis=1)]

    final = run_of(lambda task: ca.WithMemory(task.make_env(), act)).final
    assert final.interval[0] < ca.evaluate(PROBLEM, [1, 8]).revenue_ratio < final.interval[1]
    assert run_of(lambda task: ca.tabulate(task.make_env(), act)).final.interval is None


def test_adding_a_learner_changes_no_other_even_through_the_global_generators():
    noisy = {"noisy": Scripted(lambda _: [random.randint(0, 9), np.random.randint(9)])}  # noqa: NPY002
    others = {"first": Scripted(lambda _: [random.random(), np.random.random()]), "km": "kaplan-meier"}  # noqa: NPY002
    alone, together = (ca.bench(PROBLEM, each, seasons=20, seeds=4) for each in (noisy, others | noisy))
    assert scores(alone) == [row for row in scores(together) if row["learner"] == "noisy"]
    assert len({row["revenue_ratio"] for row in scores(alone)}) > 1


def test_one_job_and_two_give_the_same_scores():
    class AsInANotebook(ca.Learner):
        sees = "fares"

        def learn(self, task):
            yield task.rng.integers(9, size=2)

    learners = ["sampled", "kaplan-meier", "q-learning", AsInANotebook]
    one, two = (ca.bench(PROBLEM, learners, seasons=50, seeds=2, jobs=jobs) for jobs in (1, 2))
    assert [run.reason for run in two.runs] == [None] * 8
    assert scores(one) == scores(two)


def test_a_learner_that_cannot_reach_a_worker_says_why():
    class Unloadable:
        def __reduce__(self):
            return int, ("no number",)

    learners = {"a": Scripted(threading.Lock()), "b": Scripted(Unloadable()), "c": "optimal"}
    unpackable, unloadable, other = ca.bench(PROBLEM, learners, seeds=1, jobs=2).runs
    assert "cannot pickle" in unpackable.reason
    assert "could not be sent to a worker" in unloadable.reason
    assert other.status == "done"


def declines(task):
    raise ca.UnsupportedError("too few seats")


@pytest.mark.parametrize(
    ("script", "status", "reason"),
    [
        (lambda _: 1 / 0, "failed", "ZeroDivisionError"),
        (lambda _: exit(3), "failed", "SystemExit"),
        (lambda _: None, "failed", "no policy"),
        (lambda _: [1, float("nan")], "failed", "NaN"),
        (lambda task: task.history(21), "failed", "budget is 20"),
        (declines, "skipped", "too few seats"),
    ],
)
def test_a_learner_that_goes_wrong_is_recorded_while_the_others_go_on(script, status, reason):
    wrong, other = ca.bench(PROBLEM, [Scripted(script), "optimal"], seasons=20, seeds=1).runs
    assert (wrong.status, other.status) == (status, "done")
    assert reason in wrong.reason


def test_a_run_does_not_inherit_the_state_of_the_last():
    class Counting(ca.Learner):
        sees, count = "fares", 0

        def learn(self, task):
            self.count += 1
            yield [self.count, self.count]

    assert [run.final.protection_levels for run in ca.bench(PROBLEM, Counting(), seeds=2).runs] == [
        [1, 1]
    ] * 2


def test_the_frame_holds_the_records():
    results = ca.bench({"mine": PROBLEM}, "sampled", seasons=10, seeds=2)
    frame = results.to_frame(final=True)
    assert frame.revenue_ratio.tolist() == [run.final.revenue_ratio for run in results.runs]
    assert (frame.problem.tolist(), frame.seasons.tolist()) == (["mine"] * 2, [10] * 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seeds": 0}, "seeds"),
        ({"seeds": 10**9}, "seeds"),
        ({"seasons": -1}, "seasons"),
        ({"jobs": 0}, "jobs"),
        ({"suite": "ful"}, "'full'"),
        ({"learners": []}, "at least one learner"),
        ({"learners": [Scripted(len), replace(Scripted(len), script=max)]}, "both called"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ca.InputError, match=message):
        ca.bench(**arguments)
