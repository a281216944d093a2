"""An ordinary copy of a user's environment, in this process, that can be played in place of the original."""

import copy
import io
import pickle
import pkgutil
from types import FunctionType
from typing import Any

import cloudpickle
from gymnasium.vector import SyncVectorEnv, VectorEnv

from .layers import MOVES, all_layers, in_each_member, is_base, is_recorder, is_remote, stack_of

# A Stable-Baselines3 wrapper's list of its class's members, and what made a vector's: once a generator.
_SHARED = {"class_attributes", "env_fns"}


def copy_of(env: Any) -> Any:
    """As `copy.deepcopy`, but it spends no task's budget, and records no video, data set or monitor file."""
    twins: dict[int, Any] = {}
    kept = []
    for layer in reversed(all_layers(env)):
        own = vars(layer)
        if any(isinstance(own.get(move), FunctionType) for move in MOVES):
            raise TypeError("a function was put in place of a method, and would act on the original")
        if is_recorder(layer):
            twins[id(layer)] = twins[id(stack_of(layer)[1])]
        elif is_remote(layer):
            twins[id(layer)] = _brought_home(layer)
        else:
            twins[id(layer)] = object.__new__(type(layer))
            kept.append(layer)
        if is_base(layer):
            twins[id(layer._seasons)] = layer._own_seasons()
        # The file of Stable-Baselines3's monitor.
        if "results_writer" in own:
            twins[id(own["results_writer"])] = None
        for name in own.keys() & _SHARED:
            twins[id(own[name])] = own[name]
    # Layer by layer, since `VecNormalize` leaves its environment out of its own copies.
    for layer in kept:
        vars(twin := twins[id(layer)]).update(copy.deepcopy(vars(layer), twins))
        if is_base(twin):
            twin._load(twin._codec, twin._seasons)
        elif hasattr(type(twin), "normalize_obs"):
            twin.training = False
    return twins[id(env)]


def _brought_home(remote: Any) -> Any:
    # These bytes were packed a moment ago by this program's own workers.
    members = [pickle.loads(packed) for packed in in_each_member(remote, _packed)]
    makers: list[Any] = [lambda member=member: member for member in members]
    if isinstance(remote, VectorEnv):
        return SyncVectorEnv(makers, autoreset_mode=remote.metadata["autoreset_mode"])
    from stable_baselines3.common.vec_env import DummyVecEnv

    return DummyVecEnv(makers)


class _Homeward(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends a class of the user's script by name. Sent whole, it would overwrite the script's own."""

    def reducer_override(self, thing: Any) -> Any:
        in_script = isinstance(thing, type) and thing.__module__ in ("__main__", "__mp_main__")
        if in_script and "<locals>" not in thing.__qualname__:
            return pkgutil.resolve_name, (f"__main__:{thing.__qualname__}",)
        return super().reducer_override(thing)


def _packed(member: Any) -> bytes:
    _Homeward(file := io.BytesIO()).dump(copy_of(member))
    return file.getvalue()
