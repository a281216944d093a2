"""Benchmarks on a calendar. Expected losses are those of each season, graded as a plain problem."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from calendar_oracles import REPLAY, days, losses_of, run_of, short
from scipy import stats

import capalloc_env as ca
from capalloc_env._learning.registry import installed
from oracles import scores

LEVELS, OTHER, NOTHING = [10, 30, 60], [20, 50, 80], [0, 0, 0]
SAMPLE = Path(__file__).parents[1] / "data" / "results-format-3"


@pytest.mark.parametrize("problem", ["talluri-close", "everything"])
def test_each_season_loses_what_its_levels_do_and_the_last_policy_sells_the_rest(problem):
    def script(task):
        for _ in range(5):
            task.sell(LEVELS)
        yield OTHER

    run, optima = (
        run_of(calendar := short(problem), script),
        [ca.solve(each).expected_revenue for each in calendar],
    )
    losses = losses_of(calendar, LEVELS)[:5] + losses_of(calendar, OTHER)[5:]
    assert (run.losses, run.optima, run.spent) == (pytest.approx(losses), pytest.approx(optima), 5)
    assert [levels[-3:] for levels in run.levels] == [LEVELS] * 5 + [OTHER] * 7
    assert [each.seasons for each in run.checkpoints] == [1, 2, 5, 10, 12]
    for each in run.checkpoints:
        assert each.regret == pytest.approx(sum(losses[: each.seasons]))
        assert each.revenue_ratio == pytest.approx(1 - each.regret / sum(optima[: each.seasons]))


@pytest.mark.parametrize("problem", ["talluri-close", "cargo", "everything"])
def test_the_optimum_scores_exactly_one(problem):
    (run,) = ca.bench(short(problem), "optimal", seeds=1).runs
    assert {(each.revenue_ratio, each.regret) for each in run.checkpoints} == {(1, 0)}


def test_a_reader_of_demand_sells_each_season_by_what_it_knew_before():
    def script(task):
        for seasons in task.checkpoints:
            yield [task.history(seasons)[-1, 0]]

    run = run_of(REPLAY, script, "demand")
    assert run.levels == [[0], *([season] for season in range(8))]
    assert run.losses == pytest.approx([losses_of([REPLAY[t]], run.levels[t])[0] for t in range(9)])
    with pytest.warns(UserWarning, match="read most of the calendar at once"):
        peeking = run_of(REPLAY, lambda task: [task.history(9)[:, 0].mean()], "demand")
    assert peeking.losses == pytest.approx(losses_of(REPLAY, [0]))


@pytest.mark.parametrize("problem", ["talluri-close", "everything"])
def test_a_calendar_of_ones_has_the_plain_problems_customers_and_a_seed_changes_only_them(problem):
    def sales(source, **options):
        seen = []
        run_of(source, lambda task: seen.extend(task.sell(LEVELS) for _ in range(6)) or LEVELS, **options)
        return seen

    ones = ca.Calendar(problem, np.ones((6, 4)))
    assert sales(ones) == sales(problem) != sales(ones, seeds=[1])


def test_a_task_shows_dates_and_features_but_no_scales():
    def script(task):
        task.sell(LEVELS)
        seen.append(
            (
                task.budget,
                task.dates,
                None if task.features is None else task.features.tolist(),
                task.feature_names,
            )
        )
        for secret in (lambda: task.problem, lambda: task.make_env(memory=True).calendars):
            with pytest.raises((ca.InputError, AttributeError), match="sees"):
                secret()
        yield LEVELS

    seen = []
    run_of(short(), script, seasons=2), run_of("talluri-close", script, seasons=2)
    assert seen == [(2, days(2), [[-1], [0]], ["fair"]), (2, None, None, [])]


@pytest.mark.parametrize(
    ("problem", "options"), [("talluri-close", {}), ("talluri-close", {"memory": True}), ("everything", {})]
)
def test_losses_through_a_vector_agree_in_the_mean_with_those_of_the_same_levels(problem, options):
    calendar, limit = short(problem, 3 if problem == "everything" else 6), 25 * (problem == "everything")

    def script(task):
        envs = task.make_vec(3, action_levels=101 + limit, **options)
        while task.used < task.budget:
            envs.reset()
            for level in [*LEVELS[::-1], 0]:
                envs.step(np.full(3, level + limit))
        yield LEVELS

    regrets = [run_of(calendar, script, seeds=[seed]).final.regret for seed in range(12)]
    assert np.mean(regrets) == pytest.approx(sum(losses_of(calendar, LEVELS)), abs=4 * stats.sem(regrets))


def test_a_tasks_vector_shows_the_next_seasons_and_has_one_memory():
    def script(task):
        envs = task.make_vec(3, memory=True, action_levels=11)
        for _ in range(3):
            seen.append(envs.reset()[0])
            envs.step(np.full(3, 3)), envs.step(np.full(3, 0))
        yield [3]

    seen = []
    assert run_of(REPLAY, script).losses == pytest.approx(losses_of(REPLAY, [3]))
    seen = np.concatenate(seen)
    assert seen[:, 5:12].argmax(axis=1).tolist() == [season % 7 for season in range(9)]
    assert 1 / seen[:, -1] - 1 == pytest.approx([0, 0, 0, 3, 3, 3, 6, 6, 6])


def test_leaving_seasons_unfinished_cannot_flatter():
    history = {"Y": [4] * 4, "M": [9] * 4, "Q": [9] * 4}
    calendar = ca.Calendar.replay(history, 10, {"Y": 300, "M": 200, "Q": 100})

    def script(task):
        yield [1, 10]
        env = task.make_env()
        for _ in range(4):
            env.reset(), env.step(10)

    with pytest.warns(UserWarning, match="its last policy sold the rest"):
        assert run_of(calendar, script).losses == pytest.approx([300] * 4)


def test_a_policy_with_memory_sells_the_seasons_that_are_left():
    def script(task):
        task.sell([5])
        yield ca.WithMemory(
            task.make_env(calendar=True, action_levels=11), lambda seen: seen[:, 5:12].argmax(axis=1)
        )

    run = run_of(REPLAY, script)
    assert run.levels == [[5], *([season % 7] for season in range(1, 9))]
    assert run.losses == pytest.approx([losses_of([REPLAY[t]], run.levels[t])[0] for t in range(9)])


def test_an_environment_that_sells_another_season_than_it_showed_keeps_its_condition_and_gets_a_warning():
    def script(task):
        env = task.make_env(calendar=True)
        while task.used < task.budget:
            shown = env.reset()[0][4:6].argmax()
            task.sell(LEVELS)
            env.step(0)
            assert task._market.condition(0, env._seasons.draws[0]) == shown
            env.step(0), env.step(0), env.step(0)
        yield LEVELS

    with pytest.warns(UserWarning, match="sold other seasons"):
        assert np.isfinite(run_of(short("everything", 20), script).losses).all()


@pytest.mark.parametrize("learner", sorted(set(installed()) - {"sb3"}))
def test_every_learner_runs_or_says_why_not(learner):
    for run in ca.bench([short()[:6], short("everything", 3), REPLAY], learner, seeds=1).runs:
        may_skip = ca.make_learner(learner).unavailable() or learner in ("ppo-pretrained", "logit-dp")
        assert (may_skip and run.status == "skipped") or run.final.regret >= 0, run.traceback


def test_a_folder_holds_the_whole_calendar_and_resumes_in_any_process(tmp_path):
    problems, learners = {"mine": short(), "plain": "two-class"}, ["emsr-b", "forecast-dp", "sampled"]
    ca.bench({"mine": short()}, learners, seeds=1, seasons=20, out=tmp_path)
    ca.bench(problems | {"switched": "buy-up"}, learners, seeds=2, seasons=20, out=tmp_path, jobs=2)
    stored = ca.load_results(tmp_path)
    assert (stored.problems["mine"], json.loads((tmp_path / "results.json").read_text())["format"]) == (
        short(),
        3,
    )
    assert scores(stored) == scores(
        ca.bench(problems | {"switched": "buy-up"}, learners, seeds=2, seasons=20)
    )
    for changed, cause in (
        ({"problems": {"mine": short(seed=1)}}, "different problem"),
        ({"seasons": 9}, "budget"),
    ):
        with pytest.raises(ca.InputError, match=cause):
            ca.bench(**{"problems": {"mine": short()}, "learners": learners, "out": tmp_path} | changed)
    comparison = ca.compare(stored)
    assert comparison["scenarios"] == ["plain", "switched"]
    assert any("omit mine: a calendar" in note for note in comparison["notes"])
    assert "over time" in ca.report(stored, tmp_path / "page.html").read_text()


def test_the_sample_of_format_3_opens_and_its_scores_stay(tmp_path):
    stored = ca.load_results(shutil.copytree(SAMPLE, tmp_path / "results"))
    for run in stored.runs:
        (again,) = ca.bench(stored.problems[run.problem], run.learner, seeds=1).runs
        assert (again.losses, again.levels) == (pytest.approx(run.losses), run.levels)
    assert len(stored.runs) == 5


def test_the_command_and_the_report_say_what_a_reader_must_know(capalloc):
    history = {"date": days(30)} | {
        name: np.arange(30) % (7 + k) for k, name in enumerate(["<b>", "B", "M", "Q"])
    }
    ca.save_calendar(ca.Calendar.replay(history, 10, [400, 300, 200, 100]), "nights.toml")
    learners = ["--learner", "ppo-pretrained", "--learner", "forecast-dp", "--learner", "optimal"]
    done = capalloc("bench", "--problem", "nights.toml", *learners, "--seeds", 2, "--jobs", 1, "--out", "out")
    page, solved = (
        Path("out/report/index.html").read_text(),
        capalloc("solve", "nights.toml", "--plot", "a.png"),
    )
    for text in (done.out, page, capalloc("report", "out").out):
        assert "hindsight" in text and "trained beforehand" in text.lower()
    assert "hindsight" in solved.out and "Monday" in solved.out and Path("a.png").exists()
    assert "<b>B" not in page and "What they protect" in page and "Loss over time" in page
    with Path("out/report/tables/over-time.csv").open(encoding="utf-8-sig") as file:
        lost = sum(float(row["mean_loss"]) for row in csv.DictReader(file) if row["learner"] == "forecast-dp")
    runs = [run for run in ca.load_results("out").runs if run.learner == "forecast-dp"]
    assert lost == pytest.approx(np.mean([run.final.regret for run in runs]))


def test_a_dask_cluster_gives_the_same_scores():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        remote = ca.bench(short(), ["optimal", "forecast-dp"], seeds=1, scheduler=cluster.scheduler_address)
    assert scores(remote) == scores(ca.bench(short(), ["optimal", "forecast-dp"], seeds=1))


def test_policies_that_sell_no_season_get_a_warning():
    with pytest.warns(UserWarning, match="only the last of those sold any"):
        run_of(REPLAY, lambda task: ([day.weekday()] for day in task.dates), "fares")


def test_one_with_a_perfect_forecast_knows_its_seasons_date():
    run = run_of(REPLAY, lambda task: [task.dates[task.used].weekday()], "distributions")
    assert run.levels == [[season % 7] for season in range(9)]
