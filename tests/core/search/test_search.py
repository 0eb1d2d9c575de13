"""The neighbour search against brute force."""

import itertools

import numpy as np
import pytest

from catfield.core.search import NearestOfEach, Neighbourhood
from catfield.core.search.blocks import block_order
from catfield.core.search.runs import shortlisted
from catfield.core.search.sectors import SectorFinder


def layouts(dimensions):
    rng = np.random.default_rng(dimensions)
    centres = rng.uniform(0, 100, (4, dimensions))
    lattice = np.array(list(itertools.product(range(0, 100, 12), repeat=dimensions)), float)
    return {
        "random": rng.uniform(0, 100, (500, dimensions)),
        "clustered": (centres[:, None] + rng.normal(0, 1, (4, 300, dimensions))).reshape(1200, -1),
        "lattice": lattice,
        "line": np.linspace(0, 100, 80)[:, None] * np.ones(dimensions),
        "few": rng.uniform(0, 100, (3, dimensions)),
        "one": np.full((1, dimensions), 50.0),
    }


def queries(dimensions):
    """Blocks of cells, fine and coarse, inside and outside the samples, then scattered points."""
    rng = np.random.default_rng(7)
    rows, columns, _ = block_order(16, 16)
    block = np.column_stack([columns, rows, 0 * rows])[:, :dimensions]
    corners = np.vstack([rng.integers(20, 60, (4, dimensions)), [[-30, 90, 5][:dimensions]] * 2])
    cells = [corner + block * size for corner, size in zip(corners, [0.125, 0.5, 1, 3, 0.25, 2])]
    return np.concatenate([*cells, rng.uniform(-20, 120, (101, dimensions))])


def brute_force(coords, point, count, sectors, without=()):
    offsets = coords - point
    order = np.lexsort([np.arange(len(coords)), (offsets**2).sum(axis=1).round(8)])
    order = order[~np.isin(order, without)]
    if not sectors:
        return order[:count].tolist()
    sector = (offsets[order] < 0) @ (1 << np.arange(coords.shape[1]))
    places = [np.flatnonzero(sector == each)[:count] for each in range(8)]
    return order[np.sort(np.concatenate(places))].tolist()


@pytest.mark.parametrize("layout", layouts(2))
@pytest.mark.parametrize(
    ("dimensions", "count", "sectors"),
    [(2, 1, False), (2, 16, False), (2, 40, False), (2, 1, True), (2, 3, True), (3, 2, True)],
)
def test_neighbours_and_sets_are_those_of_brute_force(layout, dimensions, count, sectors):
    coords, points = layouts(dimensions)[layout], queries(dimensions)
    neighbourhood = Neighbourhood(coords, count, sectors=sectors)
    found, sets = neighbourhood.around(points), neighbourhood.sets(points)
    for row, point in enumerate(points):
        expected = brute_force(coords, point, count, sectors)
        padding = [-1] * (neighbourhood.width - len(expected))
        assert found.index[:, row].tolist() == expected + padding
        assert sets.members[sets.of_point[row]].tolist() == sorted(expected)[::-1] + padding
    distance = np.linalg.norm(coords[found.index] - points, axis=2)
    np.testing.assert_allclose(found.distance, np.where(found.index < 0, np.inf, distance), 1e-8)
    assert len(np.unique(sets.members, axis=0)) == len(sets.members)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize("layout", ["random", "clustered", "lattice"])
@pytest.mark.parametrize(("count", "sectors"), [(1, False), (16, False), (3, True)])
def test_a_whole_tile_agrees_with_its_cells_in_a_random_order(layout, count, sectors, scale):
    rows, columns, _ = block_order(96, 96)
    points = (np.column_stack([columns, rows]) * 0.75 + 3) * scale
    neighbourhood = Neighbourhood(layouts(2)[layout] * scale, count, sectors=sectors)
    order = np.random.default_rng(0).permutation(len(points))
    singly = neighbourhood.around(points[order]).index
    np.testing.assert_array_equal(neighbourhood.around(points).index[:, order], singly)
    sets = neighbourhood.sets(points)
    np.testing.assert_array_equal(sets.members[sets.of_point[order]], -np.sort(-singly.T))


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_nearest_of_each_cloud_is_that_of_brute_force(dimensions):
    clouds, points = list(layouts(dimensions).values()), queries(dimensions)
    expected = [[brute_force(cloud, point, 1, False)[0] for point in points] for cloud in clouds]
    assert [index.tolist() for index in NearestOfEach(3 * clouds).at(points)] == 3 * expected


def test_coarse_cells_around_a_dense_survey_get_short_lists():
    coords = np.random.default_rng(0).random((20_000, 2))
    rows, columns, _ = block_order(32, 32)
    points = np.column_stack([columns, rows]) / 4 - 3.4
    lists = [runs.shortlist for runs in shortlisted(points, SectorFinder(coords, 3), 64)]
    assert max(each.widths.max() for each in lists) < 600
    found = Neighbourhood(coords, 3, sectors=True).around(points).index.T
    for point, index in zip(points[::37], found[::37]):
        assert index[index >= 0].tolist() == brute_force(coords, point, 3, True)


@pytest.mark.parametrize("sectors", [False, True])
def test_a_sample_is_left_out_of_its_own_neighbourhood(sectors):
    coords = layouts(2)["lattice"]
    found = Neighbourhood(coords, 2, sectors=sectors).of_samples(np.arange(len(coords)))
    for row, index in enumerate(found.index.T):
        assert index[index >= 0].tolist() == brute_force(coords, coords[row], 2, sectors, [row])


def test_boreholes_share_the_neighbours_and_are_left_out_whole():
    collars = np.random.default_rng(0).uniform(0, 1000, (30, 2))
    coords = np.array([[x, y, z] for x, y in collars for z in range(50)], float)
    holes = np.repeat(np.arange(30), 50)
    neighbourhood = Neighbourhood(coords, 16)
    beside = neighbourhood.around(coords[25:26] + 0.3).index
    assert np.count_nonzero(holes[beside] == 0) == 4
    rows = np.arange(0, 1500, 7)
    index = neighbourhood.of_samples(rows, holes).index
    assert (index[0] >= 0).all()
    assert not ((holes[index] == holes[rows]) & (index >= 0)).any()


def test_ties_fall_the_same_way_in_any_unit():
    coords, points = layouts(2)["lattice"], queries(2)
    for sectors in (False, True):
        plain = Neighbourhood(coords, 3, sectors=sectors).around(points).index
        scaled = Neighbourhood(coords * 0.3048 + 7.1, 3, sectors=sectors)
        np.testing.assert_array_equal(scaled.around(points * 0.3048 + 7.1).index, plain)


def test_numpy_1_on_windows_whose_default_integers_have_32_bits(monkeypatch):
    def narrowed(make):
        def made(*arguments, **options):
            array = make(*arguments, **options)
            by_default = not options and not any(isinstance(a, np.dtype) for a in arguments)
            return array.astype(np.int32) if by_default and array.dtype == np.int64 else array

        return made

    coords, points = np.random.default_rng(0).random((140_000, 2)) * 100, queries(2)
    expected = Neighbourhood(coords[:900], 3, sectors=True).around(points).index
    monkeypatch.setattr(np, "full", narrowed(np.full))
    monkeypatch.setattr(np, "arange", narrowed(np.arange))
    found = Neighbourhood(coords[:900], 3, sectors=True).around(points).index
    np.testing.assert_array_equal(found, expected)
    beside = Neighbourhood(coords, 1, sectors=True).around(points[-1:]).index[:, 0]
    assert beside[beside >= 0].tolist() == brute_force(coords, points[-1], 1, True)
