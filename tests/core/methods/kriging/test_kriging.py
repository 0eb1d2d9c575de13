"""Kriging against gstat, and the likelihood fit against fields of known variogram."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm
from surveys import ROOT, banded, layer_cake, read_columns

from catfield.core import CatfieldError, IndicatorKriging, QuantisedKriging
from catfield.core.base.linalg import invert, solve
from catfield.core.continuity.anisotropy import Anisotropy
from catfield.core.continuity.likelihood import Likelihood, terms_of
from catfield.core.continuity.variogram import MODELS, Variogram
from catfield.core.samples import Samples

GSTAT = {
    "ok_exp_16": {"range": 0.9},
    "sk_exp_16": {"range": 0.9, "kind": "simple", "mean": 0.25},
    "ok_sph_all": {"range": 0.9, "model": "spherical", "neighbours": 0},
    "ok_exp_aniso_all": {"range": 1.5, "azimuth": 60, "ratio": 0.4, "neighbours": 0},
}


@pytest.fixture(scope="module")
def gstat():
    columns = read_columns(ROOT / "tests" / "data" / "gstat_kriging.csv")
    table = {name: column.astype(float) for name, column in columns.items()}
    return np.column_stack([table["Xloc"], table["Yloc"]]), table


@pytest.mark.parametrize("case", GSTAT)
def test_estimates_and_variances_match_gstat(jura, gstat, case):
    points, table = gstat
    model = QuantisedKriging(breaks=[0.5], partial_sill=0.17, nugget=0.02, **GSTAT[case])
    estimate, variance = model.fit(jura.coords, jura.labels == "Sequanian").estimate(points)
    np.testing.assert_allclose(estimate, table[case], atol=1e-6, rtol=0)
    np.testing.assert_allclose(variance, table[f"{case}_var"], atol=1e-6, rtol=0)
    above = norm.sf(0.5, table[case], np.sqrt(table[f"{case}_var"]))
    np.testing.assert_allclose(model.predict_proba(points)[:, 1], above, atol=1e-6)


@pytest.mark.parametrize("case", [case for case in GSTAT if case.startswith("ok")])
def test_indicator_kriging_is_gstat_clipped(jura, gstat, case):
    points, table = gstat
    model = IndicatorKriging(partial_sill=0.17, nugget=0.02, **GSTAT[case])
    probabilities = model.fit(jura.coords, jura.labels == "Sequanian").predict_proba(points)
    np.testing.assert_allclose(probabilities[:, 1], table[case].clip(0, 1), atol=1e-6, rtol=0)


@pytest.mark.parametrize("kind", ["ordinary", "simple"])
@pytest.mark.parametrize("classes", [3, 12])
def test_shared_solves_match_one_plain_solve_per_point(kind, classes):
    coords, _, points, _ = banded()
    labels = (coords[:, 0] * classes // 100).astype(int)
    indicators = np.eye(classes)[labels]
    options = {"model": "gaussian", "range": 30, "partial_sill": 1, "nugget": 0.1}
    model = IndicatorKriging(kind=kind, neighbours=8, **options).fit(coords, labels)
    for point, found in zip(points[:80], model.predict_proba(points[:80])):
        near = np.argsort(cdist([point], coords)[0])[:8]
        matrix = np.exp(-3 * (cdist(coords[near], coords[near]) / 30) ** 2) + 0.1 * np.eye(8)
        right = np.exp(-3 * (cdist([point], coords[near])[0] / 30) ** 2)
        if kind == "ordinary":
            matrix = np.block([[matrix, np.ones((8, 1))], [np.ones((1, 8)), 0]])
            right = np.append(right, 1)
        weights, mean = np.linalg.solve(matrix, right)[:8], indicators.mean(axis=0)
        expected = (mean + weights @ (indicators[near] - mean)).clip(0, 1)
        np.testing.assert_allclose(found, expected / expected.sum(), atol=1e-8)


@pytest.mark.parametrize("size", [1, 5, 40])
def test_stacked_solver_matches_lapack(size):
    rng = np.random.default_rng(size)
    roots, right = rng.normal(size=(9, size, 2 * size + 2)), rng.normal(size=(9, size, 3))
    matrices = roots @ roots.swapaxes(1, 2)
    found = solve(np.moveaxis(np.tril(matrices), 0, 2), np.moveaxis(right, 0, 2).copy())
    np.testing.assert_allclose(np.moveaxis(found, 2, 0), np.linalg.solve(matrices, right), 1e-6)
    inverses = invert(np.moveaxis(np.tril(matrices), 0, 2))
    np.testing.assert_allclose(np.moveaxis(inverses, 2, 0), np.linalg.inv(matrices), atol=1e-9)


@pytest.mark.parametrize("free_sill", [True, False])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("survey", [banded, layer_cake])
def test_the_likelihoods_slopes_are_its_differences(survey, model, free_sill):
    samples = Samples.from_arrays(*survey()[:2])
    likelihood = Likelihood(samples, samples.indicators, Anisotropy())

    def variogram(reach, sill, nugget, *shape):
        return Variogram(model, reach, sill, nugget, Anisotropy(*shape))

    values = np.array([samples.radius, 0.2, 0.05, 30, 0.6, 0.3])
    slopes = likelihood.at(variogram(*values), free_sill=free_sill).slopes()
    for nudge in np.diag(1e-4 * values):
        low, high = variogram(*values - nudge), variogram(*values + nudge)
        ends = [likelihood.at(each, free_sill=free_sill).value for each in (low, high)]
        expected = pytest.approx(ends[1] - ends[0], rel=1e-3, abs=1e-10)
        assert slopes @ (terms_of(high) - terms_of(low)) == expected


@pytest.fixture(scope="module")
def gaussian_field():
    rng = np.random.default_rng(3)
    coords = rng.uniform(0, 100, (700, 2))
    stretched = Anisotropy(60, 0.35).apply(coords)
    covariance = 4 * np.exp(-3 * cdist(stretched, stretched) / 30) + 0.3 * np.eye(700)
    return coords, np.linalg.cholesky(covariance) @ rng.normal(size=700)


@pytest.mark.parametrize(
    "given",
    [{}, {"azimuth": 60}, {"ratio": 0.35}, {"nugget": 0.3}, {"partial_sill": 4}],
    ids=str,
)
def test_the_fit_recovers_a_known_variogram_and_keeps_what_is_given(gaussian_field, given):
    found = QuantisedKriging(breaks=[0], **given).fit(*gaussian_field).variogram_
    values = vars(found) | vars(found.anisotropy)
    assert values["azimuth"] == pytest.approx(60, abs=10)
    assert values["ratio"] == pytest.approx(0.35, abs=0.12)
    assert values["range"] == pytest.approx(30, rel=0.35)
    assert found.sill == pytest.approx(4.3, rel=0.25)
    assert values["nugget"] < 0.8
    assert {name: values[name] for name in given} == given


def test_the_vertical_range_is_fitted_apart():
    model = IndicatorKriging().fit(*layer_cake()[:2])
    assert model.variograms_[0].anisotropy.vertical_ratio < 0.05


def test_per_class_variograms_differ_and_rare_classes_take_the_shared_one(jura):
    shared = IndicatorKriging().fit(jura.coords, jura.labels)
    model = IndicatorKriging(per_class=True).fit(jura.coords, jura.labels)
    assert len({variogram.range for variogram in model.variograms_}) == 5
    assert model.variograms_[list(model.classes_).index("Portlandian")] == shared.variograms_[0]
    assert model.score(jura.points, jura.truth) > 0.7


def test_jura_with_defaults(jura):
    assert IndicatorKriging().fit(jura.coords, jura.labels).score(jura.points, jura.truth) >= 0.74


def test_quantised_kriging_cuts_into_thirds_and_refuses_text(gaussian_field):
    coords, values = gaussian_field
    counts = np.unique(QuantisedKriging().fit(coords, values).predict(coords), return_counts=True)
    np.testing.assert_allclose(counts[1], 700 / 3, atol=3)
    with pytest.raises(CatfieldError, match="numeric field"):
        QuantisedKriging().fit(coords, ["clay"] * 700)
