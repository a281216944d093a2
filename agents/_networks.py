"""Fixed layers that tell a network that steps, capacity and levels are quantities. This loads torch."""

from functools import partial
from typing import Any

import torch
from gymnasium import spaces
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from torch import nn

from capalloc_env import Task

_RAMPS = 10


class Ramps(BaseFeaturesExtractor):
    """The one-hot of the step, then ten ramps of the share of steps gone and ten of the capacity left.

    Each ramp rises from −½ to ½ over its own tenth, so near values have near features. Each condition
    adds a copy of them all, which is zero unless that condition is in force.

    Args:
        steps: The width of the step's one-hot, or 0 where the observation has the share of periods gone.
    """

    middles: torch.Tensor
    of_steps: torch.Tensor

    def __init__(self, observation_space: spaces.Box, steps: int) -> None:
        self._steps, self._clock_width = steps, max(steps, 1)
        conditions = observation_space.shape[0] - self._clock_width - 1
        super().__init__(observation_space, (steps + 2 * _RAMPS) * (1 + conditions))
        self.register_buffer("middles", torch.arange(_RAMPS) + 0.5)
        ramps = self._ramps(torch.linspace(0, 1, steps)[:, None])
        self.register_buffer("of_steps", torch.cat([torch.eye(steps), ramps], dim=1))

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        clock, condition, left = observations.tensor_split([self._clock_width, -1], dim=1)
        time = clock @ self.of_steps if self._steps else self._ramps(clock)
        shared = torch.cat([time, self._ramps(left)], dim=1)
        if not condition.shape[1]:
            return shared
        return torch.cat([shared, (condition[:, :, None] * shared[:, None]).flatten(1)], dim=1)

    def _ramps(self, shares: torch.Tensor) -> torch.Tensor:
        return (shares * _RAMPS - self.middles).clamp(-0.5, 0.5)


class Blur(nn.Module):
    """Mixes each action's output with its neighbours', so that trying one level teaches about those near it.

    The weights are Gaussian, with a standard deviation of `width` times the range of actions.
    """

    weights: torch.Tensor

    def __init__(self, actions: int, width: float) -> None:
        super().__init__()
        levels = torch.linspace(0, 1, actions, dtype=torch.float64)
        weights = torch.exp(-0.5 * ((levels[:, None] - levels) / width) ** 2) if width else torch.eye(actions)
        # The far tails would make subnormal numbers, on which a processor is many times slower.
        weights[weights < 1e-6] = 0
        self.register_buffer("weights", (weights / weights.sum(dim=0)).float())

    def forward(self, outputs: torch.Tensor) -> torch.Tensor:
        return outputs @ self.weights


def policy_keywords(task: Task, net_arch: list[int]) -> dict[str, Any]:
    return {
        "net_arch": list(net_arch),
        "activation_fn": nn.ReLU,
        "features_extractor_class": partial(Ramps, steps=0 if task.periods else len(task.fares)),
        "optimizer_kwargs": {"fused": True},
    }


def prepare_actor_critic(model: Any, blur: float) -> None:
    """Blur the logits, and start the critic at zero: its random values would drown the first rewards."""
    policy = model.policy
    policy.action_net = nn.Sequential(policy.action_net, Blur(model.action_space.n, blur).to(model.device))
    nn.init.zeros_(policy.value_net.weight)


def prepare_q_networks(model: Any, blur: float) -> None:
    for network in (model.q_net, model.q_net_target):
        network.q_net.append(Blur(model.action_space.n, blur).to(model.device))
