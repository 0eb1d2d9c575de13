"""Made-up logs, written in many layouts under headers that mean nothing, are read back."""

import numpy as np
import pytest
from borehole_logs import Read

from catfield.core import CatfieldError

ROCKS = ("qa", "qb", "qc", "qd", "qe", "qf")


def made_up(rng, holes=6):
    """Return a row for each interval, with every column that a layout may have."""
    rows = []
    for hole in range(holes):
        x, y, z = (rng.uniform((5e5, 56e5, 60), (501e3, 5601e3, 140)).round(2)).tolist()
        ends = np.append(0, rng.uniform(0.4, 9, rng.integers(3, 7)).cumsum()).round(2).tolist()
        for place, (top, base) in enumerate(zip(ends, ends[1:])):
            rows.append(
                {
                    "hole": f"K{hole}",
                    "x": x,
                    "y": y,
                    "z": z,
                    "total": ends[-1],
                    "rock": ROCKS[place],
                }
                | {"top": top, "base": base, "thick": base - top, "top-": -top, "base-": -base}
                | {"high": z - top, "low": z - base, "number": place + 1, "record": 700 + len(rows)}
                | {"assay": rng.uniform(0, 40), "year": 1990 + hole, "code": 10 * place + 10}
            )
    return rows


def write(csv, rows, columns, name="logs"):
    """``columns`` give each key of the rows its header."""
    cells = [[row.get(key) for key in columns] for row in rows]
    rounded = [[round(c, 2) + 0 if isinstance(c, float) else c for c in row] for row in cells]
    return csv(",".join(columns.values()), rounded, name)


def nonsense(rng, keys):
    return {key: "q" + "".join(rng.choice(list("cgjkpqvw"), 5)) for key in keys}


def assert_read_back(read, rows):
    traces = read.traces
    assert list(zip(traces.hole, traces[read.field])) == [(r["hole"], r["rock"]) for r in rows]
    ends = [(*line.coords[0], line.coords[-1][2]) for line in traces.geometry]
    expected = [(row["x"], row["y"], row["high"], row["low"]) for row in rows]
    np.testing.assert_allclose(ends, expected, rtol=0, atol=0.011)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "depths",
    [
        *("top base", "top thick", "base thick", "top base thick", "high low", "high thick"),
        *("low thick", "top- base-", "base", "base low", "base low thick", "top base high low"),
        *("top", "high", "thick", "base- thick"),
    ],
)
def test_the_numbers_alone_show_the_layout(csv, depths, seed):
    rng = np.random.default_rng([seed, *depths.encode()])
    rows, apart = made_up(rng), seed % 2
    others = rng.permutation(["number", "record", "assay", "code", "year"])[: rng.integers(0, 6)]
    own = nonsense(rng, rng.permutation([*depths.split(), *others, "rock"]))
    site = nonsense(rng, ["hole"]) | {"x": "X", "y": "Y", "z": "Elevation", "total": "TD"}
    if apart:
        collars = write(csv, {row["hole"]: row for row in rows}.values(), site, "collars")
        read = Read(write(csv, rows, nonsense(rng, ["hole"]) | own), collars=collars)
    else:
        read = Read(write(csv, rows, site | own))
    assert_read_back(read, rows)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("depths", ["top base", "base thick", "high low", "top thick"])
def test_rows_in_any_order_and_with_gaps(csv, depths, seed):
    rng = np.random.default_rng([seed, *depths.encode()])
    rows = [row for row in made_up(rng, 12) if rng.random() > 0.15]
    columns = {"hole": "Hole", "x": "X", "y": "Y", "z": "RL"} | nonsense(rng, depths.split())
    mixed = sorted(rows, key=lambda row: (row["hole"], rng.random()))
    read = Read(write(csv, mixed, columns | {"rock": "Unit"}))
    assert_read_back(read, sorted(rows, key=lambda row: row["hole"]))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "columns",
    [
        {"top": "{}"},
        {"base": "{}"},
        {"thick": "{}"},
        {"high": "{}"},
        {"top": "{}_von", "base": "{}_bis"},
        {"top": "{} alku", "base": "{} loppu"},
        {"high": "Top {} (m OD)", "thick": "{} thickness"},
    ],
    ids=lambda columns: " ".join(columns),
)
def test_a_column_for_each_formation(csv, columns, seed):
    rows, wells = made_up(np.random.default_rng(seed), 8), {}
    for row in rows:
        wells.setdefault(row["hole"], dict(row)).update({(row["rock"], k): row[k] for k in columns})
    header = {"hole": "Well", "x": "X", "y": "Y", "z": "KB", "year": "spud", "total": "TD"}
    header |= {(rock, key): name.format(rock) for rock in ROCKS for key, name in columns.items()}
    assert_read_back(Read(write(csv, wells.values(), header)), rows)


SITE = {"hole": "Hole", "x": "X", "y": "Y", "z": "RL", "rock": "Rock"}


def test_two_readings_are_refused_and_a_parameter_decides(csv):
    rows = [
        row | {"a": 1.2 * row["top"] ** 1.2, "b": 1.2 * row["base"] ** 1.2}
        for row in made_up(np.random.default_rng(1))
    ]
    path = write(csv, rows, SITE | {"a": "p1", "b": "p2", "top": "q1", "base": "q2"})
    with pytest.raises(CatfieldError, match=r"could be in p1 and p2, or in q1 and q2.*FROM_FIELD"):
        Read(path)
    assert_read_back(Read(path, from_field="q1"), rows)


def test_a_thickness_that_nothing_confirms_is_asked_for(csv):
    rows = made_up(np.random.default_rng(2))
    path = write(csv, rows, SITE | {"number": "vrstva", "thick": "mocnost"})
    with pytest.raises(CatfieldError, match=r"mocnost.*THICKNESS_FIELD"):
        Read(path)
    assert_read_back(Read(path, thickness_field="mocnost"), rows)


def test_a_column_that_could_be_a_depth_is_named(csv):
    rows = [row | {"a": row["base"] ** 1.3} for row in made_up(np.random.default_rng(3))]
    read = Read(
        write(csv, rows, SITE | {"top": "From", "base": "To", "a": "corrected", "assay": "Au"})
    )
    assert "could be depths or thicknesses: corrected." in read.warnings


def test_unknown_headers_alone_make_no_table_of_tops(csv):
    wells = {row["hole"]: row for row in made_up(np.random.default_rng(4))}.values()
    header = {"hole": "Hole", "x": "X", "y": "Y", "total": "syvyys2", "z": "korko", "year": "vuosi"}
    with pytest.raises(CatfieldError, match=r"No intervals.*FORMATION_FIELDS"):
        Read(write(csv, wells, header))


@pytest.mark.parametrize("subsea", [False, True])
def test_tops_that_are_smooth_only_below_sea_level_are_asked_about(csv, subsea):
    rows = made_up(np.random.default_rng(5), 15)
    for row in rows:  # two flat units, deep under hills
        row["high"], row["low"] = (-700 - 50 * (row["number"] + end) for end in (0, 1))
        start = 0 if subsea else row["z"]
        row["top"], row["base"] = start - row["high"], start - row["low"]
    path = write(csv, rows, SITE | {"top": "Top", "base": "Base"})
    if subsea:
        with pytest.raises(CatfieldError, match=r"only as depths below sea level. Set DEPTHS"):
            Read(path)
    assert_read_back(Read(path, depths="below_datum" if subsea else None), rows)


def test_a_unit_that_is_absent_is_no_missing_pick(csv):
    rows = [("W1", 5e5, 56e5, 0, 10, 20, 30, 40), ("W2", 5e5, 56.1e5, 0, 12, "absent", 31, 40)]
    rows.append(("W3", 5e5, 56.2e5, 0, 11, None, 33, 40))
    read = Read(csv("Well,X,Y,KB,Top A,Top B,Top C,TD", rows))
    assert "1 formation not picked" in read.warnings and "W3 in Top B" in read.warnings
    assert read.spans[3] == ("W2", 12, 31)


@pytest.mark.parametrize(
    ("name", "others"), [("code", (1, 2, 1, 3)), ("Sample depth", (1, 3, 6, 8.5))]
)
def test_a_few_chance_fits_do_not_outweigh_a_name(csv, name, others):
    rows = [("A", 5e5, 56e5, 9, *own) for own in zip((2, 4, 7, 10), others, "abcd")]
    read = Read(csv(f"hole,x,y,rl,to,{name},rock", rows))
    assert read.spans == [("A", 0, 2), ("A", 2, 4), ("A", 4, 7), ("A", 7, 10)]
