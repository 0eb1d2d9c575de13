"""Sheets to issue, measured on the paper: scales, several sheets, holes, numbers and patterns."""

import itertools

import geopandas
import numpy as np
import pypdf
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from shapely.geometry import LineString, Point
from voxel_models import LEFT, TOP, layered, logs_through_layers

from catfield.core import CatfieldError, Feedback
from catfield.report.sections.patterns import patterns_for
from catfield.report.sections.sheet import draw_sheet
from catfield.standalone import section, sections

ODD = 'Bö, "2"'
COLLARS = {"BH1": (100, 300), ODD: (400, 300), "BH3": (700, 100), "Beside": (250, 305)}
STRAIGHT = LineString([(LEFT + 20, TOP - 300), (LEFT + 920, TOP - 300)])


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return layered(tmp_path_factory.mktemp("model")).classes_path


@pytest.fixture(scope="module")
def samples():
    logs = logs_through_layers(COLLARS)
    return logs.assign(depth=40 - logs.geometry.z)


@pytest.fixture
def drawn(model, monkeypatch, tmp_path):
    """Returns one sheet of a run, as a figure."""

    def make(sheet=0, **options):
        figure = Figure(dpi=100)
        canvas = FigureCanvasAgg(figure)

        def write(found, paths, *_):
            draw_sheet(figure, found, found.sections[0], Feedback(), sheet)
            paths[0].touch()

        monkeypatch.setattr(sections, "write_sheets", write)
        section(model, output_figure=tmp_path / "unused.pdf", **options)
        canvas.draw()
        return figure

    return make


def observed(*rows):
    columns = dict(zip(("hole", "kind", "depth", "value", "remark"), zip(*rows)))
    return geopandas.GeoDataFrame(columns, geometry=[Point(0, 0)] * len(rows))


def places(axes):
    return {text.get_text(): text.get_position() for text in axes.texts}


@pytest.mark.parametrize(
    ("paper", "size", "scale", "expected"),
    [
        ("A4", (297, 210), None, 5000),
        ("a1", (841, 594), 1000, 1000),
        ("A0", (1189, 841), None, 1000),
    ],
)
def test_a_rule_laid_on_the_paper_gives_the_stated_scales(drawn, paper, size, scale, expected):
    figure = drawn(lines=STRAIGHT, paper=paper, scale=scale)
    np.testing.assert_allclose(figure.get_size_inches() * 25.4, size)
    corners = figure.axes[0].transData.transform([(0, 0), (1, 1)]) / figure.dpi * 0.0254
    across, up = 1 / np.diff(corners, axis=0)[0]
    assert across == pytest.approx(expected, rel=1e-6)
    assert round(up, 3) in (100, 200, 250, 500, 1000)
    facts = f"1:{expected:,} on {paper.upper()}   ·   Vertical 1:{up:,.0f},"
    assert any(facts in text.get_text() for text in figure.texts)


def test_a_long_line_runs_over_sheets_that_join(model, samples, tmp_path):
    title = 'Brücke "Süd", $1$ <a>'
    options = {"paper": "A3", "scale": 1000, "title": title, "samples": samples}
    section(model, STRAIGHT, **options, output_figure=tmp_path / "s.pdf")
    pages = pypdf.PdfReader(tmp_path / "s.pdf").pages
    texts = [page.extract_text() for page in pages]
    assert [round(float(page.mediabox.width) / 72 * 25.4) for page in pages] == [420] * 3
    for number, text in enumerate(texts):
        assert title in text and f"sheet {number + 1} of 3" in text
        assert f"Chainage {300 * number} to {300 * number + 300} m" in text
    assert [("BH1" in text, ODD in text) for text in texts] == [(1, 0), (0, 1), (0, 0)]


def test_holes_give_the_line_and_the_band_gives_their_places(drawn, samples):
    figure = drawn(holes=f"bh3; {ODD};BH1", samples=samples, paper="A3")
    frame, band = figure.axes[0], figure.axes[-1]
    assert {"BH1", ODD, "BH3"} <= set(places(frame)) and "Beside" not in places(frame)
    bend = np.hypot(300, 200)
    for chainage in (0, bend, bend + 300):
        assert places(band)[f"{chainage:.1f}"][0] == pytest.approx(chainage, abs=1e-6)
    assert {"40.00", "236°", "270°"} <= set(places(band))
    (mark,) = (line for line in frame.lines if line.get_marker() == "D")
    assert mark.get_xdata() == pytest.approx([bend]) and mark.get_linestyle() == "None"


def test_a_short_tail_stays_on_the_last_sheet_and_within_its_frame(drawn):
    line = LineString([(LEFT + 20, TOP - 300), (LEFT + 429, TOP - 300)])
    first, last = (drawn(sheet, lines=line, scale=1000) for sheet in (0, 1))
    assert any("sheet 2 of 2" in text.get_text() for text in last.texts)
    assert last.axes[0].get_xlim()[1] > 409
    assert last.axes[0].bbox.x1 == pytest.approx(first.axes[0].bbox.x1)


def test_a_height_at_the_foot_of_the_frame_keeps_off_the_band(drawn):
    frame = drawn(lines=STRAIGHT, lower_limit=10).axes[0]
    lowest = next(each for each in frame.get_yticklabels() if each.get_text() == "10")
    assert lowest.get_window_extent().y0 >= frame.bbox.y0 - 1


def test_a_corridor_adds_holes_and_lines_go_beside_holes(model, samples, drawn):
    figure = drawn(holes=["BH1", ODD], samples=samples, corridor=10)
    assert "Beside" in places(figure.axes[0])
    polygons = section(model, STRAIGHT, holes="BH1, BH3", samples=samples).polygons
    assert set(polygons["line"]) == {"A", "BH1 to BH3"}


def test_depths_water_and_blows_stand_at_their_levels(drawn, samples, caplog):
    seen = observed(
        ("BH1", "SPT", 3.0, 12, "N=12 (1,2/3,3,3,3)"),
        ("BH1", "SPT", 30.0, 10, "10 (25 for 0mm/10 for 5mm)"),
        (ODD, "water strike", 6.5, 33.5, None),
        ("BH9", "SPT", 1.0, 4, None),
        ("BH1", "vane", 1.0, 4, None),
    )
    frame = drawn(holes=["BH1", ODD], samples=samples, observations=seen).axes[0]
    written = places(frame)
    assert [written[text][1] for text in ("N=12", "10/5mm")] == pytest.approx([37, 10])
    for _, log in samples[samples["hole"].isin(["BH1", ODD])].groupby("hole"):
        bases = log.groupby("Rock")["depth"].max() + np.abs(np.diff(log["depth"])).min() / 2
        for base in bases:
            assert written[f"{base:.2f}"][1] == pytest.approx(40 - base, abs=1)
    (water,) = (line for line in frame.lines if line.get_marker() == "v")
    assert water.get_xydata()[0] == pytest.approx([297, 34], abs=6)
    assert water.get_ydata()[0] == pytest.approx(34, abs=0.5)
    assert "not in SAMPLES: BH9" in caplog.text and ": vane" in caplog.text


def test_patterns_tell_the_classes_apart_in_grey(drawn):
    def inked(figure):
        grey = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].mean(axis=2)
        spots = figure.axes[0].transData.transform([(400, z) for z in (37, 21, 3)]).astype(int)
        blocks = [grey[y - 7 : y + 7, x - 42 : x + 42] for x, y in spots]
        return [np.mean(block < block.max() - 25) for block in blocks]

    assert inked(drawn(lines=STRAIGHT)) == [0, 0, 0]
    shares = inked(drawn(lines=STRAIGHT, patterns=True))
    assert min(shares) > 0.01
    assert all(abs(a - b) > 0.005 for a, b in itertools.combinations(shares, 2))
    many = patterns_for([f"{kind} {n}" for kind in ("Clay", "Unit") for n in range(25)])
    assert len(set(many)) == 50


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give LINES, or name the HOLES"),
        ({"holes": "BH1;BH3", "samples": None}, "HOLES needs the boreholes' points"),
        ({"holes": "BH1;BH33"}, "HOLES has “BH33”.*BH3"),
        ({"holes": "BH1;BH1"}, "two holes at different places"),
        ({"lines": STRAIGHT, "paper": "B5"}, "PAPER is 'B5'. Choose one of: A4"),
        ({"lines": STRAIGHT, "scale": 0.001}, "SCALE is 0.001"),
        ({"lines": STRAIGHT, "scale": 2}, "sheets of A4, and the limit"),
        ({"lines": STRAIGHT, "scale": 1000, "exaggeration": 20}, "too tall for A4. Lower EXAG"),
        ({"lines": STRAIGHT, "observations": [Point(0, 0)]}, "OBSERVATIONS has no field hole"),
    ],
)
def test_a_refusal_leaves_the_earlier_figure(model, samples, tmp_path, options, message):
    (tmp_path / "s.pdf").write_text("earlier")
    with pytest.raises(CatfieldError, match=message):
        section(model, **{"samples": samples, **options}, output_figure=tmp_path / "s.pdf")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
