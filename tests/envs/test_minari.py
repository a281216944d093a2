"""Minari's collector records every id, and what it gives back is what was played."""

import gymnasium as gym
import numpy as np
import pytest

import capalloc_env as ca

# Minari asks for an author, a link and the like.
pytestmark = pytest.mark.filterwarnings("ignore:.*is set to None:UserWarning")

FLIGHT = ca.random_problem(1, classes=3)
OVERBOOKED = FLIGHT.replace(overbooking={"no_show": 0.1, "denied_cost": 2000, "limit": 5})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("CapacityAllocation-v0", {"problem": "everything"}),
        ("CapacityAllocationContinuous-v0", {"problem": FLIGHT}),
        ("CapacityAllocationRequests-v0", {"problem": "everything-by-request"}),
        ("CapacityAllocationFamily-v0", {"problems": [FLIGHT, OVERBOOKED]}),
    ],
)
def test_infos_are_recorded_and_the_recovered_environment_replays_them(name, options, tmp_path, monkeypatch):
    import minari

    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    env = minari.DataCollector(gym.make(name, feedback="demand", **options), record_infos=True)
    env.action_space.seed(0)
    for seed in range(3):
        env.reset(seed=seed)
        while not env.step(env.action_space.sample())[2]:
            pass
    env.create_dataset("capalloc/test-v0")
    env.close()

    dataset = minari.load_dataset("capalloc/test-v0")
    again = dataset.recover_environment()
    assert len(dataset) == 3
    for seed, episode in enumerate(dataset):
        steps = [again.reset(seed=seed), *map(again.step, episode.actions)]
        np.testing.assert_array_equal(episode.observations, [step[0] for step in steps])
        assert {key: column.tolist() for key, column in episode.infos.items()} == {
            key: [step[-1][key] for step in steps] for key in steps[-1][-1]
        }
