"""Building a Stable-Baselines3 model, and training it from checkpoint to checkpoint. This loads torch."""

import copy
import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import torch
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.off_policy_algorithm import OffPolicyAlgorithm
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm
from stable_baselines3.common.type_aliases import TrainFrequencyUnit
from stable_baselines3.common.vec_env import VecEnv

from capalloc_env import BudgetError, InputError, PolicyTable, Task, UnsupportedError, WithMemory, tabulate
from capalloc_env.learning import unknown

from ._common import per_update, season_steps


@contextmanager
def one_thread() -> Iterator[None]:
    """More threads make these small networks no faster, and make sums depend on the machine."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def build(
    algorithm: type, task: Task, env: VecEnv, defaults: Mapping[str, Any], options: Mapping[str, Any]
) -> Any:
    """A model with those `defaults` that the algorithm takes, and all of the user's `options`."""
    known = keywords_of(algorithm)
    for key in options:
        if key not in known:
            raise InputError(unknown(f"{algorithm.__name__} option", key, known))
    wanted = {"policy": "MlpPolicy", "gamma": 1.0, "device": "cpu", "seed": task.seed, **defaults}
    # Copied because algorithms write into `policy_kwargs`, and action noise keeps a state.
    keywords = {key: value for key, value in wanted.items() if key in known} | copy.deepcopy(dict(options))
    if options.get("policy_kwargs"):
        keywords["policy_kwargs"] = {**defaults.get("policy_kwargs", {}), **keywords["policy_kwargs"]}
    model = algorithm(env=env, **keywords)
    if not (model.verbose or model.tensorboard_log):
        # The default logger makes a temporary folder on each call of `learn`.
        model.set_logger(Logger(None, []))
    return model


def one_season_rollouts(task: Task, env: VecEnv) -> dict[str, Any]:
    """Keywords that make an on-policy algorithm update after each batch of seasons."""
    size = per_update(task, season_steps(task) * env.num_envs)
    return {"n_steps": season_steps(task), "batch_size": size, "normalize_advantage": size > 1}


def keywords_of(algorithm: type) -> list[str]:
    """What the constructor takes, and what its parents take as far as it passes `**kwargs` on."""
    names: list[str] = []
    for kind in algorithm.__mro__[:-1]:
        parameters = inspect.signature(kind).parameters.values()
        names += [p.name for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        if not any(p.kind is p.VAR_KEYWORD for p in parameters):
            break
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def train(task: Task, model: Any) -> Iterator[PolicyTable | WithMemory]:
    """The model's policy after the last whole rollout before each checkpoint."""
    season = season_steps(task)
    rollout = _rollout_steps(model, season)
    rollouts = {seasons // model.n_envs * season // rollout for seasons in task.checkpoints} - {0}
    if not rollouts:
        raise UnsupportedError(
            f"one rollout of {rollout * model.n_envs:,} steps needs more than {task.budget:,} seasons"
        )
    stops = [count * rollout * model.n_envs for count in sorted(rollouts)]
    _stretch_schedules(model, stops[-1], rollout * model.n_envs)
    for stop in stops:
        # An algorithm with a loop of its own may run on, until the task refuses it another season.
        with suppress(BudgetError):
            model.learn(stop - model.num_timesteps, reset_num_timesteps=False)
        yield _policy(model)


def _rollout_steps(model: Any, season: int) -> int:
    """The steps that each environment takes between updates."""
    if isinstance(model, OnPolicyAlgorithm):
        return model.n_steps
    if isinstance(model, OffPolicyAlgorithm):
        every: Any = model.train_freq
        return int(every.frequency * (1 if every.unit is TrainFrequencyUnit.STEP else season))
    return season


def _stretch_schedules(model: Any, total: int, batch: int) -> None:
    """Run schedules over the whole budget, where each call of `learn` would run them to their end.

    The extra batch keeps a falling learning rate above zero for the last update.
    """
    update = model._update_current_progress_remaining
    model._update_current_progress_remaining = lambda done, _: update(min(done, total), total + batch)


def _policy(model: Any) -> PolicyTable | WithMemory:
    observation = np.zeros((1, *model.observation_space.shape), dtype=np.float32)
    _, memory = model.predict(observation, deterministic=True)
    return tabulate(model.env, model) if memory is None else WithMemory(model.env, model)
