"""The page of the manual that each dialog's Help button opens."""

from __future__ import annotations

from pathlib import Path

_ROOT = Path(__file__).parents[2]

PAGES = {
    "auto": "tutorial",
    "updatemap": "maps/update",
    "nearest": "methods/multiquadric",
    "multiquadric": "methods/multiquadric",
    "indicatorkriging": "methods/kriging",
    "quantisedkriging": "methods/kriging",
    "mcrf": "methods/markov",
    "linearbayesian": "methods/markov",
    "mann": "methods/networks",
    "neuralkriging": "methods/networks",
    "feedforward": "methods/networks",
    "transiograms": "methods/markov",
    "readtable": "rules/tables",
    "readboreholes": "boreholes/reading",
    "assignunits": "boreholes/units",
    "boreholemodel": "boreholes/model",
    "layers": "boreholes/model",
    "slice": "boreholes/model",
    "thickness": "boreholes/thickness",
    "section": "boreholes/sections",
    "solids": "boreholes/solids",
    "exportmodel": "boreholes/export",
    "compare": "methods/choosing",
    "assess": "maps/assess",
    "uncertainty": "maps/layers",
    "simulate": "maps/simulation",
    "polygons": "maps/polygons",
    "printlayout": "maps/map-sheet",
    "suggestsamples": "maps/next-samples",
}
"""By the algorithm's id. A test asks that every algorithm has one."""


def help_url(algorithm: str) -> str:
    """Return the page of the site in the ZIP or, in a clone, its Markdown source."""
    page = PAGES.get(algorithm, "reference")
    built = _ROOT / "manual" / f"{page}.html"
    return (built if built.exists() else _ROOT / "docs" / f"{page}.md").absolute().as_uri()
