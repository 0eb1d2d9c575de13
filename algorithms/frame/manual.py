"""The page of the manual that each dialog's Help button opens."""

from __future__ import annotations

from pathlib import Path

_ROOT = Path(__file__).parents[2]

PAGES = {
    "auto": "methods/automatic",
    "updatemap": "updating",
    "nearest": "choosing",
    "multiquadric": "methods/multiquadric",
    "indicatorkriging": "methods/kriging",
    "quantisedkriging": "methods/kriging",
    "mcrf": "methods/markov",
    "linearbayesian": "methods/markov",
    "mann": "methods/markov",
    "neuralkriging": "methods/networks",
    "feedforward": "methods/networks",
    "transiograms": "methods/markov",
    "readtable": "tables",
    "readboreholes": "borehole-logs",
    "assignunits": "units",
    "boreholemodel": "boreholes",
    "layers": "methods/layers",
    "slice": "models",
    "thickness": "models",
    "section": "sections",
    "solids": "solids",
    "exportmodel": "export",
    "compare": "validation",
    "assess": "validation",
    "uncertainty": "using-the-map",
    "simulate": "simulation",
    "polygons": "using-the-map",
    "printlayout": "using-the-map",
    "suggestsamples": "using-the-map",
}
"""By the algorithm's id. A test asks that every algorithm has one."""


def help_url(algorithm: str) -> str:
    """Return the page of the site in the ZIP or, in a clone, its Markdown source."""
    page = PAGES.get(algorithm, "reference")
    built = _ROOT / "manual" / f"{page}.html"
    return (built if built.exists() else _ROOT / "docs" / f"{page}.md").absolute().as_uri()
