"""What QGIS loads: it registers the Processing provider, and nothing else."""

from __future__ import annotations

from qgis.core import QgsApplication

from .algorithms.io.reports import watch_results
from .algorithms.provider import CatfieldProvider


class CatfieldPlugin:
    """Adds Catfield's algorithms to the toolbox, the model builder and ``qgis_process``."""

    def __init__(self) -> None:
        self._provider: CatfieldProvider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = CatfieldProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        watch_results(True)

    def unload(self) -> None:
        watch_results(False)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("catfield")
            self._provider = None
