"""A new edition keeps its grid, legend and settings, and changes only near what is new."""

import geopandas
import numpy as np
import pytest
import rasterio
from shapely.geometry import box
from surveys import banded, layer_cake

from catfield.core import Auto, CatfieldError, Feedback, Layers, NearestNeighbour
from catfield.standalone import borehole_model, interpolate, update_map

SURVEY, CORNER = banded(80), np.array([5e5, 5.2e6])
COORDS, LABELS = SURVEY.coords * 10, SURVEY.labels.tolist()


class Log(Feedback):
    def __init__(self):
        self.text = ""

    def info(self, message):
        self.text += message + "\n"

    warn = info


def points(coords=COORDS, labels=LABELS, crs=32632):
    shapes = geopandas.points_from_xy(*(np.array(coords) + CORNER).T)
    return geopandas.GeoDataFrame({"Unit": labels}, geometry=shapes, crs=crs)


def read(path):
    with rasterio.open(path) as raster:
        return raster.read(), raster.transform


def entries(result):
    legend = result.plan.legend
    return dict(zip(legend.labels, zip(legend.codes, legend.colours)))


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    files = {"output": folder / "a.tif", "output_probability": folder / "p.tif"}
    return interpolate(points(), "Unit", cell_size=10, **files)


def again(first, folder, layer, **options):
    log, files = Log(), {"output": folder / "b.tif", "output_change": folder / "change.tif"}
    options = {"previous": first.outputs["OUTPUT"], **files, **options}
    return interpolate(layer, "Unit", feedback=log, **options), log.text


def test_the_same_samples_give_the_same_map(first, tmp_path):
    _, log = again(first, tmp_path, points(), output_probability=tmp_path / "p.tif")
    for new, old in zip(read(tmp_path / "p.tif"), read(first.outputs["OUTPUT_PROBABILITY"])):
        np.testing.assert_array_equal(new, old)
    assert "No cell has changed" in log and not read(tmp_path / "change.tif")[0].any()


def test_a_new_class_gets_a_new_code_and_changes_only_its_surroundings(first, tmp_path):
    layer = points([*COORDS, [200, 200], [1020, 250]], [*LABELS, "basalt", "basalt"])
    result, log = again(first, tmp_path, layer, output_report=tmp_path / "r.html")
    found = entries(result)
    code, colour = found.pop("basalt")
    assert found == entries(first) and result.plan.legend.labels[-1] == "basalt"
    assert code == 4 and colour not in first.plan.legend.colours
    (old, before), (new, after) = read(first.outputs["OUTPUT"]), read(tmp_path / "b.tif")
    assert before == after and old.shape == new.shape
    assert "basalt (code 4)" in log and "2 came and 0 went" in log and "Off the grid" in log

    rows, columns = np.nonzero((old != new)[0])
    places = np.column_stack(after * (columns + 0.5, rows + 0.5)) - CORNER
    away = np.linalg.norm(places[:, None] - [[200, 200], [1020, 250]], axis=2).min(axis=1)
    assert len(away) > 30 and (away > 224).sum() < 0.007 * old.size

    change, code_of = (
        read(tmp_path / "change.tif")[0],
        {k: v[0] for k, v in entries(result).items()},
    )
    np.testing.assert_array_equal(change > 0, old != new)
    for number, (was, now, area) in enumerate(result.change.areas, 1):
        cells = (old == code_of[was]) & (new == code_of[now])
        np.testing.assert_array_equal(change == number, cells)
        assert area == pytest.approx(100 * cells.sum())
    assert "→ basalt" in (tmp_path / "change.tif.aux.xml").read_text(encoding="utf-8")
    assert "Changes since the previous edition" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_code_of_a_class_that_has_gone_waits_for_it(first, tmp_path):
    renamed = [label.replace("silt", "peat") for label in LABELS]
    second, log = again(first, tmp_path, points(labels=renamed))
    assert entries(second)["peat"][0] == 4 and "No sample has silt" in log
    third, _ = again(second, tmp_path, points(), output=tmp_path / "c.tif")
    assert entries(third) == entries(first)


def test_only_a_table_changes_a_colour_and_a_correction_keeps_its_code(first, tmp_path):
    fill = geopandas.GeoDataFrame(
        {"Unit": ["fill"]}, geometry=[box(*CORNER, *CORNER + 300)], crs=32632
    )
    drawn = {"corrections": fill, "correction_field": "Unit"}
    second, _ = again(first, tmp_path, points(), colours={"clay": "#123456"}, **drawn)
    layer = points([*COORDS, [600, 600]], [*LABELS, "basalt"])
    third, _ = again(second, tmp_path, layer, output=tmp_path / "c.tif", **drawn)
    assert entries(third) == entries(second) | {"basalt": (5, entries(third)["basalt"][1])}
    assert entries(third)["clay"] == (1, "#123456")


def test_a_larger_extent_continues_the_grid(first, tmp_path):
    extent = (*CORNER - 95, *CORNER + 500)
    result, log = again(first, tmp_path, points(), extent=extent, cell_size=25)
    (old, before), (new, after) = read(first.outputs["OUTPUT"]), read(tmp_path / "b.tif")
    across = round((before.c - after.c) / 10)
    assert across >= 10 and "in spite of CELL_SIZE" in log
    np.testing.assert_array_equal(new[:, : old.shape[1], across:], old)
    assert not result.change.areas and (read(tmp_path / "change.tif")[0] == 0).sum() == old.size


def test_much_that_is_new_calls_for_learning_afresh(first, tmp_path):
    more = banded(60, seed=1)
    layer = points([*COORDS, *more.coords * 10], [*LABELS, *more.labels])
    kept, log = again(first, tmp_path, layer)
    assert "Set RELEARN" in log
    np.testing.assert_array_equal(kept.model.kernel_.axes, first.model.kernel_.axes)
    afresh, log = again(first, tmp_path, layer, relearn=True)
    assert "Set RELEARN" not in log and entries(afresh) == entries(first)
    plain = interpolate(layer, "Unit", cell_size=100, output=tmp_path / "plain.tif")
    np.testing.assert_array_equal(afresh.model.kernel_.axes, plain.model.kernel_.axes)


def test_a_raster_without_settings_gives_its_grid_and_legend(tmp_path):
    path, colours = tmp_path / "a.tif", {"sand": "#ff0000"}
    first = interpolate(points(), "Unit", method=NearestNeighbour(), colours=colours, output=path)
    result, log = again(first, tmp_path, points(crs=32632).to_crs(4326), output=None)
    assert "no record of what was learnt" in log and entries(result) == entries(first)
    assert read(tmp_path / "change.tif")[1] == read(path)[1]


def test_settings_that_were_edited_are_not_used(first, tmp_path):
    edited = tmp_path / "edited.tif"
    edited.write_bytes(first.outputs["OUTPUT"].read_bytes().replace(b"power", b"tower"))
    result, log = again(first, tmp_path, points(), previous=edited)
    assert "cannot be read" in log and not result.model.kept_


def test_an_update_is_compared_with_its_old_map_or_its_previous_edition(first, tmp_path):
    layer, old = (
        points([*COORDS[:30], [500, 500]], [*LABELS[:30], "basalt"]),
        first.outputs["OUTPUT"],
    )
    files = {"output": tmp_path / "b.tif", "output_change": tmp_path / "change.tif"}
    second = update_map(layer, "Unit", old_map=old, **files)
    differing = read(old)[0] != read(tmp_path / "b.tif")[0]
    np.testing.assert_array_equal(read(tmp_path / "change.tif")[0] > 0, differing)
    layer = points([*COORDS[:30], [500, 500], [90, 900]], [*LABELS[:30], "basalt", "ash"])
    third = update_map(
        layer, "Unit", old_map=old, previous=files["output"], output=tmp_path / "c.tif"
    )
    assert third.model.quality_ == second.model.quality_
    assert entries(second).items() < entries(third).items()


def test_what_cannot_be_a_previous_edition_is_refused(first, tmp_path):
    probabilities = first.outputs["OUTPUT_PROBABILITY"]
    levels = {"level_top": 1, "level_bottom": 0, "level_step": 1}
    for layer, options, message in (
        (points(), {"previous": None}, "Give that one's classes as PREVIOUS"),
        (points(), {"previous": probabilities}, "PREVIOUS cannot be used.*“classes” raster"),
        (points(labels=[1] * 80), {}, "share no class"),
        (points(COORDS + 9000), {}, "No sample lies on or near"),
        (points(crs=None), {}, "no CRS"),
        (points(), levels, "is a 2-D map"),
    ):
        with pytest.raises(CatfieldError, match=message):
            again(first, tmp_path, layer, **options)
    assert not list(tmp_path.iterdir())


def holes(count, new_unit=False):
    cake = layer_cake(count)
    labels = cake.labels.astype(object)
    if new_unit:
        labels[-11:-8] = "a lens"
    shapes = geopandas.points_from_xy(*(cake.coords + np.append(CORNER, 0)).T)
    return geopandas.GeoDataFrame({"Unit": labels}, geometry=shapes, crs=32632)


@pytest.mark.parametrize("method", [None, Layers()])
def test_a_model_keeps_its_levels_and_takes_in_a_new_unit(tmp_path, method):
    old, new = tmp_path / "a.tif", tmp_path / "b.tif"
    first = borehole_model(holes(12), "Unit", method=method, cell_size=50, level_step=2, output=old)
    files = {"previous": old, "output": new, "output_change": tmp_path / "change.tif"}
    same = borehole_model(holes(12), "Unit", method=method, level_bottom=-6, **files)
    assert not same.change.areas and read(new)[0].shape[0] > read(old)[0].shape[0]
    second = borehole_model(holes(13, True), "Unit", method=method, **files)
    assert second.plan.domain.grid.levels == first.plan.domain.grid.levels
    assert entries(first).items() < entries(second).items() and entries(second)["a lens"][0] == 5
    change = read(tmp_path / "change.tif")[0]
    np.testing.assert_array_equal((change > 0) & (change < 255), read(old)[0] != read(new)[0])
    with pytest.raises(CatfieldError, match="is a 3-D model"):
        interpolate(points(), "Unit", **files)


def test_the_tests_of_a_model_are_reused_only_for_the_same_samples(tmp_path):
    def run(name, layer, **options):
        log, files = (
            Log(),
            {"output": tmp_path / f"{name}.tif", "output_report": tmp_path / "r.html"},
        )
        result = borehole_model(
            layer, "Unit", cell_size=100, level_step=4, feedback=log, **files, **options
        )
        return (result.accuracy, result.interval), "tests still hold" in log.text

    layer, (scores, _) = holes(8), run("a", holes(8))
    assert run("b", layer, previous=tmp_path / "a.tif") == (scores, True)
    layer.loc[:5, "Unit"] = "b"
    other, reused = run("c", layer, previous=tmp_path / "b.tif")
    assert other != scores and not reused


def test_after_a_pick_the_columns_that_are_copied_are_those_that_would_be_predicted(
    tmp_path, monkeypatch
):
    def run(name, **options):
        files = {
            "output": tmp_path / f"{name}.tif",
            "output_probability": tmp_path / f"{name}_p.tif",
        }
        predicted.clear()
        borehole_model(holes(25), "Unit", cell_size=25, level_step=4, **files, **options)
        return read(files["output_probability"])[0], sum(predicted)

    predicted, predict = [], Auto.predict_proba
    monkeypatch.setattr(
        Auto,
        "predict_proba",
        lambda self, at, *more, **given: (
            predicted.append(len(at)) or predict(self, at, *more, **given)
        ),
    )
    place = geopandas.points_from_xy(*[[each] for each in (*CORNER + 100, 20)])
    pick = {
        "picks": geopandas.GeoDataFrame({"Top": ["b"]}, geometry=place, crs=32632),
        "pick_field": "Top",
    }
    (plain, every), (steered, some) = run("a"), run("b", previous=tmp_path / "a.tif", **pick)
    assert 0 < some < 0.6 * every and np.nanmax(np.abs(steered - plain)) > 0.5
    np.testing.assert_array_equal(run("c", previous=tmp_path / "b.tif")[0], plain)
    (tmp_path / "a_p.tif").unlink()
    afresh, count = run("d", previous=tmp_path / "a.tif", **pick)
    assert count == every
    np.testing.assert_array_equal(steered, afresh)
