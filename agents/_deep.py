"""Four algorithms of Stable-Baselines3, each with one setting for all problems."""

from dataclasses import dataclass, field
from typing import Any

from capalloc_env import Task
from capalloc_env._model.checks import as_list, non_negative, positive, whole

from ._adapter import Adapter
from ._common import levels_on_lattice, share, side_by_side


@dataclass(kw_only=True)
class _Tuned(Adapter):
    learning_rate: float = 3e-3
    net_arch: list[int] = field(default_factory=lambda: [64, 64])

    def __post_init__(self) -> None:
        super().__post_init__()
        positive(self.learning_rate, "learning_rate")
        for width in as_list(self.net_arch, "net_arch"):
            whole(width, "each width in net_arch", 1)

    def _env(self, task: Task, **actions: Any) -> Any:
        return task.make_sb3_vec_env(side_by_side(task.budget, self.num_envs), scale_reward=True, **actions)

    def _build(self, name: str, task: Task, env: Any, **keywords: Any) -> Any:
        import stable_baselines3

        from ._networks import policy_keywords
        from ._training import build

        defaults = {
            "learning_rate": lambda remaining: self.learning_rate * remaining,
            "policy_kwargs": policy_keywords(self.net_arch),
        }
        return build(getattr(stable_baselines3, name), task, env, defaults | keywords, self.options)


@dataclass(kw_only=True)
class _OnPolicy(_Tuned):
    action_levels: int = 51
    gae_lambda: float = 0.3
    ent_coef: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        whole(self.action_levels, "action_levels", 2)
        share(self.gae_lambda, "gae_lambda")
        non_negative(self.ent_coef, "ent_coef")

    def _actor_critic(self, name: str, task: Task, env: Any, **keywords: Any) -> Any:
        from torch import nn

        from ._networks import Blur

        steps = max(len(task.fares), 2 // env.num_envs)
        model = self._build(
            name, task, env, n_steps=steps, gae_lambda=self.gae_lambda, ent_coef=self.ent_coef, **keywords
        )
        model.policy.action_net = nn.Sequential(model.policy.action_net, Blur(env.action_space.n))
        return model


@dataclass(kw_only=True)
class PPO(_OnPolicy):
    """Proximal policy optimisation, from Stable-Baselines3."""

    n_epochs: int = 8
    clip_range: float = 0.2

    def _model(self, task: Task) -> Any:
        env = self._env(task, action_levels=levels_on_lattice(task, self.action_levels))
        return self._actor_critic(
            "PPO",
            task,
            env,
            batch_size=max(2, env.num_envs * len(task.fares)),
            n_epochs=self.n_epochs,
            clip_range=self.clip_range,
        )


@dataclass(kw_only=True)
class A2C(_OnPolicy):
    """Advantage actor-critic, from Stable-Baselines3."""

    num_envs: int = 40

    def _model(self, task: Task) -> Any:
        env = self._env(task, action_levels=levels_on_lattice(task, self.action_levels))
        return self._actor_critic("A2C", task, env, use_rms_prop=False, normalize_advantage=True)


@dataclass(kw_only=True)
class _OffPolicy(_Tuned):
    batch_size: int = 256
    gradient_steps: int = 10

    def _replaying(self, name: str, task: Task, env: Any, **keywords: Any) -> Any:
        classes = len(task.fares)
        return self._build(
            name,
            task,
            env,
            buffer_size=min(task.budget * classes, 1_000_000),
            learning_starts=task.budget // 20 * classes,
            batch_size=self.batch_size,
            train_freq=classes,
            gradient_steps=self.gradient_steps,
            **keywords,
        )


@dataclass(kw_only=True)
class DQN(_OffPolicy):
    """Deep Q-learning, from Stable-Baselines3."""

    action_levels: int = 51
    gradient_steps: int = 20

    def _model(self, task: Task) -> Any:
        from ._networks import Blur

        env = self._env(task, action_levels=levels_on_lattice(task, self.action_levels))
        model = self._replaying(
            "DQN",
            task,
            env,
            target_update_interval=env.num_envs * len(task.fares),
            exploration_fraction=1.0,
            exploration_final_eps=0.1,
        )
        for network in (model.q_net, model.q_net_target):
            network.q_net.append(Blur(env.action_space.n))
        return model


@dataclass(kw_only=True)
class SAC(_OffPolicy):
    """Soft actor-critic, from Stable-Baselines3."""

    ent_coef: float = 0.003
    tau: float = 0.05

    def _model(self, task: Task) -> Any:
        return self._replaying(
            "SAC", task, self._env(task, continuous=True), ent_coef=self.ent_coef, tau=self.tau
        )
