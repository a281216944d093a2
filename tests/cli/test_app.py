import subprocess
import sys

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


def test_help_list_and_solve_load_nothing_heavy():
    out = subprocess.run([sys.executable, "-c", LIGHT], capture_output=True, text=True, check=True).stdout
    assert "Littlewood" in out
    assert out.endswith("\n[]\n")


def test_the_list_holds_the_whole_full_suite(capalloc):
    listed = capalloc("list", "--json").json
    assert [row["name"] for row in listed["scenarios"]] == list(ca.SCENARIOS)
    assert {row["name"] for row in listed["learners"]} == {*SUITES["full"].learners, "sb3"}
