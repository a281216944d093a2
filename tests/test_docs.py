"""The manual's code runs and its links lead somewhere. Blocks marked `py` are fragments, and are not run."""

import re
import tomllib
from pathlib import Path

import gymnasium as gym
import pytest

import capalloc_env as ca

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# These say that their agent reaches about 0.99, which other processors may miss by a little.
PROMISE_A_GRADE = {"README.md", "docs/tutorials/training.md"}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def code_of(page):
    return "\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", list(filter(code_of, PAGES)), ids=name_of)
def test_its_python_runs(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path / "minari"))
    names = {"__name__": "__main__"}
    exec(compile(code_of(page), page.name, "exec"), names)
    for run in getattr(names.get("results"), "runs", []):
        assert run.status == "done", run.reason
    if name_of(page) in PROMISE_A_GRADE:
        assert names["score"].revenue_ratio > 0.98


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_its_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_every_picture_is_shown_on_a_page():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert {path.name for path in ROOT.glob("docs/images/*")} == set(re.findall(r"images/([^)]+)\)", text))


def test_every_environment_id_has_a_page_with_a_picture():
    pages = [page.read_text("utf-8") for page in ROOT.glob("docs/environments/*.md")]
    titles = {page.splitlines()[0] for page in pages if "![" in page}
    assert titles == {f"# {name}" for name in gym.registry if name.startswith("CapacityAllocation")}


def test_the_api_reference_lists_every_name_of_the_package():
    listed = re.findall(
        r"^\.\. \w+:: (\w+)$", (ROOT / "docs/api/capalloc_env.rst").read_text("utf-8"), re.MULTILINE
    )
    assert set(listed) - {"capalloc_env"} == set(ca.__all__) - {"theory"}  # A module has a page of its own.


def test_the_citation_is_of_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"version: {version}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
