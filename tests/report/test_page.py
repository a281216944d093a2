import csv
import json
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from html import unescape
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from scipy import stats

import capalloc_env as ca
from capalloc_env._report.figures import canvas
from capalloc_env._report.figures.charts import Charts
from capalloc_env._report.figures.draw_chart import draw_chart
from capalloc_env._report.statistics.entrants import Field

NAMES = ["<script>", "=1+1", "a_b & 50%", "[red]", "../x", r"$\x$", "_hidden", "a|b", "学习 Ωμέγα", "W" * 300]
PROBLEM = "../<b>$p$"


@pytest.fixture(scope="module")
def results(make_results):
    rng = np.random.default_rng(0)
    scores = {name: {PROBLEM: [{1: 0.6, 100: r} for r in rng.uniform(0.9, 1, 4)]} for name in NAMES}
    made = make_results(scores | {"<i>": {PROBLEM: ["failed"]}})
    return replace(made, problems={PROBLEM: made.problems[PROBLEM].replace(names=["=$y$<u>", "low"])})


@pytest.fixture(scope="module")
def page(results, tmp_path_factory):
    """Written under settings that would break it, with warnings, such as of missing glyphs, as errors."""
    with matplotlib.rc_context({"text.usetex": True}), warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        before = dict(matplotlib.rcParams.copy())
        path = ca.report(results, tmp_path_factory.mktemp("home") / "out")
        assert dict(matplotlib.rcParams.copy()) == before
    return path


def test_every_figure_and_table_comes_in_each_format_inside_the_folder(page):
    assert list(page.parent.parent.iterdir()) == [page.parent]
    for name in ("learning-curves", "regret", "profiles", "scenarios", "pairs", "levels-01-b-p"):
        assert (page.parent / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert b"/Type3" not in (pdf := (page.parent / f"figures/{name}.pdf").read_bytes())
        assert pdf.startswith(b"%PDF")
        assert ". " in (page.parent / f"figures/{name}.txt").read_text("utf-8")
    for suffix in ("csv", "md", "tex"):
        assert all(
            (page.parent / f"tables/{name}.{suffix}").is_file() for name in ("leaderboard", "scenarios")
        )


def test_names_stay_text_in_the_page_and_the_spreadsheets(page):
    html = page.read_text(encoding="utf-8")
    assert not any(tag in html for tag in ("<script", "<i>", "<u>", "<b>$p$"))
    assert all(name in unescape(html) for name in [*NAMES, PROBLEM])
    for path in page.parent.glob("tables/*.csv"):
        rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        assert not any(cell.startswith("=") for row in rows for cell in row)


def test_names_stay_text_in_a_legend(results):
    with canvas.styled(labels := canvas.Labels(NAMES)):
        figure, _ = draw_chart(Charts(Field(results), ca.compare(results), labels).learning(), labels)
    texts = [text for axes in figure.axes for text in axes.get_legend().get_texts()]
    assert {text.get_text() for text in texts} >= set(NAMES[:8])
    assert not any(text.get_parse_math() for text in texts)


def test_the_matrices_give_the_leaderboard_by_rliables_formula(page, results):
    matrices = json.loads((page.parent / "tables/rliable.json").read_text())
    assert matrices["format"] == 1
    for measure in ("revenue_ratio", "gap_closed"):
        assert matrices[measure]["tasks"] == [PROBLEM]
        for row in ca.compare(results)["leaderboard"]:
            matrix = np.array(matrices[measure]["scores"][row["learner"]])
            assert matrix.shape == (4, 1)
            assert stats.trim_mean(matrix, 0.25, axis=None) == pytest.approx(row[measure])


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_needs_no_network_and_no_sideways_scroll(page):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        tab, asked = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(), []
        tab.on("request", lambda request: asked.append(request.url))
        tab.goto(page.as_uri())
        for width in (1366, 390):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
        assert set(tab.evaluate("[...document.images].map(image => image.naturalWidth > 0)")) == {True}
        assert tab.evaluate("document.scripts.length") == 0
        links = tab.evaluate("[...document.links].map(link => link.getAttribute('href'))")
        assert all(tab.locator(to).count() if to[0] == "#" else (page.parent / to).is_file() for to in links)
    assert [url for url in asked if not url.startswith("data:")] == [page.as_uri()]


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_long_class_name_stays_within_its_column(tmp_path):
    names = ["Business, fully flexible and refundable", "Premium economy with advance purchase"]
    problem = ca.Problem(5, [10, 4], [[1, 3], [2, 6]], names=names, buy_up=[0, 0.3])
    page = ca.report(ca.bench(problem, "emsr-b-adjusted", seeds=1), tmp_path / "page.html")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tab.goto(page.as_uri())
        overhangs = tab.locator(".whole").evaluate_all(
            "parts => parts.map(part => part.offsetWidth - part.closest('th').offsetWidth)"
        )
    assert max(overhangs) <= 0


def test_every_kind_of_run_is_reported_for_what_it_is(tmp_path):
    stored = Path(__file__).parents[1] / "harness/results-format-1"
    html = ca.report(stored, tmp_path / "page.html").read_text(encoding="utf-8")
    assert "estimated by simulation, because the policy has memory: memory." in html
    assert "<b>broken</b> failed on" in html
    assert "<b>declines</b> was skipped on" in html
    assert "≈ marks a policy that is no set of levels" in html
    assert "One seed gives no interval" in html
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]


def test_one_class_has_no_gap_no_levels_and_no_loss_to_draw(tmp_path):
    results = ca.bench(ca.Problem(5, [10], [{3: 1}]), "empirical-dp", seasons=5, seeds=2)
    html = ca.report(results, tmp_path / "page.html").read_text(encoding="utf-8")
    assert "it matched the optimal revenue" in html
    assert "one class needs none" in html
    assert "where accepting everyone is optimal" in html


def test_with_no_finished_run_the_page_says_why(make_results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = ca.report(make_results({"a": {"p": ["failed"]}}))
    assert page == Path("capalloc-report/index.html")
    assert all(words in page.read_text(encoding="utf-8") for words in ("No run has finished", "for a reason"))


def test_the_drawing_libraries_load_late_and_pyplot_never():
    code = """
import sys, capalloc_env._cli.app
assert not {"matplotlib", "jinja2", "scipy.stats"} & sys.modules.keys()
import capalloc_env._report.page.build
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
