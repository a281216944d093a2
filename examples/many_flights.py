"""One PPO policy for many flights, graded exactly on flights that it never saw. Needs the `rl` extra."""

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize

import capalloc_env as ca
from capalloc_env.baselines import emsr_b_levels

CLASSES = 4


def main(seen=300, unseen=100, seasons=250_000):
    flights = [ca.random_problem(seed, classes=CLASSES) for seed in range(seen + unseen)]
    options = {"problems": flights[:seen], "scale_reward": True, "render_mode": None}
    env = VecNormalize(make_vec_env("CapacityAllocationFamily-v0", 64, env_kwargs=options), gamma=1.0)

    torch.set_num_threads(1)  # More threads only slow so small a network.
    model = PPO(
        "MlpPolicy",
        env,
        gamma=1.0,
        gae_lambda=0.5,
        n_steps=32,
        batch_size=512,
        n_epochs=5,
        ent_coef=0.02,
        learning_rate=lambda remaining: 3e-3 * max(remaining, 0),
        policy_kwargs={"activation_fn": torch.nn.ReLU},
        seed=0,
        device="cpu",
    )
    model.learn(seasons * CLASSES)  # A season is one step for each class.

    def ppo(flight):
        return ca.tabulate(env, model, problem=flight)

    print(f"{'policy':<12}{'flights':<9}{'mean ratio':>11}{'worst ratio':>13}{'mean gap closed':>17}")
    for name, policy, which, some in (
        ("ppo", ppo, "seen", flights[:seen]),
        ("ppo", ppo, "unseen", flights[seen:]),
        ("emsr-b", emsr_b_levels, "unseen", flights[seen:]),
        ("accept-all", lambda _: [0] * (CLASSES - 1), "unseen", flights[seen:]),
    ):
        scores = [ca.evaluate(flight, policy(flight)) for flight in some]
        ratios, gaps = [score.revenue_ratio for score in scores], [score.gap_closed for score in scores]
        print(f"{name:<12}{which:<9}{np.mean(ratios):11.4f}{min(ratios):13.4f}{np.mean(gaps):17.3f}")


if __name__ == "__main__":
    main()
