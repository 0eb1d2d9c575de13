"""The text of the files beside a raster: QGIS's style, and GDAL's attribute table."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence

from .legend import Legend
from .palette import INK, channels

_OUTLINE_PIXELS = 5  # QGIS traces contours on cells of so many pixels

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# GDAL's codes for a column's type, and for its use.
_INTEGER, _REAL, STRING = 0, 1, 2
NAME, LEAST_VALUE, VALUE, _RED, _GREEN, _BLUE = 2, 3, 5, 6, 7, 8


def class_style(legend: Legend) -> str:
    """Return a style that gives each class of band 1 its colour and its name."""
    entries = [
        _tag("paletteEntry", value=legend.codes[k], label=label, color=colour, alpha=255)
        for k, label, colour in zip(legend.shown, *legend.key)
    ]
    return _style(_tag("colorPalette", *entries), type="paletted", opacity=1)


def zone_style() -> str:
    """Return a style that outlines the uncertainty zone, with dots along the inner side.

    The outline is the contour of one half, and the dots are that of one. Unlike a shade, they
    leave the colours of the classes as the legend has them.
    """
    lines = _line("contour", 0.12, "solid") + _line("index-contour", 0.26, "dot")
    options = {"contour-interval": 0.5, "contour-index-interval": 1, "downscale": _OUTLINE_PIXELS}
    return _style(_tag("symbols", lines), type="contour", opacity=1, **options)


def ramp_style(low: float, high: float, colours: Sequence[str]) -> str:
    """Return a style that runs band 1 through ``colours``, from ``low`` to ``high``."""
    values = [low + (high - low) * step / (len(colours) - 1) for step in range(len(colours))]
    items = [
        _tag("item", value=value, label=f"{value:.6g}", color=colour, alpha=255)
        for value, colour in zip(values, colours)
    ]
    ends = {"minimumValue": low, "maximumValue": high}
    ramp = _tag("colorrampshader", *items, colorRampType="INTERPOLATED", clip=0, **ends)
    return _style(
        _tag("rastershader", ramp),
        type="singlebandpseudocolor",
        opacity=1,
        classificationMin=low,
        classificationMax=high,
    )


def on_band(style: str, band: int) -> str:
    """Return one of these styles for another band, counted from 1."""
    return style.replace('<rasterrenderer band="1"', f'<rasterrenderer band="{band}"', 1)


def attribute_table(legend: Legend, bands: int, wkt: str | None = None) -> str:
    """Return a ``.aux.xml`` with each class's code, name and colour, for each band.

    ``wkt`` is for a CRS that a GeoTIFF cannot hold.
    """
    fits = max(map(abs, legend.codes)) < 2**31
    columns = [("Value", _INTEGER if fits else _REAL, VALUE), ("Class", STRING, NAME)]
    columns += [("Red", _INTEGER, _RED), ("Green", _INTEGER, _GREEN), ("Blue", _INTEGER, _BLUE)]
    fields = [
        _tag("FieldDefn", *map(_text, ("Name", "Type", "Usage"), column), index=index)
        for index, column in enumerate(columns)
    ]
    rows = [
        _tag("Row", *(_text("F", value) for value in (code, label, *channels(colour))), index=index)
        for index, (label, code, colour) in enumerate(
            zip(legend.labels, legend.codes, legend.colours)
        )
    ]
    table = _tag("GDALRasterAttributeTable", *fields, *rows, tableType="thematic")
    parts = [_tag("PAMRasterBand", table, band=band + 1) for band in range(bands)]
    return _tag("PAMDataset", *([_text("SRS", wkt)] if wkt else []), *parts)


def _line(name: str, millimetres: float, dashes: str) -> str:
    """Return a line symbol in ink."""
    colour = ",".join(map(str, (*channels(INK), 255)))
    values = {"line_color": colour, "line_width": millimetres, "line_style": dashes}
    options = [_tag("Option", name=key, value=v, type="QString") for key, v in values.items()]
    layer = _tag("layer", _tag("Option", *options, type="Map"), **{"class": "SimpleLine"})
    return _tag("symbol", layer, name=name, type="line")


def _style(body: str, **renderer: object) -> str:
    pipe = _tag("pipe", _tag("rasterrenderer", body, band=1, alphaBand=-1, **renderer))
    return "<!DOCTYPE qgis>\n" + _tag("qgis", pipe, version="3.22.0", styleCategories="Symbology")


def _tag(name: str, /, *children: str, **attributes: object) -> str:
    opening = "".join([name, *(f' {key}="{_escaped(v)}"' for key, v in attributes.items())])
    return f"<{opening}>\n{''.join(children)}</{name}>\n" if children else f"<{opening}/>\n"


def _text(name: str, value: object) -> str:
    return f"<{name}>{_escaped(value)}</{name}>\n"


def _escaped(value: object) -> str:
    text = html.escape(_NOT_IN_XML.sub("\ufffd", str(value)), quote=False)
    return re.sub('["\t\n\r]', lambda match: f"&#{ord(match[0])};", text)
