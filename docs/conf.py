"""Sphinx's settings for `make docs`. The source is the repository's root, for the README's sake."""

from pitchprior import __version__

project, release = "pitchprior", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["*.md", "docs", "docs/*.md", "docs/*.rst"]
exclude_patterns = [".*", "artifacts", "build", "outputs", "mlartifacts"]
html_theme = "furo"
default_role = "code"
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
