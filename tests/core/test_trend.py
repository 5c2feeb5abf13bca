import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import linalg, optimize, stats

import popcore
from popcore import InputError, trend
from popcore.trend import plan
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


YEAR = np.array([0.0, 1, 2, 4, 5, 6, 9, 10, 11, 12, 13, 15])
COUNT = np.array([100.0, 131, 104, 150, 205, 171, 260, 218, 236, 181, 209, 150])


def test_the_regression_and_its_tests_against_statsmodels():
    found = trend.fit(YEAR, COUNT)
    line, parabola = (sm.OLS(np.log(COUNT), np.vander(YEAR, terms)).fit() for terms in (2, 3))
    assert (found.slope, found.slope_standard_error) == approx((line.params[0], line.bse[0]))
    assert (found.mean_square, found.r_squared) == approx((line.mse_resid, line.rsquared))
    assert np.log(found.growth_rate_interval) == approx(line.conf_int()[0])
    assert np.log(found.fitted) == approx(line.fittedvalues)
    assert (found.curvature_f, found.curvature_p) == approx(parabola.compare_f_test(line)[:2])
    assert found.durbin_watson == approx(sm.stats.durbin_watson(line.resid))
    noise = np.random.default_rng(0).normal(size=(12, 200_000))
    null = sm.stats.durbin_watson(noise - np.vander(YEAR, 2) @ np.polyfit(YEAR, noise, 1))
    assert found.durbin_watson_p == approx(2 * np.mean(null < found.durbin_watson), rel=0.05)


def test_the_diffusion_is_a_regression_through_the_origin():
    found, root = trend.diffusion(YEAR, COUNT), np.sqrt(np.diff(YEAR))
    peer = sm.OLS(np.diff(np.log(COUNT)) / root, root).fit()
    assert (found.mu, found.variance) == approx((peer.params[0], peer.mse_resid))
    assert np.log(found.growth_rate_interval) == approx(peer.conf_int()[0])


def test_the_state_space_fit_against_dense_reml():
    gap, difference = np.diff(YEAR), np.diff(np.eye(12), axis=0)
    change = difference @ np.log(COUNT)

    def parts(variances):
        inverse = np.linalg.inv(
            variances[0] * np.diag(gap) + variances[1] * difference @ difference.T
        )
        information = gap @ inverse @ gap
        return inverse, information, gap @ inverse @ change / information

    def misfit(logs):
        inverse, information, mu = parts(np.exp(logs))
        residual = change - mu * gap
        return np.log(information) - np.linalg.slogdet(inverse)[1] + residual @ inverse @ residual

    variances = np.exp(optimize.minimize(misfit, [-4, -4], method="Nelder-Mead", tol=1e-10).x)
    (inverse, information, mu), found = parts(variances), trend.state_space(YEAR, COUNT)
    assert (found.process_variance, found.observation_variance) == approx(variances, rel=1e-4)
    assert (found.mu, found.mu_standard_error) == approx((mu, information**-0.5), rel=1e-4)
    gain = variances[1] * difference.T @ inverse
    assert np.log(found.smoothed) == approx(np.log(COUNT) - gain @ (change - mu * gap), rel=1e-5)
    assert found.last_variance == approx(variances[1] * (1 - (gain @ difference)[-1, -1]), rel=1e-4)
    slopes = [np.diag(gap), difference @ difference.T]  # of the covariance, for Satterthwaite
    fisher = [[np.trace(inverse @ a @ inverse @ b) / 2 for a in slopes] for b in slopes]
    gradient = np.array([gap @ inverse @ a @ inverse @ gap for a in slopes]) / information**2
    freedom = 2 / information**2 / (gradient @ np.linalg.solve(fisher, gradient))
    assert found.freedom == approx(freedom, rel=1e-3)


def test_every_subset_against_statsmodels():
    table, names = simulated(), ["snow", "rain", "wind"]
    found = trend.all_subsets(table, names)

    def peer(terms):
        return sm.OLS(np.log(table["count"]), sm.add_constant(table[["year", *terms]])).fit()

    for row in found.models.itertuples():
        one = peer([name for name in names if name in row.covariates])
        k = len(one.params) + 1
        aic = 30 * np.log(one.ssr / 30) + 2 * k
        assert (row.aic, row.aicc) == approx((aic, aic + 2 * k * (k + 1) / (30 - k - 1)))
        assert row.cp == approx(one.ssr / peer(names).mse_resid - 30 + 2 * (k - 1))
        assert (row.r_squared, row.slope_standard_error) == approx((one.rsquared, one.bse["year"]))
    models, best = found.models, peer(found.selected)
    support = np.exp(-models["aicc"] / 2)
    assert models["weight"].tolist() == approx(support / support.sum())
    assert found.residuals == approx(best.resid)
    assert found.coefficients["inflation"].tolist() == approx(
        np.diag(np.linalg.inv(table[["year", *names]].corr()))
    )
    mean = models["weight"] @ models["slope"]
    error = models["weight"] @ np.sqrt(
        models["slope_standard_error"] ** 2 + (models["slope"] - mean) ** 2
    )
    assert np.log(found.averaged_growth_rate_interval) == approx(
        stats.t.interval(0.95, best.df_resid, mean, error)
    )


@pytest.mark.parametrize("exact", [False, True])
def test_the_plan_judges_each_study_as_assess_does(exact):
    """At the drift that puts a study's upper limit on zero, the plan's verdict on it changes."""
    order, normal = np.arange(1, 8), np.random.default_rng(0).normal(size=(1, 7))
    sines = np.sqrt(2 / 8) * np.sin(np.outer(order, order) * np.pi / 8)
    variance = np.linalg.eigvalsh(0.01 * np.eye(7) + 0.02 * linalg.toeplitz([2, -1, 0, 0, 0, 0, 0]))
    count = np.exp(np.r_[0, (sines @ (normal[0] * np.sqrt(variance))).cumsum()])
    edge = -np.log(trend.assess(range(8), count, exact=exact).growth_rate_interval[1])
    shown = [plan._share_shown(normal, edge + by, 0.01, 0.02, exact) for by in (-1e-4, 1e-4)]
    assert shown == [1, 0]


def test_the_durbin_watson_p_of_four_counts_against_the_closed_form():
    """The residuals lie in a plane, where d runs from 2 to 3.4 with their angle."""
    found = trend.fit(range(4), [10, 14, 15, 13])
    below = 2 / np.pi * np.arcsin(np.sqrt((found.durbin_watson - 2) / 1.4))
    assert found.durbin_watson_p == approx(2 * min(below, 1 - below), rel=1e-5)


def test_a_zigzag_is_all_counting_error_and_a_smooth_arc_all_real():
    zigzag, arc = (
        trend.state_space(range(12), 100 * np.exp(logs))
        for logs in (np.arange(12) % 2 / 5, np.sin(np.arange(12) / 4))
    )
    assert (zigzag.process_variance, arc.observation_variance) == (0, 0)
    assert ("no real variation" in zigzag.notes[0], "no counting error" in arc.notes[0]) == (
        True,
        True,
    )


def test_repeated_counts_are_averaged_on_the_log_scale_with_a_note():
    found = trend.fit([1, 2, 2, 3, 4], [10, 5, 20, 10, 10])
    assert (found.slope, "averaged on the log scale: 2." in found.notes[0]) == (approx(0), True)
    assert not trend.fit(YEAR, COUNT).notes


def test_covariates_need_five_more_rows_than_their_number():
    assert trend.all_subsets(simulated()[:7], ["snow", "rain"]).n == 7
    with pytest.raises(InputError, match="7 or more complete rows, and there are 6"):
        trend.all_subsets(simulated()[:6], ["snow", "rain"])


@pytest.mark.parametrize(("rate", "chance"), [(0.9, 1), (1, 0.5), (1.1, 0)])
def test_counts_with_no_noise_leave_no_doubt(rate, chance):
    assert trend.assess(range(8), 100.0 * rate ** np.arange(8)).chance_of_decline == chance


def test_each_covariate_has_its_own_correlation_with_the_log_count():
    table = simulated()
    found = trend.all_subsets(table, ["snow", "rain"]).coefficients["correlation"]
    assert found.tolist() == approx(table[found.index].corrwith(np.log(table["count"])).tolist())
