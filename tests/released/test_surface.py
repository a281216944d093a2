"""What each release offered is still offered, and gives the same numbers.

The expected values in each JSON file are that release's own answers to `release_probes`. More may be added to
the surface, so only what was there is compared. Never record a file again.
"""

import json
import shutil
import sys
from functools import cache
from pathlib import Path

import pytest

import capalloc_env as ca
import release_probes

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(HERE.glob("*.json"))}
PARTS = [(version, part) for version, answers in RELEASES.items() for part in answers]

# Results that were wrong. With conditions, `fitted-dp` skipped its first season.
CORRECTED = {"market_scores": {"everything fitted-dp", "random-hard-1 fitted-dp"}}


@cache
def answer(part):
    return getattr(release_probes, part)()


def assert_holds(now, released, place=()):
    """Mappings may have gained keys. All else is as it was, up to the rounding of another processor."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, (*place, key)
            assert_holds(now[key], value, (*place, key))
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for at, (item, value) in enumerate(zip(now, released, strict=True)):
            assert_holds(item, value, (*place, at))
    else:
        assert now == (
            pytest.approx(released, rel=1e-9, abs=1e-6) if isinstance(released, float) else released
        ), place


@pytest.mark.parametrize(("version", "part"), [p for p in PARTS if p[1] not in ("public_names", "json_keys")])
def test_it_is_as_released(version, part):
    released = RELEASES[version][part]
    assert_holds(answer(part), {key: released[key] for key in released.keys() - CORRECTED.get(part, set())})


@pytest.mark.parametrize("version", RELEASES)
def test_every_call_that_worked_still_means_the_same(version):
    now = answer("public_names")
    for name, released in RELEASES[version]["public_names"].items():
        assert released.keys() <= now[name].keys(), name
        for key, (position, default) in now[name].items():
            old_position, old_default = released.get(key, (None, None))
            assert old_position in (None, position), (name, key)
            assert old_default in (None, default), (name, key)
            assert key in released or default is not None, (name, key)


def test_the_json_keys_are_as_released(capalloc):
    now = release_probes.json_keys(capalloc)
    for answers in RELEASES.values():
        assert_holds(now, answers["json_keys"])


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="another Python counts as an edit")
@pytest.mark.filterwarnings("ignore:.*earlier runs")
def test_the_folder_of_a_users_own_learner_still_resumes(tmp_path):
    folder = shutil.copytree(HERE / "own-results-0.2.0", tmp_path / "results")
    stored = ca.load_results(folder).runs
    resumed = ca.bench("small-cabin", f"{HERE}/own_learners.py:Prior", seasons=5, seeds=2, out=folder).runs
    assert (resumed[:1], resumed[1].status) == (stored, "done")
