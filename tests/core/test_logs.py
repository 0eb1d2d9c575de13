"""Points turn back into the logs that they were cut from, and a fold has only its own."""

from dataclasses import fields

import numpy as np
import pytest

from catfield.core.desurvey import Paths, directions
from catfield.core.logs import Logs
from catfield.core.samples import Samples


def made_up(seed=0, count=12):
    """Straight holes, vertical and inclined, of six intervals each."""
    rng = np.random.default_rng(seed)
    bases = np.cumsum(rng.uniform(0.3, 4, (count, 6)).round(2), axis=1)
    tops = np.column_stack([np.zeros(count), bases[:, :-1]])
    tangents = directions(rng.uniform(0, 360, count), rng.choice([90, 60], count))
    paths = Paths(count, np.arange(count), np.zeros(count), tangents)
    collars, holes = rng.uniform(0, 100, (count, 3)), np.arange(count).repeat(6)
    return Logs(collars, paths, holes, tops.ravel(), bases.ravel(), np.arange(6 * count))


def points_of(logs, step):
    within, depths, _ = logs.cut(step)
    along = np.column_stack([depths, logs.tops[within], logs.bases[within]])
    return logs.at(logs.holes[within], depths), logs.holes[within], along, within


@pytest.mark.parametrize("step", [0, 0.25, 1])
def test_points_give_their_logs_back_in_any_order(step):
    logs = made_up()
    order = np.random.default_rng(1).permutation(len(logs.cut(step)[0]))
    coords, holes, along, within = (own[order] for own in points_of(logs, step))
    back = Logs.from_points(coords, holes, along)
    assert back.collars == pytest.approx(logs.collars)
    assert back.ends == pytest.approx(logs.ends)
    assert within[back.rows].tolist() == logs.rows.tolist()
    assert back.at_ground.all() and not back.slack.any()


@pytest.mark.parametrize("step", [0, 0.25, 1])
def test_points_with_only_a_depth_give_the_contacts_too(step):
    logs = made_up()
    coords, holes, along, within = points_of(logs, step)
    along[:, 1:] = np.nan
    back = Logs.from_points(coords, holes, along)
    begins = np.diff(within[back.rows], prepend=-1) != 0
    assert back.tops[begins] == pytest.approx(logs.tops, abs=1e-6)


def test_points_at_a_fixed_spacing_reach_halfway_and_leave_their_gaps():
    heights = np.delete(np.arange(30.0, 0, -1), [3, 4, 5])
    coords = np.column_stack([np.zeros((len(heights), 2)), heights])
    logs = Logs.from_points(coords, np.zeros(len(heights), int))
    assert logs.collars.tolist() == [[0, 0, 30.5]] and not logs.at_ground[0]
    assert logs.ends[..., 2] == pytest.approx(np.add.outer(heights, [0.5, -0.5]))
    assert (logs.slack == 0.5).all()


def test_intervals_that_overlap_meet_between_their_points():
    coords = np.array([[0, 0, -2.0], [0, 0, -5.0]])
    logs = Logs.from_points(coords, np.zeros(2, int), np.array([[2, 0, 4.0], [5, 3, 7]]))
    assert (logs.tops.tolist(), logs.bases.tolist()) == ([0, 3.5], [3.5, 7])


OWN_WAY = ("knowledge", "pixels")  # these decide for themselves what a fold may know


def test_take_passes_on_every_field():
    coords, holes, along, within = points_of(made_up(), 1)
    samples = Samples.from_arrays(coords, within % 3, groups=holes, along=along)
    marks = {each.name: object() for each in fields(Samples) if each.name not in OWN_WAY}
    marks |= dict.fromkeys(["coords", "along", "indicators", "covariates"], samples.coords)
    marks |= dict.fromkeys(["groups", "values", "ground", "confidence"], samples.groups)
    taken = Samples(**marks).take(samples.groups == 3)
    for name, given in marks.items():
        own = getattr(taken, name)
        assert own is given or len(own) == (holes == 3).sum(), name


def test_a_fold_knows_nothing_of_what_it_left_out():
    coords, holes, along, within = points_of(made_up(), 0.25)
    samples = Samples.from_arrays(coords, within % 3, groups=holes, along=along)
    assert len(samples.logs) == 12
    assert "4" not in samples.take(samples.groups != 4).logs.names.astype(str)

    middle = np.flatnonzero(within == 14)
    assert len(middle) > 4
    left = np.isin(samples.along[:, 0], along[middle[1:-1], 0]) & (samples.groups == 2)
    logs = samples.take(~left).logs
    depth = along[middle[len(middle) // 2], 0]
    assert not ((logs.holes == 2) & (logs.tops < depth) & (logs.bases > depth)).any()


def test_a_hole_named_0_has_its_name_and_one_without_any_has_its_place():
    points, holes = np.array([[3, 4, 9.0], [5, 6, 9.0]]), np.arange(2)
    assert Logs.from_points(points, holes, names=np.array([0, 1])).name(0) == "0"
    assert Logs.from_points(points, holes, names=np.array(["", "B"])).name(0) == "(3, 4)"
