"""``assess`` in both doors, on points drawn class by class and on maps with unclassified cells."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
from geotiffs import write_raster
from in_qgis import Log, run
from olofsson import AREAS, COUNTS
from qgis.core import QgsProcessingException

from catfield import standalone
from catfield.core import CatfieldError

LEFT, TOP = 500_000, 5_200_000


@pytest.fixture(params=["qgis", "python"])
def assess(request, tmp_path):
    """Run a door, and return its numbers, its table and its warnings."""

    def assess_(raster, **more):
        table, log = str(tmp_path / "table.csv"), Log()
        more |= {"input": raster, "output": table, "output_report": str(tmp_path / "report.html")}
        if request.param == "python":
            found = standalone.assess(**more)
            return vars(found), pd.read_csv(table), " ".join(found.warnings)
        found = run("assess", log, **{name.upper(): value for name, value in more.items()})
        return {k.lower(): v for k, v in found.items()}, pd.read_csv(table), " ".join(log.warnings)

    return assess_


def points_at(folder, rows, columns, labels, cell):
    places = geopandas.points_from_xy(LEFT + (columns + 0.5) * cell, TOP - (rows + 0.5) * cell)
    path = str(folder / "points.gpkg")
    geopandas.GeoDataFrame({"kind": labels}, geometry=places, crs=32632).to_file(path)
    return {"points": path, "field": "kind"}


def table_8(folder, counts=COUNTS):
    """Return the paper's map, in cells of 9 ha, and its points."""
    codes, rng = np.repeat([1, 2, 3, 4], AREAS // 9).astype("uint8"), np.random.default_rng(0)
    raster = write_raster(folder / "map.tif", codes.reshape(250, 400), LEFT, TOP, 300)
    cells = [
        rng.choice(np.flatnonzero(codes == k + 1), counts[:, k].sum(), False) for k in range(4)
    ]
    labels = np.repeat(np.tile([1, 2, 3, 4], 4), counts.T.ravel())
    return raster, points_at(folder, *np.divmod(np.concatenate(cells), 400), labels, 300)


def test_the_published_example(assess, tmp_path):
    raster, points = table_8(tmp_path)
    numbers, table, warnings = assess(raster, **points, stratified=True)
    assert not warnings
    assert numbers["accuracy"] == pytest.approx(0.947, abs=0.0005)
    assert 1.96 * numbers["accuracy_se"] == pytest.approx(0.018, abs=0.001)
    np.testing.assert_allclose(table.mapped_area / 1e4, AREAS)
    np.testing.assert_allclose(table["area"] / 1e4, [21_158, 11_686, 285_770, 581_386], atol=0.5)
    np.testing.assert_allclose(1.96 * table.area_se / 1e4, [6158, 3756, 15_510, 16_282], atol=1)
    np.testing.assert_allclose(table.users, [0.88, 0.73, 0.93, 0.96], atol=0.005)
    np.testing.assert_allclose(1.96 * table.users_se, [0.07, 0.10, 0.04, 0.02], atol=0.005)
    np.testing.assert_allclose(table.producers, [0.75, 0.85, 0.93, 0.96], atol=0.005)
    # The second and the fourth are as the paper's equation 7 gives them. It prints 0.23 and 0.01.
    np.testing.assert_allclose(1.96 * table.producers_se, [0.21, 0.25, 0.03, 0.02], atol=0.005)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(figure in page for figure in ("94.7%", "74.9%", "km²", ">211.6<"))


def test_unweighted_points_out_of_proportion_are_named(assess, tmp_path):
    raster, points = table_8(tmp_path)
    numbers, table, warnings = assess(raster, **points)
    assert numbers["accuracy"] == pytest.approx(587 / 640)
    assert all(words in warnings for words in ("out of proportion", "class 2 is 2%", "94.7%"))
    assert list(table) == ["class", "observed", "mapped", "producers", "users"]
    raster, points = table_8(tmp_path, np.diag([4, 3, 64, 129]))
    assert not assess(raster, **points)[2]


def test_strata_with_no_points_or_one_are_named(assess, tmp_path):
    raster, points = table_8(tmp_path, np.diag([0, 1, 50, 50]))
    numbers, table, warnings = assess(raster, **points, stratified=True)
    assert "No point lies where the map shows 1, which is 2.0%" in warnings
    assert "points lie where the map shows 2," in warnings
    assert table["area"].sum() / 1e4 == pytest.approx(AREAS[1:].sum())
    assert 0.9 < numbers["accuracy_low"] < numbers["accuracy"] == 1
    assert numbers["accuracy_se"] is None


def test_a_reference_raster_is_no_stratified_sample(assess, tmp_path):
    raster, _ = table_8(tmp_path)
    with pytest.raises((CatfieldError, QgsProcessingException), match="no sample"):
        assess(raster, reference=raster, stratified=True)


def cover(path, fill, names=None):
    """Write nine columns of class 1 and one of class 2, under two rows of ``fill``."""
    codes = np.tile(np.repeat([1, 2], [9, 1]), (10, 1)).astype("int16")
    codes[:2] = codes[:2] if fill is None else fill
    if names:
        listed = "".join(f"<Category>{name}</Category>" for name in ("", *names))
        band = f'<PAMRasterBand band="1"><CategoryNames>{listed}</CategoryNames></PAMRasterBand>'
        Path(f"{path}.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
    return write_raster(path, codes, LEFT, TOP, 100)


def lattice(folder, names):
    rows, columns = np.divmod(np.arange(100), 10)
    return points_at(folder, rows, columns, np.where(columns < 9, *names), 100)


@pytest.mark.parametrize("fill", [0, 255, -9999])
def test_the_one_unnamed_fill_is_left_out_on_either_side(assess, tmp_path, fill):
    names = ("forest", "water")
    gappy, whole = cover(tmp_path / "a.tif", fill, names), cover(tmp_path / "b.tif", None, names)
    cases = (gappy, lattice(tmp_path, names)), (whole, {"reference": gappy})
    for raster, reference in cases:
        numbers, _, warnings = assess(raster, **reference)
        assert (numbers["accuracy"], numbers["count"]) == (1, 80)
        assert f"only the value {fill} has no name" in warnings


@pytest.mark.parametrize(("fill", "names"), [(0, None), (7, ("forest", "water"))])
def test_a_value_that_may_be_a_class_counts_and_is_named(assess, tmp_path, fill, names):
    raster = cover(tmp_path / "a.tif", fill, names)
    numbers, _, warnings = assess(raster, **lattice(tmp_path, names or (1, 2)))
    assert numbers["accuracy"] == pytest.approx(0.8)
    assert f"count as wrong: {fill}." in warnings
