"""Draw the picture of each environment id, from the environment's own frames: `make pictures`."""

from pathlib import Path

import gymnasium as gym
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import capalloc_env as ca
from capalloc_env._envs.render import _COLOURS, _EMPTY, _HEIGHT, _MARGIN, _STRIP, _WIDTH

IMAGES = Path(__file__).with_name("images")
SEED = 4


def show(name, frames, labels):
    """`frames` has a title for each image, and `labels` a text for each class."""
    columns = min(len(frames), 2)
    figure = Figure(figsize=(7.5, 4.4), dpi=130, layout="constrained")
    panels = figure.subplots(len(frames) // columns, columns, squeeze=False).ravel()
    for panel, (title, frame) in zip(panels, frames.items(), strict=True):
        panel.imshow(frame)
        panel.set_title(title, fontsize=10)
        panel.set(xticks=[], yticks=[], frame_on=False)
    colours = [*_COLOURS[: len(labels)], _EMPTY]
    keys = [Patch(color=[part / 255 for part in colour]) for colour in colours]
    style = {"ncols": len(keys), "frameon": False, "handlelength": 0.8, "columnspacing": 1.2}
    figure.legend(keys, [*labels, "unsold"], loc="outside lower center", **style)
    return figure, IMAGES / f"{name}.png"


def fares_of(problem):
    return [f"{name}, at {fare:,g}" for name, fare in zip(problem.names, problem.fares, strict=True)]


def optimal_steps(problem):
    """The name of each class in the order of booking, with the level that the optimum protects from it."""
    return zip(problem.names[::-1], [0, *ca.solve(problem).protection_levels][::-1], strict=True)


def class_by_class():
    problem = ca.load_problem("talluri-close")
    env = gym.make("CapacityAllocation-v0", problem=problem, render_mode="rgb_array")
    env.reset(seed=SEED)
    frames = {}
    for step, (name, level) in enumerate(optimal_steps(problem), 1):
        info = env.step(level)[-1]
        frames[
            f"Step {step}: protect {level}. {name} buys {info['sales']:g} of {info['offered']:g} offered"
        ] = env.render()
    return show("class-by-class", frames, fares_of(problem))


def continuous():
    problem = ca.load_problem("cargo")
    env = gym.make("CapacityAllocationContinuous-v0", problem=problem, render_mode="rgb_array")
    env.reset(seed=SEED)
    frames, left = {}, problem.capacity
    for step, (name, level) in enumerate(optimal_steps(problem), 1):
        action = 2 * min(level / left, 1) - 1
        sales = env.step(np.array([action], dtype=np.float32))[-1]["sales"]
        left -= sales
        frames[f"Step {step}: action {action:+.2f}. {name} buys {sales:.2f} tonnes"] = env.render()
    return show("continuous", frames, fares_of(problem))


def requests():
    problem = ca.load_problem("booking-curves")
    env = gym.make("CapacityAllocationRequests-v0", problem=problem, render_mode="rgb_array")
    env.reset(seed=SEED)
    left = problem.capacity
    for open_classes in ca.solve(problem).policy.open_classes:
        left -= env.step(open_classes[left])[-1]["sales"]
    figure, path = show("requests", {"One season under the optimal policy": env.render()}, fares_of(problem))
    panel, floor = figure.axes[0], _HEIGHT - 2 * _MARGIN - 2 * _STRIP
    panel.set_xticks([_MARGIN, _WIDTH - _MARGIN], ["period 0", problem.periods])
    rows = {
        _MARGIN: f"{problem.capacity} booked",
        floor: "0 booked",
        floor + _MARGIN + _STRIP: "open\nclasses",
    }
    panel.set_yticks(list(rows), rows.values())
    panel.tick_params(length=0)
    return figure, path


def family():
    flights = [ca.random_problem(seed, classes=4) for seed in range(4)]
    env = gym.make("CapacityAllocationFamily-v0", problems=flights, render_mode="rgb_array")
    env.reset(seed=SEED)
    frames = {}
    for flight in flights:
        env.reset(options={"problem": flight})
        for _, level in optimal_steps(flight):
            env.step(round(level / flight.capacity * (env.action_space.n - 1)))
        title = f"{flight.capacity} seats, at fares from {flight.fares[-1]:,g} to {flight.fares[0]:,g}"
        frames[title] = env.render()
    return show("family", frames, [f"class {k}" for k in range(1, 5)])


def calendar():
    weekly, frames = ca.load_calendar("weekly"), {}
    env = gym.make(
        "CapacityAllocationCalendar-v0", calendars=weekly, action_levels=101, render_mode="rgb_array"
    )
    for season, day in enumerate(weekly.dates[:203]):
        env.reset(seed=None if season else SEED)
        for level in (85, 45, 14, 0):
            env.step(level)
        if season in (196, 198, 200, 201):
            frames[f"Season {season}: {day:%A, %d %B}"] = env.render()
    return show("calendar", frames, fares_of(weekly.problem))


if __name__ == "__main__":
    for draw in (class_by_class, continuous, requests, family, calendar):
        figure, path = draw()
        figure.savefig(path)
        print(f"Wrote {path}")
