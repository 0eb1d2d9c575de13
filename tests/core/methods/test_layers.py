"""The layers method, on made-up sites whose contacts are known."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import made_ground
import numpy as np
import pytest
from surveys import layer_cake

from catfield.benchmarks.sites.sites import make_site
from catfield.core import CatfieldError, Feedback, Layers, cross_validate
from catfield.core.base.feedback import Recorder

COORDS, LABELS, POINTS, TRUTH = layer_cake()


def drilled(unit_at, collars, depths=40.0, lean=0.0):
    """Return coordinates, labels and hole ids, with a sample in each metre down from z = 40."""
    rows = [
        (x + lean * along, y, 40 - along, hole)
        for hole, ((x, y), depth) in enumerate(zip(collars, np.broadcast_to(depths, len(collars))))
        for along in np.arange(0.5, depth)
    ]
    coords, holes = np.array(rows)[:, :3], [f"BH{row[3]:02d}" for row in rows]
    return coords, unit_at(*coords.T), np.array(holes)


def collars(count, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, 2))


def dipping(x, y, z):
    return np.array(list("dcba"))[np.digitize(z + 0.01 * x, [15, 25, 35])]


def fitted(method, coords, labels, **options):
    feedback = Recorder(Feedback())
    return method.fit_samples(
        method.prepare(coords, labels, **options), feedback
    ), feedback.warnings


@pytest.fixture(scope="module")
def model():
    return Layers().fit(COORDS, LABELS)


def test_the_order_and_the_dip_are_found_and_carried_beyond_the_holes(model):
    assert model.order_.tolist() == list("dcba")
    assert model.score(POINTS, TRUTH) > 0.98
    beyond = [[2000, 500, z] for z in (-10, 0, 10, 20)]
    assert model.predict(beyond).tolist() == list("abcd")


def test_a_unit_pinches_out_where_holes_miss_it():
    def wedge(x, y, z):
        return np.where(z < 15, "rock", np.where(z < 15 + 0.03 * (500 - x), "sand", "clay"))

    model = Layers().fit(*drilled(wedge, collars(40))[:2])
    column = np.arange(5, 35, 0.1)
    for x, thickness in (200, 9), (400, 3), (560, 0), (900, 0):
        sand = model.predict_proba([[x, 500, z] for z in column])[:, 2]
        assert (sand > 0.5).sum() * 0.1 == pytest.approx(thickness, abs=0.6)


def test_a_hole_that_ends_in_a_unit_pushes_its_base_down():
    ring = 500 + 400 * np.array([[np.cos(a), np.sin(a)] for a in np.arange(10) * 0.63])
    coords, labels, _ = drilled(lambda x, y, z: np.where(z > 25 + x % 7, "fill", "rock"), ring)
    point, deep = [[500, 500, 20]], [[500, 500, z] for z in np.arange(15.5, 40)]
    assert Layers().fit(coords, labels).predict(point) == "rock"
    assert Layers().fit([*coords, *deep], [*labels, *["fill"] * 25]).predict(point) == "fill"


def test_a_cutting_unit_leaves_the_beds_below_it_flat():
    def channel(x, y, z):
        beds = np.array(["c", "b", "a"])[np.digitize(z, [18, 26])]
        return np.where(z > 36 - 26 * np.exp(-(((x - 500) / 150) ** 2)), "gravel", beds)

    coords, labels, _ = drilled(channel, collars(30))
    model = Layers(cutting=["gravel"]).fit(coords, labels)
    right = model.score(POINTS, channel(*POINTS.T))
    uncut = Layers(cutting="none").fit(coords, labels)
    assert right > max(0.96, uncut.score(POINTS, channel(*POINTS.T)))
    units = Layers().fit(coords, labels).describe()[0]
    assert [row[-1] for row in units.rows] == ["yes", "no", "no", None]


def test_a_hole_unlike_all_others_is_honoured_but_bends_nothing_far_from_it():
    coords, labels, holes = drilled(dipping, collars(20))
    labels[holes == "BH07"] = "a"
    model = Layers().fit(coords, labels)
    assert (model.predict(coords[holes == "BH07"]) == "a").all()
    far = POINTS[np.hypot(*(POINTS[:, :2] - collars(20)[7]).T) > 100]
    assert model.score(far, dipping(*far.T)) > 0.98


def test_inclined_holes_with_gaps_place_contacts_where_they_cross_them():
    coords, labels, holes = drilled(dipping, collars(25), lean=4.0)
    logged = (np.arange(len(coords)) + 3) % 47 > 11
    model = Layers().fit(coords[logged], labels[logged], groups=holes[logged])
    assert model.score(POINTS, dipping(*POINTS.T)) > 0.97


def test_scattered_points_are_enough():
    assert Layers().fit(POINTS[:200], TRUTH[:200]).score(POINTS[200:], TRUTH[200:]) > 0.9


def test_holes_that_break_the_order_are_named_and_do_not_bend_the_contacts():
    coords, labels, holes = drilled(dipping, collars(20))
    labels[(holes == "BH07") & (coords[:, 2] < 2)] = "a"
    labels[(holes == "BH12") & (coords[:, 2] > 38)] = "d"
    model, [warning] = fitted(Layers(), coords, labels, groups=holes)
    assert "in 2 holes: BH07, BH12. The contacts ignore the 2 runs" in warning
    assert model.describe()[-1].rows == [("BH07", "a", 2, 0), ("BH12", "d", 40, 38)]
    assert model.score(POINTS, dipping(*POINTS.T)) > 0.98
    assert "({:.10g}, {:.10g})".format(*collars(20)[7]) in fitted(Layers(), coords, labels)[1][0]


def test_a_given_order_is_kept_even_against_the_holes():
    model, warnings = fitted(Layers(order=["d", "x", "b", "c", "a"]), COORDS, LABELS)
    assert model.order_.tolist() == list("dbca")
    assert "names x, which no sample has" in warnings[0]
    assert "broken in 40 holes" in warnings[1]


def test_numbers_name_classes_as_numbers_or_as_text():
    codes = np.unique(LABELS, return_inverse=True)[1]
    assert Layers(order=[3.0, "2", 1, 0]).fit(COORDS, codes).order_.tolist() == [3, 2, 1, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": ["d", "c", "x", "a"]}, "ORDER lacks b.*names x"),
        ({"order": list("dcbab")}, "ORDER repeats b"),
        ({"order": "dcba"}, "with semicolons.*names dcba"),
        ({"order": 4}, "Give a list"),
        ({"cutting": ["till"]}, "CUTTING names till.*a, b, c, d"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(CatfieldError, match=message):
        Layers(**options).fit(COORDS, LABELS)


@pytest.mark.parametrize("order", ["d; c; b; a;", "D, c,B, a", "d\r\nc\r\nb\r\na", tuple("dcba")])
def test_an_order_may_be_typed_or_pasted(order):
    assert Layers(order=order).fit(COORDS[:60], LABELS[:60]).order_.tolist() == list("dcba")


def test_a_map_is_refused():
    with pytest.raises(CatfieldError, match="needs boreholes"):
        Layers().fit(COORDS[:, :2], LABELS)


@pytest.mark.parametrize("follows", [0, 1])
def test_it_learns_whether_contacts_follow_the_ground(follows):
    def hills(x, y):
        return 5 * np.sin(x / 40) * np.cos(y / 55)

    def units(x, y, z):
        return np.where(z - follows * hills(x, y) > 20, "soil", "rock")

    coords, labels, _ = drilled(units, collars(30))
    model = Layers().fit(coords, labels, ground=50 + hills(*coords.T[:2]))
    assert model.describe()[0].rows[0][-1] == pytest.approx(follows, abs=0.1)
    assert model.score(POINTS, units(*POINTS.T), ground=50 + hills(*POINTS.T[:2])) > 0.98
    assert model.score(coords, labels) > 0.98  # the ground is estimated where it is not given


def test_one_hole_gives_flat_layers():
    coords, labels, _ = drilled(dipping, [[0, 0]])
    assert Layers().fit(coords, labels).score(coords + np.array([30, 30, 0]), labels) == 1


AWKWARD = {
    "one sample": ([[5, 5, 5]], "a"),
    "one class": (COORDS[:40], "a" * 40),
    "one location": ([[5, 5, 5]] * 3, "abc"),
    "one level": ([[0, 0, 1], [9, 0, 1], [0, 9, 1]], "abc"),
    "no contact": (COORDS[:60], "a" * 20 + "b" * 20 + "c" * 20),
    "twins that disagree": (
        np.vstack([COORDS[:20], COORDS[:20] + 1e-6]),
        "a" * 5 + "b" * 15 + "a" * 15 + "b" * 5,
    ),
    "no order": (COORDS[:400], np.random.default_rng(0).choice(list("abc"), 400)),
    "many units": (COORDS[:400], np.random.default_rng(0).integers(40, size=400)),
}


@pytest.mark.parametrize("cut", [False, True])
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_samples_give_a_whole_model(case, cut):
    coords, labels = AWKWARD[case]
    model = Layers(cutting=set(labels) if cut else ()).fit(coords, list(labels))
    probabilities = model.predict_proba(np.vstack([POINTS[:50], coords, [[1e7, -1e7, 1e4]]]))
    assert (probabilities >= 0).all()
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    assert all(table.lines() for table in model.describe())


def test_a_large_survey_is_the_same_in_any_pieces_on_any_threads():
    coords, labels, _ = drilled(dipping, collars(1100), np.arange(1100) % 30 + 10)
    model = Layers().fit(coords, labels)
    copy = pickle.loads(pickle.dumps(model))
    with ThreadPoolExecutor(3) as pool:
        apart = np.vstack(list(pool.map(copy.predict_proba, np.split(POINTS, [1, 70, 333]))))
    np.testing.assert_array_equal(apart, model.predict_proba(POINTS))
    assert model.score(POINTS, dipping(*POINTS.T)) > 0.98


def test_origin_unit_and_row_order_do_not_change_the_model(model):
    moved = Layers().fit(COORDS[::-1] * 0.3048 + 1e6, LABELS[::-1])
    found = moved.predict_proba(POINTS * 0.3048 + 1e6)
    np.testing.assert_allclose(found, model.predict_proba(POINTS), atol=0.01)


def test_a_fold_may_lack_a_class(model):
    samples = model.prepare(COORDS, LABELS)
    assert set(model.refit(samples.take(samples.codes != 2)).predict(POINTS)) == set("abd")
    assert cross_validate(Layers(), COORDS, LABELS, folds=3).accuracy > 0.95


def test_probabilities_are_calibrated_on_sites_with_faults_lenses_and_errors():
    stated, right = [], []
    for kind, seed in itertools.product(["basin", "valley", "weathered"], [100, 101]):
        geology, known, tests, _ = make_site(kind, seed, holes=50)
        # The ground itself is the truth. Its logs also have mistakes, which no volume should count.
        truth = np.char.add("unit ", geology.units(tests.coords).astype(str))
        model = Layers().fit(known.coords, known.labels, groups=known.holes, ground=known.ground)
        probabilities = model.predict_proba(tests.coords, ground=tests.ground)
        stated.append(probabilities.max(axis=1))
        right.append(model.classes_[probabilities.argmax(axis=1)] == truth)
    stated, right = np.concatenate(stated), np.concatenate(right)
    for part in np.array_split(np.argsort(stated), 3):
        assert right[part].mean() == pytest.approx(stated[part].mean(), abs=0.06)


def test_a_channel_that_a_fifth_of_the_holes_meet_is_no_mistake():
    def channel(x, y, z):
        away = (y - 500 - 150 * np.sin(x / 200)) / 150
        return np.array(list("cba"))[(z > 30 - 14 * np.clip(1 - away**2, 0, 1)) * 1 + (z > 30)]

    coords, labels, holes = drilled(channel, collars(40))
    model, warnings = fitted(Layers(), coords, labels, groups=holes)
    assert 6 <= len(set(holes[labels == "b"])) <= 10
    assert not warnings
    points = np.random.default_rng(1).uniform(0, [1000, 1000, 40], (20_000, 3))
    found, true = (np.mean(each == "b") for each in (model.predict(points), channel(*points.T)))
    assert found == pytest.approx(true, rel=0.35)


def test_the_errors_of_a_top_are_smooth_beside_one_that_is_a_plane():
    places = np.mgrid[20:400:60, 20:400:60].reshape(2, -1).T
    logs = {
        f"B{n}": (x, y, [(1.3 + x / 400, "a"), (6 + 1.5 * np.sin(x / 70), "b"), (60, "c")])
        for n, (x, y) in enumerate(places)
    }
    line = np.linspace([108, 110], [112, 110], 200)
    errors = made_ground.fitted(Layers(), logs, 0).surfaces(line).errors[2]
    assert np.abs(np.diff(errors, 2)).max() < 1e-3 * errors.mean()
