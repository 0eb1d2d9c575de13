"""When a run goes wrong, what was there before is still there."""

import signal

import pytest
from geotiffs import read_raster
from processes import run_python
from surveys import banded

from catfield.core import Cancelled, CatfieldError, Feedback, Multiquadric
from catfield.standalone import interpolate

SURVEY = banded()
OUTPUTS = {"output": "map.tif", "output_probability": "p.tif"}
AGAIN = f"interpolate('samples.gpkg', 'Rock', method=Multiquadric(), **{OUTPUTS}, "


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def earlier(frame_of, tmp_path, monkeypatch):
    """The files of a run that went well, in the current folder."""
    monkeypatch.chdir(tmp_path)
    frame_of(SURVEY.coords * 10 + (5e5, 5.2e6), SURVEY.labels).to_file("samples.gpkg")
    again(cell_size=50)
    return contents(tmp_path)


def again(**options):
    return interpolate("samples.gpkg", "Rock", method=Multiquadric(), **(OUTPUTS | options))


class StopAt(Feedback):
    def __init__(self, fraction):
        self.fraction, self.seen = fraction, [0.0]

    def progress(self, fraction):
        self.seen.append(fraction)

    def cancelled(self):
        return self.seen[-1] > self.fraction


@pytest.mark.parametrize("fraction", [0.01, 0.3, 0.49])
def test_a_cancel_before_the_rasters_are_whole(earlier, tmp_path, fraction):
    with pytest.raises(Cancelled):
        again(feedback=StopAt(fraction), output_report="report.html")
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("fraction", [0.6, 0.99])
def test_a_cancel_during_the_report_keeps_the_new_rasters(earlier, tmp_path, fraction):
    with pytest.raises(Cancelled):
        again(feedback=StopAt(fraction), output_report="report.html")
    kept = contents(tmp_path)
    again()
    assert kept == contents(tmp_path) != earlier


def test_progress_only_rises(earlier):
    feedback = StopAt(2)
    again(feedback=feedback, output_report="report.html")
    assert all(later >= first - 1e-12 for first, later in zip(feedback.seen, feedback.seen[1:]))
    assert feedback.seen[-1] == 1


def test_a_full_disk_wherever_it_strikes(earlier, tmp_path):
    script = f"""
import os, resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
interpolate('samples.gpkg', 'Rock', method=Multiquadric(), output_probability='whole/p.tif')
size = os.path.getsize('whole/p.tif')
for room in (100, size // 2, size - 3000, size - 10):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, -1))
    try:
        {AGAIN})
    except CatfieldError as error:
        print(error)
"""
    assert run_python(script, tmp_path).stdout.count("Check that the disk has room") == 4
    assert contents(tmp_path) == earlier


def test_a_killed_process(earlier, tmp_path):
    script = f"""
import os
class Kill(Feedback):
    def progress(self, fraction):
        if fraction > 0.6:
            os.kill(os.getpid(), 9)
{AGAIN}feedback=Kill())
"""
    assert run_python(script, tmp_path, check=False).returncode == -signal.SIGKILL
    left = contents(tmp_path)
    assert {name: left[name] for name in left if not name.endswith(".part")} == earlier


def test_a_folder_that_may_not_be_written(earlier, tmp_path):
    script = """
import os, tempfile, geopandas
frame = geopandas.read_file('samples.gpkg')
with tempfile.TemporaryDirectory() as folder:
    os.chmod(folder, 0o555)
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may write anywhere
    try:
        interpolate(frame, 'Rock', output=folder + '/map.tif')
    except CatfieldError as error:
        print(error)
    os.seteuid(user)
"""
    assert "Choose a folder that you may write to" in run_python(script, tmp_path).stdout


def test_overwriting_leaves_nothing_stale(earlier, tmp_path):
    for name in ("map.tif.ovr", "p.tif.aux.xml", "p.tif.msk"):
        (tmp_path / name).write_text("stale")
    again(cell_size=50, output="p.tif", output_probability="map.tif")
    assert set(contents(tmp_path)) == set(earlier) - {"map.tif.aux.xml"} | {"p.tif.aux.xml"}
    assert "clay" in (tmp_path / "p.tif.aux.xml").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output_report": "samples.gpkg"}, "would overwrite an input"),
        ({"output_zone": "./map.tif"}, "would overwrite OUTPUT"),
        ({"output_zone": "map.tiff"}, "would overwrite OUTPUT"),  # the two would share map.qml
        ({"output": "map.png"}, "writes GeoTIFFs"),
        ({"output": "."}, "is a folder"),
        ({"output": "samples.gpkg/map.tif"}, "cannot be written"),
    ],
)
def test_paths_that_would_do_harm_are_refused(earlier, tmp_path, options, message):
    with pytest.raises(CatfieldError, match=message):
        again(**options)
    assert contents(tmp_path) == earlier


def test_the_inputs_own_style_is_not_overwritten(earlier, tmp_path):
    (tmp_path / "samples.qml").write_text("the points' style")
    assert "no style file" in again(output="samples.tif", cell_size=50).warnings[0]
    assert (tmp_path / "samples.qml").read_text() == "the points' style"


def test_a_style_that_cannot_be_written_does_not_cost_the_raster(earlier, tmp_path):
    (tmp_path / "new.qml").mkdir()
    assert "new.qml could not be written" in again(output="new.tif", cell_size=50).warnings[0]
    assert read_raster("new.tif").bands.any()


def test_a_report_that_cannot_be_written_does_not_cost_the_rasters(earlier, tmp_path):
    script = f"""
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, -1))
print(sorted({AGAIN}cell_size=100, output_report='report.html').outputs))
"""
    done = run_python(script, tmp_path)
    assert done.stdout.strip() == "['OUTPUT', 'OUTPUT_PROBABILITY']"
    assert "the report failed" in done.stderr
    assert read_raster("map.tif").bands.shape == (1, 10, 10)
    assert set(contents(tmp_path)) == set(earlier)
