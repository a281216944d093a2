"""Asking a user's policy for actions, whichever way it is called."""

import inspect
from contextlib import suppress
from typing import Any

import gymnasium as gym
import numpy as np

from .._model.checks import Floats, InputError
from .translation import rows_of, stacked

_ONE_AT_A_TIME = "If it takes one observation at a time, pass lambda batch: [policy(each) for each in batch]"


class Actor:
    """A function of a batch of observations, or anything with `predict`, that acts in `space`.

    Attributes:
        is_model: Whether it has `predict`.
        memory: The state that `predict` last returned.
        starting: Whether the next step is an episode's first, for all or for each.
    """

    def __init__(self, policy: Any, space: Any, stochastic: bool) -> None:
        if getattr(policy, "__name__", None) == "predict" and hasattr(policy, "__self__"):
            policy = policy.__self__
        self.policy, self.space, self.stochastic = policy, space, stochastic
        self.is_model = hasattr(policy, "predict")
        self.memory = None
        self.starting: Any = True
        self._keywords = _keywords_of(policy.predict) if self.is_model else set()
        self.takes_masks = "action_masks" in self._keywords
        self._network = getattr(policy, "policy", policy)
        if not (self.is_model or callable(policy)):
            raise InputError(f"a policy is a function of observations, or has predict(), not {policy!r:.60}")

    def start(self) -> None:
        """Before a batch of seasons, of which it remembers nothing yet."""
        self.memory, self.starting = None, True
        if hasattr(self.policy, "reset"):
            self.policy.reset()

    def act(self, seen: Any, count: int, rng: np.random.Generator) -> Any:
        """The actions for the next step of `count` seasons."""
        starts, self.starting = np.full(count, self.starting), False
        gives_chances = not self.is_model or (hasattr(self._network, "get_distribution") and not self.recurs)
        if self.stochastic and gives_chances and isinstance(self.space, gym.spaces.Discrete):
            below = np.cumsum(self.chances(seen, count), axis=1)[:, :-1]
            return self.space.start + (below <= rng.random((count, 1))).sum(axis=1)
        return self.actions(seen, count, state=self.memory, episode_start=starts)

    @property
    def recurs(self) -> bool:
        return hasattr(self._network, "lstm_actor")

    def actions(self, seen: Any, count: int, **memory: Any) -> Any:
        """A row for each observation. A column and a flat batch are both taken."""
        array, shape = self._ask(seen, **memory), (count, *self.space.shape)
        if array.shape not in (shape, (count,), (count, 1), ()) or array.size != np.prod(shape):
            scores = array.shape == (count, getattr(self.space, "n", None))
            hint = "For a score or a probability of each action, take the argmax, or pass stochastic=True"
            raise InputError(
                f"the policy must give an action for each of {count} observations, not shape {array.shape}. "
                + (hint if scores else _ONE_AT_A_TIME)
            )
        whole = not self.space.shape and array.dtype.kind == "f" and (abs(array) < 2**31).all()
        return (array.astype(np.int64) if whole and (array % 1 == 0).all() else array).reshape(shape)

    def chances(self, seen: Any, count: int) -> Floats:
        """A row for each observation, with the probability of each action."""
        if not self.is_model:
            answer = self._ask(seen)
        elif hasattr(self._network, "get_distribution"):
            self._ask(stacked(rows_of(seen)[:1]))  # This turns dropout off, and shows any memory.
            self.refuse_memory()
            tensor = self._network.obs_to_tensor(seen)[0]
            answer = _as_array(self._network.get_distribution(tensor).distribution.probs)
        else:
            name = type(self.policy).__name__
            raise InputError(f"{name} has no action probabilities; pass a function that gives them")
        if answer.shape != (count, self.space.n):
            raise InputError(
                f"action probabilities must have shape {(count, int(self.space.n))}, not {answer.shape}"
            )
        if not ((answer >= 0).all() and (abs(answer.sum(axis=1) - 1) < 1e-4).all()):
            raise InputError("action probabilities must not be negative or NaN, and must sum to 1")
        return answer.astype(float)

    def refuse_memory(self) -> None:
        if self.memory is not None:
            raise InputError("this model has memory, so no table describes it. Score it with simulate()")

    def _ask(self, seen: Any, **memory: Any) -> np.ndarray[Any, Any]:
        if self.is_model:
            samples = self.stochastic and bool(memory)
            offered = memory | {"deterministic": not samples}
            answer = self.policy.predict(
                seen, **{key: offered[key] for key in self._keywords & offered.keys()}
            )
            answer, self.memory = answer if isinstance(answer, tuple) else (answer, None)
            return _as_array(answer)
        try:
            return _as_array(self.policy(seen))
        except Exception as error:
            if hint := self._hint(seen):
                raise InputError(f"the policy failed on a batch of observations ({error}). {hint}") from error
            raise

    def _hint(self, seen: Any) -> str | None:
        if hasattr(self.policy, "state_dict"):
            return "For a torch module, pass lambda seen: module(torch.as_tensor(seen)).argmax(dim=1)"
        with suppress(Exception):
            if _as_array(self.policy(rows_of(seen)[0])).size == 1:
                return _ONE_AT_A_TIME
        return None


def _keywords_of(predict: Any) -> set[str]:
    usual = {"state", "episode_start", "deterministic"}
    try:
        parameters = inspect.signature(predict).parameters.values()
    except (TypeError, ValueError):
        return usual
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters)
    return {each.name for each in list(parameters)[1:]} | (usual if takes_any else set())


def _as_array(answer: Any) -> np.ndarray[Any, Any]:
    return np.asarray(answer.detach().cpu() if hasattr(answer, "detach") else answer)
