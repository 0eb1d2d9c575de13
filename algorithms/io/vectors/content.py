"""The rows of a vector output, on their way to becoming QGIS's features."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRenderer,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ....core import Feedback
from ....jobs.storage.files.formats import Format, fitted_names, fitted_rows

_ROWS_AT_ONCE = 256
_FIELD_TYPES = {
    str: QMetaType.Type.QString,
    int: QMetaType.Type.LongLong,
    float: QMetaType.Type.Double,
    bool: QMetaType.Type.Bool,
}

Batch = list[tuple[Sequence[Any], Any]]
"""Some rows, each with its geometry or None."""


@dataclass(frozen=True)
class Content:
    """What ``write_rows`` was given, with ``rows`` in Python's own types. It can be read once."""

    columns: Mapping[str, type]
    rows: Iterable[Sequence[Any]]
    geometries: Iterable[QgsGeometry | None] | None
    kind: Any
    crs: QgsCoordinateReferenceSystem
    renderer: QgsFeatureRenderer | None
    count: int
    feedback: Feedback
    label: str = ""

    @property
    def is_spatial(self) -> bool:
        """Whether the rows have geometry."""
        return self.kind != QgsWkbTypes.Type.NoGeometry

    def fitted(self, format: Format, where: str) -> Content:
        """Return the content with names and text as a format can hold them."""
        names = fitted_names(format, list(self.columns), self.feedback)
        rows = fitted_rows(format, self.rows, where, self.feedback)
        return replace(self, columns=dict(zip(names, self.columns.values())), rows=rows)

    def fields(self, text_length: int | None = None) -> QgsFields:
        """Return the columns as fields."""
        fields = QgsFields()
        for name, type_ in self.columns.items():
            kind = _FIELD_TYPES[type_]
            if Qgis.QGIS_VERSION_INT < 33800:  # and so never on Qt 6
                kind = QVariant.Type(kind)  # noqa: QGS402
            field = QgsField(name, kind)
            if type_ is str and text_length:
                field.setLength(text_length)
            fields.append(field)
        return fields

    def batches(self) -> Iterator[Batch]:
        """Yield the rows a few at a time, moving the progress bar and heeding a cancel."""
        shapes = itertools.repeat(None) if self.geometries is None else self.geometries
        pairs, done = zip(self.rows, shapes), 0
        while batch := list(itertools.islice(pairs, _ROWS_AT_ONCE)):
            self.feedback.step(min(1.0, done / self.count) if self.count else None)
            done += len(batch)
            yield batch
        self.feedback.step()

    def features(self) -> Iterator[list[QgsFeature]]:
        """Yield the batches as features."""
        fields = self.fields()
        for batch in self.batches():
            features = [QgsFeature(fields) for _ in batch]
            for feature, (row, geometry) in zip(features, batch):
                feature.setAttributes(row)
                if geometry is not None:
                    feature.setGeometry(geometry)
            yield features
