"""Draw the picture of each environment id, from the environment's own frames: `make pictures`."""

from pathlib import Path

import gymnasium as gym
import numpy as np
from PIL import Image

import capalloc_env as ca

IMAGES = Path(__file__).with_name("images")
SEED, GUTTER, GREY = 4, 2, 200


def in_two_columns(frames):
    framed = [np.pad(frame, [(GUTTER,) * 2, (GUTTER,) * 2, (0, 0)], constant_values=GREY) for frame in frames]
    return Image.fromarray(np.vstack([np.hstack(framed[row : row + 2]) for row in range(0, len(framed), 2)]))


def optimal_levels(problem):
    """In the order of booking."""
    return [0, *ca.solve(problem).protection_levels][::-1]


def started(env_id, **options):
    env = gym.make(env_id, render_mode="rgb_array", **options)
    env.reset(seed=SEED)
    return env


def class_by_class():
    env = started("CapacityAllocation-v0", problem="talluri-close")
    for level in optimal_levels("talluri-close"):
        env.step(level)
        yield env.render()


def continuous():
    env, left = started("CapacityAllocationContinuous-v0", problem="cargo"), ca.load_problem("cargo").capacity
    for level in optimal_levels("cargo"):
        left -= env.step(np.array([2 * min(level / left, 1) - 1], dtype=np.float32))[-1]["sales"]
        yield env.render()


def requests():
    problem = ca.load_problem("booking-curves")
    env, left = started("CapacityAllocationRequests-v0", problem=problem), problem.capacity
    for period, open_classes in enumerate(ca.solve(problem).policy.open_classes, 1):
        left -= env.step(open_classes[left])[-1]["sales"]
        if period % (problem.periods // 2) == 0:
            yield env.render()


def family():
    flights = [ca.random_problem(seed, classes=4) for seed in range(4)]
    env = started("CapacityAllocationFamily-v0", problems=flights)
    for flight in flights:
        env.reset(options={"problem": flight})
        for level in optimal_levels(flight):
            env.step(round(level / flight.capacity * (env.action_space.n - 1)))
        yield env.render()


def calendar():
    env = started("CapacityAllocationCalendar-v0", calendars="weekly", action_levels=101)
    for season in range(202):
        for level in (85, 45, 14, 0):
            env.step(level)
        if season in (196, 198, 200, 201):
            yield env.render()
        env.reset()


if __name__ == "__main__":
    for frames in (class_by_class, continuous, requests, family, calendar):
        in_two_columns(list(frames())).save(path := IMAGES / f"{frames.__name__.replace('_', '-')}.png")
        print(f"Wrote {path}")
