"""Whose a style file is. QGIS finds one by the base name alone, which layers may share."""

from __future__ import annotations

from pathlib import Path

from .formats import FORMATS, GEOTIFF_SUFFIXES, is_geotiff, parts_of
from .marks import marked_for
from .places import same_file

_OUR_RASTER_STYLE = [b"<!DOCTYPE", b"qgis>", b"<qgis", b'version="3.22.0"']
_NO_LAYERS = {".qml", ".qmd", ".qgs", ".qgz", ".qlr", ".sld", ".html", ".pdf", ".svg", ".log"}
_VECTOR_FILES = {*FORMATS, *(part for each in FORMATS.values() for part in each.parts)}


def style_path(layer: Path) -> Path:
    """Return where QGIS looks for a layer's default style."""
    return layer.with_suffix(".qml")


def is_raster_style(style: Path) -> bool:
    """Tell whether a style file is there, and is a raster's."""
    return style.is_file() and b"<rasterrenderer" in style.read_bytes()


def owns_style(layer: Path) -> bool:
    """Tell whether the style file that lies beside an output is that output's, and no other's."""
    style = style_path(layer)
    if owner := marked_for(style):
        return same_file(owner, layer) or not owner.exists()
    if is_raster_style(style) != is_geotiff(layer):
        return False
    rivals = {
        each.suffix.lower()
        for each in layer.parent.iterdir()
        if each.stem.casefold() == layer.stem.casefold()
        and not any(same_file(each, part) for part in parts_of(layer))
    }
    if is_geotiff(layer) and style.read_bytes().split()[:4] == _OUR_RASTER_STYLE:
        return not rivals & {*GEOTIFF_SUFFIXES}
    other_kind = _VECTOR_FILES if is_geotiff(layer) else {*GEOTIFF_SUFFIXES}
    return layer.exists() and not rivals - _NO_LAYERS - other_kind


def style_taken(path: Path) -> str:
    """Return the warning for an output that may not have its style file."""
    return (
        f"{path.name} has no style file, as {style_path(path).name} is another layer's, or may not "
        "be replaced. Give the output a base name of its own to have it styled."
    )
