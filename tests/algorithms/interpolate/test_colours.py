"""Where a map's colours and the order of its legend come from, through both doors."""

import pandas
import pytest
from as_desktop import run_as_desktop
from matplotlib.colors import CSS4_COLORS
from qgis.core import QgsRasterLayer

from catfield import standalone
from catfield.core import CatfieldError, Feedback, NearestNeighbour
from catfield.core.materials import COLOURS
from catfield.jobs.reading import colour_table
from catfield.jobs.reading.colour_table import ColourTable

BEDS = [(0, 2, "Made ground"), (2, 5, "Unit 7"), (5, 9, "Coal")]


@pytest.fixture
def points(tmp_path):
    places = [(x, y) for x in (0, 40, 80) for y in (0, 60)]
    rows = [(f"B{x}_{y}", 500_000 + x, y, 50, *bed) for x, y in places for bed in BEDS]
    logs = pandas.DataFrame(rows, columns=["hole", "x", "y", "rl", "from", "to", "rock"])
    standalone.read_boreholes(logs, crs=32633, step=1, output=tmp_path / "points.gpkg")
    return str(tmp_path / "points.gpkg")


def key(layer):
    renderer = layer.renderer()
    if isinstance(layer, QgsRasterLayer):
        return [(each.label, each.color.name()) for each in renderer.classes()]
    return [(each.label(), each.symbol().color().name()) for each in renderer.categories()]


def test_a_model_lists_its_units_from_the_top_in_the_tables_colours(points, tmp_path):
    table, path = tmp_path / "colours.csv", tmp_path / "own.tif"
    table.write_text("Unit;Colour\nunit 7;#102030\nPeat;red\n")
    given = {"INPUT": points, "FIELD": "rock", "CELL_SIZE": 20, "OUTPUT_REPORT": None}
    model = run_as_desktop("layers", **given, COLOURS=str(table))["OUTPUT"]
    expected = [(name, COLOURS.get(name, "#102030")) for *_, name in BEDS]
    assert key(model) == expected
    cut = run_as_desktop("slice", INPUT=model, DEPTH=3)["OUTPUT"]
    assert key(cut) == key(run_as_desktop("polygons", INPUT=cut)["OUTPUT"]) == expected
    own = {"method": NearestNeighbour(), "cell_size": 20, "colours": {"Unit 7": "#102030"}}
    standalone.borehole_model(points, "rock", **own, output=path)
    assert sorted(key(QgsRasterLayer(str(path)))) == sorted(expected)


def test_a_map_follows_the_samples_style(points):
    units = run_as_desktop("assignunits", INPUT=points)["OUTPUT"]
    made = run_as_desktop("nearest", INPUT=units, FIELD="unit", CELL_SIZE=20)
    assert key(made["OUTPUT"]) == key(units)[:-1]
    assert [label for label, _ in key(made["OUTPUT"])] == ["Made ground", "Coal"]


@pytest.mark.parametrize(
    "rows",
    [
        [["1", "#FF0000"], ["2", "#0000ff"]],
        [["colour", "note", "class"], ["red", "brown", "Clay"], ["0, 0, 255", "grey", "sand"]],
        [["code", "name", "B", "G", "R"], [1, "x", 0, 0, 255], [2.0, "y", 255, 0, 0]],
        [[1, 255, 0, 0, 255, "Clay"], [2, 0, 0, 255, 255, "Sand"]],
    ],
)
def test_tables_as_people_keep_them(rows):
    found = ColourTable("t", rows).colours(["1", "2"], ["Clay", "Sand"], Feedback())
    assert found == {"1": "#ff0000", "2": "#0000ff"}


def test_words_are_those_of_css():
    words = colour_table._NAMED
    assert {word: CSS4_COLORS[word].lower()[1:] for word in words} == words


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["a", "b"]], "no column of colours"),
        ([], "no column of colours"),
        ([["a", "#12345"], ["b", "red"]], "“#12345”, which is not understood"),
        ([["a", "blue"], ["a", "red"]], "gives a two colours"),
    ],
)
def test_a_bad_table_is_refused(rows, message):
    with pytest.raises(CatfieldError, match=message):
        ColourTable("t", rows).colours(["a", "b"], ["a", "b"], Feedback())
