"""How Sphinx builds these pages into the site that the Help buttons open."""

project = "Catfield"
language = "en_GB"
extensions = ["myst_parser"]
exclude_patterns = ["requirements.txt"]
myst_heading_anchors = 4

html_theme = "furo"
html_title = "Catfield"
html_logo = html_favicon = "../icons/catfield.svg"
html_copy_source = False
html_show_copyright = False
html_use_index = False
