"""The ZIP against the plugin repository's rules, and the Python package from another folder."""

import configparser
import os
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from surveys import JURA, ROOT

from catfield.scripts import manual

SOURCE = [
    path
    for part in ("algorithms", "core", "jobs", "report")
    for path in (ROOT / part).rglob("*.py")
]


def tool(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    """The ZIP, and the folder into which it is unpacked."""
    folder = tmp_path_factory.mktemp("zip")
    archive = Path(tool(ROOT / "scripts" / "package", folder).strip())
    zipfile.ZipFile(archive).extractall(folder)
    return archive, folder / "catfield"


def test_the_zip_holds_the_plugin_and_nothing_else(plugin):
    names = zipfile.ZipFile(plugin[0]).namelist()
    assert plugin[0].stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"catfield"}
    needed = [
        *SOURCE,
        ROOT / "LICENSE",
        JURA / "samples.csv",
        *(ROOT / "examples").glob("*.model3"),
    ]
    assert {f"catfield/{path.relative_to(ROOT)}" for path in needed} <= set(names)
    assert not [name for name in names if re.search(r"^\w+/(tests|scripts)/|/\.|\.(pyc|so)$", name)]


def test_the_help_buttons_open_the_site_in_the_zip(plugin):
    door = runpy.run_path(plugin[1] / "algorithms" / "frame" / "manual.py")
    for name, page in door["PAGES"].items():
        assert door["help_url"](name) == (plugin[1] / "manual" / f"{page}.html").as_uri()
    for page in (plugin[1] / "manual").rglob("*.html"):
        assert not re.search(r'(src|<link[^>]*href)="(https?:)?//', page.read_text("utf-8")), page


def test_a_broken_link_fails_the_manuals_build(tmp_path, capfd):
    (tmp_path / "conf.py").write_text('extensions = ["myst_parser"]')
    (tmp_path / "index.md").write_text("# Start\n\nSee [the rest](gone.md).")
    with pytest.raises(subprocess.CalledProcessError):
        manual.build(tmp_path / "site", tmp_path)
    assert "gone" in capfd.readouterr().err


def test_the_metadata(plugin):
    parser = configparser.ConfigParser()
    parser.read(plugin[1] / "metadata.txt", encoding="utf-8")
    metadata = parser["general"]
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert metadata.getboolean("hasProcessingProvider")
    assert (plugin[1] / metadata["icon"]).is_file()
    assert f'version = "{metadata["version"]}"' in (ROOT / "pyproject.toml").read_text()


def test_bandit_finds_nothing(plugin):
    assert "No issues identified" in tool("-m", "bandit", "--recursive", plugin[1])


def test_nothing_stands_in_the_way_of_qt_6(plugin):
    door = [plugin[1] / "algorithms", plugin[1] / "plugin.py"]
    assert tool("-m", "flake8", "--isolated", "--select=QGS1,QGS4", *door) == ""


def test_a_wheel_runs_the_main_job_from_another_folder(tmp_path):
    clone, site = tmp_path / "my-clone", tmp_path / "site"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "build", "demo", "*.egg-info"))
    tool("-m", "build", "--outdir", tmp_path, clone)  # by way of the source archive
    tool("-m", "pip", "install", "--no-deps", "--target", site, next(tmp_path.glob("*.whl")))
    shipped = {path.relative_to(site / "catfield") for path in site.rglob("*.py")}
    assert {path.relative_to(ROOT) for path in SOURCE} <= shipped
    script = (
        "import catfield.standalone as door;"
        f"points = door.read_table({str(JURA / 'samples.csv')!r});"
        "door.interpolate(points, 'Rock', cell_size=100, output='a.tif', output_report='a.html');"
        "print(door.__file__)"
    )
    where = tool("-c", script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    assert where.startswith(str(site))
    assert (tmp_path / "a.tif").is_file() and (tmp_path / "a.html").is_file()
