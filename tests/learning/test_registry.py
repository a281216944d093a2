import sys

import pytest

import capalloc_env as ca
from capalloc_env._learning.registry import installed
from capalloc_env.baselines import VanRyzinMcGill

STRANGER = """
import capalloc_env as ca

class Half(ca.Learner):
    sees = "fares"

    def learn(self, task):
        yield [task.capacity / 2] * (len(task.fares) - 1)
"""


@pytest.mark.parametrize(
    "source", ["van-ryzin-mcgill", "capalloc_env.baselines:VanRyzinMcGill", VanRyzinMcGill]
)
def test_a_name_a_path_and_a_class_give_the_same_learner(source):
    assert ca.make_learner(source, gain=3) == VanRyzinMcGill(gain=3.0)


def test_a_strangers_entry_point_is_found_as_ours_are(tmp_path, monkeypatch, request):
    (tmp_path / "stranger.py").write_text(STRANGER)
    (about := tmp_path / "stranger-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Name: stranger\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text("[capalloc.learners]\nhalf = stranger:Half\n")
    monkeypatch.syspath_prepend(tmp_path)
    installed.cache_clear()
    request.addfinalizer(installed.cache_clear)
    (run,) = ca.bench("two-class", "half", seeds=1).runs
    assert (run.learner, run.final.protection_levels) == ("half", [50])


class Undeclared(ca.Learner):
    def learn(self, task):
        yield []


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        ("sampeld", {}, "'sampeld'.*'sampled'"),
        ("no_such_module:Mine", {}, "no_such_module"),
        ("json:JSONDecoder", {}, "no learner"),
        (Undeclared, {}, "must declare `sees`"),
        ("van-ryzin-mcgill", {"gian": 1}, "'gian'.*'gain'"),
        ("van-ryzin-mcgill", {"gain": "much"}, "gain"),
        ("van-ryzin-mcgill", {"gain": -1}, "gain"),
        (VanRyzinMcGill(), {"gain": 1}, "already an object"),
    ],
)
def test_mistakes_are_named(source, settings, message):
    with pytest.raises(ca.InputError, match=message):
        ca.make_learner(source, **settings)


def test_a_path_finds_a_class_whose_plain_attributes_are_settings(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    text = STRANGER.replace("task.capacity / 2", "self.level").replace('"fares"', '"fares"\n    level = 1')
    (tmp_path / "by_path.py").write_text(text)
    (run,) = ca.bench("two-class", ca.make_learner(f"{tmp_path}/by_path.py:Half", level=7), seeds=1).runs
    assert (run.settings, run.final.protection_levels) == ({"level": 7}, [7])
