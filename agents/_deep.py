"""Four algorithms of Stable-Baselines3, each with one setting for all problems."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from capalloc_env import Task
from capalloc_env.learning import as_list, non_negative, positive, share, whole

from ._adapter import Adapter, replay_size
from ._common import check_levels, per_update, season_steps, steps_per_stage

_WIDEST_LAYER = 4096
_LARGEST_BATCH = 1_000_000
_WARM_UP = 0.05


@dataclass(kw_only=True)
class _Tuned(Adapter):
    """An algorithm on a small network, with the fixed layers of `_networks`.

    Attributes:
        learning_rate: Adam's first step size. It falls in a straight line to zero over the budget.
        net_arch: The width of each hidden layer.
    """

    learning_rate: float = 3e-3
    net_arch: list[int] = field(default_factory=lambda: [64, 64])

    def __post_init__(self) -> None:
        super().__post_init__()
        positive(self.learning_rate, "learning_rate")
        for width in as_list(self.net_arch, "net_arch"):
            whole(width, "each width in net_arch", 1, _WIDEST_LAYER)

    def _step_size(self, task: Task, remaining: float) -> float:
        return self.learning_rate * remaining

    def _build(self, name: str, task: Task, env: Any, **keywords: Any) -> Any:
        import stable_baselines3

        from ._networks import policy_keywords
        from ._training import build

        defaults = {
            "learning_rate": partial(self._step_size, task),
            "policy_kwargs": policy_keywords(task, self.net_arch),
        }
        return build(getattr(stable_baselines3, name), task, env, defaults | keywords, self.options)


@dataclass(kw_only=True)
class _OnPolicy(_Tuned):
    """An actor and a critic, updated after each batch of seasons.

    Attributes:
        action_levels: The most protection levels to choose among.
        blur: How far an action's logit spreads to its neighbours, as a share of all actions. 0 is off.
        gae_lambda: From 0, which trusts the critic, to 1, which trusts the season's rewards.
        ent_coef: The entropy bonus. With too little, an agent stops trying a class that it once refused.
    """

    action_levels: int = 51
    blur: float = 0.05
    gae_lambda: float = 0.5
    ent_coef: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        check_levels(self.action_levels, "action_levels")
        share(self.blur, "blur")
        share(self.gae_lambda, "gae_lambda")
        non_negative(self.ent_coef, "ent_coef")

    def _actor_critic(self, name: str, task: Task, **keywords: Any) -> Any:
        from ._networks import prepare_actor_critic
        from ._training import one_season_rollouts

        env = self._env(task, self.action_levels)
        stage = steps_per_stage(task)
        per_step = {"gae_lambda": self.gae_lambda ** (1 / stage), "ent_coef": self.ent_coef / stage}
        model = self._build(name, task, env, **one_season_rollouts(task, env), **per_step, **keywords)
        prepare_actor_critic(model, self.blur)
        return model


@dataclass(kw_only=True)
class PPO(_OnPolicy):
    """Proximal policy optimisation, from Stable-Baselines3.

    Attributes:
        n_epochs: The passes over each batch of seasons: a gradient step, or request by request about ten.
        clip_range: How far those passes may move an action's probability, as a share of it.
    """

    n_epochs: int = 6
    clip_range: float = 0.2

    def __post_init__(self) -> None:
        super().__post_init__()
        whole(self.n_epochs, "n_epochs", 1)
        positive(self.clip_range, "clip_range")

    def _model(self, task: Task) -> Any:
        from ._rollouts import FreshAdvantages

        buffer = {"rollout_buffer_class": FreshAdvantages} if task.periods else {}
        model = self._actor_critic("PPO", task, n_epochs=self.n_epochs, clip_range=self.clip_range, **buffer)
        if isinstance(model.rollout_buffer, FreshAdvantages):
            model.rollout_buffer.critic = model.policy.predict_values
        return model


@dataclass(kw_only=True)
class A2C(_OnPolicy):
    """Advantage actor-critic, from Stable-Baselines3."""

    num_envs: int = 50
    learning_rate: float = 5e-3
    gae_lambda: float = 0.9
    ent_coef: float = 0.1

    def _model(self, task: Task) -> Any:
        return self._actor_critic("A2C", task, use_rms_prop=False)


@dataclass(kw_only=True)
class _OffPolicy(_Tuned):
    """A learner from a replay buffer, which it first fills by acting at random.

    Attributes:
        batch_size: The transitions drawn for each gradient step.
        gradient_steps: The gradient steps after each batch of seasons, or request by request each tenth.
    """

    batch_size: int = 256
    gradient_steps: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        whole(self.batch_size, "batch_size", 1, _LARGEST_BATCH)
        whole(self.gradient_steps, "gradient_steps", 1)

    def _replaying(self, name: str, task: Task, env: Any, **keywords: Any) -> Any:
        return self._build(
            name,
            task,
            env,
            buffer_size=replay_size(task),
            learning_starts=int(task.budget * _WARM_UP) * season_steps(task),
            batch_size=self.batch_size,
            train_freq=per_update(task, season_steps(task)),
            gradient_steps=self.gradient_steps,
            **keywords,
        )


@dataclass(kw_only=True)
class DQN(_OffPolicy):
    """Deep Q-learning, from Stable-Baselines3.

    Attributes:
        action_levels: The most protection levels to choose among.
        blur: How far an action's value spreads to its neighbours, as a share of all actions. 0 is off.
        exploration: The chance of a random action at the end of the budget. It falls from 1.
    """

    batch_size: int = 512
    gradient_steps: int = 12
    action_levels: int = 51
    blur: float = 0.1
    exploration: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_levels(self.action_levels, "action_levels")
        share(self.blur, "blur")
        share(self.exploration, "exploration")

    def _model(self, task: Task) -> Any:
        from ._networks import prepare_q_networks

        env = self._env(task, self.action_levels)
        model = self._replaying(
            "DQN",
            task,
            env,
            target_update_interval=env.num_envs * per_update(task, season_steps(task)),
            n_steps=round(steps_per_stage(task)),
            exploration_fraction=1.0,
            exploration_final_eps=self.exploration,
        )
        prepare_q_networks(model, self.blur)
        return model


@dataclass(kw_only=True)
class SAC(_OffPolicy):
    """Soft actor-critic, from Stable-Baselines3.

    Attributes:
        ent_coef: The entropy bonus, in units of capacity × mean fare.
        tau: How far the target critics move towards the critics at each gradient step.
    """

    ent_coef: float = 0.003
    tau: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        non_negative(self.ent_coef, "ent_coef")
        share(positive(self.tau, "tau"), "tau")

    def _model(self, task: Task) -> Any:
        return self._replaying("SAC", task, self._env(task, None), ent_coef=self.ent_coef, tau=self.tau)
