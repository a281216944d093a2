"""The README's figure and the leaderboard's summary. The published runs say who the strongest are."""

from dataclasses import replace

from matplotlib.ticker import PercentFormatter

from capalloc_env._report.figures import canvas
from capalloc_env._report.figures.charts import Charts
from capalloc_env._report.figures.draw_chart import draw_chart
from capalloc_env._report.tables.markup import Cell, Table
from capalloc_env._report.wording import lost

CLASSICAL, RL, DEMAND, TOLD = KINDS = (
    "A model or a rule, from its own sales",
    "RL, from its own sales",
    "From uncensored demand",
    "A formula, told the true distributions",
)
# Each panel has these, and the strongest of each of the other kinds.
PANELS = {
    "full": ("a. The textbook holds", ["sampled", "van-ryzin-mcgill"]),
    "hard": ("b. Buy-up, conditions, no-shows", ["sampled", "van-ryzin-mcgill"]),
    "choice": ("c. Logit choice, cancellations", ["fitted-dp"]),
}
NOTES = {"sampled": "the paper's policy", "ppo": "RL", "ppo-anytime": "RL"}
TICKS = {
    "van-ryzin-mcgill-tracking": "van-ryzin-mcgill-\ntracking",
    "ppo-pretrained": "ppo-pretrained (RL,\ntrained beforehand)",
    "ppo-anytime": "ppo-anytime (RL)",
}
HOTEL = "city-hotel"
BARS = {
    "Learns nothing": ("#777777", ["accept-all"]),
    "Takes all nights to be alike": ("#e69f00", ["sampled", "van-ryzin-mcgill", "fitted-dp", "ppo-anytime"]),
    "Built for demand that changes": (
        "#0072b2",
        ["van-ryzin-mcgill-tracking", "ppo-pretrained", "forecast-dp"],
    ),
}


def of_kind(field, rows, kind):
    kinds = {"sales": CLASSICAL, "demand": DEMAND, "distributions": TOLD}
    found = {
        each.name: RL if each.is_agent else kinds.get(each.runs[0].sees)
        for each in field.entrants
        if not each.is_yardstick
    }
    return [row for row in rows if found.get(row["learner"]) == kind]


def best(rows):
    return max(rows, key=lambda row: row["revenue_ratio"], default=None)


def summary(suites):
    def cell(suite, kind):
        field, comparison = suites[suite]
        row = best(of_kind(field, comparison["leaderboard"], kind))
        if row is None:
            return Cell("–")
        losses = f"{lost(1 - row['revenue_ratio'])}%; {lost(row['mean_loss'])}%"
        return Cell(losses, row["learner"] + ", trained beforehand" * row["pretrained"])

    rows = [[Cell(suite), *(cell(suite, kind) for kind in KINDS)] for suite in suites]
    return Table("", [*map(Cell, ["Suite", *KINDS])], rows, words=1 + len(KINDS))


def featured(field, comparison, always):
    """RL has two: the one that ends best, and the one that loses least on the way."""
    rows = {kind: of_kind(field, comparison["leaderboard"], kind) for kind in (CLASSICAL, RL, TOLD)}
    thrifty = min(rows[RL], key=lambda row: row["regret_rank"])
    chosen = [best(rows[CLASSICAL]), best(rows[RL]), thrifty, best(rows[TOLD])]
    return list(dict.fromkeys([*always, *(row["learner"] for row in chosen)]))


def draw_hotel(figure, field, comparison):
    """In the last cell. A calendar has no final policy, so the bars are what was lost on the way."""
    rows = (row for row in comparison["by_scenario"] if row["problem"] == HOTEL)
    losses, beside = (
        {row["learner"]: 1 - row["revenue_ratio"] for row in rows},
        figure.axes[-1].get_position(),
    )
    axes = figure.add_axes((0.68, beside.y0, 0.28, beside.height))
    for label, (colour, names) in BARS.items():
        names = sorted(names, key=losses.get, reverse=True)
        bars = axes.barh(
            [TICKS.get(name, name) for name in names],
            [losses[name] for name in names],
            0.6,
            color=colour,
            label=label,
        )
        axes.bar_label(bars, [f"{losses[name]:.1%}" for name in names], padding=2, size=canvas.SMALL)
    axes.margins(x=0.2)
    axes.invert_yaxis()
    axes.set_xlabel(f"Lost in {len(field.results.problems[HOTEL])} nights, against hindsight")
    axes.legend(loc="upper left", bbox_to_anchor=(-0.27, -0.17), frameon=False, fontsize=canvas.SMALL)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.tick_params(length=0, labelsize=canvas.SMALL)
    title = figure.texts[-1]
    figure.text(title.get_position()[0] + 0.5, title.get_position()[1], "d. A real hotel", size=canvas.TITLE)


def main_result(suites):
    """Each panel has the same numbers as its suite's table."""
    shown = {suite: featured(*suites[suite], always) for suite, (_, always) in PANELS.items()}
    with canvas.styled(labels := canvas.Labels([name for names in shown.values() for name in names])):
        charts = {suite: Charts(*suites[suite], labels, names).learning() for suite, names in shown.items()}
        panels = [
            panel._replace(
                title=PANELS[suite][0],
                lines=[line._replace(detail=NOTES.get(line.name, "")) for line in panel.lines],
            )
            for suite, chart in charts.items()
            for panel in chart.panels
        ]
        drawn = draw_chart(replace(charts["full"], panels=panels), labels).figure
        draw_hotel(drawn, *suites["changing"])
        return canvas.as_png(canvas.as_image(drawn), drawn.dpi)
