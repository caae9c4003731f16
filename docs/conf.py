"""Builds the manual as a site: `make docs`. The pages themselves are plain Markdown."""

import sys
from pathlib import Path

from pygments.lexers.special import TextLexer

from heatbalance import __version__

sys.path.insert(0, str(Path(__file__).parent))
sys.path.insert(0, str(Path(__file__).with_name("site")))

from component_pages import with_symbols_and_equations
from navigation import with_navigation
from python_entries import with_python_entries

project = "heatbalance"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_heading_anchors = 4
default_role = "literal"  # Docstrings put code between single backticks.
smartquotes = False  # It would turn the -- of an option into a dash.
autodoc_member_order = "bysource"
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"heatbalance {release}"
html_static_path = ["site/style.css"]
html_css_files = ["style.css"]
html_show_copyright = False
html_show_sourcelink = False

ADDITIONS = {
    "index": with_navigation,
    "components": with_symbols_and_equations,
    "python-reference": with_python_entries,
}
"""What the site adds to the text of a page."""


def add_to_page(_, page, source):
    if page in ADDITIONS:
        source[0] = ADDITIONS[page](source[0])


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_to_page)
