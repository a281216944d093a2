"""Settings are checked before training, and reach the algorithm."""

import dataclasses
import subprocess
import sys

import pytest

import capalloc_env as ca
from capalloc_env._learning.ledger import Ledger
from capalloc_env._model.problem import cabin_of

NAMES = ["q-learning", "ppo", "a2c", "dqn", "sac", "sb3", "ppo-anytime", "a2c-anytime", "dqn-anytime"]


def untrained(name, **settings):
    pytest.importorskip("stable_baselines3")
    task = ca.Task(cabin_of(ca.load_problem("talluri-close")), "sales", Ledger(None, 20_000), [20_000])
    return ca.make_learner(name, **settings)._model(task)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("bad", [-1, float("nan"), "many"])
def test_every_setting_refuses_nonsense_by_name(name, bad):
    kind = type(ca.make_learner(name))
    for setting in dataclasses.fields(kind):
        with pytest.raises(ca.InputError, match=setting.name):
            kind(**{setting.name: bad})


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("ppo", {"learning_rat": 0.1}, "Did you mean 'learning_rate'"),
        ("ppo", {"net_arch": [64, 0]}, "each width in net_arch"),
        ("ppo", {"options": {"seed": 1}}, "cannot hold 'seed'"),
        ("a2c", {"gae_lambda": 1.5}, "from 0 to 1"),
        ("sac", {"tau": 0}, "above zero"),
        ("q-learning", {"state_levels": 10**6}, "the limit is 1,001"),
        ("sb3", {"algorithm": "collections:Counter"}, "algorithm class"),
        ("sb3", {"algorithm": "no_such_module:TD3"}, "No module named 'no_such_module'"),
    ],
)
def test_bad_settings_are_explained(name, settings, message):
    with pytest.raises(ca.InputError, match=message):
        ca.make_learner(name, **settings)


def test_the_command_refuses_a_bad_setting(capalloc):
    outcome = capalloc("bench", "--learner", "ppo", "--set", "ppo.learning_rate=0")
    assert outcome.code == 2
    assert "learning_rate must be above zero" in " ".join(outcome.err.split())


def test_settings_reach_the_model_and_options_overrule_them():
    model = untrained(
        "ppo",
        learning_rate=0.02,
        action_levels=11,
        n_epochs=3,
        ent_coef=0.5,
        options={"ent_coef": 0.25, "policy_kwargs": {"net_arch": [8]}},
    )
    assert (model.lr_schedule(0.5), model.action_space.n, model.n_epochs) == (0.01, 11, 3)
    assert (model.ent_coef, model.policy.net_arch, model.gamma) == (0.25, [8], 1)


def test_a_misspelt_option_is_named():
    with pytest.raises(ca.InputError, match="Did you mean 'max_grad_norm'"):
        untrained("dqn", options={"max_grad_nrom": 1})


def test_torch_is_loaded_only_to_train():
    script = f"""
import sys, capalloc_env as ca
assert all(ca.make_learner(name).sees == "sales" for name in {NAMES})
assert ca.bench("two-class", "q-learning", seasons=10, seeds=1).runs[0].status == "done"
assert "torch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_without_the_library_a_run_is_skipped_with_advice(monkeypatch):
    monkeypatch.setattr("capalloc_env.agents._adapter.find_spec", lambda name: None)
    (run,) = ca.bench("two-class", "ppo", seeds=1).runs
    assert run.status == "skipped"
    assert "pip install stable-baselines3" in run.reason
