"""The page keeps users' text as text, and its tables when plots fail."""

import base64
import doctest
import io
import re
import subprocess
import sys
from html.parser import HTMLParser

import matplotlib.image
import pytest

from catfield.core import Cancelled
from catfield.core.base.summary import Table
from catfield.report import figures
from catfield.report.page import Page

AWKWARD = '<b>&"; --=1+1 粘土'


def parsed(page):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.handle_data = texts.append
    parser.feed(page.html())
    return tags, texts


def line(figure):
    figure.subplots().plot([0, 1])


@pytest.mark.parametrize("module", [figures, sys.modules[Page.__module__]])
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_every_part_keeps_text_as_text(tmp_path):
    page = Page(AWKWARD, AWKWARD)
    for add in (page.heading, page.lead, page.paragraph, page.note, page.code):
        add(AWKWARD)
    page.warnings([AWKWARD, AWKWARD])
    page.legend([AWKWARD], ['"><b>'])
    page.table(Table(AWKWARD, [AWKWARD], [[AWKWARD]], AWKWARD), colours=["red"], marked=[(0, 0)])
    page.figure(line, AWKWARD)
    tags, texts = parsed(page)
    assert "b" not in tags
    assert texts.count(AWKWARD) == 15
    page.write(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == page.html()


def test_a_figure_is_a_picture_inside_the_page():
    page = Page("Title")
    page.figure(line, "A line", (4, 2))
    (source,) = re.findall(r'src="data:image/png;base64,([^"]*)"', page.html())
    assert matplotlib.image.imread(io.BytesIO(base64.b64decode(source))).shape[:2] == (300, 600)


def test_a_failed_plot_costs_only_itself():
    page = Page("Title")
    page.figure(lambda figure: 1 / 0, "Broken")
    page.figure(line, "Sound")
    assert "ZeroDivisionError" in page.html()
    assert parsed(page)[0].count("img") == 1


def test_cancelling_is_not_a_failed_plot():
    def cancel(figure):
        raise Cancelled

    with pytest.raises(Cancelled):
        Page("Title").figure(cancel, "Never")


def test_without_matplotlib_the_page_says_so_once_and_keeps_its_tables(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    page = Page("Title")
    page.figure(line, "First")
    page.figure(line, "Second")
    page.table(Table("Areas", ["Class"], [["clay"]]))
    assert page.html().count("no plots") == 1
    assert "clay" in parsed(page)[1]


def test_labels_are_neither_formulas_nor_hidden():
    shown = []

    def draw(figure):
        axes = figure.subplots()
        axes.set_title(figures.plain(r"$\nonsense{$"))
        figures.legend(axes, axes.plot([[0, 1], [1, 0]]), ["_a", "$^$"])
        shown.extend(text.get_text() for text in axes.get_legend().get_texts())

    assert figures.render(draw, (3, 2)).startswith(b"\x89PNG")
    assert shown == ["_a", r"\$^\$"]


def test_matplotlib_loads_late_and_pyplot_never():
    script = """
import sys
from catfield.report.page import Page
assert "matplotlib" not in sys.modules
Page("Title").figure(lambda figure: figure.subplots(), "Empty")
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
