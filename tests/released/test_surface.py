"""What release 0.1.0 offered is still offered, and gives the same numbers.

The expected values in `0.1.0.json` are that release's own answers to the functions below. More may be added
to the surface, so only what was there is compared. Never record the file again.
"""

import importlib
import inspect
import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import typer

import capalloc_env as ca
from capalloc_env._cli.app import app

RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_text())
EXAMPLES = Path(__file__).parents[2] / "examples"
MODULES = ["", ".envs", ".harness", ".theory", ".baselines", ".agents"]
COMMANDS = [
    "list",
    "solve two-class",
    "bound two-class --alpha 0.5 --verify",
    "bench --problem two-class --learner sampled --learner emsr-b --seasons 5 --seeds 2 --jobs 1 --out r",
    "report r --out page.html",
    "fit EXAMPLES/demand.csv --capacity 80 --fares Y=1050,M=567,Q=320",
]
CLASSICAL = [
    *(
        "optimal",
        "emsr-a",
        "emsr-b",
        "accept-all",
        "ball-queyranne",
        "sampled",
        "sampled-pooled",
        "empirical-dp",
    ),
    *("van-ryzin-mcgill", "marginal-gradient", "kaplan-meier", "emsr-b-em", "emsr-b-naive", "q-learning"),
]
DEEP = ["ppo", "a2c", "dqn", "sac", "sb3"]


def arguments_of(function):
    """Each argument's position, if it may be given by position, and its default."""
    return {
        p.name: [
            at if p.kind is p.POSITIONAL_OR_KEYWORD else None,
            None if p.default is p.empty else repr(p.default),
        ]
        for at, p in enumerate(inspect.signature(function).parameters.values())
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    }


def public_names():
    found = {}
    for module in map(importlib.import_module, (f"capalloc_env{name}" for name in MODULES)):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            takes_arguments = callable(thing) and not (
                inspect.isclass(thing) and issubclass(thing, Exception)
            )
            found[path] = arguments_of(thing) if takes_arguments else {}
            ours = [
                kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("capalloc_env")
            ]
            for key in {key for kind in ours for key in vars(kind) if key[0] != "_"}:
                member = getattr(thing, key)
                found[f"{path}.{key}"] = arguments_of(member) if inspect.isfunction(member) else {}
    return found


def flags():
    return {
        name: {
            flag: str(option.default)
            for option in command.params
            for flag in option.opts + option.secondary_opts
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def keys_of(data):
    if isinstance(data, list):
        return {key: inner for item in data for key, inner in keys_of(item).items()}
    return {key: keys_of(value) for key, value in data.items()} if isinstance(data, dict) else {}


def json_keys(capalloc):
    return {
        line: keys_of(
            capalloc(*(word.replace("EXAMPLES", str(EXAMPLES)) for word in line.split()), "--json").json
        )
        for line in COMMANDS
    }


def as_data(value):
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def trajectories():
    found = {}
    for problem, kind in (("talluri-close", ""), ("cargo", "Continuous")):
        name, options = f"CapacityAllocation{kind}-v0", {"problem": problem, "feedback": "demand"}
        single, vector = gym.make(name, scale_reward=True, **options), gym.make_vec(name, 2, **options)
        sb3 = ca.make_sb3_vec_env(num_envs=2, seed=3, continuous=bool(kind), **options)
        single.reset(seed=1), vector.reset(seed=[5, 6]), sb3.reset()
        for step in range(8):
            action = np.array([step / 8 - 0.5], np.float32) if kind else 70 - 9 * step
            both = np.array([action, action])
            found[f"{problem} {step}"] = [single.step(action), vector.step(both), sb3.step(both)]
            if step == 3:
                single.reset()
    return as_data(found)


def scores(problems, learners, seasons):
    results = ca.bench(problems, learners, seasons=seasons, seeds=[3])
    return {
        f"{run.problem} {run.learner}": [run.source, run.settings]
        + [[at.seasons, at.expected_revenue, at.regret, at.protection_levels] for at in run.checkpoints[-2:]]
        for run in results.runs
    }


def classical_scores():
    return scores(["talluri-close", "out-of-order", "cargo", "random-3"], CLASSICAL, 60)


def deep_scores():
    return scores("small-cabin", DEEP, 10)


def grades():
    env = gym.make("CapacityAllocation-v0")

    def half(observations):
        return (observations[:, -1] * 50).round()

    uniform = ca.tabulate(
        env, lambda observations: np.full((len(observations), 101), 1 / 101), stochastic=True
    )
    found = {name: vars(ca.solve(name)) for name in (*ca.SCENARIOS, "random-0", "random-1")}
    found = {name: [best["protection_levels"], best["expected_revenue"]] for name, best in found.items()}
    found["table"] = vars(ca.evaluate("talluri-close", ca.tabulate(env, half)))
    found["stochastic"] = vars(ca.evaluate("talluri-close", uniform))
    found["simulated"] = vars(ca.simulate("talluri-close", ca.WithMemory(env, half), seasons=500, seed=2))
    return as_data(found)


def assert_holds(now, released, place=()):
    """Mappings may have gained keys. All else is as it was, up to the rounding of another processor."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, (*place, key)
            assert_holds(now[key], value, (*place, key))
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for at, (item, value) in enumerate(zip(now, released, strict=True)):
            assert_holds(item, value, (*place, at))
    else:
        assert now == (
            pytest.approx(released, rel=1e-9, abs=1e-6) if isinstance(released, float) else released
        ), place


@pytest.mark.parametrize("part", [flags, trajectories, grades, classical_scores, deep_scores])
def test_it_is_as_released(part):
    assert_holds(part(), RELEASED[part.__name__])


def test_every_call_that_worked_still_means_the_same():
    now = public_names()
    for name, released in RELEASED["public_names"].items():
        assert released.keys() <= now[name].keys(), name
        for key, (position, default) in now[name].items():
            old_position, old_default = released.get(key, (None, None))
            assert old_position in (None, position), (name, key)
            assert old_default in (None, default), (name, key)
            assert key in released or default is not None, (name, key)


def test_the_json_keys_are_as_released(capalloc):
    assert_holds(json_keys(capalloc), RELEASED["json_keys"])
