"""Every message marks the parameters that it names, so that a dialog can show their labels."""

import ast
import json
import re

import pytest
from in_qgis import Log, point_layer
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException
from surveys import ROOT

from catfield.algorithms.frame import wording
from catfield.core import CatfieldError
from catfield.core.base.errors import PARAMETER

RELEASED = json.loads((ROOT / "tests" / "algorithms" / "released.json").read_text(encoding="utf-8"))
NAMES = {
    word.partition(":")[0]
    for parts in RELEASED.values()
    for word in parts.get("parameters", "").split()
}
BARE = re.compile(rf"(?<![\w`])({'|'.join(NAMES - {'CRS'})})(?![\w`])")  # CRS is a word too
OTHER_LANGUAGES = re.compile(r"ORDER BY|FIELD FieldData|CONSTANT $|CONSTANT \d")
PARTS = ("core", "jobs", "report", "algorithms", "standalone")


def sentences():
    """Yield the file and the text of every string with a blank in it, but for docstrings."""
    for path in (path for part in PARTS for path in (ROOT / part).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and " " in node.value and node not in docstrings:
                yield path.name, node.value


def test_no_message_has_a_bare_name_or_marks_an_unknown_one():
    found = [each for each in sentences() if not OTHER_LANGUAGES.search(each[1])]
    assert [each for each in found if BARE.search(each[1])] == []
    marked = {name for _, text in found for name in PARAMETER.findall(text)}
    assert len(marked) > 60
    assert marked <= NAMES


def test_labels_and_help_name_no_parameter():
    for algorithm in QgsApplication.processingRegistry().providerById("catfield").algorithms():
        texts = [algorithm.shortHelpString()]
        for each in algorithm.parameterDefinitions():
            texts += [each.description(), each.help()]
        assert [text for text in texts if "`" in text] == []


@pytest.mark.parametrize(
    ("given", "to_scripts", "in_a_dialog"),
    [
        ({"CONVEX_HULL": True}, "CONVEX_HULL;", "“Map only inside the samples' outline” (under"),
        ({"MAX_DISTANCE": 0}, "MAX_DISTANCE is", "“Map only this far from samples” (under"),
        ({"OUTPUT": "map.png"}, "OUTPUT is", "“Classes” is"),
    ],
)
def test_a_dialog_gives_the_label_and_a_script_the_name(
    monkeypatch, given, to_scripts, in_a_dialog
):
    layer = point_layer([[0, 0], [1, 1], [2, 2]], "abc")
    for on_screen, expected in (False, to_scripts), (True, in_a_dialog):
        monkeypatch.setattr(wording, "_is_on_screen", lambda _, answer=on_screen: answer)
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("catfield:nearest")
        parameters = {"INPUT": layer, "FIELD": "Rock", **given}
        with pytest.raises(QgsProcessingException, match=re.escape(expected)):
            algorithm.run(parameters, QgsProcessingContext(), Log(), {}, False)


def test_a_message_says_once_in_which_group_its_parameters_are(monkeypatch):
    monkeypatch.setattr(wording, "_is_on_screen", lambda _: True)
    algorithm = QgsApplication.processingRegistry().algorithmById("catfield:nearest")
    assert wording.wording(algorithm, Log())("`MASK`, `SEED`, `THREADS`, `OUTPUT_REPORT`") == (
        "“Map only inside these polygons”, “Random seed” (under Advanced ▸ Computing), "
        "“Most threads to use”, “Report” (under More outputs)"
    )


def test_python_sees_the_bare_name():
    assert str(CatfieldError("Give `BREAKS`.")) == "Give BREAKS."
