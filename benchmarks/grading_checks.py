"""Times `tabulate` under several stacks of wrappers, and prints a Markdown table.

python benchmarks/grading_checks.py
"""

import time
from statistics import median

import gymnasium as gym
import numpy as np

import capalloc_env as ca

ID = "capalloc_env:CapacityAllocation-v0"


class Counting(gym.Wrapper):
    steps = 0

    def step(self, action):
        self.steps += 1
        return self.env.step(action)


class Noisy(gym.Wrapper):
    rng = np.random.default_rng(0)

    def step(self, action):
        observation, reward, *rest = self.env.step(action)
        return observation, reward + self.rng.normal(), *rest


def milliseconds(env):
    started = time.process_time()
    ca.tabulate(env, lambda observations: (observations[:, -1] * 50).round())
    return 1000 * (time.process_time() - started)


if __name__ == "__main__":
    stacks = {
        "Known wrappers": gym.wrappers.RecordEpisodeStatistics(gym.make(ID)),
        "A wrapper of your own": Counting(gym.make(ID)),
        "Eight of those in a vector": gym.make_vec(ID, 8, "sync", wrappers=[Counting]),
        "One that draws random numbers": Noisy(gym.make(ID)),
    }
    print("| Environment | CPU time of `tabulate` |\n|---|--:|")
    for name, env in stacks.items():
        print(f"| {name} | {median(milliseconds(env) for _ in range(5)):.0f} ms |")
