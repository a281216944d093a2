"""An environment as a stack of layers: wrappers, and beneath them a base or a vector of further stacks."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import gymnasium as gym

from .._envs.shell import Shell
from .._model.checks import InputError

Answer = TypeVar("Answer")

_LIBRARIES = ("gymnasium", "stable_baselines3", "minari")
_RECORDERS = {"RecordVideo", "VecVideoRecorder", "HumanRendering", "RenderCollection", "DataCollector"}
# The classes whose `step` and `reset` change no action, no observation and no season's length.
# `VecNormalize` is among them because grading applies it.
_HARMLESS = _RECORDERS | {
    *("Wrapper", "RewardWrapper", "PassiveEnvChecker", "OrderEnforcing", "Autoreset", "ArrayConversion"),
    *("RecordEpisodeStatistics", "NormalizeReward", "VectorWrapper", "VectorRewardWrapper", "DictInfoToList"),
    *("SyncVectorEnv", "AsyncVectorEnv", "VecEnv", "VecEnvWrapper", "DummyVecEnv", "SubprocVecEnv"),
    *("Monitor", "VecMonitor", "VecCheckNan", "VecNormalize"),
}
OBSERVING = (gym.ObservationWrapper, gym.vector.VectorObservationWrapper)
ACTING = (gym.ActionWrapper, gym.vector.VectorActionWrapper)
MOVES = ("reset", "reset_async", "reset_wait", "step", "step_async", "step_wait")


def stack_of(env: Any) -> list[Any]:
    """Outermost first. The last, the floor, wraps nothing."""
    own = getattr(env, "__dict__", {})
    inner = None if is_base(env) else own.get("venv", own.get("env"))
    return [env] if inner is None else [env, *stack_of(inner)]


def members_of(floor: Any) -> list[Any]:
    """The environments of a vector in this process."""
    return list(getattr(floor, "__dict__", {}).get("envs", ()))


def all_layers(env: Any) -> list[Any]:
    """Its stack, and then that of each member."""
    stack = stack_of(env)
    return stack + [layer for member in members_of(stack[-1]) for layer in all_layers(member)]


def space_of(env: Any, name: str) -> Any:
    """Its `observation_space` or `action_space`, for one season."""
    return getattr(env, f"single_{name}" if isinstance(env, gym.vector.VectorEnv) else name)


def is_base(layer: Any) -> bool:
    return issubclass(type(layer), Shell)


def is_remote(floor: Any) -> bool:
    """Whether it is a vector of environments in other processes."""
    return not {"parent_pipes", "remotes"}.isdisjoint(getattr(floor, "__dict__", {}))


def is_normalizer(layer: Any) -> bool:
    """Whether it is a `VecNormalize` that acts on observations."""
    return hasattr(type(layer), "normalize_obs") and bool(vars(layer).get("norm_obs", True))


def is_recorder(layer: Any) -> bool:
    """Whether it writes a video or a data set, or draws on the screen."""
    return any(_is_among(kind, _RECORDERS) for kind in type(layer).__mro__) and is_harmless(layer, 0)


def is_harmless(layer: Any, steps: int) -> bool:
    """Whether it is known, without playing it, to pass a season of this many steps through as it is."""
    if not vars(layer).keys().isdisjoint(MOVES):
        return False
    for move in MOVES:
        author = next((kind for kind in type(layer).__mro__ if move in vars(kind)), None)
        if author is gym.wrappers.TimeLimit:
            if layer._max_episode_steps < steps:
                return False
        elif author and not (author.__module__.startswith("capalloc_env.") or _is_among(author, _HARMLESS)):
            return False
    return True


def _is_among(kind: type, names: set[str]) -> bool:
    return kind.__name__ in names and kind.__module__.partition(".")[0] in _LIBRARIES


def in_each_member(floor: Any, ask: Callable[[Any], Answer]) -> list[Answer]:
    """What `ask` says of each environment of a vector, in whichever process. It must be picklable."""
    if not is_remote(floor):
        return list(map(ask, members_of(floor)))
    call = floor.env_method if hasattr(floor, "env_method") else floor.call
    # Asked first, because a worker dies of any error, such as a missing attribute.
    if not all(call("has_wrapper_attr", "_visit")):
        raise InputError(f"expected capalloc-env environments in the {type(floor).__name__}")
    answers = list(call("_visit", _ask_outermost, ask))
    for answer in answers:
        if isinstance(answer, Exception):
            raise answer
    return answers


def _ask_outermost(base: Any, ask: Callable[[Any], Answer]) -> Answer | Exception:
    """A base does not know its wrappers, but the worker's loop, which called it, holds the outermost."""
    try:
        stacks, frame = [], inspect.currentframe()
        while frame := frame and frame.f_back:
            stacks += [stack_of(value) for value in frame.f_locals.values() if isinstance(value, gym.Env)]
        return ask(max((stack for stack in stacks if stack[-1] is base), key=len)[0])
    except Exception as error:
        return error if isinstance(error, InputError) else RuntimeError(f"in a worker: {error!r}")
