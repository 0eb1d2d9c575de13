"""How the values of QGIS's parameters become the types that jobs take."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...core import Feedback
from ...jobs.reading.colour_table import ColourTable
from ...jobs.reading.group_table import GroupTable
from ...jobs.reading.structures.inputs import ShapeLayer
from ...jobs.reading.tables.small import Kind
from ...jobs.reading.units.rules import RuleTable
from ...jobs.reading.values import Readers
from ...jobs.space.gis import Crs, MapFile
from ...jobs.space.shapes import Extent, Mask
from .gis import from_qgis
from .layers import read_columns, read_mask, read_shapes
from .old_excel import read_xls


def readers(feedback: Feedback) -> Readers:
    """Return the reader of each type."""
    return {
        MapFile: lambda _, file: file,
        Mask: lambda _, source: read_mask(source, feedback),
        ShapeLayer: lambda name, source: read_shapes(name, source, feedback),
        GroupTable: lambda _, source: _table(GroupTable, source, feedback),
        ColourTable: lambda _, source: _table(ColourTable, source, feedback),
        RuleTable: lambda _, source: _table(RuleTable, source, feedback),
        Extent: lambda _, value: _extent(*value),
        Crs: lambda _, crs: from_qgis(crs),
    }


def _table(kind: type[Kind], source: Any, feedback: Feedback) -> Kind:
    if isinstance(source, Path):
        return kind.of_file(source, feedback, read_xls)
    return kind.of_columns(source.sourceName(), read_columns(source, feedback))


def _extent(box: Any, crs: Any) -> Extent:
    return Extent(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum(), from_qgis(crs))
