"""The lines of sections as people draw them: from hole to hole, in parts, and with any names."""

import itertools

import geopandas
import numpy as np
import pandas
import pytest
from shapely.geometry import LineString, MultiLineString, MultiPoint, Point
from voxel_models import LEFT, TOP, layered, logs_through_layers

from catfield.core import CatfieldError, Feedback, NearestNeighbour
from catfield.report.sections.logs import offset_text
from catfield.standalone import borehole_model, read_boreholes, section, sections
from catfield.standalone.lines import read_shapes

# The first is in a sharp corner of the hull, which the first five make.
COLLARS = {
    "1": (3.7, 591.3),
    "2": (331.9, 310.1),
    "3": (702.3, 41.7),
    "4": (993.1, 120.9),
    "5": (811.3, 352.7),
    "6": (640.1, 260.3),
}
PLACES = {name: (LEFT + east, TOP - south) for name, (east, south) in COLLARS.items()}


@pytest.fixture
def cut(monkeypatch, tmp_path):
    """Returns the sections, without drawing them."""

    def make(*arguments, **options):
        handed = []

        def keep(found, paths, *_):
            handed.extend(found.sections)
            paths[0].write_bytes(b"%PDF-1.4\n%%EOF\n")

        monkeypatch.setattr(sections, "write_sheets", keep)
        section(*arguments, output_figure=tmp_path / "unused.pdf", **options)
        return handed

    return make


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return layered(tmp_path_factory.mktemp("model")).probability_path


@pytest.fixture(scope="module")
def hull(tmp_path_factory):
    path = tmp_path_factory.mktemp("hull") / "hull.tif"
    options = {"method": NearestNeighbour(), "cell_size": 20, "level_step": 4, "convex_hull": True}
    borehole_model(logs_through_layers(COLLARS), "Rock", output=path, **options)
    return path


@pytest.mark.parametrize("crs", [32632, 4326])
def test_lines_from_hole_to_hole_are_whole_and_have_their_holes_on_them(cut, hull, crs):
    runs = ["12", "23", "34", "45", "51", "123", "263", "451", "5621", "1231"]
    shapes = geopandas.GeoSeries([LineString(map(PLACES.get, run)) for run in runs], crs=32632)
    found = cut(hull, shapes.to_crs(crs), samples=logs_through_layers(COLLARS), corridor=0)
    for run, shape, own in zip(runs, shapes, found):
        assert own.curtain.in_ground[1:].all()
        assert {log.hole.name for log in own.logs} == set(run)
        for log in own.logs:
            drawn_at = shape.interpolate(max(0, log.path[0, 0]))
            assert drawn_at.distance(Point(PLACES[log.hole.name])) < 0.01
            assert offset_text(log, "m", 0) == "on line"
    assert len(found) == len(runs)


def test_a_hole_in_a_corner_of_the_hull_has_a_forecast(hull):
    table = section(hull, Point(PLACES["1"])).table
    assert table["class"].unique().tolist() == ["Clay", "Sand", "Rock"]


def test_a_line_that_leaves_the_hull_is_blank_from_there(hull):
    across = LineString([(LEFT + 150, TOP - 50), (LEFT + 700, TOP - 580)])
    inside = across.intersection(MultiPoint(list(PLACES.values())).convex_hull)
    expected = sorted(across.project(Point(end)) for end in inside.coords)
    assert section(hull, across).polygons.total_bounds[::2] == pytest.approx(expected, abs=30)


def test_parts_join_in_any_order_and_direction(cut, model):
    vertices = np.array([PLACES[name] for name in "1234"])
    parts = [vertices[at : at + 2] + 0.001 * at for at in range(3)]  # snapped to a millimetre
    shapes = [
        MultiLineString([parts[at][:: -1 if at == turned else 1].tolist() for at in order])
        for order in itertools.permutations(range(3))
        for turned in (None, 0, 1)
    ]
    found = cut(model, shapes)
    assert len(found) == len(shapes)
    for own in found:
        np.testing.assert_allclose(own.line.vertices, vertices, atol=0.01, rtol=0)


def test_no_two_lines_have_the_same_marks(cut, model):
    names = ["Dam", "北线", "A", "Section A-A'", "BH01-BH02", "Road", "Road", "D", "D"]
    shapes = [LineString([PLACES["1"], PLACES["2"]])] * len(names)
    found = cut(model, geopandas.GeoDataFrame({"name": names}, geometry=shapes, crs=32632))
    assert [own.line.ends[0] for own in found] == [*"BCAE", "BH01", "F", "G", "D1", "D2"]


def test_too_many_lines_are_refused(model):
    with pytest.raises(CatfieldError, match="more than 1,000"):
        section(model, MultiPoint([(LEFT + at / 2, TOP - 9) for at in range(1001)]))


@pytest.mark.parametrize("step", [0, 1.5])
def test_the_logs_contacts_are_those_of_the_table(cut, model, step):
    rows = [(0.4, 0.7, "Clay"), (0.7, 13.35, "Sand"), (20, 20.1, "Clay"), (20.1, 33, "Rock")]
    table = pandas.DataFrame(rows, columns=["from", "to", "Rock"])
    table = table.assign(hole="BH", x=PLACES["2"][0], y=PLACES["2"][1], elevation=40)
    points = read_boreholes(table, crs=32632, step=step).points
    (log,) = cut(model, LineString([PLACES["1"], PLACES["2"]]), samples=points)[0].logs
    starts = [0, *np.flatnonzero(np.diff(log.hole.classes)) + 1]
    assert log.hole.classes[starts].tolist() == [-1, 0, 1, -1, 0, 2]
    depths = 40 - log.path[[*starts, -1], 1]
    np.testing.assert_allclose(depths, [0, 0.4, 0.7, 13.35, 20, 20.1, 33], atol=1e-6)


def test_points_with_only_depths_hang_from_the_models_ground(cut, hull):
    points = logs_through_layers(COLLARS)
    flat = geopandas.points_from_xy(points.geometry.x, points.geometry.y, crs=32632)
    points = points.assign(depth=40 - points.geometry.z).set_geometry(flat)
    logs = cut(hull, LineString([PLACES["1"], PLACES["2"]]), samples=points)[0].logs
    np.testing.assert_allclose([log.path[[0, -1], 1] for log in logs], [(40, 0)] * 2, atol=0.02)


def test_a_csv_gives_lines_as_well_known_text_or_points_as_columns(tmp_path):
    (x0, y0), (x1, y1) = PLACES["2"], PLACES["4"]
    lines, points = tmp_path / "lines.csv", tmp_path / "points.csv"
    lines.write_text(f'WKT,Name\n"LINESTRING ({x0} {y0}, {x1} {y1})",Dam\n')
    points.write_text(f"Name,x,y\nWell,{x0},{y0}\n")
    line, point = (read_shapes("LINES", path, Feedback()) for path in (lines, points))
    assert [*line.column("name"), *point.column("name")] == ["Dam", "Well"]
    assert line.shapes[0][0].tolist() == [[x0, y0], [x1, y1]]
    assert point.shapes[0][0].tolist() == [[x0, y0]]
