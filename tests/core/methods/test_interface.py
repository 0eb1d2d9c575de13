"""A method says what it can do, so a new one touches nothing outside its own folder."""

import ast
import inspect
from pathlib import Path

import numpy as np
import pytest
from surveys import ROOT, banded

from catfield.core import CatfieldError, Feedback, NearestNeighbour, simulate
from catfield.core.base.engine import threads
from catfield.core.base.feedback import Recorder
from catfield.core.estimator import Estimator, ExtraOutput
from catfield.core.methods import METHODS
from catfield.core.simulation.realisations import Drawing
from catfield.core.simulation.reproduction import reproduction
from catfield.core.simulation.simulator import Simulator
from catfield.jobs.job import Job
from catfield.jobs.mapping.interpolate import make_map
from catfield.jobs.mapping.simulate import make_simulation
from catfield.jobs.reading.map_options import MapOptions
from catfield.jobs.storage.staging import Staging

SURVEY = banded(40)
PARTS = ("core", "jobs", "report", "algorithms", "standalone")
FOLDERS = {
    kind.__name__: Path(inspect.getfile(kind)).resolve().parent
    for method in METHODS.values()
    for kind in method.__mro__
    if kind.__module__.startswith("catfield.core.methods.")
}


def classes_tested_for(source):
    """Return the methods' classes in any isinstance, issubclass or comparison of the source."""
    tests = [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Compare)
        or (isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass"))
    ]
    inner = [node for test in tests for node in ast.walk(test)]
    return {getattr(node, "id", getattr(node, "attr", None)) for node in inner} & set(FOLDERS)


@pytest.mark.parametrize(
    "source",
    [
        "isinstance(m, (int, MCRF))",
        "issubclass(m, core.MCRF)",
        "type(m) is MCRF",
        "m.name == MCRF.name",
    ],
)
def test_a_test_for_a_class_is_recognised(source):
    assert classes_tested_for(source) == {"MCRF"}


def test_no_source_outside_a_methods_folder_tests_for_its_class():
    paths = [path.resolve() for part in PARTS for path in (ROOT / part).rglob("*.py")]
    assert len(paths) > 100
    found = [
        (path.name, name)
        for path in paths
        for name in classes_tested_for(path.read_text(encoding="utf-8"))
        if path.parent != FOLDERS[name]
    ]
    assert not found


class Stripes(Simulator):
    """Realisation r is all of class r."""

    def draw(self, model, task, feedback):
        codes = np.arange(task.realisations) % len(model.classes_)
        return codes[:, None].repeat(len(task.points), axis=1)


class Toy(Estimator):
    """Gives the classes' shares everywhere, and each point's coordinates as an extra output."""

    name, title = "toy", "Toy"
    extra_outputs = (ExtraOutput("place", ("East", "North"), lambda samples: (0, 100)),)
    simulator = Stripes()

    def __init__(self):
        pass

    def predict_with_extras(self, points, covariates=None, **given):
        return self.predict_proba(points), {"place": points}

    def _fit(self, samples, feedback):
        self._shares = samples.proportions

    def _predict(self, points, covariates):
        return np.tile(self._shares, (len(points), 1))


@pytest.fixture
def run(tmp_path):
    """Return a function that runs a job on the survey, and reads the one raster that it writes."""
    geopandas = pytest.importorskip("geopandas")
    pytest.importorskip("rasterio")
    from geotiffs import read_raster

    from catfield.standalone.gis import StandaloneGis
    from catfield.standalone.layers import read_records

    shapes = geopandas.points_from_xy(*SURVEY.coords.T)
    frame = geopandas.GeoDataFrame({"Rock": SURVEY.labels}, geometry=shapes, crs=32632)
    records, path = read_records(frame, "Rock", None, None), tmp_path / "output.tif"

    def run(make, output, *arguments):
        with threads(1) as workers, Staging({output: path}) as staging:
            job = Job(StandaloneGis(), staging, workers, Recorder(Feedback()))
            make(job, records, *arguments, MapOptions(cell_size=4), print)
        return read_raster(path)

    return run


def test_a_new_method_writes_its_extra_output(run):
    raster = run(make_map, "OUTPUT_PLACE", Toy())
    np.testing.assert_allclose(raster.bands.reshape(2, -1).T, raster.centres(), atol=1e-4)


def test_another_methods_output_is_refused(run):
    with pytest.raises(CatfieldError, match="Only quantised kriging writes OUTPUT_ESTIMATE"):
        run(make_map, "OUTPUT_ESTIMATE", Toy())


def test_a_new_method_writes_its_own_realisations(run):
    raster = run(make_simulation, "OUTPUT_REALISATIONS", Toy(), Drawing(realisations=3))
    assert [np.bincount(band.ravel()).argmax() for band in raster.bands] == [1, 2, 3]


def test_a_new_simulator_honours_the_samples_and_can_be_measured():
    points = np.vstack([SURVEY.coords, SURVEY.points])
    drawn = simulate(Toy(), SURVEY.coords, SURVEY.labels, points, realisations=3)
    assert (drawn.labels[:, :40] == SURVEY.labels).all()
    assert (drawn.codes[:, 40:].T == [0, 1, 2]).all()
    measured = reproduction(drawn, Toy().prepare(*SURVEY[:2]), points, Feedback())
    np.testing.assert_allclose(measured.model[0], np.eye(3))


def test_only_nearest_neighbour_is_the_baseline():
    assert [method for method in METHODS.values() if method.is_baseline] == [NearestNeighbour]
