import json
from pathlib import Path

import numpy as np
import pytest

import capalloc_env as ca
from capalloc_env._harness.fingerprint import digest
from oracles import PUBLISHED, reference_problem

FROZEN = json.loads((Path(__file__).parent / "digests.json").read_text())


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_scenarios_match_the_reference(name):
    shipped, reference = ca.load_problem(name), reference_problem(name)
    assert (shipped.capacity, shipped.fares) == (reference.capacity, reference.fares)
    np.testing.assert_array_equal(shipped.pmfs, reference.pmfs)


@pytest.mark.parametrize("name", [*ca.SCENARIOS, *(f"random-{seed}" for seed in range(10))])
def test_a_name_keeps_its_content_and_accepting_everyone_loses(name):
    """Published results cite these names. A changed scenario needs a new name, never a new digest."""
    problem = ca.load_problem(name)
    assert digest(problem.replace(description="").to_dict()) == FROZEN[name]
    assert ca.evaluate(problem, [0] * (len(problem.fares) - 1)).revenue_ratio < 0.97


def test_a_misspelt_scenario_is_named():
    with pytest.raises(ca.InputError, match=r"'taluri-close'. Did you mean 'talluri-close'"):
        ca.load_problem("taluri-close")
