"""Catfield: class maps, probabilities and uncertainty from points that carry a class."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Return the plugin; QGIS calls this."""
    from .plugin import CatfieldPlugin

    return CatfieldPlugin()
