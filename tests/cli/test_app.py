import subprocess
import sys

import pytest

import capalloc_env as ca
from capalloc_env._harness.plan import SUITES

LIGHT = """
import contextlib, sys
from capalloc_env._cli.app import main

for arguments in (["--help"], ["list"], ["solve", "two-class"]):
    with contextlib.suppress(SystemExit):
        main(arguments)
print(sorted({"torch", "matplotlib", "pandas", "fastapi", "distributed"} & sys.modules.keys()))
"""

CAPPED = """
import psutil, resource
from capalloc_env._cli.app import main

cap = psutil.Process().memory_info().vms + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
main(["solve", "huge.toml"])
"""


def test_help_list_and_solve_load_nothing_heavy():
    out = subprocess.run([sys.executable, "-c", LIGHT], capture_output=True, text=True, check=True).stdout
    assert "Littlewood" in out
    assert out.endswith("\n[]\n")


def test_the_list_holds_every_suites_learners(capalloc):
    assert max(map(len, capalloc("list").out.splitlines())) <= 80
    listed = capalloc("list", "--json").json
    assert [row["name"] for row in listed["scenarios"]][:14] == list(ca.SCENARIOS)
    assert {row["name"] for row in listed["learners"]} == {
        "sb3",
        "ppo-anytime",
        "a2c-anytime",
        "dqn-anytime",
    }.union(*(suite.learners for suite in SUITES.values()))


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the address space")
def test_a_problem_that_exceeds_the_memory_gets_a_message(tmp_path):
    fare_class = '[[classes]]\nfare = 1\ndemand = { kind = "table", values = [9], probabilities = [1] }\n'
    (tmp_path / "huge.toml").write_text("capacity = 2000000\n" + 200 * fare_class)
    done = subprocess.run([sys.executable, "-c", CAPPED], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("Error: out of memory")
    assert "Traceback" not in done.stderr
