"""Finding the columns of a table of groups, and the words of a GeMS map."""

import numpy as np
import pytest

from catfield.core import Feedback
from catfield.core.base.feedback import Recorder
from catfield.jobs.reading.confidence import read_confidence
from catfield.jobs.reading.group_table import GroupTable, LabelFinder
from catfield.jobs.reading.inputs import Records


def groups_in(text, folder):
    path, log = folder / "groups.csv", Recorder(Feedback())
    path.write_text(text)
    finder = LabelFinder({label: label for label in "ABCD"}, merge_case=False)
    return GroupTable.of_file(path, log, None).groups(finder, "kind", log)[0], log.warnings


@pytest.mark.parametrize("header", ["", "code{0}group\n"])
@pytest.mark.parametrize(("sign", "mark"), [(",", "."), (";", ","), ("\t", ","), ("|", ".")])
def test_groups_may_hold_numbers(tmp_path, header, sign, mark):
    sand, gravel = f"Sand 0{mark}06 to 2 mm", "Gravel 2 to 60 mm"
    text = (header + "A{0}{1}\nB{0}{1}\nC{0}{2}\n").format(sign, sand, gravel)
    assert groups_in(text, tmp_path) == ({"A": sand, "B": sand, "C": gravel}, [])


def test_a_table_of_map_units_is_grouped_by_material_and_names_the_other_choice(tmp_path):
    text = """MapUnit,Age,ParagraphStyle,GeoMaterial,GeoMaterialConfidence
        A,Permian,DMU1,Granite,High
        B,Permian,DMU1,Schist,Medium
        C,Triassic,DMU2,Sandstone,High
        D,Triassic,DMU2,Sandstone,High"""
    groups, [warning] = groups_in(text, tmp_path)
    assert list(groups.values()) == ["Granite", "Schist", "Sandstone", "Sandstone"]
    assert "such as those in “Age”," in warning


def test_the_words_for_confidence_in_gems():
    words = ["certain", "Questionable", "unspecified"]
    records = Records("kind", np.zeros((3, 3)), "abc", range(3), None, {"confidence": words})
    assert read_confidence(records, np.arange(3), Feedback()).tolist() == [1, 0.4, 1]
