"""Bodies are closed and touch themselves nowhere, however their layers come and go."""

from collections import Counter

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import Delaunay

from catfield.core.analysis.bodies import Layered


def fans(faces):
    """Return the number of separate fans of faces around all the vertices together."""
    turns = np.vstack([np.roll(faces, each, axis=1) for each in range(3)])
    spokes = np.unique(np.vstack([turns[:, :2], turns[:, ::2]]), axis=0, return_inverse=True)[1]
    one, other = spokes.reshape(2, -1)
    links = sparse.coo_matrix((np.ones(len(one)), (one, other)), (spokes.max() + 1,) * 2)
    return sparse.csgraph.connected_components(links, directed=False)[0]


@pytest.mark.parametrize("seed", range(30))
def test_ragged_layers_on_a_ragged_area_fill_it_with_manifold_bodies(seed):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 100, (80, 2))
    triangles = Delaunay(places).simplices
    triangles = triangles[rng.random(len(triangles)) > seed % 3 * 0.2]
    thickness = rng.uniform(1, 3, (4, 80)) * (rng.random((4, 80)) < [[0.1], [0.5], [0.9], [0.7]])
    heights = 20 - np.vstack([np.zeros(80), thickness.cumsum(axis=0)])
    layers = Layered.of(places, triangles, heights)

    areas = np.linalg.det(np.diff(places[triangles], axis=1)) / 2
    expected, seen = thickness[:, triangles].mean(axis=2) @ areas, Counter()
    for number, volume in enumerate(layers.volumes()):
        vertices, faces = layers.body(number)
        edges = Counter(map(tuple, faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
        assert all(count == edges[end, start] == 1 for (start, end), count in edges.items())
        assert fans(faces) == len(vertices) == len(np.unique(vertices, axis=0))
        assert np.linalg.det(vertices[faces]).sum() / 6 == pytest.approx(volume)
        assert volume == pytest.approx(expected[number], abs=0.003 * areas.sum())
        seen.update(frozenset(map(tuple, face)) for face in vertices[faces].tolist())
    # Seen from above, only the ground and the floor belong to one body alone.
    alone = np.array([list(face) for face, count in seen.items() if count == 1])
    in_plan = np.abs(np.linalg.det(np.diff(alone[..., :2], axis=1))).sum() / 2
    filled = (layers.heights[0] > layers.heights[-1])[layers.triangles].any(axis=1)
    assert in_plan == pytest.approx(2 * layers._replace(triangles=layers.triangles[filled]).area)
    assert max(seen.values()) == 2
