"""Prints pip constraints that hold each dependency at its lower bound in pyproject.toml."""

import re
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in chain(project["dependencies"], *(extras[name] for name in extras if name != "dev")):
    bounded = re.match(r"([\w.-]+).*?>=\s*([\w.]+)", requirement)
    if not bounded:
        raise SystemExit(f"{requirement} has no lower bound in pyproject.toml")
    print(*bounded.groups(), sep="==")
