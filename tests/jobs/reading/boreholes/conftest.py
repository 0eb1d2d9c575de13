import pytest
from borehole_logs import COLLARS, LOGS, write_csv


@pytest.fixture
def csv(tmp_path):
    return lambda header, rows, name="logs": write_csv(tmp_path / f"{name}.csv", header, rows)


@pytest.fixture
def collars(csv):
    return csv("hole,x,y,rl", COLLARS, "collars")


@pytest.fixture
def logs(csv):
    return csv("hole,from,to,rock", LOGS, "lithology")
