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
