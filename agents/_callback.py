"""Exact grades while a Stable-Baselines3 model trains. This loads torch."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from stable_baselines3.common.callbacks import BaseCallback, EventCallback
from stable_baselines3.common.vec_env import VecEnv

from capalloc_env import InputError, Problem, Score, evaluate, load_problem, tabulate


class ExactEvalCallback(EventCallback):
    """Stable-Baselines3's `EvalCallback` without the noise: it grades exactly, and plays no season.

    It grades every `eval_freq` steps and when training ends, and logs `eval/revenue_ratio`, `eval/gap_closed`
    and `eval/expected_revenue`. On several problems each figure is the mean over those that have it.

    Args:
        eval_freq: As in `EvalCallback`, it counts steps of the vector, each of which is `n_envs` timesteps.
        problems: The problem or problems to grade on, such as flights held out of a family. The default is
            those that the model trains on.
        best_model_save_path: A folder for `best_model.zip`, the model with the highest revenue ratio so far.
            Under `VecNormalize`, the statistics of that moment go beside it in `vecnormalize.pkl`.
        log_path: A folder for `evaluations.npz`, like `EvalCallback`'s, with revenue ratios as results.
        deterministic: Grade the most likely action. With False, a PPO or A2C policy is graded as it samples.
        callback_on_new_best, callback_after_eval: As in `EvalCallback`. Either can stop the training.
        verbose: 1 prints each grade.

    Attributes:
        best_score: The `Score` with the highest revenue ratio so far, or None before the first.
        history: Each grade so far, as a pair of the timesteps and the `Score`.
    """

    def __init__(
        self,
        *,
        eval_freq: int = 10_000,
        problems: Any = None,
        best_model_save_path: str | PathLike[str] | None = None,
        log_path: str | PathLike[str] | None = None,
        deterministic: bool = True,
        callback_on_new_best: BaseCallback | None = None,
        callback_after_eval: BaseCallback | None = None,
        verbose: int = 1,
    ) -> None:
        super().__init__(callback_after_eval, verbose)
        if not hasattr(eval_freq, "__index__") or eval_freq < 1:
            raise InputError(f"eval_freq must be a whole number of at least 1, not {eval_freq!r:.60}")
        self.eval_freq, self.deterministic = eval_freq, deterministic
        self.best_model_save_path = best_model_save_path
        self.log_path = None if log_path is None else str(Path(log_path, "evaluations"))
        self.callback_on_new_best = callback_on_new_best
        if callback_on_new_best:
            callback_on_new_best.parent = self
        self.best_score: Score | None = None
        self.history: list[tuple[int, Score]] = []
        self._named = None if problems is None else _loaded(problems)
        self._problems: list[Problem] = []

    @property
    def best_mean_reward(self) -> float:
        """The best revenue ratio, under the name that SB3's `StopTrainingOn...` callbacks read."""
        return self.best_score.revenue_ratio if self.best_score else float("-inf")

    @property
    def last_mean_reward(self) -> float:
        """The latest revenue ratio, under the name that a search with Optuna reads."""
        return self.history[-1][1].revenue_ratio if self.history else float("-inf")

    def _init_callback(self) -> None:
        self._problems = self._named or _problems_in(self.training_env)
        self._grade()  # Whatever cannot be graded is refused now, and not after hours of training.
        if self.best_model_save_path is not None:
            Path(self.best_model_save_path).mkdir(parents=True, exist_ok=True)
        if self.log_path is not None:
            Path(self.log_path).parent.mkdir(parents=True, exist_ok=True)
        if self.callback_on_new_best:
            self.callback_on_new_best.init_callback(self.model)

    def _on_step(self) -> bool:
        if self.n_calls % self.eval_freq:
            return True
        if self._record() and self.callback_on_new_best and not self.callback_on_new_best.on_step():
            return False
        return self._on_event()

    def _on_training_end(self) -> None:
        """The last update comes after the last step, so no step has seen the final model."""
        self._record()

    def _grade(self) -> Score:
        env, stochastic = self.training_env, not self.deterministic
        scores = [
            evaluate(problem, tabulate(env, self.model, problem=problem, stochastic=stochastic))
            for problem in self._problems
        ]
        gaps = [score.gap_closed for score in scores if score.gap_closed is not None]
        return Score(
            expected_revenue=fmean(score.expected_revenue for score in scores),
            revenue_ratio=fmean(score.revenue_ratio for score in scores),
            gap_closed=fmean(gaps) if gaps else None,
        )

    def _record(self) -> bool:
        """Grades the model, and says whether it is the best so far."""
        score = self._grade()
        improved = score.revenue_ratio > self.best_mean_reward
        self.history.append((self.num_timesteps, score))
        self._write_log()
        if improved:
            self.best_score = score
            self._save()
        for name in ("revenue_ratio", "gap_closed", "expected_revenue"):
            if (value := getattr(score, name)) is not None:
                self.logger.record(f"eval/{name}", value)
        self.logger.record("time/total_timesteps", self.num_timesteps, exclude="tensorboard")
        self.logger.dump(self.num_timesteps)
        if self.verbose:
            gap = "" if score.gap_closed is None else f", gap closed {score.gap_closed:.4f}"
            best = " (best so far)" if improved else ""
            print(f"{self.num_timesteps:,} timesteps: revenue ratio {score.revenue_ratio:.5f}{gap}{best}")
        return improved

    def _write_log(self) -> None:
        if self.log_path is not None:
            timesteps, scores = zip(*self.history, strict=True)
            length = fmean(problem.periods or len(problem.fares) for problem in self._problems)
            results, lengths = [[score.revenue_ratio] for score in scores], [[length]] * len(scores)
            np.savez(self.log_path, timesteps=timesteps, results=results, ep_lengths=lengths)

    def _save(self) -> None:
        if self.best_model_save_path is None:
            return
        self.model.save(Path(self.best_model_save_path, "best_model.zip"))
        if normalizer := self.model.get_vec_normalize_env():
            normalizer.save(str(Path(self.best_model_save_path, "vecnormalize.pkl")))


def _loaded(problems: Any) -> list[Problem]:
    several = isinstance(problems, Iterable) and not isinstance(problems, str | Mapping)
    loaded = [load_problem(source) for source in (problems if several else [problems])]
    if not loaded:
        raise InputError("problems is empty. Leave it out to grade on those that the model trains on")
    return loaded


def _problems_in(envs: VecEnv) -> list[Problem]:
    """Those of every environment in the vector. Environments that sell the same ones count once."""
    if envs.has_attr("problems"):
        lists = envs.get_attr("problems")
    elif envs.has_attr("problem"):
        lists = [[problem] for problem in envs.get_attr("problem")]
    else:
        raise InputError("the model's environment shows no capalloc-env problem. Name one with problems=")
    return [problem for at, listed in enumerate(lists) if lists.index(listed) == at for problem in listed]
