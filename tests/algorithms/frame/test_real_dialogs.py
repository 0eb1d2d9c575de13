"""What Processing's real dialogs show, and what they send when nothing in them is touched."""

import sys
from types import SimpleNamespace

import pytest
from as_desktop import run_as_desktop
from in_qgis import layer_of, point_layer
from qgis.core import QgsApplication, QgsProcessingException, QgsProject, QgsRasterLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QGroupBox
from surveys import banded, layer_cake

from catfield.algorithms.frame.parameters import MOST_ROWS
from catfield.algorithms.provider import ALGORITHMS
from catfield.algorithms.use.simulate import SimulateAlgorithm
from catfield.core import CatfieldError
from catfield.core.methods.simulators import for_simulation
from catfield.core.simulation.realisations import require_drawable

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
        dialogs[-1].show()  # a group closes only then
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


def shown(dialog):
    """Return the names of the rows that the user sees, the outputs among them."""
    panel = dialog.mainWidget()
    return {name for name, row in panel.wrappers.items() if row.wrappedWidget().isVisibleTo(panel)}


def unfold(dialog, heading=None, opened=True):
    """Open or close a group; by default, Advanced."""
    for box in dialog.mainWidget().findChildren(QGroupBox):
        if box.title() == heading if heading else box.objectName() == "grpAdvanced":
            sip.cast(box, QgsCollapsibleGroupBoxBasic).setCollapsed(not opened)


def headings(dialog):
    panel = dialog.mainWidget()
    boxes = panel.findChildren(QGroupBox)
    return [box.title() for box in boxes if box.isVisibleTo(panel) and not box.objectName()]


@pytest.mark.parametrize("name", [each.ID for each in ALGORITHMS])
def test_a_dialog_opens_short_and_the_rest_is_in_a_few_short_groups(opened, name):
    dialog = opened(name)
    outputs = {each.name() for each in dialog.algorithm().destinationParameterDefinitions()}
    unfold(dialog, opened=False)
    seen = shown(dialog)
    assert 1 <= len(seen - outputs) <= 7
    assert len(seen & outputs) <= 6
    assert len(set(headings(dialog)) - {"More outputs"}) == 0
    assert dialog.algorithm().parameterDefinitions()[-1].isDestination()
    unfold(dialog)
    assert len(set(headings(dialog)) - {"More outputs"}) <= 10
    for heading in None, *headings(dialog):
        unfold(dialog, heading)
        assert len(shown(dialog) - seen) <= MOST_ROWS, heading
        assert heading is None or shown(dialog) > seen, heading
        seen = shown(dialog)
    declared = {each.name: each for each in dialog.algorithm().declare()}
    for parameter in declared.values():
        assert parameter.name in seen or parameter.needs
        for other, choices in parameter.needs:
            assert other != parameter.name and set(choices) <= set(declared[other].choices)


def test_a_row_appears_when_it_applies_and_stays_while_it_holds_a_value(opened):
    dialog, lines = opened("auto"), layer_of("LineString", ["LineString (0 0, 1 1)"])
    QgsProject.instance().addMapLayer(lines)
    unfold(dialog)
    of_faults = {"FAULT_STRENGTH_FIELD", "FAULT_BARRIER", "FAULT_EXEMPT"}
    assert not shown(dialog) & {"FAULTS", *of_faults}
    dialog.setParameters({"FAULTS": lines.id()})
    assert shown(dialog) >= {"FAULTS", "BEDDING", *of_faults}
    assert not shown(dialog) & {"BEDDING_DIP_FIELD", "LEVEL_STEP"}
    dialog.setParameters({"FAULT_EXEMPT": "a", "LEVEL_STEP": 2})
    dialog.setParameters({"FAULTS": None})
    assert shown(dialog) & of_faults == {"FAULT_EXEMPT"}
    assert shown(dialog) >= {"Z_FIELD", "SURFACE"}
    sent = dialog.createProcessingParameters()
    assert (sent["FAULT_EXEMPT"], sent["LEVEL_STEP"], sent["FAULTS"]) == ("a", 2, None)


def offered(dialog, name):
    value = dialog.mainWidget().wrappers[name].parameterValue()
    return QgsProject.instance().mapLayer(str(value)) or plain(value)


def test_the_next_dialog_offers_the_chosen_rasters_own_samples_and_probabilities(opened):
    project, survey = QgsProject.instance(), banded(30)
    layers = [project.addMapLayer(point_layer(survey.coords + x, survey.labels)) for x in (0, 9)]
    runs = [
        run_as_desktop("multiquadric", INPUT=each, FIELD="Rock", CELL_SIZE=9) for each in layers
    ]
    dialog = opened("printlayout")
    for samples, made in (*zip(layers, runs), (layers[0], runs[0])):
        dialog.setParameters({"INPUT": made["OUTPUT"].id()})
        assert offered(dialog, "SAMPLES") == samples
        assert offered(dialog, "PROBABILITY") == made["OUTPUT_PROBABILITY"]
    foreign = project.addMapLayer(QgsRasterLayer(runs[1]["OUTPUT"].source(), "copy"))
    dialog.setParameters({"INPUT": foreign.id()})
    assert (offered(dialog, "SAMPLES"), offered(dialog, "PROBABILITY")) == (None, None)

    given = {"INPUT": runs[1]["OUTPUT_PROBABILITY"], "SAMPLES": layers[1], "COUNT": 3}
    suggested = run_as_desktop("suggestsamples", **given)["OUTPUT"]
    suggested.setName("a layer that QGIS lists first")
    assert offered(opened("auto"), "INPUT") in layers


def test_an_update_without_an_old_map_asks_for_that(opened):
    survey = banded(30)
    given = {"INPUT": point_layer(survey.coords, survey.labels), "FIELD": "Rock"}
    assert offered(opened("updatemap"), "OUTPUT_CHANGE") is not None
    with pytest.raises(QgsProcessingException, match="no old map"):
        run_as_desktop("updatemap", **given)


def test_volumes_are_measured_on_the_latest_model_or_its_realisations(opened):
    survey = layer_cake()
    given = {"INPUT": point_layer(survey.coords, survey.labels), "FIELD": "Rock", "CELL_SIZE": 25}
    low, high = survey.coords[:, 2].min(), survey.coords[:, 2].max()
    given |= {
        "LEVEL_TOP": float(high),
        "LEVEL_BOTTOM": float(low),
        "LEVEL_STEP": float(high - low) / 4,
    }
    drawn = run_as_desktop("simulate", **given, REALISATIONS=2)
    assert offered(opened("thickness"), "INPUT") == drawn["OUTPUT_REALISATIONS"]
    model = run_as_desktop("nearest", **given)
    assert offered(opened("thickness"), "INPUT") == model["OUTPUT"]


@pytest.mark.parametrize("name", ["simulate", "compare"])
def test_points_down_holes_are_taken_in_3d(opened, name):
    fields = {"hole": ("string", ["A"]), "depth": ("double", [1.0]), "Rock": ("string", ["a"])}
    dialog = opened(name)
    assert offered(dialog, "BOREHOLES") is False
    logs = QgsProject.instance().addMapLayer(layer_of("PointZ", ["PointZ (1 1 1)"], **fields))
    dialog.setParameters({"INPUT": logs.id()})
    assert offered(dialog, "BOREHOLES") is True


@pytest.mark.parametrize("position", range(4))
def test_a_simulation_shows_just_what_its_method_takes(opened, position):
    def takes(options=(), **given):
        try:
            require_drawable(for_simulation(name, **dict(options)), **{"faults": False} | given)
        except CatfieldError:
            return False
        return True

    name = {each.name: each for each in SimulateAlgorithm().declare()}["METHOD"].choices[position]
    dialog = opened("simulate")
    dialog.setParameters({"METHOD": position, "LEVEL_STEP": 1})
    unfold(dialog)
    for heading in headings(dialog):
        unfold(dialog, heading)
    options = ("NEIGHBOURS", "RANGE", "AZIMUTH", "RATIO", "VERTICAL_RATIO", "ORDER", "CUTTING")
    taken = {option: takes({option.lower(): 1}) for option in options}
    taken["MODEL"] = takes({"transiogram": "interpolated"})
    taken["CONFIDENCE_FIELD"] = takes(confidence=True)
    taken |= {each: takes(**{each.lower(): True}) for each in ("COVARIATES", "FAULTS", "BEDDING")}
    assert {each: each in shown(dialog) for each in taken} == taken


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
