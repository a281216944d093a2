"""Questions to put to the package. `released/` holds each release's answers to them."""

import importlib
import inspect
import json
from dataclasses import asdict
from pathlib import Path
from types import GenericAlias

import gymnasium as gym
import numpy as np
import typer

import capalloc_env as ca
from capalloc_env._classroom.server.routes import Routes
from capalloc_env._cli.app import app
from capalloc_env._harness.plan import SUITES
from capalloc_env._learning.registry import installed

EXAMPLES = Path(__file__).parents[1] / "examples"
MODULES = ["", ".envs", ".harness", ".learning", ".theory", ".baselines", ".agents"]
COMMANDS = [
    "list",
    "solve two-class",
    "bound two-class --alpha 0.5 --verify",
    "bench --problem two-class --learner sampled --learner emsr-b --seasons 5 --seeds 2 --jobs 1 --out r",
    "report r --out page.html",
    "fit EXAMPLES/demand.csv --capacity 80 --fares Y=1050,M=567,Q=320",
    "solve everything",
    "solve fenceless",
    "fit EXAMPLES/sales.csv --capacity 80 --fares Y=1050,M=567,Q=320",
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
        for name in module.__all__ + ["ExactEvalCallback"] * module.__name__.endswith("agents"):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            takes_arguments = inspect.isfunction(thing) or (
                type(thing) is not GenericAlias
                and inspect.isclass(thing)
                and not issubclass(thing, Exception)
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


def catalogue():
    return as_data(
        {
            "suites": {name: asdict(suite) for name, suite in SUITES.items()},
            "learners": {name: entry.value for name, entry in installed().items()},
            "ids": {name: spec.kwargs for name, spec in gym.registry.items() if "Capacity" in name},
            "routes": {f"{min(r.methods)} {r.path}": True for r in Routes(None, None, None).router().routes},
        }
    )


def market_trajectories():
    """Each market in each form, through resets of all, of some and of a season that was never begun."""
    found, same_step = {}, {"autoreset_mode": "SameStep"}
    short = ca.load_problem("everything-by-request")
    demands = [{"kind": "poisson", "mean": 0.3}] * len(short.fares)
    short = short.replace(periods=4, capacity=3, booking_curves=None, demands=demands)
    for kind, problem in (("", "everything"), ("Requests", short)):
        name, options = f"CapacityAllocation{kind}-v0", {"problem": problem, "feedback": "demand"}
        single, sb3 = gym.make(name, **options), ca.make_sb3_vec_env(num_envs=2, seed=3, **options)
        vectors = [gym.make_vec(name, 2, **options, **mode) for mode in ({}, same_step)]
        steps = found[name] = [[env.reset(seed=1) for env in (single, *vectors)], sb3.reset(), single.reset()]
        for step in range(10):
            action = 1 + step % 3 if kind else 90 - 7 * step
            steps += [single.step(action), [env.step(np.full(2, action))[:3] for env in (sb3, *vectors)]]
            if step % 4 == 3:
                steps.append(single.reset())
            if step == 1:
                steps += [env.reset(options={"reset_mask": np.array([True, False])})[0] for env in vectors]
            if step in (5, 7):
                for env in (single, *vectors):
                    env.unwrapped.np_random = np.random.default_rng(step)
    family = gym.make("CapacityAllocationFamily-v0")
    found["family"] = [[family.reset(seed=seed)[0], family.step(20)[:2]] for seed in (0, None, None)]
    return as_data(found)


def market_scores():
    adapted = ["textbook", "best-fixed", "emsr-b-adjusted", "fitted-dp"]
    return (
        scores(["everything", "random-hard-1"], CLASSICAL + adapted, 30)
        | scores(["buy-up", "small-cabin"], adapted, 30)
        | scores(["fenceless", "everything-by-request"], ["optimal", "emsr-b", "q-learning", *adapted], 5)
    )


def deep_market_scores():
    return scores("everything", DEEP, 10) | scores("lee-hersh", ["ppo", "dqn"], 2)


class Counting:
    """A policy with memory: it protects less at each step."""

    def predict(self, observations, state=None, episode_start=None, deterministic=False):
        return np.full(len(observations), 80 - 20 * (state or 0)), (state or 0) + 1


class Passing(gym.Wrapper):
    def step(self, action):
        return self.env.step(action)


def market_grades():
    found = {}
    for name in (*SUITES["hard"].problems, *SUITES["requests"].problems, "random-requests-2"):
        best = ca.solve(name)
        found[name] = [best.protection_levels, best.expected_revenue]
    env = Passing(gym.make("CapacityAllocation-v0", problem="everything"))
    found["simulated"] = vars(ca.simulate("everything", ca.WithMemory(env, Counting()), seasons=300, seed=2))
    family, flight = gym.make("CapacityAllocationFamily-v0"), ca.random_problem(500, classes=4)
    table = ca.tabulate(family, lambda seen: (seen[:, 4:].mean(axis=1) * 50).round(), problem=flight)
    found["family"] = vars(ca.evaluate(flight, table))
    return as_data(found)
