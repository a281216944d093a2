"""`capalloc bound`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from .. import theory
from .._model.checks import InputError, whole
from .._model.problem import Problem, require_textbook
from .._scenarios import load_problem
from .._theory.theorems import ASSUMES
from .._theory.trial import MAX_VERIFIED_SEASONS, TRIALS, estimate_seconds, seasons_in_practice, verify
from .terminal import JsonFlag, ProblemArgument, progress_bar, say, say_json, say_table, tell

_LONG_SECONDS = 60


def bound(
    problem: ProblemArgument,
    alpha: Annotated[float, typer.Option(help="The share of the optimal revenue that may be lost.")] = 0.01,
    gamma: Annotated[float, typer.Option(help="The chance that the promise may fail.")] = 0.05,
    run: Annotated[
        bool, typer.Option("--verify", help="Draw that many seasons and run the algorithm.")
    ] = False,
    seed: Annotated[int, typer.Option(help="The seed of the seasons that --verify draws.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Print how many seasons the paper's Theorem 3 demands for its guarantee."""
    loaded = load_problem(problem)
    require_textbook(loaded, ASSUMES)
    seasons, epsilon = (
        theory.samples_needed(loaded.fares, alpha, gamma),
        theory.epsilon_needed(loaded.fares, alpha),
    )
    result: dict[str, Any] = {"samples_needed": seasons, "epsilon": epsilon, "alpha": alpha, "gamma": gamma}
    if not as_json:
        say(f"Theorem 3 asks for {seasons:,} seasons of uncensored demand.")
        say(f"Then, with probability {1 - gamma:.10g} and whatever the distributions, the sampled levels are")
        say(f"ε-backward accurate for ε = {epsilon:.3g}, and earn at least {1 - alpha:.10g} of the optimum.")
    if run:
        result["verified"] = _verified(loaded, max(seasons, 1), alpha, gamma, whole(seed, "seed", 0))
    if as_json:
        say_json(result)
    elif run:
        _say_verified(result)


def _verified(problem: Problem, seasons: int, alpha: float, gamma: float, seed: int) -> dict[str, Any]:
    if seasons > MAX_VERIFIED_SEASONS:
        raise InputError(
            f"drawing {seasons:.3g} seasons would take too long; the limit of --verify is "
            f"{MAX_VERIFIED_SEASONS:.0e}. Doubling --alpha needs about a quarter of the seasons"
        )
    if (seconds := estimate_seconds(problem, seasons)) > _LONG_SECONDS:
        duration = f"{seconds / 3600:.1f} hours" if seconds > 5400 else f"{seconds / 60:.0f} minutes"
        tell(f"This will take long: about {duration}. Ctrl-C stops it; a larger --alpha shortens it.")
    with progress_bar("seasons") as progress:
        reached = verify(problem, seasons, seed, progress)
    return asdict(reached) | {
        "seasons_in_practice": seasons_in_practice(problem, alpha, gamma, seasons, seed)
    }


def _say_verified(result: dict[str, Any]) -> None:
    reached, ratio = result["verified"], f"{1 - result['alpha']:.10g}"
    say(f"\nDrawn and fitted. Protection levels: {', '.join(map(str, reached['protection_levels']))}\n")
    rows = [
        ["ε", f"≤ {result['epsilon']:.3g}", f"{reached['epsilon']:.3g}"],
        ["revenue ratio", f"≥ {ratio}", f"{reached['revenue_ratio']:.6f}"],
    ]
    say_table(["", "promised", "reached"], rows)
    if (few := reached["seasons_in_practice"]) is None:
        say("\nNo smaller number of seasons that was tried kept the promise.")
    else:
        say(f"\nIn practice {few:,} seasons are enough here: they reach {ratio}")
        say(f"in at least {1 - result['gamma']:.10g} of {TRIALS} trials.")
