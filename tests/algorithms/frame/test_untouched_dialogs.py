"""What Processing's real dialogs send when nothing in them is touched."""

import sys
from types import SimpleNamespace

import pytest
from in_qgis import layer_of
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip

from catfield.algorithms.provider import ALGORITHMS

# Where the dialog starts otherwise than a script. The reference states both.
ONLY_IN_THE_DIALOG = {"MERGE_AS_STYLED": True, "SMOOTH": True, ("simulate", "METHOD"): 3}


@pytest.fixture
def opened(monkeypatch):
    """Open an algorithm's dialog, in a project with a layer of samples."""
    monkeypatch.setattr("processing.gui.ParametersPanel.iface", None)  # pytest's is incomplete
    fields = {"X": ("double", [0.1, 0.2, 0.3, 0.4]), "Rock": ("string", list("abab"))}
    QgsProject.instance().addMapLayer(layer_of("Point", ["Point (1 1)"] * 4, **fields))
    dialogs = []

    def open_(name):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"catfield:{name}")
        dialogs.append(algorithm.createCustomParametersWidget(None))
        return dialogs[-1]

    yield open_
    for dialog in dialogs:
        sip.delete(dialog)


def plain(value):
    """Return None for any of the ways in which a widget says that it is empty."""
    invalid = hasattr(value, "isValid") and not value.isValid()
    return None if invalid or value in (None, "", []) else value


@pytest.mark.parametrize("name", [each.ID for each in ALGORITHMS])
def test_an_untouched_dialog_sends_the_stated_defaults(opened, name):
    dialog = opened(name)
    sent, stated = {}, {}
    for definition in dialog.algorithm().parameterDefinitions():
        key = definition.name()
        value = plain(dialog.mainWidget().wrappers[key].parameterValue())
        if definition.isDestination():
            sent[key], stated[key] = value is not None, definition.createByDefault()
        elif definition.defaultValue() is not None or definition.flags() & definition.FlagOptional:
            default = ONLY_IN_THE_DIALOG.get(key, plain(definition.defaultValue()))
            sent[key], stated[key] = value, ONLY_IN_THE_DIALOG.get((name, key), default)
    assert sent == stated


@pytest.mark.parametrize("listed", [False, True], ids=["4.2", "4.4"])
def test_the_class_field_is_chosen_in_the_widget_of_qgis_4(opened, monkeypatch, listed):
    """This QGIS's dialog stands in, under the names that the source of QGIS 4 has."""
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    class AlgorithmWidget(AlgorithmDialog):
        def mainWidget(self):
            panel = super().mainWidget()
            return SimpleNamespace(wrappers=panel.wrappers.values) if listed else panel

    module = SimpleNamespace(AlgorithmWidget=AlgorithmWidget)
    monkeypatch.setitem(sys.modules, "processing.gui.algorithm_widget", module)
    monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
    panel = AlgorithmDialog.mainWidget(opened("nearest"))
    assert panel.wrappers["FIELD"].parameterValue() == "Rock"
