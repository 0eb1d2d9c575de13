"""Catfield: class maps, probabilities and uncertainty from points that carry a class."""

import sys
from typing import Any


def classFactory(iface: Any) -> Any:
    """Return the plugin; QGIS calls this."""
    _forget_earlier_load()
    from .plugin import CatfieldPlugin

    return CatfieldPlugin()


def _forget_earlier_load() -> None:
    """Drop the packages that QGIS overlooked when it unloaded the plugin, as for an upgrade.

    It removes only the modules that were imported by name, and not the packages on the way to them.
    """
    for name in sorted(name for name in sys.modules if name.startswith(f"{__name__}.")):
        parent, _, child = name.rpartition(".")
        if not hasattr(sys.modules.get(parent), child):
            del sys.modules[name]
