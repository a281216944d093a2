"""An environment as a stack of layers: wrappers, and beneath them a base or a vector of further stacks."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial, reduce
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
_MOVES = ("reset", "reset_async", "reset_wait", "step", "step_async", "step_wait")


def stack_of(env: Any) -> list[Any]:
    """Outermost first. The last, the floor, wraps nothing."""
    layers = [env]
    while not is_base(layers[-1]) and (inner := inner_of(layers[-1])) is not None:
        layers.append(inner)
    return layers


def inner_of(layer: Any) -> Any:
    own = getattr(layer, "__dict__", {})
    return own.get("venv", own.get("env"))


def is_base(layer: Any) -> bool:
    return issubclass(type(layer), Shell)


def is_remote(floor: Any) -> bool:
    """Whether it is a vector of environments in other processes."""
    return not {"parent_pipes", "remotes"}.isdisjoint(getattr(floor, "__dict__", {}))


def is_recorder(layer: Any) -> bool:
    """Whether it writes a video or a data set, or draws on the screen."""
    return any(_is_among(kind, _RECORDERS) for kind in type(layer).__mro__) and is_harmless(layer, 0)


def is_harmless(layer: Any, steps: int) -> bool:
    """Whether it is known, without trying it, to pass a season of this many steps through as it is."""
    if not vars(layer).keys().isdisjoint(_MOVES):
        return False
    for move in _MOVES:
        author = _author(layer, move)
        if author is gym.wrappers.TimeLimit:
            if layer._max_episode_steps < steps:
                return False
        elif author and not _is_known(author):
            return False
    return True


def _author(layer: Any, method: str) -> type | None:
    return next((kind for kind in type(layer).__mro__ if method in vars(kind)), None)


def _is_known(kind: type) -> bool:
    return kind.__module__.startswith("capalloc_env.") or _is_among(kind, _HARMLESS)


def _is_among(kind: type, names: set[str]) -> bool:
    return kind.__name__ in names and kind.__module__.partition(".")[0] in _LIBRARIES


def normalizers(layers: Sequence[Any]) -> list[Any]:
    """The `VecNormalize` layers that act on observations, innermost first."""
    return [
        layer
        for layer in reversed(layers)
        if hasattr(type(layer), "normalize_obs") and vars(layer).get("norm_obs", True)
    ]


def normalizing(layers: Sequence[Any]) -> Callable[[Any], Any]:
    """What these layers do to an observation, as far as grading follows them."""
    return partial(reduce, lambda seen, layer: layer.normalize_obs(seen), normalizers(layers))


def masks_of(layers: Sequence[Any]) -> Callable[[], Any] | None:
    """The outermost source of action masks, where sb3-contrib would look for one."""
    for layer in layers:
        if "action_masks" in dir(layer):
            return layer.action_masks  # type: ignore[no-any-return]
        author = _author(layer, "env_method")
        if author and not _is_known(author) and layer.has_attr("action_masks"):
            return partial(layer.env_method, "action_masks")
    return None


def in_each_worker(floor: Any, ask: Callable[[Any], Answer]) -> list[Answer]:
    """What `ask` says of the whole stack in each process of a remote vector. It must be picklable."""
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
