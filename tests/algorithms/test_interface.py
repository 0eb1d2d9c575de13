"""What users' scripts and models hold on to, and what they read in the dialogs.

``released.json`` lists the public names. It may grow; nothing in it may change or go.
"""

import json

import pytest
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingParameterDefinition
from surveys import ROOT

from catfield.algorithms.provider import ALGORITHMS
from catfield.scripts import reference
from catfield.scripts.public_names import RELEASED, broken, interface

IDS = [algorithm.ID for algorithm in ALGORITHMS]
FLAG = QgsProcessingParameterDefinition.Flag


def created(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"catfield:{name}")


def test_no_public_name_has_changed_and_every_new_one_is_listed():
    assert interface() == json.loads(RELEASED.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("now", "count"),
    [
        ({"a": {"keywords": "x z y", "choices of x": "p q r"}, "b": {}}, 0),
        ({"a": {"keywords": "x", "choices of x": "p q"}}, 1),
        ({"a": {"keywords": "x y", "choices of x": "r p q"}}, 1),
        ({}, 2),
    ],
)
def test_names_can_only_be_added_to_the_list(now, count):
    assert len(broken({"a": {"keywords": "x y", "choices of x": "p q"}}, now)) == count


def test_the_reference_page_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page()


@pytest.mark.parametrize("name", IDS)
def test_a_dialog_is_short_and_explains_itself(name):
    algorithm = created(name)
    parameters = algorithm.parameterDefinitions()
    inputs = [each for each in parameters if not each.isDestination()]
    assert len([each for each in inputs if not each.flags() & FLAG.FlagAdvanced]) <= 7
    assert [each.name() for each in parameters if not (each.help() and each.description())] == []
    assert all(each.type() != "enum" or len(each.options()) > 1 for each in inputs)
    assert algorithm.shortHelpString()
    assert not algorithm.icon().pixmap(16).isNull()


@pytest.mark.parametrize("word", ["categorical", "lithology", "soil", "facies", "kriging"])
def test_the_toolboxs_search_finds_the_automatic_method(word):
    from qgis.gui import QgsProcessingToolboxProxyModel

    toolbox = QgsProcessingToolboxProxyModel(None, QgsApplication.processingRegistry())
    toolbox.setFilterString(word)
    rows = (toolbox.index(row, 0) for row in range(toolbox.rowCount()))
    provider = next(row for row in rows if row.data() == "Catfield")
    groups = (toolbox.index(row, 0, provider) for row in range(toolbox.rowCount(provider)))
    group = next(each for each in groups if each.data() == "Interpolate")
    assert toolbox.index(0, 0, group).data() == created("auto").displayName()


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.model3")), ids=lambda path: path.stem)
def test_the_model_builder_finds_nothing_missing_in_an_example(path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])
