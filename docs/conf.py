"""Sphinx's settings for `make docs`. Neither the build nor the site uses the network."""

import reservoir

project = "reservoir"
release = reservoir.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
# The same anchors as a code host gives the headings, so that one link serves both.
myst_heading_anchors = 3
# Pygments has no lexer for CSV.
suppress_warnings = ["misc.highlighting_failure"]

autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_class_signature = "separated"
# In the docstrings, text in single backticks is code.
default_role = "literal"
# Laid out as parameters are, so that several attributes can share a description.
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"reservoir {release}"
html_show_copyright = False
html_copy_source = False
