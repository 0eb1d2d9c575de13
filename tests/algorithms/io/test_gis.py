"""The QGIS door's reprojection against QGIS's own."""

import numpy as np
import pytest
from in_qgis import point_layer, run
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsPointXY,
)

from catfield.algorithms.io.gis import QgisGis, from_qgis

ED50, WGS84 = (QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (23032, 4326))


def by_qgis(point, source, target, context):
    moved = QgsCoordinateTransform(source, target, context).transform(QgsPointXY(*point))
    return moved.x(), moved.y()


@pytest.mark.parametrize("choice", [None, 0, 1, 2])
def test_the_projects_datum_transformation_is_used_both_ways(choice):
    context = QgsCoordinateTransformContext()
    if choice is not None:
        usable = [each for each in QgsDatumTransform.operations(ED50, WGS84) if each.isAvailable]
        context.addCoordinateOperation(ED50, WGS84, usable[choice].proj)
    gis, point = QgisGis(context), (500_000.0, 5_200_000.0)
    degrees = gis.transform(np.array([point]), from_qgis(ED50), from_qgis(WGS84))
    slack = 2e-5 if choice is None else 1e-8  # left to choose, the two may differ by a metre
    np.testing.assert_allclose(degrees[0], by_qgis(point, ED50, WGS84, context), atol=slack, rtol=0)
    back = gis.transform(degrees, from_qgis(WGS84), from_qgis(ED50))
    np.testing.assert_allclose(back[0], point, atol=0.01, rtol=0)


def test_a_point_that_cannot_be_moved_spoils_no_other():
    gis = QgisGis(QgsCoordinateTransformContext())
    points = np.array([[9, 47], [9, 999], [np.nan, 0], [9, 48]])
    moved = gis.transform(points, from_qgis(WGS84), from_qgis(ED50))
    assert np.isfinite(moved).all(axis=1).tolist() == [True, False, False, True]


def test_a_run_leaves_qgiss_own_coordinate_systems_working():
    QgsCoordinateReferenceSystem.invalidateCache()
    QgsCoordinateTransform.invalidateCache()
    layer = point_layer([[3e5, 4e6], [3.1e5, 4.1e6]], "ab", "EPSG:32611")
    for _ in range(2):
        run("nearest", INPUT=layer, FIELD="Rock", CELL_SIZE=5000)
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    moved = by_qgis((5e5, 0), layer.crs(), degrees, QgsCoordinateTransformContext())
    assert moved == pytest.approx((-117, 0))
