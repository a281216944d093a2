"""PPO that was trained beforehand."""

import runpy
import sys

import numpy as np
import pytest

import capalloc_env as ca


def loss_of(learner):
    (run,) = ca.bench("random-calendar-3", learner, seasons=200, seeds=1).runs
    assert run.status == "done", run.reason
    return 1 - run.final.revenue_ratio


def test_it_adapts_to_weekdays_on_a_calendar_that_it_has_not_seen():
    assert loss_of("ppo-pretrained") < loss_of("van-ryzin-mcgill-tracking") / 2


def test_it_skips_another_number_of_classes_and_never_unpickles(tmp_path):
    (run,) = ca.bench("two-class", "ppo-pretrained", seeds=1).runs
    assert (run.status, "4 classes" in run.reason) == ("skipped", True)
    np.savez(tmp_path / "objects.npz", np.array([{}]))
    learner = ca.make_learner("ppo-pretrained", weights=str(tmp_path / "objects.npz"))
    assert "cannot read the weights" in ca.bench("talluri-close", learner, seeds=1).runs[0].reason


def test_its_command_makes_weights_that_have_begun_to_learn(tmp_path, monkeypatch):
    pytest.importorskip("stable_baselines3")
    monkeypatch.setattr(sys, "argv", ["pretrain", str(tmp_path / "own.npz"), "--seasons", "30000"])
    runpy.run_module("capalloc_env.agents.pretrain", run_name="__main__")
    assert loss_of(ca.make_learner("ppo-pretrained", weights=str(tmp_path / "own.npz"))) < loss_of(
        "accept-all"
    )
