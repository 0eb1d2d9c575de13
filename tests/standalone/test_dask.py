"""The same tiles on a real Dask cluster of processes, on loopback."""

import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster
from geotiffs import read_raster, write_raster
from surveys import banded

from catfield.core import Auto, Feedback, Multiquadric
from catfield.standalone import interpolate

SURVEY = banded()


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as c,
    ):
        yield c


@pytest.fixture(scope="module")
def frame(frame_of):
    return frame_of(SURVEY.coords * 10 + (5e5, 5.2e6), SURVEY.labels)


def probabilities(frame, path, **options):
    interpolate(frame, "Rock", output_probability=path, **options)
    return read_raster(path).bands


def test_workers_read_covariates_and_write_the_same_map(client, frame, tmp_path):
    slope = np.add.outer(np.arange(100.0), np.sin(np.arange(100) / 14))
    covariate = write_raster(tmp_path / "dem.tif", slope, 5e5, 5.201e6, 10)
    options = {"method": Auto(), "covariates": [covariate], "cell_size": 3.5}
    np.testing.assert_array_equal(
        probabilities(frame, tmp_path / "dask.tif", client=client, **options),
        probabilities(frame, tmp_path / "threads.tif", **options),
    )


def test_a_worker_may_die_half_way(client, frame, tmp_path):
    client.wait_for_workers(2)
    victims = list(client.run(os.getpid).values())[:1]
    in_flight = []

    class KillOne(Feedback):
        def progress(self, fraction):
            in_flight.append(len(client.futures))
            if fraction > 0.55 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

    options = {"method": Multiquadric(), "cell_size": 0.8}
    found = probabilities(
        frame, tmp_path / "dask.tif", client=client, feedback=KillOne(), **options
    )
    assert not victims
    assert max(in_flight) <= 10  # of 25 tiles
    np.testing.assert_array_equal(found, probabilities(frame, tmp_path / "threads.tif", **options))
