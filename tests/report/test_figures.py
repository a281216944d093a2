"""What the figures show, and that they can be read at their printed size."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import capalloc_env as ca
from capalloc_env._report.figures import canvas
from capalloc_env._report.figures.charts import Charts
from capalloc_env._report.figures.draw_chart import draw_chart
from capalloc_env._report.figures.draw_heat import draw_heat
from capalloc_env._report.figures.draw_policies import draw_policies
from capalloc_env._report.policies.behaviour import Behaviours
from capalloc_env._report.statistics.entrants import Field
from capalloc_env._report.tables import score_tables


def charts_of(results, together=()):
    return Charts(Field(results), ca.compare(results), str, together)


def assert_printable(drawing):
    """Every text is of 7 points or more, inside a figure of one or two columns, and clear of the others."""
    figure, caption = drawing
    assert figure.get_figwidth() in (3.25, 6.5)
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    ticks = [
        label
        for axes in figure.axes
        if not axes.axison
        for label in (*axes.xaxis.findobj(), *axes.yaxis.findobj())
    ]
    texts = [
        text for text in figure.findobj(Text) if text.get_visible() and text.get_text() and text not in ticks
    ]
    assert not any(text.get_text().startswith(caption[:25]) for text in texts)
    assert min(text.get_fontsize() for text in texts) >= 7
    boxes = [text.get_window_extent(renderer).padded(-1.5) for text in texts]
    for at, (text, box) in enumerate(zip(texts, boxes, strict=True)):
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
        assert not box.count_overlaps(boxes[:at]), text
    return [text.get_text() for text in texts]


def test_crowded_figures_fit_a_paper(make_results):
    problems = [f"a rather long scenario {n}" for n in range(18)]
    fixed = [f"fixed policy number {n}" for n in range(5)]
    scores = {name: {problem: [0.9] for problem in problems} for name in fixed}
    scores |= {
        name: {problem: [{1: -2, 10**5: 1 - 2e-6}] for problem in problems} for name in ("a", "b" * 60)
    }
    results = make_results(
        scores, sees={"a": "demand"} | dict.fromkeys(fixed, "fares"), seasons=dict.fromkeys(fixed, 0)
    )
    charts, labels = charts_of(results), canvas.Labels([*scores, *problems])
    with canvas.styled(labels):
        texts = assert_printable(draw_chart(charts.learning(), labels))
        assert {text.replace("\n", " ") for text in texts} >= set(fixed)
        assert_printable(draw_chart(charts.profiles(), labels))
        table = score_tables.scenarios(Field(results), ca.compare(results))
        assert assert_printable(draw_heat(table, labels)).count("<0.001") == 2 * len(problems)


@pytest.mark.parametrize("name", ["everything", "lee-hersh"])
def test_pictures_of_policies_fit_a_paper(name):
    policies = {f"{n} is a long name for a learner": [0, 1, n] for n in range(1, 5)}
    with canvas.styled(labels := canvas.Labels(policies)):
        figure = draw_policies(Behaviours(ca.load_problem(name), policies), list(policies), labels)
        assert any(text.startswith("The optimum") for text in assert_printable(figure))


def test_a_fixed_policy_with_no_loss_is_drawn():
    results = ca.bench("tight", ["optimal", "emsr-b", "sampled"], seasons=5, seeds=1)
    (panel,) = charts_of(results).learning("tight").panels
    assert [(mark.name, mark.y) for mark in panel.marks] == [("emsr-b", 0)]


def test_the_runs_stand_in_for_an_interval_that_says_nothing(make_results):
    wild, steady = [1, 1, 0.99, 0.6, 0.1], [0.9, 0.901, 0.902, 0.903, 0.904]
    chart = charts_of(make_results({"wild": {"p": wild}, "steady": {"p": steady}})).learning()
    lines = {line.name: line for line in chart.panels[0].lines}
    assert [loss for _, loss in lines["wild"].runs] == pytest.approx(1 - np.array(wild))
    assert np.isnan(lines["wild"].high).all()
    assert not lines["steady"].runs and lines["steady"].low < lines["steady"].high
    assert "Dots are single runs" in chart.caption


def test_a_learner_keeps_its_style_whoever_else_is_shown_and_whatever_it_is_called():
    def styles(results, together=()):
        return {
            line.name: line.style
            for panel in charts_of(results, together).learning().panels
            for line in panel.lines
        }

    own = type("Own", (type(ca.make_learner("sampled")),), {})
    many = styles(ca.bench("two-class", ["kaplan-meier", "empirical-dp", "sampled", own], seasons=5, seeds=1))
    few = styles(ca.bench("two-class", {"Own": own, "Lee": "sampled"}, seasons=5, seeds=1), ["Own", "Lee"])
    assert (few["Own"], few["Lee"]) == (many["Own"], many["sampled"])
    assert len({style.colour for style in many.values()}) == 4


def test_a_profile_is_drawn_in_steps(make_results):
    with canvas.styled(labels := canvas.Labels("a")):
        figure, _ = draw_chart(charts_of(make_results({"a": {"p": [0.9, 0.83]}})).profiles(), labels)
    (line,) = figure.axes[0].lines
    assert line.get_drawstyle() == "steps-post"
    assert line.get_xdata()[np.argmax(line.get_ydata())] == pytest.approx(0.17)


def test_chosen_learners_share_axes_whatever_they_saw(make_results):
    results = make_results({name: {"p": [0.9]} for name in "abc"}, sees={"b": "demand"})
    assert len(charts_of(results).learning().panels) == 2
    (panel,) = charts_of(results, ["b", "a"]).learning().panels
    assert [line[:2] for line in panel.lines] == [("b", "uncensored demand"), ("a", "its own sales")]


@pytest.mark.parametrize(
    ("learners", "message"),
    [
        (["z"], "unknown learner"),
        ([], "at least one"),
        ({" ": "a"}, "have a name"),
        ({"x": "a", "y": "a"}, "twice"),
    ],
)
def test_a_bad_choice_of_learners_is_named(make_results, learners, message):
    with pytest.raises(ca.InputError, match=message):
        ca.report(make_results({"a": {"p": [0.9]}}), learners=learners)
