"""What users' scripts and models hold on to, and what they read in the dialogs.

``released.json`` lists the public names. It may grow; nothing in it may change or go.
"""

import json
import re

import pytest
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProcessingParameterDefinition
from surveys import ROOT

from catfield.algorithms.provider import ALGORITHMS
from catfield.scripts import reference
from catfield.scripts.public_names import RELEASED, broken, interface

IDS = [algorithm.ID for algorithm in ALGORITHMS]
MEASURE = re.compile(
    "(?i)height|depth|level|size|distance|far|within|spacing|thick|range|direction|smaller|memory"
)


def created(name):
    return QgsApplication.processingRegistry().algorithmById(f"catfield:{name}")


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
def test_a_dialog_explains_itself(name):
    algorithm = created(name)
    parameters = algorithm.parameterDefinitions()
    inputs = [each for each in parameters if not each.isDestination()]
    assert [each.name() for each in parameters if not (each.help() and each.description())] == []
    assert all(each.type() != "enum" or len(each.options()) > 1 for each in inputs)
    assert algorithm.shortHelpString()
    assert not algorithm.icon().pixmap(16).isNull()


@pytest.mark.parametrize("name", IDS)
def test_labels_are_short_and_distinct_and_a_length_has_its_unit(name):
    parameters = created(name).parameterDefinitions()
    labels = [each.description() for each in parameters if not each.isDestination()]
    assert len(set(labels)) == len(labels)
    assert [label for label in labels if len(label) > 60 or not re.match("[A-Z3]", label)] == []
    decimals = [
        each.description()
        for each in parameters
        if each.type() == "number" and each.dataType() == each.Type.Double
    ]
    measured = [label for label in decimals if MEASURE.search(label)]
    assert [label for label in measured if not label.endswith(")")] == []


@pytest.mark.parametrize("name", IDS)
def test_no_parameter_is_kept_from_the_model_builder(name):
    hidden = QgsProcessingParameterDefinition.Flag.FlagHidden
    assert [e.name() for e in created(name).parameterDefinitions() if e.flags() & hidden] == []


def test_the_reference_describes_each_parameter_once_and_its_links_lead_somewhere():
    page = reference.page()
    rows = re.findall(r"(?m)^\| `.*", page)
    assert len(rows) == len(set(rows))
    for name in IDS:
        for each in created(name).parameterDefinitions():
            assert any(f"`{each.name()}`" in row and each.description() in row for row in rows)
    headings = [each.lower().replace(" ", "-") for each in re.findall(r"(?m)^#+ (.*)", page)]
    anchors = [re.sub("[`:,]", "", each) for each in headings]
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r"\]\(#(.*?)\)", page)) <= set(anchors)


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
