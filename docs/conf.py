"""Sphinx's settings. The pages are plain Markdown, so that they read as well on a git host."""

import re
import tomllib
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer

_ROOT = Path(__file__).parents[1]
_package = tomllib.loads((_ROOT / "pyproject.toml").read_text("utf-8"))["project"]

project = _package["name"]
release = _package["version"]
author = "The capalloc-env contributors"
copyright = f"2026, {author}"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]  # As a git host reads it.
myst_heading_anchors = 3  # The anchors that a git host gives to headings.
smartquotes_action = "D"  # Dashes only: docstrings quote strings that a reader may copy.

default_role = "code"  # Docstrings mark code as Markdown does.
autodoc_default_options = {"members": True}
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
napoleon_custom_sections = [("Attributes", "params_style")]  # So that two names can share an entry.
napoleon_use_param = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_math_renderer = "mathml"
html_copy_source = False
html_static_path = ["_static"]
html_css_files = ["width.css"]


def _readme_as_front_page(app, page, source):
    """The README lies outside this folder, so the links from it and to it have to follow it in."""
    if page == "index":
        readme = (_ROOT / "README.md").read_text("utf-8")
        readme = re.sub(r"\]\((?!https?:|#)", "](../", readme).replace("](../docs/", "](")
        source[0] = f"{readme}\n{source[0]}"
    else:
        source[0] = source[0].replace("../README.md", "index.md")


def _write_mathml(writer, node):
    """Browsers set MathML themselves, so the site needs no script and no network."""
    writer.body.append(convert(node.astext(), display="inline" if isinstance(node, nodes.math) else "block"))
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
    app.connect("source-read", _readme_as_front_page)
    app.add_lexer("csv", TextLexer)  # Git hosts know this language, and Pygments does not.
