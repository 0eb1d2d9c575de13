"""The parameters that the readers of tables and of borehole logs share."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingParameterCrs, QgsProcessingParameters

from . import parameters as p
from .text import tr


def crs(help: str) -> p.Parameter:
    """What the coordinates in a table are in."""
    definition = QgsProcessingParameterCrs("CRS", tr("CRS of the coordinates"), optional=True)
    return p.Parameter(definition, help, p.if_set(_read_crs))


def missing(*, advanced: bool) -> p.Parameter:
    """The words that stand for no value."""
    return p.text(
        "MISSING",
        tr("Words that mean “no value”"),
        tr(
            "Such as: NA, None, -999. Among numbers the usual words always count as missing; "
            "among text only these do, since “None” can be a class."
        ),
        advanced=advanced,
    )


def file_format() -> list[p.Parameter]:
    """How a file is laid out and written."""
    return [
        p.integer(
            "HEADER_ROW",
            tr("Row of the column names"),
            tr("Counted from 1, as a spreadsheet shows it; 0 if there is none."),
            low=0,
        ),
        p.text(
            "SEPARATOR",
            tr("Separator"),
            tr("One character, or: comma, semicolon, tab, bar, space."),
        ),
        p.choice(
            "DECIMAL",
            tr("Decimal mark"),
            tr("The other mark, a blank or an apostrophe may set off thousands."),
            {None: tr("Find it"), ".": tr("Point: 1,234.5"), ",": tr("Comma: 1.234,5")},
        ),
        p.text(
            "ENCODING",
            tr("Encoding"),
            tr("Such as utf-8, windows-1250, windows-1251, latin-1, gbk or shift-jis."),
        ),
        p.text(
            "TEXT_FIELDS",
            tr("Columns to keep as text"),
            tr("Names with commas between, for codes such as 2.10 that only look like numbers."),
        ),
    ]


def depth_unit(label: str, help: str) -> p.Parameter:
    """The unit of the depths in boreholes."""
    units = {
        None: tr("Find it"),
        "m": tr("Metres"),
        "cm": tr("Centimetres"),
        "mm": tr("Millimetres"),
        "ft": tr("Feet"),
        "in": tr("Inches"),
    }
    return _optional(p.choice("DEPTH_UNIT", label, help, units))


def notation() -> p.Subject:
    """What coordinates leave unsaid."""
    orders = {
        None: tr("Find it"),
        "xy": tr("Longitude or easting first"),
        "yx": tr("Latitude or northing first"),
    }
    parameters = [
        p.text(
            "HEMISPHERES",
            tr("Hemispheres of degrees without a sign"),
            tr(
                "N or S, E or W, or both, as in SW. It also settles a letter such as O, which is "
                "west in Spanish and east in German."
            ),
        ),
        p.choice(
            "AXIS_ORDER",
            tr("Order of two coordinates in one cell"),
            tr("By default the column's name, or the notation, tells."),
            orders,
        ),
    ]
    return p.Subject(tr("How coordinates are written"), list(map(_optional, parameters)))


def quality(warnings: list[str]) -> str:
    """Return how well a file was read, for the log's end."""
    if warnings:
        return tr("Some of it is in doubt or was left out, as the warnings say.")
    return tr("No fault was found. The lines above give each guess at the format.")


def _optional(parameter: p.Parameter) -> p.Parameter:
    definition = parameter.definition
    definition.setFlags(definition.flags() | definition.Flag.FlagOptional)
    return parameter


def _read_crs(definition: Any, values: Any, context: Any) -> Any:
    crs = QgsProcessingParameters.parameterAsCrs(definition, values, context)
    if not crs.isValid() and isinstance(values["CRS"], str):
        message = tr("CRS is “{}”, which is not known. Give one such as EPSG:32632.")
        raise QgsProcessingException(message.format(values["CRS"]))
    return crs
