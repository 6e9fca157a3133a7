"""The site of `make docs`. It is built from the top folder, so that all links stay as they are."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import ckp

project = "ckp"
release = ckp.__version__
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "docs/*.md", "tests/cases/README.md"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
napoleon_use_ivar = True
myst_heading_anchors = 3
smartquotes = False
default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"

html_theme = "furo"
html_title = f"ckp {release}"
html_copy_source = html_show_copyright = False


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """The side bar follows the README's list of pages."""
    if page == root_doc:
        for caption, links in re.findall(r"^- \*\*(.*?):\*\*(.*)", source[0], re.MULTILINE):
            pages = "\n".join(re.findall(r"\]\((.*?)\.md\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"
    elif not page.startswith(("docs/", "CHANGELOG")):
        source[0] = "---\norphan: true\n---\n" + source[0]


def add_index(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_navigation)
    app.connect("build-finished", add_index)
