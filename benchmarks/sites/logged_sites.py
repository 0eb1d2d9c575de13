"""Real sites as tables of intervals in vertical holes, and the two plain methods to beat."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import QhullError, cKDTree

from catfield.jobs.reading.boreholes.output import usual_step

TUNED_ON = ("basin", "cowlairs", "kelvinside", "wigan", "dyfi", "m621", "llobregat")
SITES = (*TUNED_ON, "utrecht", "utrecht_units")
FILL = ("Topsoil", "Made ground", "AAOP", "AAOM")
ROCK = (
    *("Bedrock", "Weathered rock", "Coal Measures", "Basement"),
    *("Shale", "Siltstone", "Mudstone", "Sandstone", "Coal", "Void"),
)
_FOLDS, _TREES = 5, 200


class Points(NamedTuple):
    """Points down holes, as the reader of boreholes cuts them. Each stands for a ``length``."""

    coords: np.ndarray
    labels: np.ndarray
    holes: np.ndarray
    ground: np.ndarray
    along: np.ndarray
    length: np.ndarray

    def fitted(self, method: Any, **more: Any) -> Any:
        """Return the method, fitted to these points."""
        known = {"groups": self.holes, "ground": self.ground, "along": self.along}
        return method.fit(self.coords, self.labels, **known, **more)


class Site(NamedTuple):
    """The ``logs`` have hole, x, y, level, top, base, unit and test. Units may have an order."""

    name: str
    logs: pandas.DataFrame
    order: list[str] | None

    def splits(self, dealings: int) -> list[np.ndarray]:
        """Return flags of the rows to leave out: the given holes, and then folds of all."""
        holes = pandas.factorize(self.logs["hole"], sort=True)[0]
        found = [self.logs["test"].to_numpy()] if self.logs["test"].any() else []
        for seed in range(dealings):
            folds = np.random.default_rng(seed).permutation(holes.max() + 1)[holes] % _FOLDS
            found += [folds == fold for fold in range(_FOLDS)]
        return found


def read_site(folder: Path, name: str) -> Site:
    """Read one of the ``SITES``. Utrecht comes by lithology, or by formation where it has one."""
    if name.startswith("utrecht"):
        logs = pandas.read_csv(folder / "boreholes/utrecht/boreholes_usp.csv")
        unit = logs["lith"] if name == "utrecht" else logs["strat_2003"].str[:2]
        logs = logs.rename(columns={"nr": "hole", "surface": "level", "bottom": "base"})
        return Site(name, logs.assign(unit=unit, test=False)[unit.notna()], None)
    stem = folder / "boreholes/sites" / name
    parts = (
        pandas.read_csv(f"{stem}.{part}.csv").assign(test=part == "test")
        for part in ("train", "test")
    )
    order = json.loads(stem.with_suffix(".json").read_text())["order"]
    return Site(name, pandas.concat(parts, ignore_index=True), order)


def points_of(logs: pandas.DataFrame, step: float | None = None) -> Points:
    """Cut the intervals at the default step, or at this one. With 0, each is one point."""
    logs = logs[logs["base"] > logs["top"]]
    lengths = (logs["base"] - logs["top"]).to_numpy()
    step = usual_step(lengths) if step is None else step
    parts = np.maximum(np.ceil(lengths / (step or np.inf) - 1e-9), 1).astype(int)
    row = np.repeat(np.arange(len(logs)), parts)
    x, y, level, top, base = logs[["x", "y", "level", "top", "base"]].to_numpy(float)[row].T
    length = (lengths / parts)[row]
    depth = top + (np.arange(len(row)) - np.searchsorted(row, row) + 0.5) * length
    labels, holes = (logs[name].to_numpy(str)[row] for name in ("unit", "hole"))
    along = np.column_stack([depth, top, base])
    return Points(np.column_stack([x, y, level - depth]), labels, holes, level, along, length)


def forest(known: Points, asked: Points) -> np.ndarray:
    """Return the classes that a random forest on x, y, z and depth gives."""
    from sklearn.ensemble import RandomForestClassifier

    features = [np.column_stack([each.coords, each.along[:, 0]]) for each in (known, asked)]
    model = RandomForestClassifier(_TREES, random_state=0).fit(features[0], known.labels)
    return model.predict(features[1])


def first_tops(logs: pandas.DataFrame) -> pandas.DataFrame:
    """Return the row at which each hole first meets each unit below the ground."""
    first = logs.sort_values("top").drop_duplicates(["hole", "unit"])
    return first[first["top"] > 0]


def tin(known: pandas.DataFrame, asked: pandas.DataFrame) -> np.ndarray:
    """Return heights at the ``asked`` tops, linear between the ``known`` tops of one unit.

    It joins heights or depths, whichever predicts the known ones better.
    """
    places, tried = known[["x", "y"]].to_numpy(float), []
    for draped in (0, 1):
        values = ((1 - draped) * known["level"] - known["top"]).to_numpy()
        folds, misses = np.arange(len(values)) % 10, 0.0
        for out in (folds == fold for fold in np.unique(folds) if len(values) > 1):
            misses += np.abs(_linear(places[~out], values[~out], places[out]) - values[out]).sum()
        found = _linear(places, values, asked[["x", "y"]].to_numpy(float))
        tried.append((misses, found + draped * asked["level"].to_numpy()))
    return min(tried, key=lambda each: each[0])[1]


def _linear(places: np.ndarray, values: np.ndarray, asked: np.ndarray) -> np.ndarray:
    nearest = values[cKDTree(places).query(asked)[1]]
    try:
        found = LinearNDInterpolator(places - places[0], values)(asked - places[0])
    except (QhullError, ValueError):  # too few places for a triangle
        return nearest
    return np.where(np.isnan(found), nearest, found)
