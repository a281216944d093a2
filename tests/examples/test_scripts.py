"""Each example runs, and the ratios that it prints lie between accepting everyone and the optimum."""

import pkgutil
import runpy
from pathlib import Path

import pytest

import capalloc_env as ca

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize(
    ("script", "lines"), [("cleanrl_loop", 2), ("own_learner", 3), ("train_sb3", 2), ("vector_loop", 1)]
)
def test_it_closes_most_of_the_gap(script, lines, capsys):
    runpy.run_path(str(EXAMPLES / f"{script}.py"), run_name="__main__")
    ratios = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]
    halfway = (1 + ca.evaluate("talluri-close", [0, 0, 0]).revenue_ratio) / 2
    assert len(ratios) == lines
    assert all(halfway < ratio <= 1 for ratio in ratios)


def test_many_flights_on_a_tiny_scale(capsys):
    runpy.run_path(str(EXAMPLES / "many_flights.py"))["main"](seen=3, unseen=1, seasons=100)
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    ratios = {(policy, flights): float(mean) for policy, flights, mean, *_ in rows}
    accepting = ca.evaluate(ca.random_problem(3, classes=4), [0, 0, 0]).revenue_ratio
    assert ratios["accept-all", "unseen"] == round(accepting, 4) < ratios["emsr-b", "unseen"]
    assert 0 < ratios["ppo", "unseen"] < 1


def test_the_rl_zoo_recipe_holds_settings_that_work(tmp_path, monkeypatch):
    """The Zoo is no dependency, so its steps are taken here."""
    from stable_baselines3 import PPO
    from stable_baselines3.common.env_util import make_vec_env

    yaml = pytest.importorskip("yaml")
    monkeypatch.chdir(tmp_path)
    ((name, settings),) = yaml.safe_load((EXAMPLES / "rl_zoo.yml").read_text()).items()
    ((path, keywords),) = settings.pop("callback")[0].items()
    env = make_vec_env(name, settings.pop("n_envs"), env_kwargs=settings.pop("env_kwargs"))
    del settings["n_timesteps"], settings["normalize"]
    PPO(env=env, **settings).learn(1, pkgutil.resolve_name(path)(**keywords))
    assert (tmp_path / "logs/exact/best_model.zip").is_file()
