"""The log's last three lines say what is so. ``test_as_desktop`` holds that every log has them."""

import pytest
from in_qgis import Log, point_layer, run
from qgis.core import QgsProcessingException
from surveys import banded

SURVEY = banded(60)


def mapped(count=60, **more):
    """Return the results, the log, and its last three lines."""
    layer, log = point_layer(SURVEY.coords[:count], SURVEY.labels[:count]), Log()
    results = run("multiquadric", log, INPUT=layer, FIELD="Rock", CELL_SIZE=5, **more)
    return results, log, log.infos[-3:]


def test_without_a_report_no_accuracy_is_claimed_here_or_further_on():
    results, _, (made, quality, step) = mapped(OUTPUT_ZONE=None)
    assert made.startswith("Made: classes, probabilities. ")
    assert quality.startswith("Quality: Not measured") and "OUTPUT_REPORT" in quality
    assert "report" not in step and "warning" not in step
    run("polygons", log := Log(), INPUT=results["OUTPUT"], OUTPUT="TEMPORARY_OUTPUT")
    assert log.infos[-2].startswith("Quality: Not tested here") and "%" not in log.infos[-2]


def test_a_measured_accuracy_is_said_once_and_goes_with_the_map(tmp_path):
    results, log, (made, quality, step) = mapped(OUTPUT_REPORT=str(tmp_path / "r.html"))
    figure = f" {results['ACCURACY']:.0%} of its cells"
    assert [line for line in log.infos if figure in line] == [quality]
    assert "report" in made and "Open the report" in step
    run("polygons", log := Log(), INPUT=results["OUTPUT"], OUTPUT="TEMPORARY_OUTPUT")
    assert figure in log.infos[-2]


def test_too_few_samples_to_test_and_the_warnings_are_counted(tmp_path):
    _, log, (_, quality, step) = mapped(4, OUTPUT_REPORT=str(tmp_path / "r.html"))
    assert quality.startswith("Quality: The accuracy of this map is unknown")
    assert len(log.warnings) == 1 and step.startswith("Next: Read the warning above.")


def test_a_report_that_fails_is_not_among_what_was_made(tmp_path, monkeypatch):
    monkeypatch.setattr("catfield.report.map_report.write_map_report", lambda *_: 1 / 0)
    _, _, (made, quality, step) = mapped(OUTPUT_REPORT=str(tmp_path / "r.html"))
    assert "report" not in made + step and quality.startswith("Quality: Not measured")


def test_a_run_that_fails_has_made_nothing():
    layer, log = point_layer(SURVEY.coords, SURVEY.labels), Log()
    with pytest.raises(QgsProcessingException):
        run("nearest", log, INPUT=layer, FIELD="Rock", MAX_DISTANCE=0)
    assert not [line for line in log.infos if line.startswith("Made")]
