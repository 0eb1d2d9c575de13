"""From descriptions to units: the starting table, the rules, and what none takes."""

import fnmatch
import io

import numpy as np
import pandas
import pytest

from catfield.core import CatfieldError
from catfield.standalone import assign_units, read_boreholes

LOGS = """hole,x,y,rl,from,to,lith,description
B1,0,0,20,0,1,MG,Loose SAND (FILL)
B1,0,0,20,1,9,C,Firm sandy CLAY with sandstone cobbles
B1,0,0,20,9,12,S,Dense gravelly SAND
B2,50,0,10,0,4,C,Soft CLAY
B2,50,0,10,4,6,S,
B2,50,0,10,6,8,?,No recovery
"""


def table(text):
    return pandas.read_csv(io.StringIO(text), dtype=str)


@pytest.fixture(scope="module")
def read():
    return read_boreholes(table(LOGS), crs="EPSG:32632", step=1)


def beds(points):
    rows = points[["hole", "top_along", "base_along", "unit"]].drop_duplicates()
    return [tuple(row) for row in rows.to_numpy()]


@pytest.mark.parametrize("layer", ["points", "traces", "table"])
def test_the_starting_table_has_the_logged_metres(read, layer):
    made = assign_units(getattr(read, layer, table(LOGS)))
    metres = made.table.groupby(made.table.unit.fillna("")).metres.sum().to_dict()
    assert metres == {"Clay": 12, "Sand": 5, "Made ground": 1, "": 2}
    assert made.assigned == pytest.approx(0.9)
    assert "2.0 m, 10.0%" in made.warnings[0]


def test_the_starting_table_is_edited_and_given_back(read, tmp_path):
    path = tmp_path / "rules.csv"
    first = assign_units(read.points, output_table=path)
    assert assign_units(read.points, path).points.equals(first.points)
    edited = pandas.read_csv(path).replace({"unit": {"Clay": "Till; früh"}}).fillna({"unit": "Gap"})
    edited.to_csv(path, sep=";", decimal=",", encoding="cp1252", index=False)
    made = assign_units(read.points, path)
    assert set(made.points.unit) == {"Till; früh", "Sand", "Made ground", "Gap"}
    assert made.assigned == 1
    assert made.points.drop(columns="unit").equals(read.points)


def test_the_first_rule_wins_and_the_rest_is_listed(read):
    rules = table("unit,description,LITH,note\nRock,*stone*,,a\nSoil,,c; s,\nNever,,C,\n")
    made = assign_units(read.points, rules)
    assert [bed[3] for bed in beds(made.points)] == [None, "Rock", "Soil", "Soil", "Soil", None]
    assert made.table.metres.tolist() == [8, 9, 0, 1, 2]
    assert made.table.proposed[3] == "Made ground"
    assert made.table.note[0] == "a"
    assert "rows 4 of RULES" in made.warnings[0]
    assert "3.0 m, 15.0%" in made.warnings[1]
    again = pandas.concat([made.table, pandas.DataFrame({"unit": ["Other"]})])
    assert assign_units(read.points, again).assigned == 1


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ("max_depth\nA,C,3.2", [(1, 3.2, "A"), (3.2, 9, "B"), (0, 3.2, "A"), (3.2, 4, "B")]),
        ("Min level (m)\nA,C,12.8", [(1, 7.2, "A"), (7.2, 9, "B"), (0, 4, "B")]),
    ],
)
def test_a_limit_cuts_an_interval_at_its_own_place(read, limit, expected):
    made = assign_units(read.points, table(f"unit,lith,{limit}\nB,C,"))
    assert [bed[1:] for bed in beds(made.points) if bed[3]] == expected
    assert made.table.metres.sum() == pytest.approx(20)


def test_wildcards_agree_with_fnmatch():
    random = np.random.default_rng(0)
    values = ["".join(random.choice(list("abB"), random.integers(1, 6))) for _ in range(60)]
    for _ in range(60):
        pattern = "".join(random.choice(list("aB*?"), random.integers(1, 6)))
        rules = pandas.DataFrame({"unit": ["U"], "code": [pattern]})
        found = assign_units(pandas.DataFrame({"code": values}), rules).points.unit.notna()
        assert found.tolist() == [fnmatch.fnmatch(own.lower(), pattern.lower()) for own in values]


def test_any_values_come_back_from_their_own_table(tmp_path):
    values = ["As", "AS", "07", "7", "*", "a?", "ab", "a;b", "a", "~*", "=1+1", "x\ny", None]
    frame, path = pandas.DataFrame({"code": values}), tmp_path / "rules.csv"
    assign_units(frame, fields="code", output_table=path)
    rules = pandas.read_csv(path, dtype=str, keep_default_na=False)
    rules["unit"] = rules.index.astype(str).where(rules.code != "AS")
    units = assign_units(frame, rules).points.unit
    assert units.isna().tolist() == [value == "AS" for value in values]
    assert units.nunique() == len(values) - 1


def test_formations_are_proposed_as_they_are():
    names = ["Etchegoin", "Olcese", "Olcese"]
    assert assign_units(pandas.DataFrame({"formation": names})).points.unit.tolist() == names


def test_a_field_called_unit_is_kept():
    made = assign_units(pandas.DataFrame({"Unit": [7, 8]}), table("unit,log_unit\nTill,07"))
    assert made.points.to_dict("list") == {"log_unit": [7, 8], "unit": ["Till", None]}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("name,lith\nA,C", "no column called unit"),
        ("unit,litho\nA,C", "“litho”, which is no field"),
        ("unit,lith\n,C", "No row of RULES has a unit"),
        ("unit,max_depth\nA,deep", "row 2: max_depth is “deep”"),
        ("unit,min_level\nA,3", "has no levels"),
    ],
)
def test_rules_that_cannot_be_meant_are_refused(rules, message, tmp_path):
    with pytest.raises(CatfieldError, match=message):
        assign_units(table(LOGS), table(rules), output=tmp_path / "units.csv")
    assert not list(tmp_path.iterdir())


def test_the_loggers_code_settles_a_drillers_two_nouns():
    logs = table("lith,description\nCLAY,Clay gravel\nGRVL,Clay gravel\nSAND,Weak GRANITE (SAND)")
    assert assign_units(logs).points.unit.tolist() == ["Clay", "Gravel", "Granite"]
