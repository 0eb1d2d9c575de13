"""The points of ``read_boreholes`` turn back into the logs that they were cut from."""

import numpy as np
import pandas
import pytest

from catfield.core import Feedback
from catfield.jobs.mapping.plan import plan_map
from catfield.jobs.reading.collars import logs_of
from catfield.jobs.reading.map_options import MapOptions
from catfield.standalone import read_boreholes
from catfield.standalone.gis import StandaloneGis
from catfield.standalone.layers import read_records

LOGS = pandas.DataFrame(
    [
        ("B1", 0, 0, 100, 0.0, 1.3, "clay"),
        ("B1", 0, 0, 100, 2.0, 9.1, "sand"),
        ("B2", 50, 20, 90, 0.4, 0.7, "clay"),
        ("B2", 50, 20, 90, 0.7, 12.0, "sand"),
    ],
    columns=["hole", "x", "y", "rl", "from", "to", "rock"],
)


@pytest.mark.parametrize("step", [0, 0.25, 5])
def test_the_contacts_are_exact_whatever_the_step(step):
    points = read_boreholes(LOGS, step=step).points.sample(frac=1, random_state=0)
    records = read_records(points, "rock", usual_fields=True)
    plan = plan_map(records, MapOptions(boreholes=True), StandaloneGis(), Feedback())
    direct = logs_of(records, Feedback())
    assert [records.labels[row] for row in direct.rows] == LOGS["rock"].tolist()
    for logs in (direct, plan.survey.samples.logs):
        assert logs.names[logs.holes].tolist() == LOGS["hole"].tolist()
        np.testing.assert_allclose(logs.collars, [[0, 0, 100], [50, 20, 90]], atol=1e-9)
        np.testing.assert_allclose(np.c_[logs.tops, logs.bases], LOGS[["from", "to"]])
