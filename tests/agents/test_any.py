"""Handing in a Stable-Baselines3 class that the package does not know."""

import pytest

import capalloc_env as ca

sb3 = pytest.importorskip("stable_baselines3")

# By hand: protecting 2 of the 4 seats earns 2·10 + 2·5 = 30, and anything else at most 25.
TINY = ca.Problem(4, [10, 5], [[2], [4]])
SMALL = {"policy_kwargs": {"net_arch": [32, 32]}}


def run(learner, seasons):
    (only,) = ca.bench(TINY, learner, seasons=seasons, seeds=1).runs
    return only


def test_td3_solves_a_tiny_task():
    learner = ca.make_learner(sb3.TD3, num_envs=2, learning_rate=3e-3, options=SMALL | {"tau": 0.05})
    assert run(learner, 600).final.expected_revenue == pytest.approx(30)


@pytest.mark.parametrize("name", ["PPO", "A2C", "DQN", "SAC", "TD3", "DDPG"])
@pytest.mark.filterwarnings("error")
def test_a_class_and_its_name_give_the_same_run(name):
    by_class = run(ca.make_learner(getattr(sb3, name), options=SMALL), 8)
    by_name = run(ca.make_learner("sb3", algorithm=f"stable_baselines3:{name}", options=SMALL), 8)
    assert (by_class.final.seasons, by_class.learner, by_name.learner) == (8, name, name)
    assert by_class.final.regret == by_name.final.regret


@pytest.mark.parametrize(("continuous", "space"), [(None, "Discrete"), (True, "Box")])
def test_a_subclass_gets_its_own_options_and_one_schedule_for_the_whole_budget(continuous, space):
    seen = []

    class Mine(sb3.A2C):
        def __init__(self, *arguments, label, **keywords):
            super().__init__(*arguments, **keywords)
            self.label = label

        def train(self):
            seen.append((self.label, type(self.action_space).__name__, self._current_progress_remaining))

    run(ca.make_learner(Mine, continuous=continuous, options={"label": "mine"}), 9)
    assert seen == [("mine", space, pytest.approx(1 - update / 10)) for update in range(1, 10)]


def test_rollouts_that_cut_across_seasons_stay_within_the_budget():
    # Two rollouts of 7 steps fit into 10 seasons of 2 steps, and a third does not.
    assert run(ca.make_learner(sb3.A2C, options={"n_steps": 7}), 10).final.seasons == 7


def test_a_rollout_longer_than_the_budget_is_explained():
    skipped = run(ca.make_learner(sb3.A2C, options={"n_steps": 2048}), 10)
    assert skipped.status == "skipped"
    assert "2,048 steps" in skipped.reason


@pytest.mark.parametrize(("name", "exact"), [("RecurrentPPO", False), ("MaskablePPO", True)])
@pytest.mark.filterwarnings("error")
def test_the_contributed_algorithms_run_as_named(name, exact):
    pytest.importorskip("sb3_contrib")
    small = {"policy_kwargs": {"lstm_hidden_size": 4, "net_arch": [4]}} if name == "RecurrentPPO" else SMALL
    done = run(ca.make_learner(f"sb3_contrib:{name}", options=small), 5)
    assert (done.status, done.learner, done.final.seasons) == ("done", name, 5), done.reason
    assert (done.final.interval is None) == exact
