"""Honest mistakes in a benchmark. Each gets the same score as without it, or a message."""

import copy
import json
import subprocess
import sys
import threading
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest
from scipy import stats

import capalloc_env as ca

BEST = ca.solve("talluri-close").protection_levels
POLICY = """
import capalloc_env as ca
import helper

class P(ca.Learner):
    sees = "fares"

    def learn(self, task):
        import late
        yield [{level} + helper.MORE + late.MORE]
"""


def student(folder, level):
    folder.mkdir(exist_ok=True)
    (folder / "policy.py").write_text(POLICY.format(level=level))
    for name in ("helper", "late"):
        (folder / f"{name}.py").write_text(f"MORE = {level}")
    return f"{folder}/policy.py:P"


@pytest.mark.parametrize("jobs", [1, 2])
def test_files_of_one_name_each_get_their_own_score(tmp_path, monkeypatch, jobs):
    student(tmp_path, 1)
    monkeypatch.syspath_prepend(tmp_path)
    path = list(sys.path)
    learners = {"alice": student(tmp_path / "alice", 10), "bob": student(tmp_path / "bob", 20)}
    runs = ca.bench("two-class", learners, seeds=2, jobs=jobs).runs
    assert [run.final.protection_levels for run in runs] == [[30], [30], [60], [60]]
    assert sys.path == path


def test_a_file_that_is_broken_missing_or_edited_never_gets_anothers_score(tmp_path):
    alice, bob = student(tmp_path / "alice", 1), student(tmp_path / "bob", 2)
    ca.bench("two-class", alice, seeds=1, out=tmp_path / "out")
    (tmp_path / "bob/helper.py").unlink()
    (tmp_path / "bob/json.py").write_text("")
    for name, cause in (
        (bob, "No module named 'helper'"),
        (student(tmp_path / "carol", "("), "SyntaxError"),
        (f"{tmp_path}/dave/policy.py:P", "there is no file"),
        (f"{tmp_path}/bob/json.py:P", "rename json.py"),
    ):
        with pytest.raises(ca.InputError, match=cause):
            ca.make_learner(name)
    with pytest.raises(ca.InputError, match="edited"):
        ca.bench("two-class", student(tmp_path / "alice", 11), seeds=1, out=tmp_path / "out")


@dataclass
class Holds(ca.Learner):
    sees = "fares"
    thing: object

    def learn(self, task):
        yield [0]


class Config:
    def __init__(self, level):
        self.level, self.itself, self.rng = level, self, np.random.default_rng()


def privately(level):
    learner = Holds(None)
    learner._level = level
    return learner


@pytest.mark.parametrize(
    "learner",
    [
        lambda level: Holds(stats.norm(level, 5)),
        lambda level: Holds(Config(level)),
        lambda level: Holds(lambda x, level=level: x + level),
        lambda level: Holds({"deep": [SimpleNamespace(inner=Config(level))]}),
        lambda level: Holds(partial(max, Config(level))),
        lambda level: Holds(stats.norm(level, 5).ppf),
        privately,
    ],
)
def test_a_change_inside_a_setting_is_refused_and_no_change_resumes(tmp_path, learner):
    ca.bench("two-class", learner(20), seeds=1, out=tmp_path)
    assert len(ca.bench("two-class", learner(20), seeds=2, out=tmp_path).runs) == 2
    with pytest.raises(ca.InputError, match=r"other settings.*(thing|_level)"):
        ca.bench("two-class", learner(90), seeds=1, out=tmp_path)


def test_objects_have_the_same_fingerprint_in_every_process(tmp_path):
    program = """
import logging, pandas, random, gymnasium, capalloc_env as ca
from scipy import stats
logging.getLogger(str(random.random()))
THINGS = [stats.poisson(3), logging.getLogger("a"), pandas.DataFrame({"a": ["x", "y"]}), {"p", "q"}, b"b"]
ENV = gymnasium.make("CapacityAllocation-v0")
class Mine(ca.Learner):
    sees = "fares"
    def learn(self, task):
        yield [len(THINGS) + ENV.action_space.n]
print(ca.bench("two-class", Mine, seeds=1, out="out").runs[0].contents)
"""
    run = partial(
        subprocess.run, [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    first, second = run(), run()
    assert "THINGS" in first.stdout
    assert (second.stdout, second.stderr) == (first.stdout, "")


@pytest.mark.parametrize("by_setting", [False, True])
def test_an_edit_to_ones_own_stable_baselines3_algorithm_is_refused(tmp_path, by_setting):
    def bench(rate):
        code = f"from stable_baselines3 import A2C\nclass Mine(A2C):\n def train(self): self.rate = {rate}"
        (tmp_path / "algorithm.py").write_text(code)
        name = f"{tmp_path}/algorithm.py:Mine"
        learner = ca.make_learner("sb3", algorithm=name) if by_setting else name
        return ca.bench("two-class", learner, seasons=2, seeds=1, out=tmp_path / "out").runs

    assert bench(1)[0].status == "done"
    assert bench(1)[0].status == "done"
    with pytest.raises(ca.InputError, match="edited"):
        bench(22)


@pytest.mark.filterwarnings("ignore:.*changes and reads")
def test_what_a_learner_writes_to_its_own_variables_is_no_edit(tmp_path):
    code = """
LOG, COUNT, LEVELS = [], 0, [5]
class Mine(ca.Learner):
    sees, calls = "fares", {}
    def learn(self, task):
        global COUNT
        LOG.append(task.seed)
        Mine.calls[task.seed] = COUNT = COUNT + 1
        yield LEVELS
"""
    exec(code, names := {"ca": ca, "__name__": "notebook"})
    for seeds in (1, 2, 3):
        assert len(ca.bench("two-class", names["Mine"], seeds=seeds, out=tmp_path).runs) == seeds
    assert len(names["LOG"]) == 3
    names["LEVELS"][0] = 6
    with pytest.raises(ca.InputError, match="edited"):
        ca.bench("two-class", names["Mine"], seeds=1, out=tmp_path)


REMEMBERS = """
SEEN, seed = [], 0
class Mine(ca.Learner):
    sees, seen = "demand", []
    def learn(self, task):
        {0}.extend(task.history(1 + 0 * task.seed))
        yield [{1}]
"""


@pytest.mark.parametrize("place", ["SEEN", "self.seen"])
def test_learning_from_earlier_runs_gets_a_warning_and_a_mere_log_gets_none(place, tmp_path):
    exec(REMEMBERS.format(place, f"len({place})"), names := {"ca": ca, "__name__": "notebook"})
    with pytest.warns(UserWarning, match="(?i)changes and reads (Mine.)?seen, which all runs"):
        ca.bench("two-class", names["Mine"], seeds=2)
    exec(REMEMBERS.format(place, 5), names)
    for names["seed"] in (1, 2):  # A global that only shares the name of `task.seed` is no part of it.
        runs = ca.bench("two-class", names["Mine"], seeds=names["seed"], out=tmp_path).runs
    assert [run.warnings for run in runs] == [[], []]


def test_a_doubt_about_a_wrapper_is_saved_with_the_run():
    class Locked(gym.Wrapper):
        def step(self, action):
            return self.env.step(action)

    def script(task):
        task.sell(BEST)
        (env := Locked(task.make_env())).lock = threading.Lock()
        yield ca.tabulate(env, lambda seen: np.zeros(len(seen)))

    with pytest.warns(UserWarning, match="Scripted: Locked could not be checked"):
        assert "could not be checked" in run_of(script).warnings[0]


def test_a_learner_that_loads_torch_is_seeded_and_the_callers_generator_is_put_back():
    program = """
import capalloc_env as ca
class Late(ca.Learner):
    sees = "fares"
    def learn(self, task):
        import torch
        yield torch.rand(3).mul(100).sort().values.tolist()
first = ca.bench("talluri-close", Late, seeds=1).runs[0].final.protection_levels
import torch
before = torch.get_rng_state()
again = ca.bench("talluri-close", Late, seeds=1).runs[0].final.protection_levels
print(first == again, before.equal(torch.get_rng_state()))
"""
    pytest.importorskip("torch")
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "True True\n"


@dataclass
class Scripted(ca.Learner):
    sees = "demand"
    script: object

    def learn(self, task):
        return self.script(task)


def run_of(script, problem="talluri-close", seasons=1000):
    (run,) = ca.bench(problem, Scripted(script), seasons=seasons, seeds=1).runs
    assert run.status == "done", run.traceback
    return run


def test_an_unfinished_season_is_charged_for_its_decisions_alone():
    def play(levels):
        def script(task):
            seen, _ = (envs := task.make_vec(100)).reset()
            for checkpoint in task.checkpoints:
                while task.used < checkpoint:
                    seen = envs.step(np.array([*levels[::-1], 0])[seen[:, :-1].argmax(axis=1)])[0]
                yield levels

        return [checkpoint.regret for checkpoint in run_of(script).checkpoints]

    def sell(task):
        for checkpoint in (100, 200, 500, 1000):
            while task.used < checkpoint:
                task.sell([*BEST[:2], 30])
            yield BEST

    assert play(BEST) == [0] * 4
    # Only the first decision is wrong, and every season has taken it.
    assert play([*BEST[:2], 30]) == pytest.approx([each.regret for each in run_of(sell).checkpoints])


def test_abandoning_most_seasons_gets_a_warning():
    def script(task):
        env = task.make_env()
        while task.used < task.budget:
            env.reset(), env.step(73)
        yield BEST

    with pytest.warns(UserWarning, match="reset most of its seasons"):
        assert run_of(script, seasons=9).final.regret == 0


def seasons_met(script):
    """The opening condition and the demands of each season that `script(task, play)` plays, in order."""
    met = []

    def play(env, seen):
        met.append([seen[4:6].argmax(), *(env.step(50)[4]["demand"] for _ in range(4))])

    run_of(
        lambda task: script(task, partial(task.make_env, feedback="demand"), play) or BEST, "everything", 40
    )
    return met


def plainly(task, make, play, meanwhile=lambda: None):
    env = make()
    while task.used < task.budget:
        meanwhile()
        play(env, env.reset()[0])


def after_a_spare(task, make, play):
    (spare := make()).reset()
    plainly(task, make, play)
    spare.close()


def side_by_side(task, make, play):
    envs = [make() for _ in range(4)]
    while task.used < task.budget:
        for env, seen in [(env, env.reset()[0]) for env in envs]:
            play(env, seen)


@pytest.mark.parametrize(
    "script",
    [after_a_spare, side_by_side, lambda task, make, play: plainly(task, make, play, lambda: make().reset())],
)
def test_with_conditions_every_learner_meets_the_same_seasons(script):
    assert seasons_met(script) == seasons_met(plainly)


def test_reseeded_copies_each_get_a_season_of_their_own_that_opens_as_shown():
    def copies(task, make, play):
        seen, _ = (env := make()).reset()
        for seed in range(3):
            twin = copy.deepcopy(env)
            twin.np_random = np.random.default_rng(seed)
            play(twin, seen)
        plainly(task, make, play)

    assert sorted(seasons_met(copies)) == sorted(seasons_met(plainly))


def test_reading_the_whole_history_at_once_gets_a_warning_that_says_why():
    def script(task):
        history = task.history(task.budget)
        for checkpoint in task.checkpoints:
            yield np.cumsum(history[:checkpoint].mean(axis=0))[:-1]

    with pytest.warns(UserWarning, match="Scripted: it read seasons beyond.*spent when it is read"):
        assert len(run_of(script).checkpoints) == 1
    assert not run_of(lambda task: task.history(task.budget) is None or BEST).warnings


def test_a_learner_that_spends_no_season_is_not_ranked_with_those_that_did(tmp_path, capalloc):
    (tmp_path / "free.py").write_text(
        "import capalloc_env as ca\nclass Free(ca.Learner):\n sees = 'sales'\n"
        f" def learn(self, _): yield {BEST}"
    )
    options = "--problem talluri-close --learner free.py:Free --learner kaplan-meier --seasons 9 --jobs 1"
    done = capalloc("bench", *options.split(), "--out", "out")
    assert done.out.index("kaplan-meier") < done.out.index("Free") < done.out.index("not ranked")
    assert "Warning: Free: it spent no season" in done.err
    comparison = ca.compare("out")
    ranks = [(row["learner"], row["rank"], row["regret_rank"]) for row in comparison["leaderboard"]]
    assert ranks == [("kaplan-meier", 1, 1), ("Free", None, None)]
    assert "spent none: Free" in (tmp_path / "out/report/index.html").read_text()


def test_a_last_batch_that_overshoots_keeps_the_checkpoints_before_it():
    def script(task):
        envs = task.make_vec(64)
        while True:
            envs.reset()
            for level in [*BEST[::-1], 0]:
                envs.step(np.full(64, level))
            yield BEST

    with pytest.warns(UserWarning, match=r"season 1,024.*task\.budget - task\.used"):
        assert run_of(script).final.seasons == 960


def test_final_levels_in_the_order_of_booking_get_a_warning():
    with pytest.warns(UserWarning, match="order of booking"):
        run_of(lambda task: task.sell(BEST) and BEST[::-1])


def test_a_run_past_the_time_limit_fails_alone(tmp_path, capalloc):
    (tmp_path / "slow.py").write_text(
        "import capalloc_env as ca\nclass Slow(ca.Learner):\n sees = 'fares'\n"
        " def learn(self, _): yield [sum(range(10**18))]"
    )
    options = "--problem two-class --learner slow.py:Slow --learner optimal --seeds 1 --no-report --out out"
    done = capalloc("bench", *options.split(), "--jobs", 1, "--time-limit", 2, "--json")
    assert (done.code, [row["learner"] for row in json.loads(done.out)["runs"]]) == (1, ["optimal"])
    assert "Slow on two-class: it took longer than the time limit of 2 seconds" in done.err
    assert 'slow.py", line 4' in ca.load_results("out").runs[0].traceback
