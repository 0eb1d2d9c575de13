"""Users' labels in scripts that matplotlib's own font lacks."""

import pypdf
import pytest

from catfield.report import figures
from catfield.report.page import Page

IN_NO_FONT = "\u0378"  # Unicode has not assigned it


def ticked(label):
    return lambda figure: figure.subplots().set(yticks=[0.5], yticklabels=[label])


def titled(label):
    return lambda figure: figure.text(0.1, 0.5, label)


@pytest.fixture(params=["⌓⌔", "粘土"], ids=["in matplotlib's other fonts", "Chinese"])
def two_letters(request):
    from matplotlib.font_manager import findSystemFonts

    if request.param == "粘土" and not any("CJK" in path for path in findSystemFonts()):
        pytest.skip("No Chinese font is installed")
    return request.param


@pytest.mark.parametrize("plot", [ticked, titled])
def test_two_letters_look_different_as_boxes_would_not(two_letters, plot):
    warnings = []
    pictures = {figures.render(plot(each), (2, 1), warn=warnings.extend) for each in two_letters}
    assert len(pictures) == 2
    assert not warnings


def test_a_pdf_can_be_searched_and_embeds_only_truetype(two_letters, tmp_path):
    path = tmp_path / "a.pdf"
    assert not figures.save_pages([titled(f"BH {two_letters}")], (2, 1), [path], "pdf")
    (page,) = pypdf.PdfReader(path).pages
    assert page.extract_text().count(two_letters) == 1
    for font in page["/Resources"]["/Font"].values():
        descriptor = font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
        assert descriptor["/FontFile2"].get_data()[:4] == b"\0\1\0\0"
    assert page.get_contents().get_data().count(b" l\n") > 10  # the letters' outlines


@pytest.mark.parametrize(("label", "said"), [(IN_NO_FONT, "No font"), ("טין", "left to right")])
def test_text_that_cannot_be_set_is_named(label, said, tmp_path):
    (warning,) = figures.save_pages([titled(label)], (2, 1), [tmp_path / "a.png"], "png")
    assert said in warning
    assert label in warning
    page = Page("Report")
    page.figure(ticked(label), "A plot")
    assert warning in page.html()
