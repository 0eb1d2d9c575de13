"""Figures' pages and shapefiles' parts, from Python: whole, and in nobody's way."""

import pytest
from disks import contents, just_too_little, room_for
from shapely.geometry import LineString
from voxel_models import LEFT, TOP, layered

from catfield.core import CatfieldError
from catfield.standalone import section

LINES = [LineString([(LEFT + 30, TOP - y), (LEFT + 900, TOP - y)]) for y in (200, 400)]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return layered(tmp_path_factory.mktemp("model")).classes_path


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # fiona's
@pytest.mark.parametrize(("keyword", "name"), [("output", "a.shp"), ("output_figure", "a.pdf")])
def test_room_that_ends_in_the_last_bytes_of_any_part(model, tmp_path, keyword, name):
    output = {keyword: tmp_path / name}
    section(model, LINES[0], **output)
    before = contents(tmp_path)
    for size in just_too_little(tmp_path):
        with room_for(size), pytest.raises(CatfieldError, match="disk has room"):
            section(model, LINES[0], **output)
        assert contents(tmp_path) == before


def test_pages_leave_the_users_files_and_no_stale_ones(model, tmp_path):
    first, second = tmp_path / "fig.png", tmp_path / "fig_2.png"
    second.write_text("a photograph")
    with pytest.raises(CatfieldError, match=r"would replace fig_2\.png"):
        section(model, LINES, output_figure=first)
    assert contents(tmp_path) == {second: b"a photograph"}
    second.unlink()
    assert section(model, LINES, output_figure=first).figures == [first, second]
    section(model, LINES[0], output_figure=first)
    assert list(tmp_path.iterdir()) == [first]
