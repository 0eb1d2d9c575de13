"""The one check that every file of a run passes, named by the user or not."""

import io
from contextlib import suppress
from xml.etree import ElementTree

import pytest
from disks import contents, hold_open, room_for

from catfield.core import CatfieldError
from catfield.jobs.storage.rasters.sidecars import zone_style
from catfield.jobs.storage.staging import Staging


def write_pages(first, count, page=b"<svg/>\n", inputs=()):
    with Staging({"FIGURE": first}, inputs) as staging:
        for path in staging.pages("FIGURE", count):
            staging.stage(path).write_bytes(page)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_writer_that_hides_its_failure_is_found_out(tmp_path):
    path = tmp_path / "a.anything"
    path.write_text("earlier")
    refused = pytest.raises(CatfieldError, match="disk has room")
    with room_for(50_000), refused, Staging({"OUTPUT": path}) as staging, suppress(OSError):
        staging.stage(path).write_bytes(bytes(50_001))
    assert contents(tmp_path) == {path: b"earlier"}


@pytest.mark.parametrize("stem", ["fig", "a--b [1] é"])
def test_only_a_figures_own_stale_pages_go(tmp_path, stem):
    first = tmp_path / f"{stem}.svg"
    write_pages(first, 5)
    write_pages(tmp_path / f"{stem}_6.svg", 1)
    edited, read = (tmp_path / f"{stem}_{page}.svg" for page in (4, 5))
    edited.write_text(edited.read_text().replace("<svg/>", "<svg><g/></svg>"))
    write_pages(first, 2, inputs=[read])
    assert names(tmp_path) == [f"{stem}{end}.svg" for end in ("", "_2", "_4", "_5", "_6")]
    assert ElementTree.parse(tmp_path / f"{stem}_2.svg").getroot().tag == "svg"


def test_a_marked_png_is_the_same_picture(tmp_path):
    image = pytest.importorskip("PIL.Image")
    picture, page = image.effect_noise((9, 7), 50), io.BytesIO()
    picture.save(page, "png")
    write_pages(tmp_path / "fig.png", 3, page.getvalue())
    write_pages(tmp_path / "fig.png", 2, page.getvalue())
    assert names(tmp_path) == ["fig.png", "fig_2.png"]
    with image.open(tmp_path / "fig_2.png") as marked:
        marked.verify()
    with image.open(tmp_path / "fig_2.png") as marked:
        assert marked.tobytes() == picture.tobytes()


def test_a_page_replaces_no_other_figure_and_no_input(tmp_path):
    first, second = tmp_path / "fig.svg", tmp_path / "fig_2.svg"
    write_pages(second, 1)
    with pytest.raises(CatfieldError, match=r"would replace fig_2\.svg"):
        write_pages(first, 2)
    with pytest.raises(CatfieldError, match="would overwrite an input"):
        write_pages(first, 2, inputs=[second])
    assert names(tmp_path) == ["fig_2.svg"]


def test_a_file_that_was_never_claimed_is_checked_when_staged(tmp_path):
    (tmp_path / "in.txt").touch()
    staging = Staging({"OUTPUT": tmp_path / "out.txt"}, [tmp_path / "in.txt"])
    with pytest.raises(CatfieldError, match="would overwrite an input"), staging:
        staging.stage(tmp_path / "in.txt")


@pytest.mark.parametrize(
    ("output", "held"), [("a.html", "a.html"), ("a.pdf", "a.pdf"), ("a.tif", "a.tif.ovr")]
)
def test_open_and_read_only_files_are_refused_on_entering(tmp_path, monkeypatch, output, held):
    (tmp_path / held).touch(0o444)
    with pytest.raises(CatfieldError, match=f"{held}, which is read-only"):
        Staging({"OUTPUT": tmp_path / output}).__enter__()
    (tmp_path / held).chmod(0o644)
    hold_open(monkeypatch, tmp_path / held)
    with pytest.raises(CatfieldError, match=f"{held}, which seems to be open"):
        Staging({"OUTPUT": tmp_path / output}).__enter__()


def test_a_file_opened_during_the_work_is_not_blamed_on_the_disk(tmp_path, monkeypatch):
    path = tmp_path / "a.html"
    path.write_text("earlier")
    with pytest.raises(CatfieldError, match="seems to be open"), Staging({"A": path}) as staging:
        staging.stage(path).write_text("new")
        hold_open(monkeypatch, path)
    assert contents(tmp_path) == {path: b"earlier"}


USERS = "<qgis><rasterrenderer/></qgis>"


@pytest.mark.parametrize(
    ("style", "beside", "may"),
    [
        (zone_style(), [], True),
        (zone_style(), ["a.tif", "a.asc"], True),
        (zone_style(), ["a.tiff"], False),
        (USERS, ["a.tif", "a.csv", "a.html"], True),
        (USERS, ["a.tif", "a.asc"], False),
        (USERS, [], False),
        ("<qgis/>", ["a.tif"], False),
    ],
)
def test_whose_a_rasters_style_is(tmp_path, style, beside, may):
    (tmp_path / "a.qml").write_text(style)
    for name in beside:
        (tmp_path / name).touch()
    with Staging({"OUTPUT": tmp_path / "a.tif"}) as staging:
        staging.stage(tmp_path / "a.tif").touch()
    assert (tmp_path / "a.qml").exists() is not may
