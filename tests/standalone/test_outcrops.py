"""Polygons and lines as samples, and as the reference of an assessment."""

import geopandas
import numpy as np
import pytest
import rasterio
from rasterio.features import geometry_mask, rasterize
from shapely import wkt
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box
from shapely.validation import make_valid

from catfield.core import Auto, Feedback, IndicatorKriging, NearestNeighbour
from catfield.core.validation.trial import SCHEMES, plan_trial
from catfield.jobs.mapping.plan import plan_map
from catfield.jobs.reading.map_options import MapOptions
from catfield.standalone import assess, interpolate, simulate
from catfield.standalone.gis import StandaloneGis
from catfield.standalone.layers import read_records

AWKWARD = {
    "hole": box(0, 0, 400, 400).difference(box(100, 100, 300, 300)),
    "parts": MultiPolygon([box(500, 0, 600, 100), box(800, 0, 1000, 200)]),
    "bow tie": wkt.loads("POLYGON ((0 600, 300 900, 300 600, 0 900, 0 600))"),
    "sliver": Polygon([(400, 950), (1000, 1000), (1000, 999)]),
    "tiny": box(700, 500, 700.01, 500.01),
    "crescent": Point(600, 700).buffer(150).difference(Point(640, 700).buffer(140)),
}


def frame(shapes, labels, crs=32632, **fields):
    return geopandas.GeoDataFrame({"Rock": list(labels), **fields}, geometry=list(shapes), crs=crs)


def planned(features, **options):
    return plan_map(
        read_records(features, "Rock"), MapOptions(**options), StandaloneGis(), Feedback()
    )


def scattered(count, seed=0):
    return [Point(*place) for place in np.random.default_rng(seed).uniform(0, 1000, (count, 2))]


def mapped(features, folder, **options):
    """Return the result, the labels of the cells, and their transform."""
    options = {"method": IndicatorKriging(), "cell_size": 10, **options}
    result = interpolate(features, "Rock", output=folder / "map.tif", **options)
    legend = result.plan.survey.legend
    with rasterio.open(folder / "map.tif") as raster:
        names = dict(zip(legend.codes, legend.labels))
        return (
            result,
            np.vectorize(lambda code: names.get(code, ""))(raster.read(1)),
            raster.transform,
        )


def inside(shape, cells, transform):
    return cells[geometry_mask([shape], cells.shape, transform, invert=True)]


def test_every_awkward_polygon_gets_samples_and_all_are_inside_it():
    samples = planned(frame(AWKWARD.values(), AWKWARD)).survey.samples
    assert set(samples.classes) == set(AWKWARD)
    for place, label in zip(samples.coords, samples.classes[samples.codes]):
        assert make_valid(AWKWARD[label]).covers(Point(*place)), label
    assert samples.indicators[:, list(samples.classes).index("tiny")].sum() == 1


@pytest.mark.parametrize("crs", [32632, 4326])
def test_the_map_takes_in_the_polygons_whole_and_shows_their_class(tmp_path, crs):
    moved = frame(AWKWARD.values(), AWKWARD).translate(500_000, 5_500_000)
    features = frame(moved, AWKWARD).to_crs(crs)
    _, cells, transform = mapped(features, tmp_path, max_distance=5)
    assert cells.shape == pytest.approx((100, 100), abs=1)
    for label, shape in zip(AWKWARD, moved):
        if shape.area > 1000:
            assert np.mean(inside(shape, cells, transform) == label) > 0.99
    assert cells[80, 20] == ""  # the hole is beyond the greatest distance


def test_the_smaller_of_overlapping_polygons_counts_in_any_order(tmp_path):
    shapes = [box(0, 0, 1000, 1000), box(400, 400, 520, 520)]
    for order in (slice(None), slice(None, None, -1)):
        result, cells, _ = mapped(frame(shapes[order], ["wood", "lake"][order]), tmp_path)
        assert (cells == "lake").sum() == 144
        assert any("overlap" in warning for warning in result.warnings)


def test_a_point_keeps_its_ground_inside_a_large_polygon_of_another_class(tmp_path):
    features = frame([box(0, 0, 1000, 1000), Point(505, 505)], ["wood", "lake"])
    result, cells, _ = mapped(features, tmp_path, method=Auto())
    assert cells[49, 50] == "lake"
    assert 10 < (cells == "lake").sum() < 400
    assert any("another class lie in 1 polygon (features 0)" in each for each in result.warnings)


def test_a_polygon_counts_for_its_ground_and_not_for_its_vertices_or_cells():
    points, counts = scattered(300), []
    for segments, cell_size in ((8, 50), (2000, 1)):
        disc = Point(500, 500).buffer(250, segments)
        outside = [point for point in points if not disc.contains(point)]
        features = frame([disc, *outside], ["granite"] + ["schist"] * len(outside))
        counts.append(planned(features, cell_size=cell_size).survey.samples.proportions[0])
    assert counts[0] == pytest.approx(counts[1], abs=0.01)
    assert disc.area / 1e6 / 2 < counts[0] < 2 * disc.area / 1e6


@pytest.mark.parametrize("scheme", SCHEMES)
def test_validation_never_splits_a_feature(scheme):
    shapes = [point.buffer(40) for point in scattered(12, 3)]
    shapes += [
        LineString([(0, -50), (900, -80)]),
        MultiPolygon([box(-200, y, -100, y + 90) for y in (0, 800)]),
    ]
    plan = planned(frame(shapes, "a" * len(shapes)))
    samples = plan.survey.samples
    trial = plan_trial(samples, plan.targets(), scheme=scheme)
    for shape in shapes[-2:] + [one for one in shapes if sum(map(one.intersects, shapes)) == 1]:
        own = np.flatnonzero([shape.distance(Point(*place)) < 1e-6 for place in samples.coords])
        assert len(own) >= 1 + (shape in shapes[-2:])
        assert {np.isin(own, fold.held_out).mean() for fold in trial.folds} == {0, 1}


def test_random_classes_of_polygons_are_not_reported_as_accurate(tmp_path):
    shapes = [box(x, y, x + 70, y + 70) for x in range(0, 1000, 125) for y in range(0, 1000, 125)]
    labels = np.random.default_rng(0).choice(list("abcd"), len(shapes))
    report = tmp_path / "report.html"
    result, _, _ = mapped(
        frame(shapes, labels), tmp_path, method=NearestNeighbour(), output_report=report
    )
    assert result.accuracy < 0.4
    assert "whole outcrops at a time" in report.read_text(encoding="utf-8")


def test_a_layer_dissolved_by_class_is_validated_part_by_part():
    shapes = [MultiPolygon([box(x, y, x + 50, y + 50) for y in (0, 300, 600)]) for x in (0, 500)]
    assert len(set(planned(frame(shapes, "ab")).survey.samples.groups)) == 6


def test_the_order_of_the_features_changes_nothing():
    features = frame([*AWKWARD.values(), *scattered(20)], "ab" * 13)
    one, other = (planned(each).survey.samples for each in (features, features[::-1].reset_index()))
    assert np.array_equal(one.coords, other.coords)
    assert np.array_equal(one.groups, other.groups)


def test_features_without_a_class_or_a_geometry_are_named_once(tmp_path):
    shapes = [box(0, 0, 500, 500), box(100, 100, 400, 400), None, box(600, 0, 900, 500)]
    result, cells, _ = mapped(frame(shapes, ["a", None, "a", "b"]), tmp_path)
    assert "Skipped 1 feature without a geometry (feature 2)." in result.warnings
    assert "Skipped 1 feature without a class in Rock (feature 1)." in result.warnings
    assert (cells[:, :50] == "a").all()


def test_in_3d_shapes_have_their_own_heights_and_upright_lines_are_boreholes():
    slope = Polygon([(x, y, 100 + x / 10) for x, y in box(0, 0, 400, 400).exterior.coords])
    logs = [LineString([(900, 900, top), (900, 900, top - 20)]) for top in (100, 80)]
    levels = {"level_top": 140, "level_bottom": 60, "level_step": 10}
    samples = planned(frame([slope, *logs], "aab"), **levels).survey.samples
    (x, _, z), in_hole = samples.coords.T, samples.coords[:, 0] == 900
    assert z[~in_hole] == pytest.approx(100 + x[~in_hole] / 10)
    assert in_hole.sum() > 20
    assert np.array_equal(samples.codes[in_hole], z[in_hole] < 80)
    assert len(set(samples.groups)) == 2


def test_every_realisation_keeps_the_polygons(tmp_path):
    shapes = [box(0, 0, 400, 400), box(600, 600, 1000, 1000), box(600, 0, 700, 100)]
    path = tmp_path / "drawn.tif"
    simulate(frame(shapes, "aba"), "Rock", cell_size=25, realisations=3, output_realisations=path)
    with rasterio.open(path) as raster:
        drawn = raster.read()
    assert (drawn[:, 24:, :16] == 1).all()
    assert (drawn[:, :16, 24:] == 2).all()


@pytest.fixture
def halves(tmp_path):
    """A map that is a in the west and b in the east."""
    mapped(frame([box(0, 0, 500, 1000), box(500, 0, 1000, 1000)], "ab"), tmp_path)
    return tmp_path / "map.tif"


def test_reference_polygons_score_as_gdal_rasterises_them(halves):
    shapes = [shape for name, shape in AWKWARD.items() if name not in ("tiny", "sliver")]
    with rasterio.open(halves) as raster:
        cells = raster.read(1)
        truth = rasterize(zip(shapes, (1, 2, 2, 1)), cells.shape, transform=raster.transform)
    found = assess(halves, points=frame(shapes, "abba"), field="Rock")
    assert found.count == pytest.approx((truth > 0).sum(), rel=0.02)  # centres on a diagonal edge
    assert found.accuracy == pytest.approx((truth == cells)[truth > 0].mean(), abs=0.01)
    assert found.accuracy_high - found.accuracy_low > 0.4  # four polygons, however many cells


def test_polygons_that_cover_the_map_leave_no_interval(halves):
    found = assess(
        halves, points=frame([box(0, 0, 600, 1000), box(600, 0, 1000, 1000)], "ab"), field="Rock"
    )
    assert (found.accuracy_low, found.accuracy, found.accuracy_high) == pytest.approx([0.9] * 3)


def test_among_points_each_reference_feature_counts_once(halves):
    shapes = [
        box(0, 0, 500, 1000),
        Point(700, 10),
        LineString([(400, 505), (800, 505)]),
        box(901, 1, 902, 2),
        box(2000, 0, 2100, 100),
    ]
    found = assess(halves, points=frame(shapes, "aabba"), field="Rock")
    assert found.accuracy == pytest.approx((1 + 0 + 0.75 + 1) / 4)
    assert "Skipped 1 feature off the map (feature IDs: 4)." in found.warnings
