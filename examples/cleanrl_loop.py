"""An actor-critic in one file, laid out as CleanRL's scripts are, and graded exactly. Needs torch."""

import gymnasium as gym
import torch
from torch import nn
from torch.distributions import Categorical

import capalloc_env as ca

NUM_ENVS, ACTIONS, UPDATES = 256, 21, 150

torch.manual_seed(0)
torch.set_num_threads(1)  # More threads only slow so small a network.
problem = ca.load_problem("talluri-close")
envs = gym.make_vec(
    "CapacityAllocation-v0",
    NUM_ENVS,
    problem=problem,
    action_levels=ACTIONS,
    scale_reward=True,
    # By default the step after a season's end only resets, and would have to be left out of the rollout.
    autoreset_mode=gym.vector.AutoresetMode.SAME_STEP,
)
(width,) = envs.single_observation_space.shape
actor = nn.Sequential(nn.Linear(width, 64), nn.Tanh(), nn.Linear(64, ACTIONS))
critic = nn.Sequential(nn.Linear(width, 64), nn.Tanh(), nn.Linear(64, 1), nn.Flatten(-2))
optimizer = torch.optim.Adam([*actor.parameters(), *critic.parameters()], lr=0.02)

next_obs = torch.as_tensor(envs.reset(seed=0)[0])
for _ in range(UPDATES):
    rollout = []
    for _ in problem.fares:  # All seasons end together, so a rollout is one whole season in each environment.
        obs = next_obs
        with torch.no_grad():
            action = Categorical(logits=actor(obs)).sample()
        seen, reward, terminated, truncated, info = envs.step(action.numpy())
        next_obs = torch.as_tensor(seen)
        rollout.append((obs, action, torch.as_tensor(reward, dtype=torch.float32)))

    observations, actions, rewards = map(torch.stack, zip(*rollout, strict=True))
    returns = rewards.flip(0).cumsum(0).flip(0)  # Undiscounted, as the grade is.
    errors, policy = returns - critic(observations), Categorical(logits=actor(observations))
    advantages = ((errors - errors.mean()) / errors.std()).detach()
    loss = (errors**2 - advantages * policy.log_prob(actions) - 0.02 * policy.entropy()).mean()
    optimizer.zero_grad()
    loss.backward()
    optimizer.step()

greedy = ca.tabulate(envs, lambda seen: actor(torch.as_tensor(seen)).argmax(dim=1))
sampling = ca.tabulate(envs, lambda seen: actor(torch.as_tensor(seen)).softmax(dim=1), stochastic=True)
print(f"most likely action  {ca.evaluate(problem, greedy).revenue_ratio:.5f}")
print(f"as it samples       {ca.evaluate(problem, sampling).revenue_ratio:.5f}")
