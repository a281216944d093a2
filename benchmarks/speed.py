"""Times each piece of work beside its rival, in one run, and prints a Markdown table.

    pip install -r benchmarks/requirements.txt
    python benchmarks/speed.py [NAME ...]

It exits with 1 if a target is missed. Run it on an idle machine.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode

import capalloc_env as ca
from capalloc_env._theory.trial import verify

OURS, REQUESTS, CARTPOLE = "CapacityAllocation-v0", "CapacityAllocationRequests-v0", "CartPole-v1"
CALENDAR = "CapacityAllocationCalendar-v0"
TALLURI_CLOSE = [(1050, 17.3, 5.8), (567, 45.1, 15.0), (534, 39.6, 13.2), (520, 34.0, 11.3)]


class Row(NamedTuple):
    work: str
    ours: str
    rival: str
    figure: float
    at_least: float | None = None
    at_most: float | None = None
    unit: str = "×"

    @property
    def met(self) -> bool:
        return self.figure >= self.at_least if self.at_least else self.figure <= self.at_most

    def __str__(self) -> str:
        target = f"≥ {self.at_least}" if self.at_least else f"≤ {self.at_most}"
        figure = f"{self.figure:,.0f}" if self.figure >= 20 else f"{self.figure:.{1 + (self.figure < 0.5)}f}"
        result = f"{figure}{self.unit}{'' if self.met else f' (missed {target}{self.unit})'}"
        return f"| {self.work} | {self.ours} | {self.rival} | {result} |"


def seconds_each(*works: Callable[[], int | None], rounds: int = 7) -> list[float]:
    """Each work's median time for one of the items that it says it did. Taking turns shares any noise."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, own in zip(works, times, strict=True):
            started = time.perf_counter()
            items = work()
            own.append((time.perf_counter() - started) / (items if isinstance(items, int) else 1))
    return [median(own) for own in times]


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def rate(seconds: float) -> str:
    return f"{1e-6 / seconds:.2f} million/s"


def stepper(env_id: str, steps: int, action: int | None = None, **options: Any) -> Callable[[], int]:
    """Steps one environment under random actions drawn beforehand, or under one fixed action."""
    env = gym.make(env_id, **options)
    drawn = np.random.default_rng(0).integers(env.action_space.n, size=steps)
    actions = list(drawn) if action is None else [action] * steps

    def run() -> int:
        env.reset(seed=0)
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        return steps

    return run


def vector_stepper(env_id: str, size: int, steps: int, **options: Any) -> Callable[[], int]:
    """Our autoreset steps are timed but not counted. CartPole's all count."""
    envs = gym.make_vec(env_id, size, vectorization_mode="vector_entry_point", **options)
    batches = list(np.random.default_rng(0).integers(envs.single_action_space.n, size=(steps, size)))
    idle = 0
    if env_id != CARTPOLE and envs.metadata["autoreset_mode"] is AutoresetMode.NEXT_STEP:
        idle = steps // ((envs.problem.periods or len(envs.problem.fares)) + 1)

    def run() -> int:
        envs.reset(seed=0)
        for actions in batches:
            envs.step(actions)
        return size * (steps - idle)

    return run


def against_cartpole(work: str, ours: Callable[[], int], rival: Callable[[], int], at_least: float) -> Row:
    own, theirs = seconds_each(ours, rival)
    return Row(work, rate(own), f"CartPole: {rate(theirs)}", theirs / own, at_least=at_least)


def environments() -> Iterator[Row]:
    for env_id, problem, target in (
        (OURS, "talluri-close", 3),
        (OURS, "everything", 1),
        (REQUESTS, "booking-curves", 3),
        (REQUESTS, "everything-by-request", 3),
    ):
        steppers = stepper(env_id, 50_000, problem=problem), stepper(CARTPOLE, 50_000)
        yield against_cartpole(f"Steps of one environment, `{problem}`", *steppers, target)
    same_step = {"autoreset_mode": AutoresetMode.SAME_STEP}
    for env_id, problem, size, options, target in (
        (OURS, "talluri-close", 4096, {}, 1.5),
        (OURS, "talluri-close", 4096, same_step, 3.3),
        (OURS, "talluri-close", 64, {}, 1.5),
        (OURS, "everything", 4096, {}, 1),
        (REQUESTS, "booking-curves", 4096, {}, 2),
        (REQUESTS, "everything-by-request", 4096, {}, 2),
        *(
            (REQUESTS, name, 4096, {}, 1)
            for name in ("ten-fares", "logit", "cancellations", "logit-and-cancellations")
        ),
    ):
        # Whole seasons, with their autoreset steps.
        steps = 1233 if problem == "ten-fares" else 1005 if size > 1000 else 5000
        ours = vector_stepper(env_id, size, steps, problem=problem, **options)
        work = f"Steps of {size:,} environments, `{problem}`{', same-step mode' if options else ''}"
        yield against_cartpole(work, ours, vector_stepper(CARTPOLE, size, steps), target)


def build_and_solve(capacity: int, classes: list[tuple[float, float, float]], times: int) -> int:
    """From bare figures each time, so that nothing is cached."""
    for _ in range(times):
        demands = [{"kind": "normal", "mean": mean, "sd": sd} for _, mean, sd in classes]
        ca.solve(ca.Problem(capacity, [fare for fare, _, _ in classes], demands))
    return times


def solver() -> Iterator[Row]:
    from revmng import optimal_protection_levels

    for seats, target in ((100, 30), (1000, 300)):
        classes = [(fare, mean * seats / 100, sd * seats / 100) for fare, mean, sd in TALLURI_CLOSE]
        ours, rival = seconds_each(
            partial(build_and_solve, seats, classes, 100), partial(optimal_protection_levels, classes, seats)
        )
        work = f"Build and solve, {seats:,} seats"
        yield Row(work, duration(ours), f"revmng: {duration(rival)}", rival / ours, at_least=target)
    many = ca.load_problem("many-classes")
    large, small = seconds_each(
        *(lambda n=n: ca.solve(many.replace(unit=many.capacity / n)) for n in (100_000, 10_000))
    )
    work = "Time to solve 26 classes on 100,000 points"
    yield Row(work, duration(large), f"10,000 points: {duration(small)}", large / small, at_most=15)


def peak_megabytes(*arguments: object) -> float:
    """Of Python run with these arguments, in a process of its own."""
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", measure, sys.executable, *map(str, arguments)]
    return json.loads(subprocess.check_output(command)) / (1e6 if sys.platform == "darwin" else 1e3)


def by_request(periods: int, seats: int, conditions: int) -> ca.Problem:
    """`everything-by-request` at another size, with demand in proportion to the periods."""
    problem = ca.load_problem("everything-by-request")
    scales = np.linspace(0.5, 1.5, conditions) * periods / problem.periods
    listed = [{"probability": 1 / conditions, "scale": scale} for scale in scales]
    return problem.replace(periods=periods, capacity=seats, conditions=listed)


def markets() -> Iterator[Row]:
    everything = ca.load_problem("everything")
    large = everything.replace(
        capacity=1000,
        overbooking=everything.overbooking | {"limit": 250},
        conditions=[entry | {"scale": np.multiply(entry["scale"], 10)} for entry in everything.conditions],
    )
    largest = by_request(10_000, 500, 2)
    cancelling = by_request(10_000, 980, 2).replace(
        buy_up=None, market_share=0.7, cancellations={"rate": 0.4}
    )
    for work, problem in (
        ("`everything` on 1,000 seats", large),
        ("10,000 periods on 500 seats", largest),
        ("20 million states with choice and cancellations", cancelling),
    ):
        (seconds,) = seconds_each(partial(ca.solve, problem), rounds=3)
        yield Row(f"Time to solve {work}", "", "", seconds, at_most=10, unit=" s")
        peak = peak_megabytes("-c", f"import capalloc_env as ca; ca.solve({problem.to_dict()!r})")
        yield Row("Peak memory of the same", "", "", peak, at_most=1000, unit=" MB")
    size = {"periods": 1000, "seats": 200, "conditions": 2}
    for key in size:
        problems = by_request(**size | {key: 10 * size[key]}), by_request(**size)
        larger, base = seconds_each(*(partial(ca.solve, problem) for problem in problems), rounds=3)
        rival = f"1,000 periods, 200 seats, 2 conditions: {duration(base)}"
        yield Row(
            f"Time to solve for ten times the {key}", duration(larger), rival, larger / base, at_most=12
        )
    program = "import capalloc_env as ca; ca.bench('booking-curves', 'q-learning', seasons={}, seeds=1)"
    long, short = (peak_megabytes("-c", program.format(seasons)) for seasons in (50_000, 5000))
    work = "Peak memory of `q-learning` on `booking-curves` for 50,000 seasons"
    yield Row(work, f"{long:.0f} MB", f"5,000 seasons: {short:.0f} MB", long / short, at_most=1.2)


def saving() -> Iterator[Row]:
    problem = by_request(10_000, 1480, 4)

    def save() -> None:
        with TemporaryDirectory() as folder:
            ca.bench({"largest": problem}, "optimal", seeds=1, out=folder)

    run = partial(ca.bench, {"largest": problem}, "optimal", seeds=1)
    saved, unsaved, solved = seconds_each(save, run, partial(ca.solve, problem), rounds=3)
    work = "Time to save a run on 60 million states"
    extra = max(saved - unsaved, 0)
    yield Row(work, duration(extra), f"solving: {duration(solved)}", extra / solved, at_most=1.5)


def theorem_3() -> Iterator[Row]:
    problem = ca.load_problem("talluri-close")
    seasons, rng = ca.theory.samples_needed(problem.fares, 0.01, 0.05), np.random.default_rng(0)

    def uniforms() -> None:
        for _ in range(seasons // 8192):
            rng.random((8192, 4))

    ours, rival = seconds_each(partial(verify, problem, seasons, 0, lambda *_: None), uniforms, rounds=3)
    work = "Time to draw and fit Theorem 3's 40.8 million seasons"
    yield Row(work, duration(ours), f"NumPy's uniforms: {duration(rival)}", ours / rival, at_most=10)
    peak = peak_megabytes("-m", "capalloc_env", "bound", "talluri-close", "--verify")
    yield Row("Peak memory of the same command", "", "", peak, at_most=500, unit=" MB")


def bench(learner: str, seasons: int, seeds: int = 1, problem: str = "talluri-close") -> Callable[[], object]:
    def run() -> None:
        results = ca.bench(problem, learner, seasons=seasons, seeds=seeds)
        assert all(run.final.seasons == seasons for run in results.runs)

    return run


def harness() -> Iterator[Row]:
    stepping = stepper(OURS, 400_000, action=30)
    ours, rival = seconds_each(bench("van-ryzin-mcgill", 100_000), lambda: stepping() and None, rounds=3)
    work = "Time of `van-ryzin-mcgill` for 100,000 seasons"
    yield Row(work, duration(ours), f"a fixed action: {duration(rival)}", ours / rival, at_most=3)


def scaling() -> Iterator[Row]:
    for learner, seasons in (("van-ryzin-mcgill", 20_000), ("kaplan-meier", 5000), ("sampled", 200_000)):
        base, longer, wider = seconds_each(
            bench(learner, seasons), bench(learner, 10 * seasons), bench(learner, seasons, 10), rounds=3
        )
        rival = f"{seasons:,} seasons, one seed: {duration(base)}"
        for what, ours in (("seasons", longer), ("seeds", wider)):
            work = f"Time of `{learner}` for ten times the {what}"
            yield Row(work, duration(ours), rival, ours / base, at_most=12)
    program = "import capalloc_env as ca; ca.bench('talluri-close', 'van-ryzin-mcgill', seasons={}, seeds=1)"
    long, short = (peak_megabytes("-c", program.format(seasons)) for seasons in (10**6, 10**4))
    work = "Peak memory of `van-ryzin-mcgill` for 1,000,000 seasons"
    yield Row(work, f"{long:.0f} MB", f"10,000 seasons: {short:.0f} MB", long / short, at_most=1.1)


class Fixed(ca.Learner):
    sees = "sales"

    def learn(self, task: ca.Task) -> Iterator[list[int]]:
        while task.used < task.budget:
            task.sell([9, 35, 78])
        yield [9, 35, 78]


def repeated(times: int) -> ca.Calendar:
    weekly = ca.load_calendar("weekly")
    return ca.Calendar(weekly.problem, np.tile(weekly.scales, (times, 1)))


def calendars() -> Iterator[Row]:
    weekly, longer = repeated(1), repeated(10)
    run, solving, long_run = seconds_each(
        partial(ca.bench, "weekly", Fixed, seeds=1),
        lambda: [ca.solve(season) for season in weekly],
        partial(ca.bench, longer, Fixed, seeds=1),
        rounds=3,
    )
    rival = f"building and solving its seasons: {duration(solving)}"
    yield Row("Time of fixed levels on `weekly`", duration(run), rival, run / solving, at_most=3)
    work = "Time of the same for ten times the seasons"
    yield Row(work, duration(long_run), f"728 seasons: {duration(run)}", long_run / run, at_most=12)
    program = f"import sys; sys.path[:0] = {sys.path[:1]}; from speed import *; "
    program += "ca.bench(repeated({}), Fixed, seeds=1)"
    long, short = (peak_megabytes("-c", program.format(times)) for times in (10, 1))
    yield Row(
        "Peak memory of the same", f"{long:.0f} MB", f"728 seasons: {short:.0f} MB", long / short, at_most=1.2
    )
    listed = [f"random-calendar-{seed}" for seed in range(1024)]
    ours = vector_stepper(CALENDAR, 1024, 1005, calendars=listed, memory=True)
    yield against_cartpole(
        "Steps of 1,024 calendars, with memory", ours, vector_stepper(CARTPOLE, 1024, 1005), 0.1
    )


def ppo() -> Iterator[Row]:
    yield from map(share_of_ppo, ("talluri-close", "everything"))


def share_of_ppo(problem: str) -> Row:
    ours = 0.0

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            nonlocal ours
            started = time.perf_counter()
            try:
                return function(*arguments, **keywords)
            finally:
                ours += time.perf_counter() - started

        return call

    from capalloc_env._envs.sb3 import CapacityAllocationVecEnv as VecEnv
    from capalloc_env._harness.scorers import Scorer
    from capalloc_env.agents import _training

    bench("ppo", 200)()  # Loading torch is no part of training.
    with ExitStack() as patches:
        for owner, name in ((VecEnv, "step"), (VecEnv, "reset"), (_training, "tabulate"), (Scorer, "add")):
            patches.enter_context(patch.object(owner, name, timed(getattr(owner, name))))
        (whole,) = seconds_each(bench("ppo", 20_000, problem=problem), rounds=1)
    work = f"Environment and grading within `ppo` on `{problem}`"
    return Row(
        work, duration(ours), f"all of it: {duration(whole)}", 100 * ours / whole, at_most=15, unit="%"
    )


GROUPS = {
    group.__name__: group
    for group in (environments, solver, markets, saving, theorem_3, harness, calendars, ppo, scaling)
}


def main(names: list[str]) -> int:
    if set(names) - GROUPS.keys():
        sys.exit(f"choose among {', '.join(GROUPS)}")
    print("| Work | capalloc-env | Against | Result |\n|---|--:|--:|--:|")
    misses = 0
    for name in names or GROUPS:
        for row in GROUPS[name]():
            print(row, flush=True)
            misses += not row.met
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
