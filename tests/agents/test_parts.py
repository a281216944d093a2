"""The update of the table, and the fixed layers, against values worked by hand."""

import numpy as np
import pytest
from gymnasium import spaces

from capalloc_env.agents._tabular import QTable


def test_steps_of_one_over_n_give_the_mean_target():
    table = QTable(states=2, actions=2, step_power=1)
    table.update(np.array([1, 1, 1]), np.array([0, 0, 1]), np.array([1.0, 2.0, 5.0]), None)
    table.update(np.array([1]), np.array([0]), np.array([6.0]), None)
    table.update(np.array([0]), np.array([1]), np.array([2.0]), np.array([1]))
    assert table.values == pytest.approx(np.array([[0, 2 + 5], [(1 + 2 + 6) / 3, 5]]))


def test_ramps_keep_the_whole_observation():
    torch = pytest.importorskip("torch")
    from capalloc_env.agents._networks import Ramps

    features = Ramps(spaces.Box(0, 1, (4,)), steps=3)(torch.tensor([[0, 1, 0, 0.27]]))[0].tolist()
    halfway, left = [0.5] * 5 + [-0.5] * 5, [0.5, 0.5, 0.2] + [-0.5] * 7
    assert features == pytest.approx([0, 1, 0, *halfway, *left], abs=1e-6)


@pytest.mark.parametrize("width", [0, 0.05, 1])
def test_blur_keeps_a_constant_and_spreads_a_peak_evenly(width):
    torch = pytest.importorskip("torch")
    from capalloc_env.agents._networks import Blur

    blur, peak = Blur(51, width), torch.eye(51)[25]
    assert blur(torch.ones(51)).tolist() == pytest.approx([1] * 51)
    assert (blur(peak)[24] > 0) == (width > 0)
    assert blur(peak)[24] == pytest.approx(blur(peak)[26])


def test_ramps_of_the_periods_gone_have_a_copy_for_the_condition_in_force():
    torch = pytest.importorskip("torch")
    from capalloc_env.agents._networks import Ramps

    features = Ramps(spaces.Box(0, 1, (4,)), steps=0)(torch.tensor([[0.5, 0, 1, 1]]))[0].tolist()
    shared = [0.5] * 5 + [-0.5] * 5 + [0.5] * 10
    assert features == pytest.approx(shared + [0] * 20 + shared)


def test_each_epoch_gets_the_advantages_of_the_critic_as_it_is():
    torch = pytest.importorskip("torch")
    from capalloc_env.agents._rollouts import FreshAdvantages

    buffer = FreshAdvantages(2, spaces.Box(0, 9, (1,)), spaces.Discrete(2), "cpu", 0, gamma=1, n_envs=2)
    zeros = torch.zeros(2)
    for step, states in enumerate([[[1], [2]], [[4], [8]]]):
        buffer.add(np.array(states), np.zeros(2), np.full(2, 10), np.full(2, step == 0), zeros, zeros)
    buffer.compute_returns_and_advantage(zeros, np.ones(2))
    for slope in (1, 2):
        buffer.critic = lambda states, slope=slope: slope * states
        (batch,) = buffer.get()
        found = dict(zip(batch.observations[:, 0].tolist(), batch.advantages.tolist(), strict=True))
        # With λ = 0 the advantage is r + V(s′) − V(s).
        assert found == {1: 10 + 3 * slope, 2: 10 + 6 * slope, 4: 10 - 4 * slope, 8: 10 - 8 * slope}
