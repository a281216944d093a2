"""Putting the report together: the page, with its figures and tables beside it."""

import base64
import re
from collections import defaultdict
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure
from PIL.Image import Image

from .._files.text import printable
from . import canvas, exports, files, tables, wording
from .charts import Chart, Charts
from .comparison import Comparison
from .draw_chart import draw_chart, panel_boxes
from .draw_heat import colour, draw_heat
from .field import Field, Record
from .levels import final_levels
from .markup import Table

MOST_SCENARIOS_DRAWN = 20
_MOST_CELLS_DRAWN = 2500


def write_report(
    field: Field, comparison: Comparison, out: str | PathLike[str] | None, together: Sequence[str] = ()
) -> Path:
    """The learners that are `together` share one pair of axes."""
    folder = field.results.folder
    place = Path(out) if out is not None else folder / "report" if folder else Path("capalloc-report")
    files.check_place(place)
    builder = _Builder(field, comparison, together, with_files=not files.is_page(place))
    with canvas.styled(builder.labels):
        page = builder.page()
    if files.is_page(place):
        files.save_page(place, page)
        return place
    files.save_folder(place, builder.files | {files.PAGE: page})
    return place / files.PAGE


class _Builder:
    """Each method returns what the page shows of one part, and adds that part's files to `files`."""

    def __init__(
        self, field: Field, comparison: Comparison, together: Sequence[str], *, with_files: bool
    ) -> None:
        self._field, self._comparison, self._with_files = field, comparison, with_files
        classes = [name for problem in field.results.problems.values() for name in problem.names]
        self.labels = canvas.Labels([*(each.name for each in field.entrants), *field.problems, *classes])
        self._charts = Charts(field, comparison, self.labels, together)
        self.files: dict[str, bytes] = {}

    def page(self) -> bytes:
        field, comparison = self._field, self._comparison
        levels = {name: final_levels(field, name) for name in field.problems}
        if self._with_files:
            self.files |= exports.data_files(
                field, comparison, [row for rows in levels.values() for row in rows]
            )
        parts = {
            "leaderboard": self._table("leaderboard", tables.leaderboard(comparison)),
            "learning": self._chart("learning-curves", self._charts.learning()),
            "regret": self._chart("regret", self._charts.regret()),
            "final": self._table("final-scores", tables.final_scores(comparison)),
            "costs": self._table("costs", tables.costs(comparison)),
            "heat": self._table("scenarios", tables.scenarios(field, comparison), "Loss by scenario"),
            "pairs": self._table("pairs", tables.pairs(comparison), "Who beats whom"),
            "profiles": self._chart("profiles", self._charts.profiles()),
            "details": [self._scenario(n, name, levels[name]) for n, name in enumerate(field.problems, 1)],
        }
        about = {"extent": tables.extent(comparison), "files": sorted(self.files), **_provenance(field)}
        return _render(comparison | parts | about)

    def _scenario(self, number: int, name: str, levels: list[Record]) -> Record:
        """The number keeps file names distinct, whatever is left of the name."""
        stem = "-".join([f"{number:02}", *re.findall("[a-z0-9]+", name.lower()[:40])])
        drawn = number <= MOST_SCENARIOS_DRAWN
        table = tables.levels(self._field, self._comparison, name, levels)
        title = f"Protection levels on {self.labels(name)}" if drawn else None
        has_own_curves = drawn and self._field.shared != [name]
        return {
            "name": name,
            "problem": self._field.results.problems[name],
            "optimum": self._field.optima[name],
            "learning": has_own_curves and self._chart(f"curves-{stem}", self._charts.learning(name)),
            "levels": self._table(f"levels-{stem}", table, title),
        }

    def _table(self, name: str, table: Table, title: str | None = None) -> Record | None:
        """With a title, it is also drawn as a figure."""
        if not table.rows:
            return None
        if self._with_files:
            self.files |= exports.table_files(name, table)
            if title and len(table.rows) * len(table.headers) <= _MOST_CELLS_DRAWN:
                figure = draw_heat(table, title, self.labels)
                self._keep(name, figure, canvas.as_image(figure))
        return {"name": name, "table": table}

    def _chart(self, name: str, chart: Chart) -> Record | None:
        """The page gets the panels as separate pictures, which stack on a narrow screen."""
        if not chart.panels:
            return None
        figure = draw_chart(chart, self.labels)
        image = canvas.as_image(figure)
        if self._with_files:
            self._keep(name, figure, image)
        panels = []
        for box, (title, lines, _) in zip(panel_boxes(figure, chart), chart.panels, strict=True):
            picture = image.crop(box)
            names = ", ".join(line.name for line in lines)
            alt = f"{chart.y.label}, by {chart.x.label.lower()}. {title}: {names}"
            data = base64.b64encode(canvas.as_small_png(picture)).decode()
            panels.append({"alt": alt, "data": data, "width": picture.width, "height": picture.height})
        return {"name": name, "panels": panels, "footer": chart.footer}

    def _keep(self, name: str, figure: Figure, image: Image) -> None:
        self.files[f"figures/{name}.png"] = canvas.as_png(image, figure.dpi)
        self.files[f"figures/{name}.pdf"] = canvas.as_pdf(figure)


def _provenance(field: Field) -> Record:
    versions = defaultdict(set)
    for run in field.results.runs:
        for package, version in run.versions.items():
            versions[package].add(version)
    return {
        "versions": {package: sorted(each) for package, each in versions.items()},
        "learners": [each.runs[0] for each in field.entrants],
    }


def _render(content: Record) -> bytes:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    helpers = {"colour": colour, "count": wording.count, "digits": wording.digits}
    return environment.get_template("report.html").render(content | helpers).encode(errors="backslashreplace")
