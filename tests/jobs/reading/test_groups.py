"""Merging classes by a table, in the forms that people keep one, and gathering the rare."""

from collections import Counter

import numpy as np
import pandas
import pytest

from catfield.core import CatfieldError, Feedback
from catfield.core.base.feedback import Recorder
from catfield.jobs.reading.groups import merge_classes
from catfield.jobs.reading.inputs import Records
from catfield.jobs.reading.map_options import MapOptions
from catfield.standalone.small_tables import read_groups

CODES = ["CL", "CH", "CL", "SP", "SW", None]
MERGED = ["clay", "clay", "clay", "sand", "sand", None]


def merged(labels, groups=None, names=None, colours=None, **options):
    log, coords = Recorder(Feedback()), np.zeros((len(labels), 3))
    about = {"names": names or {}, "colours": colours or {}}
    records = Records("soil", coords, labels, range(len(labels)), None, **about)
    table = None if groups is None else read_groups(groups, log)
    return merge_classes(records, MapOptions(groups=table, **options), log), log.warnings


@pytest.mark.parametrize(
    "text",
    [
        "code,group\nCL,clay\nCH,clay\nSP,sand\nSW,sand\n",
        "CL,clay\nCH,clay\nSP,sand\nSW,sand\n",
        "Bodenarten\r\n\r\nneu;alt\r\nclay;CL\r\nclay; CH \r\nsand;SP\r\nsand;SW\r\nsand;SM\r\n",
        "no\tname\tcode\tmain\n1\tlean\tCL\tclay\n2\tfat\tCH\tclay\n3\tp\tSP\tsand\n4\tw\tSW\tsand\n",
        "code,k,colour,unit\nCL,1,#111,clay\nCH,1,#111,clay\nSP,9,#eee,sand\nSW,9,#eee,sand\n",
        "code,age,Group\nCL,Q,clay\nCH,T,clay\nSP,Q,sand\nSW,T,sand\n",
        'group,codes\nclay,"CL, CH"\nsand,SP; SW\n',
    ],
)
def test_a_table_as_it_was_saved(tmp_path, text):
    (tmp_path / "groups.csv").write_bytes(text.encode("utf-8-sig"))
    records, warnings = merged(CODES, tmp_path / "groups.csv")
    assert records.labels == MERGED and not warnings


PAIRS = {"CL": "clay", "CH": "clay", "SP": "sand", "SW": "sand"}


@pytest.mark.parametrize(
    "groups",
    [
        PAIRS,
        {"clay": ["CL", "CH"], "sand": {"SP", "SW"}},
        pandas.Series(PAIRS),
        pandas.DataFrame(PAIRS.items()),
        pandas.DataFrame(PAIRS.items(), columns=["code", "unit"]).set_index("code"),
    ],
)
def test_pythons_own_tables(groups):
    assert merged(CODES, groups)[0].labels == MERGED


def test_a_group_may_be_a_label_and_keeps_its_colour():
    table = pandas.DataFrame({"from": ["loam", "marl", "grit"], "to": ["clay", "clay", "sand"]})
    colours = {"clay": "#0000ff", "loam": "#00ff00"}
    records, warnings = merged(["clay", "sand", "loam"], table, colours=colours)
    assert records.labels == ["clay", "sand", "clay"] and not warnings
    assert records.colours == {"clay": "#0000ff"}


def test_codes_match_by_number_or_by_name_and_the_rest_keep_their_names():
    names = {1: "clay", 2: "silt", 3: "peat"}
    records, warnings = merged([1, 2.0, 3], {"01": "fine", "silt": "fine"}, names)
    assert records.labels == ["fine", "fine", "peat"]
    assert "kept as they are: peat" in warnings[0]


def test_what_does_not_match_is_named():
    groups = {"cl": "clay", "CH": "clay", "SP": "sand", "SW": None}
    records, warnings = merged(CODES, groups)
    assert records.labels == ["CL", "clay", "CL", "sand", "SW", None]
    assert "CL, SW" in warnings[0] and "cl. Some differ only in case" in warnings[1]
    assert merged(CODES, groups, merge_case=True)[0].labels[0] == "clay"


def test_rare_classes_are_gathered_after_the_groups():
    labels = ["CL"] * 2 + ["CH"] * 2 + ["SP"] * 3 + ["peat", "fill", "fill"]
    records, _ = merged(labels, PAIRS, gather_rare=3)
    assert Counter(records.labels) == {"clay": 4, "sand": 3, "Other": 3}
    assert merged(labels, gather_rare=2)[0].labels == labels  # one rare class keeps its name


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": {"clay": ["CL"], "silt": ["CL"]}}, "“CL” in two groups"),
        ({"groups": {"granite": "rock"}}, "no label in soil, which has CH, CL"),
        ({"groups": pandas.DataFrame({"code": CODES})}, "needs two columns"),
        ({"groups": "missing.csv"}, "cannot be read"),
        ({"groups": 3}, "Give a file's path"),
        ({"groups": PAIRS, "breaks": [1]}, "BREAKS"),
        ({"gather_rare": 3}, "commonest class in soil has 2 samples"),
        ({"gather_rare": -1}, "GATHER_RARE"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(CatfieldError, match=message):
        merged(CODES, **options)
