"""Paths as Windows and network drives have them, imitated, and moving files into place."""

import os
from pathlib import Path

import pytest

from catfield.core import CatfieldError
from catfield.jobs.storage.files.places import same_file
from catfield.jobs.storage.staging import Staging


def test_files_that_are_all_numbered_zero_are_told_apart(tmp_path, monkeypatch):
    for name in ("in.csv", "out.tif"):
        (tmp_path / name).write_text(name)
    stat = os.stat

    def as_on_webdav(*arguments, **options):
        mode, _, *rest = stat(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", as_on_webdav)
    assert os.path.samefile(tmp_path / "in.csv", tmp_path / "out.tif")  # noqa: PTH121
    with Staging({"OUTPUT": tmp_path / "out.tif"}, [tmp_path / "in.csv"]) as staging:
        staging.stage(tmp_path / "out.tif").write_text("new")
    assert (tmp_path / "out.tif").read_text() == "new"
    assert same_file(tmp_path / "in.csv", tmp_path / ".." / tmp_path.name / "in.csv")


def test_a_mapped_drive_keeps_its_name_and_is_still_known(tmp_path):
    server, drive = tmp_path / "server", tmp_path / "Z"
    server.mkdir()
    drive.symlink_to(server)
    (server / "in.tif").touch()
    assert Staging({"OUTPUT": drive / "a.tif"}).outputs == {"OUTPUT": drive / "a.tif"}
    refused = pytest.raises(CatfieldError, match="would overwrite an input")
    with refused, Staging({"OUTPUT": drive / "in.tif"}, [server / "in.tif"]):
        pass


def test_drafts_are_not_made_in_a_folder_for_the_owner_alone(tmp_path):
    """Python on Windows turns the mode 0o700 into an ACL that the folder's files inherit."""
    (tmp_path / "plain").mkdir()
    with Staging({}) as staging:
        folder = staging.draft(tmp_path / "a.shp").parent
        assert folder.stat().st_mode == (tmp_path / "plain").stat().st_mode
    assert not folder.exists()


def test_a_file_that_will_not_move_brings_the_others_back(tmp_path, monkeypatch):
    paths = {name: tmp_path / name for name in ("a.tif", "b.tif")}
    for path in (*paths.values(), tmp_path / "a.tif.ovr"):
        path.write_text("earlier")
    replace = Path.replace

    def failing(self, target):
        if target == paths["b.tif"] and self.read_text() == "new":
            raise PermissionError("in use")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(CatfieldError, match="in use"), Staging(paths) as staging:
        for path in paths.values():
            staging.stage(path).write_text("new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"] * 3
