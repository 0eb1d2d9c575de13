"""What QGIS loads: it registers the Processing provider, and a toolbar for 3-D models."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip

from .algorithms.io.full_extent import FullExtent
from .algorithms.io.reports import watch_results
from .algorithms.provider import CatfieldProvider


class CatfieldPlugin:
    """Adds Catfield's algorithms to the toolbox, the model builder and ``qgis_process``."""

    def __init__(self) -> None:
        self._provider: CatfieldProvider | None = None
        self._toolbar: Any = None
        self._full_extent: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = CatfieldProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from qgis.utils import iface

        from .algorithms.browse.toolbar import LevelToolbar  # qgis_process has no widgets

        if iface is not None:
            self._toolbar = LevelToolbar(QgsProject.instance(), iface.mapCanvas())
            iface.addToolBar(self._toolbar)
        self._full_extent = FullExtent(QgsProject.instance())
        self.initProcessing()
        watch_results(True)

    def unload(self) -> None:
        for part in self._toolbar, self._full_extent:
            if part is not None:
                sip.delete(part)
        self._toolbar = self._full_extent = None
        watch_results(False)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("catfield")
            self._provider = None
