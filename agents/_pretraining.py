"""Training PPO on random calendars. This loads torch."""

import sys
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env import VecEnv

from capalloc_env import Calendar, load_calendar
from capalloc_env.learning import Floats

from ._pretrained import CLASSES, OPTIONS, actions_of, inputs
from ._training import one_thread

SEASONS = 14_000_000
# Their seeds lie far from those that anyone would report on.
_FIRST_SEED, _CALENDARS = 10**9, 4000
_ENVS, _SEASONS_A_ROLLOUT, _SHORTEST = 2048, 4, 100
_REWARD_SCALE, _REPORTS = 20, 20


def pretrain(out: Path, seasons: int, seed: int) -> None:
    steps = CLASSES - 1
    with one_thread(), out.with_name(f".{out.name}.part").open("wb") as file:
        calendars = _calendars(min(_CALENDARS, seasons // _SHORTEST + 1), np.random.default_rng(seed))
        model = PPO(
            "MlpPolicy",
            _Selling(calendars, seed, seasons),
            learning_rate=lambda remaining: 1.5e-3 * max(remaining, 0),
            n_steps=steps * _SEASONS_A_ROLLOUT,
            batch_size=2048,
            n_epochs=2,
            gamma=1.0,
            gae_lambda=0.9,
            policy_kwargs={"net_arch": [128, 128], "activation_fn": torch.nn.ReLU, "log_std_init": -1.2},
            seed=seed,
            device="cpu",
        )
        model.set_logger(Logger(None, []))
        actor: Any = model.learn(seasons * steps).policy
        linear = [*actor.mlp_extractor.policy_net[::2], actor.action_net]
        np.savez(file, *(torch.vstack([each.weight.T, each.bias]).detach().numpy() for each in linear))
    Path(file.name).replace(out)


def _calendars(count: int, rng: np.random.Generator) -> list[Calendar]:
    """Cut to different lengths, so that the environments do not all start anew together."""
    whole = (load_calendar(f"random-calendar-{_FIRST_SEED + seed}") for seed in range(count))
    return [each[: rng.integers(_SHORTEST, len(each))] for each in whole]


class _Selling(VecEnv):
    """The calendars' vector, made easier to learn from.

    The action is a number, so that neighbouring levels are known to be alike. Class 1's step, which decides
    nothing, is taken at once. The reward comes at the end, and is the revenue less the best in hindsight.
    No action changes that best, so the optimum stays as it was, but most of the luck cancels.
    """

    def __init__(self, calendars: list[Calendar], seed: int, seasons: int) -> None:
        self._envs = gym.make_vec(
            "CapacityAllocationCalendar-v0", _ENVS, calendars=calendars, feedback="demand", **OPTIONS
        )
        self._seed, self._seasons_a_report, self.render_mode = seed, seasons / _REPORTS, None
        self._losses: list[float] = []
        self._infos: list[dict[str, Any]] = []
        width = inputs(self._envs.observation_space.sample()).shape[1]
        super().__init__(_ENVS, gym.spaces.Box(-1, 2, (width,)), gym.spaces.Box(-1, 1, (1,)))

    def reset(self) -> Any:
        return inputs(self._envs.reset(seed=self._seed)[0])

    def step_async(self, actions: Any) -> None:
        self._actions = actions_of(actions)

    def step_wait(self) -> Any:
        seen, _, _, _, info = self._envs.step(self._actions)
        self._infos.append(info)
        rewards = np.zeros(_ENVS)
        if ended := len(self._infos) == CLASSES - 1:
            self._infos.append(self._envs.step(self._actions)[4])
            rewards = -_REWARD_SCALE * self._loss(seen[:, CLASSES + 1 : 2 * CLASSES + 1].T)
            seen, self._infos = self._envs.reset()[0], []
        return inputs(seen), rewards, np.full(_ENVS, ended), [{}] * _ENVS

    def _loss(self, fares: Floats) -> Floats:
        """Against hindsight, as a share of capacity × mean fare."""
        sales, demand = (np.array([info[key] for info in self._infos[::-1]]) for key in ("sales", "demand"))
        capacity = self._infos[-1]["offered"] + sales[1:].sum(axis=0)
        best = np.diff(np.minimum(demand.cumsum(axis=0), capacity), axis=0, prepend=0)
        loss = ((best - sales) * fares).sum(axis=0) / (capacity * fares.mean(axis=0))
        self._losses.append(loss.mean())
        if len(self._losses) * _ENVS >= self._seasons_a_report:
            print(f"Loss against hindsight: {np.mean(self._losses):.2%}", file=sys.stderr)
            self._losses = []
        return np.asarray(loss)

    def close(self) -> None:
        self._envs.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name)] * _ENVS

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> list[Any]:
        return [getattr(self, method_name)(*args, **kwargs)] * _ENVS

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False] * _ENVS
