"""Quantities to dig and holes to drill, in made-up ground whose surfaces are known."""

import geopandas
import numpy as np
import pytest
import wedge
from as_desktop import run_as_desktop
from geotiffs import read_raster, write_raster
from shapely.geometry import LineString, box

from catfield import standalone
from catfield.core import CatfieldError, Layers
from catfield.jobs.using.thickness import thickness

LEFT, BOTTOM, CRS, UNITS = 500_000, 5_600_000, 32632, ["Fill", "Clay", "Rock"]
EAST, NORTH = np.meshgrid(np.arange(0.5, 400), np.arange(399.5, 0, -1))
ACROSS = np.abs(NORTH - 0.3 * EAST - 133)
CUT = (ACROSS < 20) & (np.abs(EAST - 200) < 160)
FORMATION = np.where(CUT, 40 + (ACROSS - 8).clip(0), np.nan)
STRETCHES = {"0-130": (40, 170), "130-320": (170, 360)}


def tops(x, y):
    ground = 50 + x / 50 + y / 40
    return np.array([ground, ground - 1.3 - x / 400, 45 + 1.5 * np.sin(x / 70) + y / 100])


def exact(floor, ceiling=np.inf, within=CUT):
    """Return the units' volumes, from square metres."""
    faces = np.maximum(np.minimum([*tops(EAST, NORTH), 0 * EAST], ceiling), floor)
    return -np.diff(faces[:, within], axis=0).sum(axis=1)


def modelled(folder, places, **options):
    rows = []
    for hole, (x, y) in enumerate(places):
        ground, *_ = own = tops(x, y)
        depths = ground - np.append(own, 34)
        for unit, top, base in zip(UNITS, depths, depths[1:]):
            depth = (top + base) / 2
            rows.append((f"B{hole}", unit, depth, top, base, LEFT + x, BOTTOM + y, ground - depth))
    *columns, x, y, z = zip(*rows)
    names, points = (
        ("hole", "unit", "depth", "top_along", "base_along"),
        geopandas.points_from_xy(x, y, z),
    )
    logs = geopandas.GeoDataFrame(dict(zip(names, columns)), geometry=points, crs=CRS)
    paths = {
        name: str(folder / f"{name}.tif")
        for name in ("output", "output_probability", "output_tops")
    }
    options |= {"extent": (LEFT, BOTTOM, LEFT + 400, BOTTOM + 400), "cell_size": 20, **paths}
    standalone.borehole_model(logs, "unit", method=Layers(), order=UNITS, level_step=0.5, **options)
    return dict(zip(("classes", "probability", "tops"), paths.values()))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """Holes 60 m apart, but for a gap around (290, 290)."""
    places = np.mgrid[20:400:60, 20:400:60].reshape(2, -1).T
    return modelled(tmp_path_factory.mktemp("dig"), places[np.hypot(*(places - 290).T) > 50])


@pytest.fixture
def design(tmp_path):
    def write(heights=FORMATION, left=LEFT, name="design"):
        return write_raster(tmp_path / f"{name}.tif", heights, left, BOTTOM + 400, 1, nodata=np.nan)

    return write


def stretches():
    sides = [(-20, 1), (20, -1)]
    rings = [
        [(LEFT + x, BOTTOM + 0.3 * x + 133 + side) for side, way in sides for x in ends[::way]]
        for ends in STRETCHES.values()
    ]
    polygons = [LineString(ring).convex_hull for ring in rings]
    return geopandas.GeoDataFrame({"chainage": list(STRETCHES)}, geometry=polygons, crs=CRS)


def volumes(table, column="volume"):
    return table.set_index("class")[column][UNITS].to_numpy()


@pytest.mark.parametrize("kind", ["tops", "classes", "probability"])
def test_a_cutting_two_cells_wide_has_its_exact_volumes(model, design, kind, tmp_path):
    result = standalone.thickness(model[kind], lower_surface=design(), output=tmp_path / "cut.tif")
    np.testing.assert_allclose(volumes(result.table), exact(FORMATION), rtol=0.03)
    assert result.volume == pytest.approx(exact(FORMATION).sum(), rel=0.003)
    low, high = (volumes(result.table, end) for end in ("volume_5", "volume_95"))
    assert ((low <= volumes(result.table)) & (volumes(result.table) <= high) & (low < high)).all()
    assert not result.warnings
    on_and_off = read_raster(tmp_path / "cut.tif").at(
        np.add([[190, 190], [190, 290]], (LEFT, BOTTOM))
    )
    np.testing.assert_allclose(on_and_off[0], [tops(190, 190)[0] - 40, np.nan], atol=0.1)


def test_between_two_designs_and_above_a_depth(model, design):
    upper = design(np.full(EAST.shape, 50.0), name="upper")
    found = standalone.thickness(model["tops"], upper_surface=upper, lower_surface=design()).table
    np.testing.assert_allclose(volumes(found), exact(FORMATION, 50), rtol=0.03, atol=1)
    found = standalone.thickness(model["classes"], depth_limit=3, mask=stretches())
    np.testing.assert_allclose(volumes(found.table), exact(tops(EAST, NORTH)[0] - 3), rtol=0.03)
    assert found.volume == pytest.approx(3 * 40 * 320, rel=1e-4)


def test_each_stretch_has_its_rows_in_both_doors(model, design, tmp_path):
    stretches().to_crs(4326).to_file(tmp_path / "road.gpkg")
    given = {
        "mask": str(tmp_path / "road.gpkg"),
        "mask_field": "chainage",
        "lower_surface": design(),
    }
    result = standalone.thickness(model["tops"], **given)
    table = result.table.set_index("polygon")
    for name, (start, end) in STRETCHES.items():
        true = exact(FORMATION, within=CUT & (start < EAST) & (end > EAST))
        np.testing.assert_allclose(volumes(table.loc[name]), true, rtol=0.03)
    parts = sum(volumes(table.loc[name]) for name in STRETCHES)
    np.testing.assert_allclose(volumes(table.loc["Together"]), parts, rtol=1e-3)

    given = {name.upper(): str(value) for name, value in given.items()}
    made = run_as_desktop("thickness", INPUT=model["tops"], **given)
    rows = [(row["polygon"], row["volume_95"]) for row in made["OUTPUT_TABLE"].getFeatures()]
    assert [name for name, _ in rows] == table.index.tolist()
    np.testing.assert_allclose([high for _, high in rows], table["volume_95"], rtol=1e-3)
    assert made["VOLUME"] == pytest.approx(result.volume)


def test_tops_classes_and_probabilities_give_one_interval(model):
    """It only widens to reach a volume that lies outside it."""
    tables = [standalone.thickness(path, ["Clay"], depth_limit=9).table for path in model.values()]
    *others, (low, _, high) = (own.loc[0, ["volume_5", "volume", "volume_95"]] for own in tables)
    for first, volume, last in others:
        wanted = min(low, volume), max(high, volume)
        assert (first, last) == pytest.approx(wanted, abs=0.02 * (high - low))


def test_an_interval_does_not_depend_on_the_tiles(model, monkeypatch):
    whole = standalone.thickness(model["tops"], "Clay", mask=stretches(), depth_limit=9).table
    monkeypatch.setattr(thickness, "tile_side", lambda _: 16)
    tiled = standalone.thickness(model["tops"], "Clay", mask=stretches(), depth_limit=9).table
    ends = ["volume_5", "volume_95"]
    np.testing.assert_allclose(tiled[ends] - whole[ends], 0, atol=1e-3)


def test_an_interval_is_wider_where_holes_are_missing(model):
    squares = [
        box(LEFT + at - 30, BOTTOM + at - 30, LEFT + at + 30, BOTTOM + at + 30) for at in (140, 290)
    ]
    mask = geopandas.GeoDataFrame({"name": ["drilled", None]}, geometry=squares, crs=CRS)
    table = standalone.thickness(model["tops"], "Rock", mask=mask, mask_field="name").table
    drilled, gap, _ = table["volume_95"] - table["volume_5"]
    assert gap > 2 * drilled > 0
    assert table["polygon"].tolist() == ["drilled", "Unnamed 2", "Together"]


def test_realisations_and_plain_cells_are_cut_too(tmp_path):
    lifted = np.hstack([wedge.codes(lift=lift) for lift in np.linspace(-3, 3, 19)])
    path = wedge.write(tmp_path / "r.tif", "realisations", lifted, ground=wedge.GROUND)
    floor = wedge.surface(tmp_path / "floor.tif", wedge.SAND_TOP - 4)
    row = standalone.thickness(path, [wedge.SAND], lower_surface=floor).table.iloc[0]
    thickness = row[["volume_5", "volume", "volume_95"]].to_numpy(float) / 600_000
    np.testing.assert_allclose(thickness, [1, 4, 7], atol=0.1)


def test_what_the_volumes_leave_out_is_said(model, design):
    def warned(**options):
        return " ".join(standalone.thickness(model["tops"], **options).warnings)

    assert "50% of LOWER_SURFACE lies off the model" in warned(
        lower_surface=design(left=LEFT + 200)
    )
    short = design(np.where(EAST < 265, FORMATION, np.nan))
    said = warned(lower_surface=short, mask=stretches(), mask_field="chainage")
    assert "no height on 30% of MASK" in said
    assert "130-320 (5" in said
    assert "goes on below the model" in warned(lower_surface=design(FORMATION - 20))
    assert "overlap" in warned(mask=stretches().iloc[[0, 0]].reset_index(), mask_field="chainage")


def test_bad_limits_are_refused_and_nothing_is_written(model, design, tmp_path):
    for options, message in (
        ({"lower_surface": design(left=LEFT + 9000)}, "no height anywhere .* x 509000 to 509400"),
        ({"lower_surface": design(FORMATION + 99, name="high")}, "has heights from 139 to 15"),
        ({"depth_limit": 0}, "DEPTH_LIMIT"),
        ({"mask_field": "chainage"}, "Give that layer too"),
        ({"mask": stretches(), "mask_field": "ch"}, "no field “ch”"),
    ):
        with pytest.raises(CatfieldError, match=message):
            standalone.thickness(model["tops"], output=tmp_path / "cut.tif", **options)
    assert not (tmp_path / "cut.tif").exists()


def test_a_sheet_says_when_its_ground_was_only_interpolated(model, design, tmp_path):
    ground = design(tops(EAST, NORTH)[0], name="ground")
    surveyed = modelled(tmp_path, [(20, 20), (380, 20), (200, 380)], surface=ground)
    line, sheet = LineString([(LEFT, BOTTOM), (LEFT + 400, BOTTOM + 400)]), tmp_path / "sheet.svg"
    for made, said in ((model, True), (surveyed, False)):
        standalone.section(made["classes"], line, output_figure=sheet)
        assert ("interpolated between the collars" in sheet.read_text(encoding="utf-8")) == said


def places_of(sites):
    return np.column_stack([sites.geometry.x - LEFT, sites.geometry.y - BOTTOM])


@pytest.mark.parametrize("kind", ["tops", "classes", "probability"])
def test_the_first_hole_is_in_the_gap_and_all_reach_the_unit(model, kind):
    square = box(LEFT + 20, BOTTOM + 20, LEFT + 380, BOTTOM + 380)
    sites = standalone.suggest_samples(model[kind], classes="Rock", count=4, mask=square).sites
    places = places_of(sites)
    assert np.hypot(*(places[0] - 290)) < 45
    ground, _, rock = tops(*places.T)
    assert (ground - rock < sites["depth"]).all()
    assert (sites["depth"] < ground - rock + 4).all()
    assert sites["removed"].is_monotonic_decreasing
    assert 0 < sites["removed"].sum() < 1


def test_a_planned_hole_counts_and_the_doors_agree(model):
    first = standalone.suggest_samples(model["tops"], classes="Rock", count=2).sites
    then = standalone.suggest_samples(model["tops"], first[:1], classes="Rock", count=1).sites
    assert then.distance(first.geometry[0])[0] >= 40
    made = run_as_desktop("suggestsamples", INPUT=model["tops"], CLASSES="Rock", COUNT=2)["OUTPUT"]
    found = [(row["depth"], row["removed"]) for row in made.getFeatures()]
    np.testing.assert_allclose(found, first[["depth", "removed"]])


def test_holes_stay_on_a_road_that_bends(tmp_path):
    road = LineString([(10, 390), (250, 390), (390, 250), (390, 10)])
    along = [0, 30, 60, 90, 240, 270, 300, 330, 438, 470, 500, 678]
    model = modelled(tmp_path, [road.interpolate(each).coords[0] for each in along])
    for path in model["tops"], model["probability"]:
        places = places_of(standalone.suggest_samples(path, count=5).sites)
        assert geopandas.GeoSeries.from_xy(*places.T).distance(road).max() <= 21


def test_a_model_without_doubt_or_holes_says_what_it_needs(tmp_path):
    path = wedge.write(tmp_path / "c.tif", "classes", wedge.codes())
    with pytest.raises(CatfieldError, match="Give SAMPLES"):
        standalone.suggest_samples(path)
    hole = geopandas.GeoDataFrame(
        geometry=geopandas.points_from_xy([500_100], [5_200_100]), crs=CRS
    )
    with pytest.raises(CatfieldError, match="that run's probabilities"):
        standalone.suggest_samples(path, hole)
