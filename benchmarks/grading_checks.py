"""Times `tabulate` under several stacks of wrappers, and prints a Markdown table.

python benchmarks/grading_checks.py
"""

import time
from statistics import median

import gymnasium as gym

import capalloc_env as ca

ID = "capalloc_env:CapacityAllocation-v0"


class Counting(gym.Wrapper):
    steps = 0

    def step(self, action):
        self.steps += 1
        return self.env.step(action)


def milliseconds(env):
    started = time.process_time()
    ca.tabulate(env, lambda observations: (observations[:, -1] * 50).round())
    return 1000 * (time.process_time() - started)


if __name__ == "__main__":
    stacks = {
        "Known wrappers": lambda: gym.wrappers.RecordEpisodeStatistics(gym.make(ID)),
        "A wrapper of your own": lambda: Counting(gym.make(ID)),
        "Eight of those in a vector": lambda: gym.make_vec(ID, 8, "sync", wrappers=[Counting]),
    }
    print("| Environment | First grade | Later grades |\n|---|--:|--:|")
    for name, make in stacks.items():
        envs = [make() for _ in range(5)]
        first, later = (median(map(milliseconds, envs)) for _ in range(2))
        print(f"| {name} | {first:.0f} ms | {later:.0f} ms |")
