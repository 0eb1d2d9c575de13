"""Properties of sample cleaning and of grids, on generated input."""

from collections import defaultdict
from xml.dom import minidom

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from catfield.core import Feedback
from catfield.core.labels import clean_label
from catfield.core.search.blocks import block_order
from catfield.jobs.reading.cleaning import clean_survey
from catfield.jobs.reading.inputs import Records
from catfield.jobs.reading.map_options import MapOptions
from catfield.jobs.space.grid import Grid
from catfield.jobs.space.shapes import Extent
from catfield.jobs.storage.rasters import sidecars
from catfield.jobs.storage.rasters.legend import Legend
from catfield.jobs.storage.rasters.palette import distinct_colours

SPELLINGS = {"a": "a", " a ": "a", "é": "é", "e\u0301": "é", 3: "3", "3": "3", "": None, None: None}
PLACES = st.sampled_from([0.0, -0.0, 1.0, 2.0, float("nan")])
ROWS = st.lists(
    st.tuples(PLACES, PLACES, st.sampled_from(list(SPELLINGS))), min_size=1, max_size=30
)


class Heard(Feedback):
    skipped = 0

    def warn(self, message):
        if message.startswith("Skipped"):
            self.skipped += int(message.split()[1])


def cleaned(rows, feedback):
    coords = np.array([(x, y, np.nan) for x, y, _ in rows])
    records = Records("Rock", coords, [row[2] for row in rows], range(len(rows)), None)
    return clean_survey(records, MapOptions(), None, feedback).samples


@given(ROWS, st.randoms(use_true_random=False))
def test_every_row_is_a_sample_or_is_counted_in_any_order(rows, random):
    usable = [(x, y, SPELLINGS[v]) for x, y, v in rows if SPELLINGS[v] and x == x and y == y]
    assume(usable)
    expected = defaultdict(set)
    for x, y, label in usable:
        expected[x, y].add(label)
    heard = Heard()
    samples = cleaned(rows, heard)
    assert heard.skipped == len(rows) - len(usable)
    assert samples.coords.tolist() == sorted(map(list, expected))
    for place, shares in zip(samples.coords.tolist(), samples.indicators):
        labels = expected[tuple(place)]
        assert shares.tolist() == [(label in labels) / len(labels) for label in samples.classes]
    shuffled = cleaned(random.sample(rows, len(rows)), Heard())
    np.testing.assert_array_equal(shuffled.indicators, samples.indicators)


@given(st.one_of(st.text(), st.floats(), st.integers()))
def test_cleaning_a_label_twice_changes_nothing(value):
    assert clean_label(clean_label(value)) == clean_label(value)


@given(st.lists(st.integers(-(2**60), 2**60), min_size=1, max_size=9, unique=True))
def test_the_raster_type_holds_every_code_and_a_nodata_besides(numbers):
    legend = Legend.of([str(number) for number in sorted(numbers)])
    dtype, nodata = legend.storage
    values = [*legend.codes, nodata]
    assert np.array(values, dtype).tolist() == values
    assert len(set(values)) == len(numbers) + 1


@given(st.text(st.characters(min_codepoint=32, max_codepoint=0xD7FF) | st.sampled_from('\n"<&')))
def test_any_label_survives_the_style_file(label):
    style = minidom.parseString(sidecars.class_style(Legend((label,), (1,), ("#000000",))))
    assert style.getElementsByTagName("paletteEntry")[0].getAttribute("label") == label


def test_a_thousand_classes_have_a_thousand_colours():
    assert len(set(distinct_colours(1000))) == 1000


CORNERS = st.floats(-1e7, 1e7)
SIZES = st.sampled_from([0.001, 0.05, 0.1, 0.3048, 1 / 3, 25.0, 1e4])


@given(CORNERS, CORNERS, SIZES, st.integers(1, 900), st.integers(1, 900), st.floats(0, 0.99))
def test_a_grid_keeps_its_corner_and_has_no_spare_cell(left, top, size, rows, columns, short):
    extent = Extent(left, top - rows * size, left + (columns - short) * size, top)
    grid = Grid.covering(extent, size)
    assert (grid.left, grid.top, grid.cell_width) == (left, top, size)
    assert (grid.rows, grid.columns) == (rows, columns)


@given(st.integers(1, 70), st.integers(1, 70), st.integers(1, 40), CORNERS, SIZES)
def test_tiles_and_blocks_reach_every_cell_once(rows, columns, tile_size, corner, size):
    grid = Grid(corner, corner, size, size, rows, columns)
    visits = np.zeros((rows, columns), int)
    tiles = list(grid.tiles(tile_size))
    for window, _ in tiles:
        order = block_order(window.rows, window.columns)
        centres = grid.centres(order.rows + window.row, order.columns + window.column)
        np.testing.assert_array_equal(centres[order.position.ravel()], grid.window_centres(window))
        np.add.at(visits, grid.cells_at(grid.window_centres(window)), 1)
    assert (visits == 1).all()
    assert len(tiles) == grid.tile_count(tile_size)
