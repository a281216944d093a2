"""A hand-written training loop on the vector environment: the cross-entropy method on protection levels."""

import gymnasium as gym
import numpy as np

import capalloc_env as ca

CANDIDATES, SEASONS_EACH, ELITE = 32, 512, 8

problem = ca.load_problem("talluri-close")
classes = len(problem.fares)
envs = gym.make_vec("capalloc_env:CapacityAllocation-v0", CANDIDATES * SEASONS_EACH, problem=problem)
envs.reset(seed=0)
rng = np.random.default_rng(0)
mean, spread = np.full(classes, problem.capacity / 2), np.full(classes, problem.capacity / 3)

for _ in range(15):
    # A candidate is what to protect at each step of the season.
    candidates = rng.normal(mean, spread, (CANDIDATES, classes)).clip(0, problem.capacity).round()
    revenue = np.zeros(envs.num_envs)
    envs.reset()
    for actions in candidates.repeat(SEASONS_EACH, axis=0).T:
        _, rewards, _, _, _ = envs.step(actions)
        revenue += rewards
    best = candidates[revenue.reshape(CANDIDATES, -1).mean(axis=1).argsort()[-ELITE:]]
    mean, spread = best.mean(axis=0), best.std(axis=0) + 1


def act(observations):
    return mean.round()[observations[:, :-1].argmax(axis=1)]


print(f"revenue ratio  {ca.evaluate(problem, ca.tabulate(envs, act)).revenue_ratio:.5f}")
