"""Plain Stable-Baselines3 training, graded exactly. Needs the `rl` extra."""

import torch
from stable_baselines3 import PPO

import capalloc_env as ca

torch.set_num_threads(1)  # More threads only slow so small a network.
problem = ca.load_problem("talluri-close")
env = ca.make_sb3_vec_env(problem, num_envs=64, action_levels=21, scale_reward=True)
model = PPO("MlpPolicy", env, gamma=1.0, n_steps=8, batch_size=256, learning_rate=2e-3, seed=0, device="cpu")
model.learn(6000 * len(problem.fares))  # A season is one step for each class.

print(f"most likely action  {ca.evaluate(problem, ca.tabulate(env, model)).revenue_ratio:.5f}")
print(
    f"as it samples       {ca.evaluate(problem, ca.tabulate(env, model, stochastic=True)).revenue_ratio:.5f}"
)
