"""The report on a map: its figures are true, and it copes with any map."""

import html
import re
import sys

import geopandas
import numpy as np
import pytest
from surveys import banded, bands, layer_cake

from catfield.core import Multiquadric, NearestNeighbour
from catfield.standalone import interpolate

SURVEY = banded()


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Maps the samples, and returns the result and the page. Plots are slow, so are asked for."""

    def make(coords, labels, method=None, plots=False, crs=None, **options):
        if not plots:
            monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
        places = geopandas.points_from_xy(*np.asarray(coords, float).T)
        frame = geopandas.GeoDataFrame({"Rock": list(labels)}, geometry=places, crs=crs)
        options = {"cell_size": 2, "output_report": tmp_path / "report.html", **options}
        result = interpolate(frame, "Rock", method=method or Multiquadric(), **options)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert "could not be drawn" not in page
        assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", page))
        return result, page

    return make


def cells_of(page, title):
    table = page[page.index(title) :].split("</table>")[0]
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in table.split("<tr>")]
    return [[html.unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in rows if row]


def test_the_report_opens_with_the_maps_accuracy_and_stands_alone(report):
    result, page = report(SURVEY.coords, SURVEY.labels, plots=True)
    assert result.accuracy == pytest.approx(
        result.model.score(SURVEY.points, SURVEY.truth), abs=0.06
    )
    lead = re.search(r'class="lead">(.*?)<', page)[1]
    assert f"about {result.accuracy:.0%}" in lead
    assert "Nearest neighbour would get" in lead
    assert 'class="warning"' not in page
    assert page.count("<img") == 4
    assert not re.search(r'<script|<link|(src|href)="(?!data:)', page)
    matrix = [[float(cell or 0) for cell in row[1:]] for row in cells_of(page, "Confusion matrix")]
    assert np.sum(matrix) == pytest.approx(100, abs=0.5)
    assert np.trace(matrix) == pytest.approx(100 * result.accuracy, abs=0.2)
    assert "method=Multiquadric()" in page


def test_areas_are_on_the_ground(report):
    coords = np.array([[x, y] for x in (250, 750) for y in (100, 500, 900)]) + 500_000
    extent = (500_000, 500_000, 501_000, 501_000)
    page = report(coords, "aabaab", NearestNeighbour(), crs=32632, cell_size=100, extent=extent)[1]
    assert "Area (ha)" in page
    rows = cells_of(page, "Class areas")
    low, high = map(float, rows[0][4].split(" to "))
    assert 10 < low < 70 < high < 100  # six samples leave much doubt
    assert [row[:4] + row[-3:-2] for row in rows] == [
        ["a", "1", "4", "70.00", "70.0%"],
        ["b", "2", "2", "30.00", "30.0%"],
    ]


def test_labels_stay_text_and_skipped_samples_are_named(report):
    names = {"clay": "<b>&$^$", "sand": '_"; --粘土', "silt": "=1+1"}
    labels = [None, *(names[label] for label in SURVEY.labels[1:])]
    page = report(SURVEY.coords, labels, plots=True)[1]
    assert "<b>" not in page
    assert {row[0] for row in cells_of(page, "Accuracy of each class")} == set(names.values())
    assert "Skipped 1 point" in page


RNG = np.random.default_rng(0)
CLUSTERED = (SURVEY.coords[:25, None] + RNG.normal(0, 1, (25, 6, 2))).reshape(-1, 2)
LATTICE = np.array([[x, y] for x in range(0, 100, 10) for y in range(0, 100, 10)], float)


@pytest.mark.parametrize(
    ("coords", "labels", "options", "warning"),
    [
        (CLUSTERED, bands(CLUSTERED), {}, "samples are clustered"),
        (LATTICE, bands(LATTICE), {}, "evenly spaced"),
        (SURVEY.coords, RNG.choice(list("abc"), 120), {}, "no clear spatial structure"),
        (SURVEY.coords, ["peat", *SURVEY.labels[1:]], {}, "fewer than 5 samples: peat (1)"),
        (SURVEY.coords, SURVEY.labels, {"extent": (0, 0, 300, 300)}, "probably lower than stated"),
        (SURVEY.coords, SURVEY.labels, {"method": Multiquadric(ratio=1e-4)}, "clearly beats"),
    ],
)
def test_warnings(report, coords, labels, options, warning):
    assert warning in report(coords, labels, **options)[1]


def test_three_samples_have_a_map_and_no_accuracy(report):
    result, page = report([[0, 0], [30, 5], [10, 40]], "abc", plots=True)
    assert result.accuracy is None
    assert "accuracy of this map is unknown" in page
    assert page.count("<img") == 2


def test_one_class(report):
    result, page = report(SURVEY.coords, ["clay"] * 120)
    assert result.accuracy == pytest.approx(1)
    assert "All samples have the class clay" in page


def test_two_hundred_classes_make_a_page_of_modest_size(report):
    coords = np.random.default_rng(1).uniform(0, 100, (1500, 2))
    labels = [f"Unit {x // 5:.0f}/{y // 10:.0f}" for x, y in coords]
    page = report(coords, labels, NearestNeighbour())[1]
    assert len(cells_of(page, "Accuracy of each class")) == 200
    assert len(cells_of(page, "Confusion matrix")) == 20
    assert len(page) < 200_000


def test_boreholes_get_a_slider_and_two_sections_and_are_left_out_whole(report):
    cake, levels = layer_cake(), {"level_top": 39, "level_bottom": 1, "level_step": 2}
    method = NearestNeighbour(vertical_ratio=0.05)
    result, page = report(cake.coords, cake.labels, method, plots=True, cell_size=50, **levels)
    assert result.accuracy == pytest.approx(result.model.score(cake.points, cake.truth), abs=0.04)
    assert "whole boreholes at a time" in page
    assert re.findall(r"<figcaption>Section (.)", page) == ["A", "B"]
    assert re.findall(r'data-title="Z = (\d+)"', page) == [str(z) for z in range(39, 0, -2)]
    assert "could not be drawn" not in page
    assert not re.search(r'<link|(src|href)="(?!data:)', page)
