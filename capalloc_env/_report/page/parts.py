"""The parts of a report. Each method returns what the page shows of one, and keeps that part's files."""

import base64

from PIL.Image import Image

from ..._files.text import printable
from ..figures import canvas
from ..figures.charts import Chart
from ..figures.draw_chart import draw_chart, panel_boxes
from ..figures.draw_heat import draw_heat
from ..statistics.entrants import Record
from ..tables import exports
from ..tables.markup import Table
from ..wording import listed

_MOST_CELLS_DRAWN = 2500


class PageParts:
    def __init__(self, labels: canvas.Labels, *, with_files: bool) -> None:
        self.labels, self.with_files = labels, with_files
        self.files: dict[str, bytes] = {}

    def table(self, name: str, table: Table, title: str | None = None) -> Record | None:
        """With a title for its caption, it is also drawn as a figure."""
        if not table.rows:
            return None
        if self.with_files:
            self.files |= exports.table_files(name, table)
            if title and len(table.rows) * len(table.headers) <= _MOST_CELLS_DRAWN:
                self._keep(name, title, draw_heat(table, self.labels))
        return {"name": name, "table": table}

    def chart(self, name: str, title: str, chart: Chart) -> Record | None:
        """The page gets the panels as separate pictures, which stack on a narrow screen."""
        if not chart.panels:
            return None
        image = self._keep(name, title, drawing := draw_chart(chart, self.labels))
        panels = []
        for box, (panel, lines, _) in zip(panel_boxes(drawing.figure, chart), chart.panels, strict=True):
            names = ", ".join(line.name for line in lines)
            alt = f"{chart.y.label}, by {chart.x.label.lower()}. {panel or 'Learners'}: {names}"
            panels.append(_inline(image.crop(box), alt))
        return {"name": name, "panels": panels, "caption": chart.caption}

    def picture(self, name: str, title: str, drawing: canvas.Drawing, learners: list[str]) -> Record:
        image = self._keep(name, title, drawing)
        return {"name": name, "caption": drawing.caption} | _inline(image, f"{title}: {listed(learners)}")

    def _keep(self, name: str, title: str, drawing: canvas.Drawing) -> Image:
        image = canvas.as_image(figure := drawing.figure)
        if self.with_files:
            self.files[f"figures/{name}.png"] = canvas.as_png(image, figure.dpi)
            self.files[f"figures/{name}.pdf"] = canvas.as_pdf(figure)
            self.files[f"figures/{name}.txt"] = f"{printable(f'{title}. {drawing.caption}')}\n".encode()
        return image


def _inline(image: Image, alt: str) -> Record:
    data = base64.b64encode(canvas.as_small_png(image)).decode()
    return {"alt": alt, "data": data, "width": image.width, "height": image.height}
