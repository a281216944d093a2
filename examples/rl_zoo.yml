# PPO's settings for RL Zoo. docs/rl-libraries.md has the command.
CapacityAllocation-v0:
  env_kwargs: { problem: talluri-close, action_levels: 21, scale_reward: true }
  policy: MlpPolicy
  n_timesteps: 40000 # 10,000 seasons of four steps
  n_envs: 16
  n_steps: 32
  batch_size: 256
  gamma: 1.0
  learning_rate: 0.002
  normalize: true
  callback:
    - capalloc_env.agents.ExactEvalCallback: { eval_freq: 256, best_model_save_path: logs/exact }
