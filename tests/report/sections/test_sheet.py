"""The pages of sections: what is on them, as their readers and matplotlib's own layout see it."""

import itertools
from xml.etree import ElementTree

import geopandas
import matplotlib
import numpy as np
import pypdf
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text
from shapely.geometry import LineString, Point
from voxel_models import AWKWARD, COLOURS, LEFT, TOP, contacts, layered, logs_through_layers

from catfield.core import Feedback
from catfield.report.sections.key import classes_shown
from catfield.report.sections.logs import offset_text
from catfield.report.sections.plot import draw_section
from catfield.report.sections.sheet import draw_sheet
from catfield.standalone import section, sections

BENT = LineString([(LEFT + 20, TOP - 300), (LEFT + 620, TOP - 300), (LEFT + 920, TOP - 100)])
COLLARS = {"BH1": (120, 275), "BH2": (320, 340), "On": (500, 300), "Far": (300, 500)}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return layered(tmp_path_factory.mktemp("model"), softness=3)


@pytest.fixture
def cut(model, monkeypatch, tmp_path):
    """Returns what the job hands to the draughtsman."""

    def make(lines=BENT, source=model.probability_path, **options):
        handed = []
        with monkeypatch.context() as patch:
            patch.setattr(sections, "write_sheets", lambda found, paths, *_: keep(found, paths))

            def keep(found, paths):
                handed.append(found)
                for path in paths:
                    path.touch()

            section(source, lines, output_figure=tmp_path / "unused.pdf", **options)
        return handed[0]

    return make


def page(found, feedback=None):
    figure = Figure((297 / 25.4, 210 / 25.4), 100)
    canvas = FigureCanvasAgg(figure)
    draw_sheet(figure, found, found.sections[0], feedback or Feedback())
    canvas.draw()
    return figure


def colour_at(figure, distance, height):
    x, y = figure.axes[0].transData.transform((distance, height))
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    return pixels[int(y) - 6 : int(y) + 7, int(x) - 6 : int(x) + 7].reshape(-1, 3)


def test_a_pdf_has_a_page_of_real_text_for_each_line(model, tmp_path):
    shapes = [BENT, LineString(BENT.coords[::-1]), Point(LEFT + 130, TOP - 280)]
    lines = geopandas.GeoDataFrame({"name": ["B", "Dam axis", None]}, geometry=shapes, crs=32632)
    samples = logs_through_layers(COLLARS).to_crs(4326)
    before = dict(matplotlib.rcParams)
    section(model.probability_path, lines, samples=samples, output_figure=tmp_path / "all.pdf")
    assert dict(matplotlib.rcParams) == before
    first, second, third = (p.extract_text() for p in pypdf.PdfReader(tmp_path / "all.pdf").pages)
    for text in ("Section B–B′", "WSW", "ENE", "Bend", "Height (m)", "exaggeration ×10", "Sand"):
        assert text in first
    for text in (
        "BH1",
        "25 m N",
        "BH2",
        "40 m S",
        "on line",
        "3 boreholes within 50 m",
        "In doubt",
    ):
        assert text in first
    assert "Far" not in first
    assert "Dam axis" in second
    assert "Forecast log C" in third
    assert "11 m NW" in third


def test_svg_keeps_awkward_labels_as_text_and_numbers_further_files(tmp_path):
    model = layered(tmp_path, labels=AWKWARD[:3])
    lines = geopandas.GeoDataFrame({"name": [r"$\bad{$ <a>"] * 2}, geometry=[BENT] * 2, crs=32632)
    result = section(model.classes_path, lines, exaggeration=7.5, output_figure=tmp_path / "s.svg")
    assert [path.name for path in result.figures] == ["s.svg", "s_2.svg"]
    root = ElementTree.parse(result.figures[1]).getroot()
    texts = [each.text for each in root.iter("{http://www.w3.org/2000/svg}text")]
    assert {*AWKWARD[:3], r"Section B–B′: $\bad{$ <a> (2)"} <= set(texts)
    assert any("exaggeration ×7.5" in text for text in texts)


def test_a_png_is_fit_for_print(model, tmp_path):
    from matplotlib.image import imread

    section(model.classes_path, Point(LEFT + 9, TOP - 9), output_figure=tmp_path / "log.png")
    pixels = imread(tmp_path / "log.png")
    assert pixels.shape[1] > 2500
    assert np.isclose(pixels[::9, ::9, :3], to_rgb(COLOURS[1])).all(axis=2).mean() > 0.005


def test_the_stated_scale_and_exaggeration_are_those_on_the_paper(cut):
    figure = page(cut())
    (x0, y0), (x1, y1) = figure.axes[0].transData.transform([(0, 0), (1, 1)]) / figure.dpi * 0.0254
    facts = next(text.get_text() for text in figure.texts if "exaggeration" in text.get_text())
    assert facts.endswith(f"×{(y1 - y0) / (x1 - x0):.3g}")
    assert f"1:{round(1 / (x1 - x0), -1):,.0f} on A4" in facts


def test_classes_have_their_colours_and_only_doubt_is_hatched(cut):
    figure = page(cut())
    upper, lower = contacts(LEFT + 320, TOP - 300)
    for height, colour in ((37.5, COLOURS[0]), ((upper + lower) / 2, COLOURS[1]), (4, COLOURS[2])):
        np.testing.assert_allclose(colour_at(figure, 300, height) - to_rgb(colour), 0, atol=0.01)
    doubtful = page(cut(zone_probability=0.95, zone_variance=0.0))
    pixels = colour_at(doubtful, 300, (upper + lower) / 2)
    assert 0.4 < np.isclose(pixels, to_rgb(COLOURS[1]), atol=0.01).all(axis=1).mean() < 0.9


@pytest.mark.parametrize("count", [6, 40, 120])
def test_no_two_texts_collide_or_leave_the_page(cut, count):
    east = np.random.default_rng(0).normal(300, 60, count)
    collars = {f"Borehole {n}": (x, 290) for n, x in enumerate(east)}
    warnings = []
    feedback = Feedback()
    feedback.warn = warnings.append
    figure = page(cut(samples=logs_through_layers(collars)), feedback)
    written = [*figure.texts, *(text for axes in figure.axes[:2] for text in axes.texts)]
    boxes = [Text.get_window_extent(text, figure.canvas.get_renderer()) for text in written]
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].overlaps(pair[1])]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    named = sum(text.get_text().startswith("Borehole ") for text in written)
    assert (named == count) != any(f"only the nearest {named} " in text for text in warnings)
    assert named >= min(count, 60)


def test_logs_stand_where_their_holes_are(cut):
    samples = logs_through_layers({"Leaning": (120, 275)}, lean=2.0).sample(frac=1, random_state=0)
    samples = samples[~samples.geometry.z.between(3, 8)]
    (found,) = cut(samples=samples).sections
    (log,) = found.logs
    np.testing.assert_allclose(log.path[[0, -1]], [(100, 40), (180, 0)], atol=1e-6)
    changes = np.flatnonzero(np.diff(log.hole.classes)) + 1
    assert log.hole.classes[[0, *changes]].tolist() == [0, 1, 2, -1, 2]
    np.testing.assert_allclose(log.path[changes, 1], [31, 13, 8, 3], atol=1e-6)
    assert offset_text(log, "m", 50) == "25 m N"

    across = LineString([(LEFT + 150, TOP - 10), (LEFT + 150, TOP - 590)])
    (log,) = cut(across, samples=samples).sections[0].logs
    assert offset_text(log, "m", 50) == "30 m W to 50 m E"


def test_logs_that_would_hide_each_other_stand_side_by_side(cut):
    samples = logs_through_layers({"Near": (320, 305), "Behind": (320, 330)})
    samples.loc[samples["hole"] == "Behind", "Rock"] = "Clay"
    figure = page(cut(samples=samples))
    row = np.vstack([colour_at(figure, distance, 4) for distance in (290, 300, 310)])
    assert np.isclose(row, to_rgb(COLOURS[0]), atol=0.01).all(axis=1).any()


def test_limits_crop_the_figure_and_its_key_but_not_the_polygons(cut):
    found = cut(lower_limit=20, upper_limit=38)
    assert page(found).axes[0].get_ylim() == (20, 38)
    assert classes_shown(found.sections[0]) == [0, 1]
    assert len(found.polygons.rows) == 3


def test_a_forecast_gives_the_depths_of_its_beds_and_the_nearest_holes_however_far(cut):
    collars = {f"H{n}": (900, 100 * n) for n in range(1, 6)}
    found = cut(Point(LEFT + 100, TOP - 100), samples=logs_through_layers(collars))
    assert [log.hole.name for log in found.sections[0].logs] == ["H1", "H2", "H3", "H4"]
    upper, lower = (40 - height for height in contacts(LEFT + 100, TOP - 100))
    texts = [text.get_text() for text in page(found).axes[0].texts]
    assert texts[2:4] == ["Sand", f"{upper:.1f}–{lower:.1f}"]


def test_holes_outside_a_bend_and_beyond_the_ends(cut):
    collars = {"Wedge": (625, 330), "Start": (20, 310), "Before": (-10, 300)}
    logs = cut(samples=logs_through_layers(collars)).sections[0].logs
    assert {log.hole.name: log.path[0, 0] for log in logs} == {"Start": 0, "Wedge": 600}
    assert logs[1].offsets[0] == pytest.approx(np.hypot(5, 30))


def test_samples_without_names_or_with_other_classes(cut, caplog):
    samples = logs_through_layers(COLLARS).drop(columns="hole")
    samples["Rock"] = samples["Rock"].replace({"Clay": " CLAY", "Rock": "Granite"})
    logs = cut(samples=samples).sections[0].logs
    assert [set(log.hole.classes) for log in logs] == [{0, 1, -2}] * 3
    assert "The model has no class Granite" in caplog.text


def test_the_key_lists_the_classes_as_they_lie(cut, model, tmp_path):
    from voxel_models import write_model

    shuffled = write_model(tmp_path, model.probabilities[[2, 0, 1]], model.z, list("abc"))
    assert classes_shown(cut(source=shuffled.classes_path).sections[0]) == [1, 2, 0]


def test_a_section_draws_on_any_axes(cut):
    figure = Figure((6, 2.5), constrained_layout=True)
    axes = figure.subplots()
    assert draw_section(axes, cut().sections[0]) == axes.get_aspect() == 8
    patches = [each for each in axes.get_children() if type(each).__name__ == "PathPatch"]
    assert [each.get_facecolor()[:3] for each in patches if each.get_fill()] == [
        to_rgb(colour) for colour in COLOURS[:3]
    ]
