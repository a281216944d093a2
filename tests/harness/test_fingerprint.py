import sys
from dataclasses import dataclass
from types import ModuleType

import pytest

import capalloc_env as ca
from capalloc_env._harness.fingerprint import fingerprint

HELPERS = "MARGIN = 1\nUNUSED = 2\n"
MODULE = """
import functools
import numpy as np
import capalloc_env as ca
import helpers

SETTINGS = {"step": 30}
SEEDS = 5

@functools.cache
def shrink(level, by=7):
    return level / by if level < 99 else shrink(level - 1)

class Base(ca.Learner):
    sees = "fares"
    floor = 11

    @property
    def ceiling(self):
        return 88

class Mine(Base):
    def learn(self, task):
        # A remark.
        yield [np.clip(shrink(SETTINGS["step"]) + helpers.MARGIN, self.floor, self.ceiling) for _ in "a"]
"""


@pytest.fixture
def digest_after(monkeypatch):
    def digest(old="", new=""):
        monkeypatch.setitem(sys.modules, "helpers", helpers := ModuleType("helpers"))
        exec(HELPERS.replace(old, new), vars(helpers))
        exec(MODULE.replace(old, new), names := {"__name__": "mine"})
        return fingerprint(names["Mine"]())

    return digest


@pytest.mark.parametrize("old", ["30", "7", "99", "11", "88", "MARGIN = 1"])
def test_an_edit_to_whatever_the_learner_uses_shows(digest_after, old):
    assert digest_after(old, old + "0") != digest_after()


@pytest.mark.parametrize("old", ["SEEDS = 5", "UNUSED = 2", "A remark."])
def test_an_edit_to_anything_else_does_not(digest_after, old):
    assert digest_after(old, old + "0") == digest_after()


def test_settings_in_slots_are_saved():
    @dataclass(slots=True)
    class Slotted(ca.Learner):
        sees = "fares"
        level: int = 3

        def learn(self, task):
            yield [self.level]

    assert ca.bench("two-class", Slotted(4), seeds=1).runs[0].settings == {"level": 4}


def test_our_own_learners_go_by_the_packages_version():
    assert fingerprint(ca.make_learner("ppo"))["code"] is None
