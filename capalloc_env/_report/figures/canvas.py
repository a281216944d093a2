"""What all figures share: the style, users' names as labels, and the files. Nothing here touches pyplot."""

import io
import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import font_manager, style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox
from PIL import Image

from ..._files.text import printable
from ..._files.whole import write_whole

INK, GREY, ACCENT = "#1f2328", "#59636e", "#0072b2"
# Okabe and Ito's, which the colour-blind tell apart.
COLOURS = [ACCENT, "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00"]
# Figures are drawn at their printed size: one or two columns of a paper in inches, and type in points.
COLUMN, PAGE = 3.25, 6.5
TITLE, TEXT, SMALL = 8.5, 7.5, 7
# The height of a line of small type, in inches.
LINE = 0.125

_FONT = "DejaVu Sans"
_DPI, _MOST_PIXELS = 220, 8000
_LONGEST_LABEL = 25
_PDF: dict[str, Any] = {"format": "pdf", "metadata": {"CreationDate": None}}
_STYLE = {
    "font.size": TEXT,
    "axes.linewidth": 0.6,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "grid.color": "#e8eaed",
    # Publishers refuse the default, Type 3. Embedding a face is slow, so the figures use no bold.
    "pdf.fonttype": 42,
}


class Drawing(NamedTuple):
    """No title or caption is drawn in, since a paper sets its own."""

    figure: Figure
    caption: str


class Labels:
    """Names cut to fit a figure, and still distinct. A character that no installed font has is spelt out."""

    def __init__(self, names: Iterable[str]) -> None:
        names = list(dict.fromkeys(names))
        self.fonts, missing = _fonts_for({character for name in names for character in printable(name)})
        spelt = {ord(character): ascii(character)[1:-1] for character in missing}
        short = {name: _shortened(printable(name).translate(spelt)) for name in names}
        uses, seen = Counter(short.values()), Counter[str]()
        self._labels = {}
        for name, label in short.items():
            seen[label] += 1
            self._labels[name] = label if uses[label] == 1 else f"{label} #{seen[label]}"

    def __call__(self, text: str) -> str:
        return self._labels.get(text, text)


@contextmanager
def styled(labels: Labels) -> Iterator[None]:
    """Our style alone, whatever the user's is. Theirs comes back afterwards."""
    settings: dict[Any, Any] = _STYLE | {"font.family": labels.fonts}
    with style.context(["default", settings]):
        yield


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=min(_DPI, _MOST_PIXELS / max(width, height)))


def widest(texts: Iterable[str], size: float = SMALL) -> float:
    """In inches."""
    font = font_manager.FontProperties(size=size)
    lines = {line for text in texts for line in text.split("\n")}
    return (
        max((text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines), default=0)
        / 72
    )


def wrapped(text: str, width: float, size: float = SMALL) -> list[str]:
    """In lines of at most `width` inches."""
    letters = math.ceil(len(text) * width / max(widest([text], size), width))
    while True:
        lines = textwrap.wrap(text, max(letters, 1), break_on_hyphens=" " not in text)
        if letters <= 1 or widest(lines, size) <= width:
            return lines
        letters -= 1 + letters // 30


def as_image(figure: Figure) -> Image.Image:
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    return Image.frombytes("RGBA", size, pixels).convert("RGB")


def as_png(image: Image.Image, dpi: float) -> bytes:
    image.save(file := io.BytesIO(), "PNG", dpi=(dpi, dpi), compress_level=4)
    return file.getvalue()


def as_small_png(image: Image.Image) -> bytes:
    """With a palette, for the page. Median cut keeps white pure."""
    image.quantize(128, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def as_pdf(figure: Figure) -> bytes:
    figure.savefig(file := io.BytesIO(), **_PDF)
    return file.getvalue()


def save(drawing: Drawing, title: str, path: Path) -> None:
    """A picture that stands alone, with its title and caption under it. As PDF if the name says so."""
    figure, (width, height) = drawing.figure, drawing.figure.get_size_inches()
    lines = wrapped(f"{title}. {drawing.caption}", width - 0.15)
    figure.text(0.05 / width, 0, "\n".join(lines), va="top", size=SMALL, color=GREY)
    box, kind = Bbox([[0, -LINE * len(lines) - 0.05], [width, height]]), path.suffix.lower()
    options: dict[str, Any] = _PDF if kind == ".pdf" else {"format": "png"}
    figure.savefig(file := io.BytesIO(), bbox_inches=box, **options)
    write_whole(path, file.getvalue())


def _shortened(text: str) -> str:
    """The end of a long name often tells it from its siblings."""
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 11]}…{text[-10:]}"


def _fonts_for(characters: set[str]) -> tuple[list[str], set[str]]:
    """The font families that draw the characters, and the characters that none does."""
    regular = (
        font for font in font_manager.fontManager.ttflist if (font.style, font.weight) == ("normal", 400)
    )
    families, missing = [_FONT], characters
    for font in sorted(regular, key=lambda font: (font.name != _FONT, font.name)):
        # Matplotlib's font of last resort has a box for everything.
        if missing and not font.name.startswith("Last Resort"):
            with suppress(OSError, RuntimeError):
                glyphs = font_manager.get_font(font.fname).get_charmap()
                if found := {character for character in missing if ord(character) in glyphs}:
                    families, missing = [*families, font.name], missing - found
    return list(dict.fromkeys(families)), missing
