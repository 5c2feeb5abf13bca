import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import popcore
from popcore import InputError, trend
from tests import shared


def counts(name, column=None):
    return popcore.read(
        shared.field(f"counts_{name}.csv"), "counts", column and {"count": column}
    ).table


@pytest.mark.parametrize(
    ("name", "detail"),
    [
        ("grizzly", ""),
        ("wild_dogs", ""),
        ("gray_whales", ""),
        ("muskox", ", 1950 to 1964"),
        ("isle_royale", ", Wolf"),
    ],
)
def test_against_r(name, detail):
    case = shared.reference("trends")[f"counts_{name}.csv{detail}"]
    series = trend.series(
        counts(name, "Wolf" if name == "isle_royale" else None),
        **({"first_year": 1950, "last_year": 1964} if name == "muskox" else {}),
    )
    for function, expected, tolerance in (
        (trend.diffusion, case.pop("diffusion"), {}),
        (trend.state_space, case.pop("state_space"), {"rel": 1e-3}),
        (trend.fit, case, {"rel": 1e-4}),
    ):
        found = function(series.year, series.count)
        for field, value in expected.items():
            assert getattr(found, field) == approx(value, **({"rel": 1e-5} | tolerance)), field


def test_all_subsets_against_r():
    models = shared.reference("trends")["counts_isle_royale.csv, Moose, all subsets"]["models"]
    names = max((model["covariates"].split(" + ") for model in models), key=len)
    found = trend.all_subsets(counts("isle_royale", "Moose"), names).models
    assert len(found) == len(models) == 16
    for model, (_, row) in zip(
        sorted(models, key=lambda model: model["aicc"]), found.iterrows(), strict=True
    ):
        for field in ("slope", "r_squared", "cp", "aicc"):
            assert row[field] == approx(model[field], rel=1e-5)


def simulated(seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(30, 3)), columns=["snow", "rain", "wind"]).assign(
        year=np.arange(1990, 2020)
    )
    return table.assign(
        count=np.exp(5 + 0.02 * np.arange(30) + 0.3 * table["snow"] + rng.normal(0, 0.1, 30))
    )


def test_the_selected_model_against_statsmodels():
    table = simulated()
    found = trend.all_subsets(table, ["snow", "rain", "wind"])
    names = ["year", *found.selected]
    peer = sm.OLS(np.log(table["count"]), sm.add_constant(table[names])).fit()
    assert "snow" in found.selected
    assert found.coefficients.loc[names, "p"].tolist() == approx(peer.pvalues[names].tolist())
    assert np.log(found.growth_rate_interval) == approx(peer.conf_int().loc["year"].tolist())
    assert np.log(found.averaged_growth_rate) == approx(
        found.models["weight"] @ found.models["slope"]
    )


def test_collinear_covariates_get_a_warning():
    table = simulated().assign(depth=lambda t: t["snow"] + 0.01 * t["wind"])
    assert "collinear" in " ".join(trend.all_subsets(table, ["snow", "depth"]).notes).lower()


def test_the_grizzly_gets_no_claim_of_growth():
    table = counts("grizzly")
    assert trend.assess(table["year"], table["count"]).verdict == "uncertain"


def test_unsorted_counts_with_gaps_use_the_true_intervals():
    year, count = np.array([2010, 2000, 2001, 2005, 2006]), np.array([200, 100, 120, 130, 170])
    assert trend.diffusion(year, count).mu == approx(np.log(2) / 10)
    assert trend.fit(year, count).slope == approx(np.polyfit(year, np.log(count), 1)[0])


def test_a_zero_is_named_and_can_be_left_out():
    table = pd.DataFrame({"year": range(2000, 2006), "count": [10, 12, 0, 15, 14, 18]})
    with pytest.raises(InputError, match="2002"):
        trend.series(table)
    found = trend.series(table, drop_zeros=True)
    assert len(found.year) == 5
    assert "2002" in " ".join(found.notes)


def test_perfectly_exponential_counts():
    found = trend.assess(range(12), 100 * 1.1 ** np.arange(12))
    assert found.growth_rate_interval == approx((1.1, 1.1))
    assert (
        found.diffusion.variance,
        found.regression.durbin_watson_p,
        found.regression.curvature_p,
    ) == (0, None, None)


def test_sites_add_up_only_where_all_were_counted():
    table = pd.DataFrame(
        {
            "year": [1, 2, 3, 4, 4, 1, 3, 4],
            "site": list("aaaaabbb"),
            "count": [1, 2, 3, 4, 6, 10, 30, 40],
        }
    )
    assert trend.series(table).count.tolist() == [11, 33, 45]
    assert trend.series(table, site="a", repeats="max").count.tolist() == [1, 2, 3, 6]


def test_the_verdict_catches_a_known_trend():
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.1, (500, 30)).cumsum(axis=1) + rng.normal(0, 0.1, (500, 30))
    assert (
        np.mean([trend.assess(range(30), 500 * np.exp(one)).verdict == "uncertain" for one in logs])
        > 0.93
    )


def test_power_for_exact_counts_against_simulation():
    years, rng = trend.years_to_detect(0.05, 0.01, exact=True), np.random.default_rng(0)
    walks = np.exp(rng.normal(np.log(0.95), 0.1, (1500, years)).cumsum(axis=1))
    shown = np.mean(
        [trend.diffusion(range(years), 1000 * walk).mu_interval[1] < 0 for walk in walks]
    )
    assert shown == approx(trend.power(0.05, 0.01, exact=True)[years], abs=0.03)
