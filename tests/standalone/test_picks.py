"""Picks, traces and outcrops from layers, and contacts that were drawn on sections."""

import geopandas
import numpy as np
import pytest
from made_ground import arrays, site
from shapely.geometry import LineString, Point, box
from shapely.ops import unary_union

from catfield import standalone
from catfield.core import CatfieldError, Layers
from catfield.jobs.storage.surfaces.opening import open_surfaces
from catfield.standalone.call import as_raster
from catfield.standalone.gis import StandaloneGis

CORNER, STEP = np.array([500_000, 5_600_000]), 1
GROUPS = {"Fill": ["Made ground"], "Soil": ["Clay", "Sand"], "Rock": ["Shale", "Siltstone"]}
GAP = CORNER + np.array([70, 190])
HOLES = dict(list(site().items())[:14])
FEET = "+proj=utm +zone=32 +datum=WGS84 +units=ft"
BENT = LineString(CORNER + np.array([[20, 130], [83, 197], [190, 180]]))
LINES = geopandas.GeoDataFrame(
    {"name": ["North", "Bent"], "sheet": ["S1", "S2"]},
    geometry=[LineString(CORNER + np.array([[70, 100], [70, 300]])), BENT],
    crs=32632,
)
VALLEY = [(40, 38), (71, 36.5), (97, 33.2), (130, 38)]


def logs():
    coords, labels, given = arrays(HOLES, 0)
    columns = dict(zip(("depth", "top_along", "base_along"), given["along"].T))
    points = geopandas.points_from_xy(*(coords + np.append(CORNER, 0)).T, crs=32632)
    columns |= {"unit": labels, "hole": given["groups"]}
    return geopandas.GeoDataFrame(columns, geometry=points)


def layer(shapes, units="Rock", crs=32632, **columns):
    units = np.broadcast_to(units, len(shapes))
    return geopandas.GeoDataFrame({"top": units, **columns}, geometry=shapes, crs=crs)


@pytest.fixture
def modelled(tmp_path):
    def run(picks=None, **options):
        options = {"output": tmp_path / "model.tif", "groups": GROUPS, "cell_size": 16, **options}
        options |= {} if picks is None else {"picks": picks, "pick_field": "top"}
        method = Layers(order="Fill; Soil; Rock", cutting="none")
        return standalone.borehole_model(logs(), "unit", method=method, level_step=STEP, **options)

    return run


def stored(result, places):
    raster = open_surfaces(StandaloneGis(), as_raster(result.outputs["OUTPUT"]))
    return raster.at(np.array(places, float, ndmin=2)).tops


def said(result):
    return "\n".join(result.warnings)


@pytest.mark.parametrize(("crs", "z"), [(32632, 36), (4326, 36), (FEET, 36 / 0.3048), (FEET, 36)])
def test_a_point_is_met_in_any_crs_and_unit_and_through_the_groups(modelled, crs, z):
    result = modelled(layer([Point(*GAP, z)], "siltstone").to_crs(crs))
    assert stored(result, GAP)[2] == pytest.approx(36, abs=0.01)
    assert ("converted from feet" in said(result)) == (z > 36)


@pytest.mark.parametrize(
    ("columns", "name"), [({"line": "Bent"}, "name"), ({"line": "S2"}, "sheet")]
)
def test_a_contact_that_is_drawn_on_a_bent_section_is_in_the_next(modelled, columns, name):
    picks = layer([LineString(VALLEY[::-1])], crs=4326, **columns)
    result = modelled(picks, pick_lines=LINES.to_crs(4326))
    cut = standalone.section(result.outputs["OUTPUT"], LINES, name_field=name).polygons
    rock = unary_union(
        list(cut.geometry[(cut["class"] == "Rock") & (cut["line"] == columns["line"])])
    )
    distances = np.arange(40, 130.1, 1.5)
    found = [rock.intersection(LineString([(at, 0), (at, 99)])).bounds[3] for at in distances]
    np.testing.assert_allclose(found, np.interp(distances, *np.transpose(VALLEY)), atol=STEP / 4)


def test_one_layer_holds_several_sections_and_the_map_and_its_conflicts_are_named(modelled):
    shapes = [LineString(VALLEY), LineString([(60, 40), (110, 40)]), Point(*CORNER + 300, 37)]
    result = modelled(layer(shapes, line=["Bent", "North", None]), pick_lines=LINES)
    places = [BENT.interpolate(120).coords[0], CORNER + np.array([70, 165]), CORNER + 300]
    np.testing.assert_allclose(stored(result, places)[2], [36.55, 40, 37], atol=STEP / 4)
    svg = result.outputs["OUTPUT"].with_suffix(".svg")
    standalone.section(result.outputs["OUTPUT"], LINES[1:], output_figure=svg)
    assert "Interpreted contact" in svg.read_text(encoding="utf-8")
    assert "two heights where they meet: pick 0 and pick 1" in said(result)


@pytest.mark.parametrize("z", [(), (0,)])
def test_a_line_without_heights_is_a_trace_on_the_ground(modelled, z):
    result = modelled(layer([LineString([(*GAP - 9, *z), (*GAP + 9, *z)])]))
    assert stored(result, GAP)[2] == pytest.approx(50, abs=STEP / 4)
    assert ("A Z of 0 is taken as none" in said(result)) == bool(z)


def test_a_map_puts_its_units_at_the_ground_and_those_of_no_hole_are_named(modelled):
    shapes = [box(*GAP - 20, *GAP + 20), box(*CORNER + 200, *CORNER + 300), box(0, 0, 9, 9)]
    result = modelled(layer(shapes, ["Sand", "Peat", "Granite"]))
    ground, soil, rock = stored(result, GAP).ravel()
    assert soil == pytest.approx(ground, abs=0.01)
    assert rock < ground - 3
    assert "(1), as no hole has their units: Peat." in said(result)


def test_what_cannot_be_used_as_it_is_is_named(modelled):
    rising = LineString([(*GAP, 42), (*GAP + 20, 51)])
    shapes = [rising, Point(0, 0, 40), None, Point(*CORNER + 300, 5)]
    warned = said(modelled(layer(shapes)))
    for words in "(0) is above the ground", "(1) off the model", "(2) without a", "(3). To see":
        assert words in warned


def test_the_report_lists_the_picks_and_states_the_accuracy_of_the_logs(modelled, tmp_path):
    path, box_only = tmp_path / "report.html", {"cell_size": 40}
    plain = modelled(output_report=path, **box_only)
    assert "Interpreted" not in path.read_text(encoding="utf-8")
    x, y, _ = next(each for each in HOLES.values() if each[2][-1][1] == "Shale")
    picks = layer([Point(*GAP, 33), Point(*CORNER + np.array([x, y]), 33)])
    steered = modelled(picks, output_report=path, **box_only)
    assert (steered.accuracy, steered.interval) == (plain.accuracy, plain.interval)
    assert steered.tops.table.rows == plain.tops.table.rows
    assert steered.tops.steered.met.tolist() == [True, False]
    assert "The logs contradict pick 1" in said(steered)
    assert "Interpreted, and not observed" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("picks", "lines", "message"),
    [
        (layer([LineString(VALLEY)]), None, "lies on the model.*give PICK_LINES"),
        (layer([LineString(VALLEY)]), LINES, "on which section.*North, Bent"),
        (layer([LineString(VALLEY)], line="Dam"), LINES, "names Dam, but"),
        (layer([BENT]), LINES[:1], "x is the distance along a line"),
        (layer([box(0, 30, 50, 40)]), LINES[:1], "is a polygon"),
        (layer([Point(*GAP, 40)], None), None, "no unit in top"),
        (layer([Point(*GAP, 40)], "Chalk"), None, "No hole has the unit Chalk"),
        (layer([Point(*GAP).buffer(30)], "Chalk"), None, "No hole has the units of PICKS: Chalk"),
        (layer([Point(*GAP, 55)]), None, "above the ground, by up to 5"),
        (None, LINES, "PICK_LINES places the PICKS"),
    ],
)
def test_bad_picks_are_refused(modelled, picks, lines, message):
    with pytest.raises(CatfieldError, match=message):
        modelled(picks, pick_lines=lines)
