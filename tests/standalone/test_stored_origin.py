"""A model knows how its classes were made, so raw labels can be laid over it."""

import pytest
from shapely.geometry import LineString
from voxel_models import LEFT, TOP, logs_through_layers

from catfield.core import NearestNeighbour
from catfield.standalone import assess, borehole_model, section, sections

ALONG = LineString([(LEFT, TOP - 100), (LEFT + 900, TOP - 100)])
CASES = {
    "groups": (
        ["Clay", "Sand", "Rock"],
        {"groups": {"Clay": "Soil", "Sand": "Soil"}},
        ["Soil", "Soil", "Rock"],
    ),
    "groups named like other labels": (
        [1, 2, 3],
        {"groups": {1: 2, 2: 3, 3: 3}},
        ["2", "3", "3"],
    ),
    "rare": (["Clay", "Sand", "Rock"], {"gather_rare": 48}, ["Other", "Sand", "Other"]),
    "case, then groups": (
        ["CLAY", "clay", "Rock"],
        {"groups": {"Clay": "Soil"}, "merge_case": True},
        ["Soil", "Soil", "Rock"],
    ),
    "breaks": ([0.1, 0.4, 7.0], {"breaks": [1]}, ["< 1", "< 1", "≥ 1"]),
}


def modelled(folder, values, options):
    points = logs_through_layers({"a": (0, 100), "b": (450, 120), "c": (900, 100)})
    beds = points["Rock"].map({"Clay": 0, "Sand": 1, "Rock": 2})
    points["Rock"] = beds.map(values.__getitem__)
    paths = {"output": folder / "classes.tif", "output_probability": folder / "shares.tif"}
    grid = {"method": NearestNeighbour(), "cell_size": 100, "level_step": 1}
    borehole_model(points, "Rock", **grid, **paths, **options)
    return points, paths.values()


@pytest.mark.parametrize("case", CASES)
def test_logs_are_drawn_in_the_models_classes(case, tmp_path, monkeypatch):
    values, options, expected = CASES[case]
    points, paths = modelled(tmp_path, values, options)

    def check(found, paths, *_):
        classes = found.sections[0].logs[0].hole.classes
        assert classes.min() >= 0
        assert [found.legend.labels[k] for k in classes[[0, len(classes) // 2, -1]]] == expected
        paths[0].write_bytes(b"%PDF-1.4\n%%EOF\n")

    monkeypatch.setattr(sections, "write_sheets", check)
    for path in paths:
        assert not section(path, ALONG, samples=points, output_figure=tmp_path / "a.pdf").warnings


@pytest.mark.parametrize("case", CASES)
def test_a_model_is_right_at_its_own_raw_samples(case, tmp_path):
    points, paths = modelled(tmp_path, *CASES[case][:2])
    for path in paths:
        assert assess(path, points=points, field="Rock").accuracy > 0.95


def test_a_label_that_only_the_table_of_groups_had_is_known(tmp_path):
    groups = {"Clay": "Soil", "Sand": "Soil", "Silt": "Soil"}
    points, (path, _) = modelled(tmp_path, ["Clay", "Sand", "Rock"], {"groups": groups})
    assert (
        assess(path, points=points.replace({"Rock": {"Sand": "Silt"}}), field="Rock").accuracy
        > 0.95
    )
