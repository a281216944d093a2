"""The wheel, away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "capalloc_env": "capalloc_env",
    "baselines": "capalloc_env/baselines",
    "agents": "capalloc_env/agents",
}


def test_the_wheel_holds_every_source_file_and_runs_beside_a_users_own_agents_and_baselines(tmp_path):
    source, installed, home = (tmp_path / name for name in ("source", "installed", "home"))
    expected = set()
    for folder, package in PACKAGES.items():
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        files = (path for path in (source / folder).rglob("*") if path.is_file())
        expected |= {f"{package}/{path.relative_to(source / folder).as_posix()}" for path in files}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(installed)

    for name in ("agents", "baselines"):
        (home / name).mkdir(parents=True)
        (home / name / "__init__.py").write_text("raise ImportError('this is the user\\'s own package')")
    # -S leaves out the hook of the editable install, so nothing can come from the checkout.
    path = os.pathsep.join([str(installed), *site.getsitepackages()])
    options = "--learner sampled --learner q-learning --seasons 9 --seeds 1 --jobs 1 --no-report --json"
    command = [sys.executable, "-S", "-m", "capalloc_env", "bench", *options.split()]
    done = subprocess.run(
        command, cwd=home, env=os.environ | {"PYTHONPATH": path}, capture_output=True, check=True
    )
    assert {row["learner"] for row in json.loads(done.stdout)["runs"]} == {"sampled", "q-learning"}
