"""Readers that are kept open, on real files."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from geotiffs import write_raster

from catfield.jobs.space.gis import MapFile, Window
from catfield.jobs.storage.kept_open import keeping_open
from catfield.standalone.gis import StandaloneGis

CELLS = np.arange(40 * 6, dtype="float32").reshape(40, 2, 3)


class Counting(StandaloneGis):
    opened = closed = 0

    @contextmanager
    def open(self, file):
        self.opened += 1
        with super().open(file) as raster:
            yield raster
        self.closed += 1


@pytest.fixture
def file(tmp_path):
    return MapFile(str(write_raster(tmp_path / "a.tif", CELLS, 100, 200, 10)), "a")


def band(gis, file, number):
    with gis.open(file) as raster:
        return raster.read(number, Window(0, 0, 2, 3))


def test_all_levels_are_read_with_one_opening_on_any_thread(file):
    door = Counting()
    with keeping_open(door) as gis, ThreadPoolExecutor(1) as worker:
        read = [worker.submit(band, gis, file, number).result() for number in range(39)]
        np.testing.assert_array_equal([*read, band(gis, file, 39)], CELLS)
    assert (door.opened, door.closed) == (1, 1)


def test_a_reader_in_use_is_not_shared_and_closes_after_a_cancelled_job(file):
    door = Counting()
    with keeping_open(door) as gis:
        band(gis, file, 0)
        late = gis.open(file)
        first = late.__enter__()
        with gis.open(file) as second:
            assert second is not first
    assert (door.opened, door.closed) == (2, 1)
    late.__exit__(None, None, None)
    assert door.closed == 2


def test_a_reader_that_has_read_much_lets_go_of_its_blocks(file):
    door = Counting()
    with keeping_open(door) as gis:
        for _ in range(2100):
            band(gis, file, 0)
        assert (door.opened, door.closed) == (2, 1)


def test_another_process_gets_the_doors_own_gis(file):
    with keeping_open(StandaloneGis()) as gis:
        band(gis, file, 0)
        assert type(pickle.loads(pickle.dumps(gis))) is StandaloneGis


@pytest.mark.parametrize(
    "numbers",
    [range(1, 40, 3), range(39, -1, -1), np.random.default_rng(0).integers(0, 40, 99).tolist()],
)
def test_reading_ahead_gives_the_right_bands_in_any_order(file, numbers):
    with keeping_open(StandaloneGis()) as gis:
        np.testing.assert_array_equal([band(gis, file, n) for n in numbers], CELLS[list(numbers)])
