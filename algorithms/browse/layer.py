"""A loaded raster of Catfield's whose bands are levels, realisations or classes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsRasterRenderer,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
)


@dataclass(frozen=True)
class BandedLayer:
    """A layer whose ``bands`` repeat for each of its ``levels``. A 2-D one has no levels.

    Attributes:
        faces: each level's lower and upper height. A depth is a negative height.
        choices: the bands, if one style fits them all: realisations, or classes' probabilities.
    """

    layer: QgsRasterLayer
    levels: tuple[float, ...]
    faces: tuple[tuple[float, float], ...]
    bands: tuple[str, ...]
    choices: tuple[str, ...]

    @classmethod
    def of(cls, layer: QgsMapLayer) -> BandedLayer | None:
        """Return None for any layer that has nothing to step through."""
        if not _is_catfields(layer):
            return None
        # The desktop starts without numpy and scipy, and loads them only for such a layer.
        from ...core.base.errors import CatfieldError
        from ...jobs.space.gis import MapFile
        from ...jobs.storage.rasters.stored import Stored
        from ...jobs.using.models.raster import PROBABILITY, REALISATIONS, bands_of_a_level
        from ...jobs.using.models.vertical import Vertical
        from ..io.gis import QgisGis

        try:
            with QgisGis(layer.transformContext()).open(MapFile(layer.source(), "")) as raster:
                stored, descriptions = Stored.of(raster.info), raster.info.descriptions
        except CatfieldError:
            return None
        if stored is None or not (bands := bands_of_a_level(descriptions, stored)):
            return None
        choices = bands if stored.product in (PROBABILITY, REALISATIONS) and bands[1:] else ()
        if len(stored.levels) < 2:
            return cls(layer, (), (), bands, choices) if choices else None
        vertical = Vertical.of_levels(stored.levels)
        faces = tuple((z - vertical.step / 2, z + vertical.step / 2) for z in vertical.levels)
        return cls(layer, stored.levels, faces, bands, choices)

    @property
    def shown(self) -> tuple[int, int] | None:
        """The level and its band that the style shows, from 0; None if it mixes several bands."""
        used = self.layer.renderer().usesBands() if self.layer.renderer() else []
        return divmod(used[0] - 1, len(self.bands)) if len(used) == 1 else None

    def number(self, level: int, band: int) -> int:
        """Return QGIS's number of a level's band."""
        return level * len(self.bands) + band + 1

    def show(self, level: int | None = None, band: int | None = None) -> None:
        """Show another level, or another of its bands, in the same colours and legend."""
        if (shown := self.shown) is None:
            return
        wanted = (shown[0] if level is None else level, shown[1] if band is None else band)
        if wanted != shown and (renderer := _on_band(self.layer, self.number(*wanted))):
            self.layer.setRenderer(renderer)
            self.layer.triggerRepaint()

    def lies_with(self, other: BandedLayer) -> bool:
        """Tell whether two layers have the same voxels, as the rasters of one run do."""
        return self.levels == other.levels and self.layer.extent() == other.layer.extent()


def _is_catfields(layer: QgsMapLayer) -> bool:
    if isinstance(layer, QgsRasterLayer) and layer.isValid() and layer.bandCount() > 1:
        with suppress(OSError, RuntimeError):  # another plugin may have GDAL raise exceptions
            on_disk = layer.providerType() == "gdal" and Path(layer.source()).is_file()
            dataset = gdal.Open(layer.source()) if on_disk else None
            return dataset is not None and dataset.GetMetadataItem("CATFIELD") is not None
    return False


def _on_band(layer: QgsRasterLayer, number: int) -> QgsRasterRenderer | None:
    """Return a copy of the layer's renderer for another band, if this QGIS can make one."""
    own = layer.renderer()
    copy = own.clone()
    if hasattr(copy, "setInputBand"):  # before QGIS 3.38 only contours have it, and it gives None
        return None if copy.setInputBand(number) is False else copy
    if isinstance(own, QgsPalettedRasterRenderer):
        copy = QgsPalettedRasterRenderer(layer.dataProvider(), number, own.classes())
        copy.copyCommonProperties(own)
    elif isinstance(own, QgsSingleBandPseudoColorRenderer):
        copy.setBand(number)
    elif isinstance(own, QgsSingleBandGrayRenderer):
        copy.setGrayBand(number)
    else:
        return None
    return copy
