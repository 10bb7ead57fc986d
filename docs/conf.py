"""Settings for Sphinx, which builds these pages into a site that needs no network."""

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import rbi_sim

project = "rbi-sim"
release = rbi_sim.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = html_show_sourcelink = False
myst_heading_anchors = 4
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_class_signature = "separated"
autodoc_default_options = {"members": True, "exclude-members": "__init__,__new__"}
# Docstrings quote names as Markdown does.
default_role = "code"
lexers["csv"] = TextLexer()
