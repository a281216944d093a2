"""Fixed layers that tell a network that capacity is a quantity. This loads torch."""

from typing import Any

import torch
from gymnasium import spaces
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from torch import nn

_RAMPS = 10
_GAIN = 1.0
_WIDTH = 0.1
_ACT = nn.ReLU
_COMMON = 0.0
_SMALL = 1.0


class Ramps(BaseFeaturesExtractor):
    """The one-hot of the step, then how full each tenth of the capacity is, from −½ to ½."""

    def __init__(self, observation_space: spaces.Box) -> None:
        super().__init__(observation_space, observation_space.shape[0] - 1 + _RAMPS)
        self.register_buffer("middles", torch.arange(_RAMPS) + 0.5)

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        ramps = (observations[:, -1:] * _RAMPS - self.get_buffer("middles")).clamp(-0.5, 0.5)
        return torch.cat([observations[:, :-1], ramps * _GAIN], dim=1)


class Blur(nn.Module):
    """Mixes each action's output with its neighbours', so that trying one level teaches about those near it."""

    def __init__(self, actions: int) -> None:
        super().__init__()
        levels = torch.linspace(0, 1, actions)
        weights = torch.exp(-0.5 * ((levels[:, None] - levels) / _WIDTH) ** 2)
        self.register_buffer("weights", _SMALL * weights / weights.sum(dim=0) + _COMMON / actions)

    def forward(self, outputs: torch.Tensor) -> torch.Tensor:
        return outputs @ self.get_buffer("weights")


def policy_keywords(net_arch: list[int]) -> dict[str, Any]:
    return {
        "net_arch": list(net_arch),
        "activation_fn": _ACT,
        "features_extractor_class": Ramps,
        "optimizer_kwargs": {"fused": True},
    }
