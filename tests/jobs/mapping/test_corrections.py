"""Inside a correction the map is what the user says, and outside it no cell changes."""

import geopandas
import numpy as np
import pytest
import rasterio
from shapely.geometry import LineString, box
from surveys import banded

from catfield.core import CatfieldError, NearestNeighbour
from catfield.standalone import interpolate

SURVEY, CORNER = banded(60), np.array([5e5, 5.2e6])
RASTERS = ("", "_probability", "_zone", "_uncertainty", "_second")


def layer(labels, shapes, crs=32632):
    return geopandas.GeoDataFrame({"Unit": labels}, geometry=shapes, crs=crs)


def square(left, bottom, side):
    x, y = np.add(CORNER, [left, bottom])
    return box(x, y, x + side, y + side)


def run(folder, corrections=None, labels=SURVEY.labels, **options):
    """Map a kilometre square in cells of 20 m. Return the result and the bands of each raster."""
    folder.mkdir(exist_ok=True)
    points = layer(labels, geopandas.points_from_xy(*(SURVEY.coords * 10 + CORNER).T))
    files = {f"output{name}": folder / f"map{name}.tif" for name in RASTERS}
    if corrections is not None:
        options |= {"corrections": corrections, "correction_field": "Unit"}
    result = interpolate(
        points, "Unit", extent=(*CORNER, *CORNER + 1000), cell_size=20, **files, **options
    )
    bands = []
    for path in files.values():
        with rasterio.open(path) as raster:
            bands.append(raster.read())
    return result, bands


@pytest.mark.parametrize("options", [{}, {"decision": 1, "convex_hull": True}])
def test_no_cell_changes_outside_even_for_a_new_class(tmp_path, options):
    plain, before = run(tmp_path / "plain", **options)
    drawn = layer(["alluvium", "SILT"], [square(0, 0, 400), square(100, 100, 100)]).to_crs(4326)
    result, after = run(tmp_path / "corrected", drawn, **options)
    inside = np.zeros((50, 50), bool)
    inside[30:, :20] = True
    for old, new in zip(before, after):
        np.testing.assert_array_equal(new[: len(old), ~inside], old[:, ~inside])
    assert result.plan.legend.labels == ("clay", "sand", "silt", "alluvium")
    assert result.plan.legend.colours[:3] == plain.plan.legend.colours

    mapped, wanted = before[0][0] > 0, np.full((50, 50), 4)
    wanted[40:45, 5:10] = 3  # the smaller polygon lies on the larger
    classes, probabilities, zone, doubt, _ = after
    np.testing.assert_array_equal(classes[0][inside], (wanted * mapped)[inside])
    np.testing.assert_array_equal(probabilities[3][mapped], (inside & (wanted == 4))[mapped])
    assert not zone[0][inside & mapped].any()
    assert (doubt[1:, inside & mapped] == 1).all()
    assert result.plan.corrections.areas.sum() == pytest.approx(400 * (inside & mapped).sum())


def test_a_contradicted_sample_is_named_and_the_report_gives_the_area(tmp_path):
    row = int(np.flatnonzero(SURVEY.labels == "sand")[0])
    around = (SURVEY.coords[row] * 10 // 20 * 20).tolist()
    drawn = layer(["<b>peat", "silt"], [square(*around, 20), square(0, 900, 100)])
    report = tmp_path / "report.html"
    options = {"method": NearestNeighbour(), "honour_samples": True, "output_report": report}
    result, bands = run(tmp_path, drawn, **options)
    assert (bands[0] == 4).sum() == 1
    named = f"overrule 1 sample: feature {row} is sand, and correction 0 says <b>peat."
    assert any(named in warning for warning in result.warnings)
    page = report.read_text(encoding="utf-8")
    assert "<b>peat" not in page
    assert "which set 1.0% of the map" in page
    assert ">1.04<" in page[page.index("Corrected areas") :]  # hectares


def test_a_correction_is_read_as_the_samples_were(tmp_path):
    options = {"method": NearestNeighbour(), "groups": {"fines": ["clay", "silt"]}}
    result, bands = run(tmp_path, layer(["Clay"], [square(0, 400, 200)]), **options)
    assert result.plan.legend.labels == ("fines", "sand")
    assert (bands[0][0, 20:30, :10] == 1).all()

    codes = np.unique(SURVEY.labels, return_inverse=True)[1] * 10 + 10
    drawn = layer([20.0, 15.0], [square(0, 0, 100), square(0, 900, 100)])
    _, bands = run(tmp_path, drawn, codes, method=NearestNeighbour())
    assert bands[0][0, [-1, 0], 0].tolist() == [20, 15]


@pytest.mark.parametrize(
    ("drawn", "warning"),
    [
        (layer(["sand"], [square(5000, 0, 100)]), "No cell is corrected by 1 feature"),
        (layer(["sand"], [square(1, 1, 5)]), "No cell is corrected by 1 feature"),
        (layer(["sandy"], [square(0, 0, 100)]), "If it is meant to be sand"),
        (layer(["sand"] * 2, [square(0, 0, 100), None]), "Skipped 1 feature"),
        (layer([], []), "has no features"),
    ],
)
def test_warnings(tmp_path, drawn, warning):
    result, _ = run(tmp_path, drawn, method=NearestNeighbour())
    assert any(warning in each for each in result.warnings)


@pytest.mark.parametrize(
    ("drawn", "message"),
    [
        (layer(["sand", " "], [square(0, 0, 100)] * 2), r"no class in Unit for 1 polygon .*\(1\)"),
        (layer(["sand"], [LineString([CORNER, CORNER + 9])]), "has no polygons"),
    ],
)
def test_refusals_write_nothing(tmp_path, drawn, message):
    with pytest.raises(CatfieldError, match=message):
        run(tmp_path, drawn)
    assert not list(tmp_path.iterdir())
