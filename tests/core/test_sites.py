"""Several sites, against a plain Poisson fit, dense matrices and simulations with a known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import popcore
from popcore import InputError, risk, sites, trend
from popcore.errors import is_fact
from popcore.sites import choosing, walks
from popcore.trend.averaged import Walk
from popcore.trend.observed import Observed
from tests import coverage, shared

PATCHY = popcore.read(shared.ROOT / "tests/core/counts/patchy_sites.csv", "counts").table
N = np.nan


def table(*rows, first=2001):
    return coverage.as_table(np.array(rows, dtype=float), first)


def plain_index(counts):
    """The Poisson model with a column for every effect, by iteratively reweighted least squares."""
    x = pd.get_dummies(counts[["year", "site"]].astype(str), drop_first=True).assign(one=1)
    x, y = x.to_numpy(float), counts["count"].to_numpy(float)
    mean = y + 0.5
    for _ in range(50):
        information = x.T * mean @ x
        beta = np.linalg.solve(information, x.T @ (mean * np.log(mean) + y - mean))
        mean = np.exp(x @ beta)
    later = counts["year"].nunique() - 1
    covariance = np.pad(np.linalg.inv(information)[:later, :later], ((1, 0), (1, 0)))
    return np.r_[0, beta[:later]], covariance, ((y - mean) ** 2 / mean).sum(), len(y) - len(beta)


def test_the_index_is_the_poisson_model_with_site_and_year_effects():
    found = sites.index(PATCHY)
    logs, covariance, chi_square, freedom = plain_index(PATCHY.dropna(subset="count"))
    assert np.log(found.index.to_numpy()) == pytest.approx(logs, abs=1e-9)
    assert (found.chi_square, found.degrees_of_freedom) == pytest.approx((chi_square, freedom))
    centring = np.eye(len(logs)) - 1 / len(logs)
    scaled = centring @ covariance @ centring * chi_square / freedom
    assert found.covariance == pytest.approx(scaled, abs=1e-10)
    line = np.linalg.pinv(np.vander(found.index.index, 2))[0]
    assert found.slope == pytest.approx(line @ logs)
    assert found.slope_standard_error == pytest.approx(np.sqrt(line @ scaled @ line))


def test_the_skylark_index():
    found = sites.index(popcore.read(shared.field("sites_skylark.csv"), "counts").table)
    right = [1, 0.7096, 0.841, 0.829, 0.9182, 1.0216, 1.1, 1.1867]
    assert found.index.to_numpy() == pytest.approx(right, abs=1e-4)
    assert (found.slope, found.dispersion) == pytest.approx((0.048519, 188.145 / 140), abs=1e-5)


def test_patchy_sites_get_the_index_and_its_uncertainty():
    found = sites.combine(PATCHY)
    assessed = trend.assess(found.year, found.count, covariance=found.covariance)
    assert found.method == "index" and "2.06" in found.reason and is_fact(found.reason)
    assert (assessed.growth_rate, *assessed.growth_rate_interval) == pytest.approx(
        (0.971, 0.924, 1.020), abs=0.001
    )
    assert found.cells["filled"].sum() == found.gaps == found.sites["filled"].sum() == 24


def test_the_penguins_get_a_total_and_a_warning_if_the_index_is_forced():
    path = shared.field("sites_african_penguin.csv")
    counts = popcore.read(path, "counts", answers={"several columns": "sites"}).table
    found = sites.combine(counts)
    assert found.method == "total" and "1,156" in found.reason and len(found.year) == 39
    fall = popcore.red_list.reduction(found.year, found.count, 10, paths=found.paths).past
    assert (fall.start, fall.median) == pytest.approx((1987, 0.54), abs=0.03)
    assert fall.interval == pytest.approx((0.30, 0.72), abs=0.04)
    assert not is_fact(sites.combine(counts, "index").reason)
    rising = sites.forecast(sites.total(counts), threshold=4000, years=50).notes[0]
    assert "too low" in rising and not is_fact(rising)


def test_with_no_gaps_it_is_the_plain_sum():
    found = sites.combine(table([10, 12, 9, 0], [5, 4, 7, 6], [0, 0, N, 0]), "total")
    assert (found.method, found.count.tolist(), found.paths) == ("sum", [15, 16, 16, 6], None)
    assert found.sites["counts"].tolist() == [4, 4, 3]


def test_colonies_that_go_their_own_ways_get_a_total():
    counts = table([8000, 6400, 5100, 4100, N, 2600], [100, 200, N, 800, 1600, 3200])
    found = sites.combine(counts, exact=True)
    assert found.method == "total"
    assert found.count == pytest.approx([8100, 6600, 5500, 4900, 4865, 5800], rel=0.002)
    assert np.isnan(choosing.seen(found)).tolist() == [0, 0, 1, 0, 1, 0]
    assert choosing.really_counted(found).year.tolist() == [2001, 2002, 2004, 2006]


@pytest.mark.parametrize("method", ["index", "total"])
def test_zeros_an_empty_site_a_single_count_and_colonies_founded_and_lost(method):
    counts = table(
        [50, 52, N, 47, 45, 46, 41, 40],
        [0, 0, N, 0, 0, N, 0, 0],
        [N, N, N, 20, N, N, N, N],
        [0, 0, N, 0, 4, N, 12, 20],
        [30, 18, 9, N, 2, 0, N, N],
    )
    found = sites.combine(counts, method)
    assessed = trend.assess(found.year, found.count, **choosing.uncertainty(found))
    assert len(found.year) == 8 and np.isfinite(assessed.growth_rate_interval).all()
    assert len(found.sites) == 5 and "`Site 2` has only zeros" in " ".join(found.notes)
    if method == "total":
        size = found.cells.pivot(index="site", columns="year", values="size")
        assert (size.loc["Site 4"] > 0).tolist() == [0] * 4 + [1] * 4
        assert (size.loc["Site 5"] > 0).tolist() == [1] * 5 + [0] * 3
        assert size.at["Site 3", 2004] == pytest.approx(20, rel=0.05)
        assert "Site 5" not in sites.forecast(sites.total(counts), threshold=9, years=5).sites.index


@pytest.mark.parametrize("method", ["index", "total"])
def test_sites_that_all_end_in_zeros_are_reported_as_lost(method):
    found = sites.combine(table([9, 7, N, 3, 0, 0], [8, N, 5, 2, 0, N]), method)
    assert trend.assess(found.year, found.count, **choosing.uncertainty(found)).none_since == 2004


def test_years_that_no_site_links_have_no_index():
    counts = table([10, 9, 8, N, N, N], [N, N, N, 50, 44, 40])
    with pytest.raises(sites.NoIndex, match="No site links"):
        sites.index(counts)
    assert sites.combine(counts).method == "total"
    with pytest.raises(InputError, match="three or more counts"):
        sites.total(table([10, 9, N], [N, 5, 4]))


def test_counts_in_thousands_are_not_taken_to_move_together():
    assert sites.combine(table([8, 6.4, 5.1, 4.1, N], [0.1, 0.2, N, 0.8, 1.6])).method == "total"


def test_true_sizes_match_the_dense_normal_model():
    year, logs = np.array([0.0, 1, 3, 4, 6]), np.array([[N, 2.0, 2.4, N, 2.1]])
    drawn = walks.Parameters(np.full((40_000, 1), 0.05), *np.full((40_000, 2), [0.04, 0.02]).T)
    rng, draws = np.random.default_rng(0), len(drawn.process)
    shared = rng.standard_normal((len(year), draws))
    found = walks.true_sizes(year, logs, drawn, rng, np.full(draws, 0.4), shared)[:, :, 0]
    prior, seen = 1e6 + 0.04 * np.minimum.outer(year, year), ~np.isnan(logs[0])
    gain = prior[:, seen] @ np.linalg.inv(prior[np.ix_(seen, seen)] + 0.02 * np.eye(3))
    assert found.mean(axis=1) == pytest.approx(
        0.05 * year + gain @ (logs[0] - 0.05 * year)[seen], abs=0.004
    )
    assert np.cov(found) == pytest.approx(prior - gain @ prior[seen], abs=0.0015)


def walked(rng, correlation, years):
    drift = rng.normal(-0.02, 0.05, (60, 1))
    noise = np.sqrt(correlation) * rng.standard_normal(years)
    noise = noise + np.sqrt(1 - correlation) * rng.standard_normal((60, years))
    logs = (drift + 0.2 * noise).cumsum(axis=1) + rng.normal(0, 0.1, noise.shape)
    return drift, logs, walks.parameters(np.arange(float(years)), logs, rng, 400, exact=False)


def test_many_sites_show_the_variances_and_the_drifts():
    drift, _, drawn = walked(np.random.default_rng(1), 0, 150)
    assert drawn.process.mean() == pytest.approx(0.04, rel=0.1)
    assert drawn.observation.mean() == pytest.approx(0.01, rel=0.2)
    assert np.corrcoef(drawn.drift.mean(axis=0), drift[:, 0])[0, 1] > 0.9  # 0.95 is expected
    assert drawn.drift.std(axis=0).mean() == pytest.approx(0.2 / np.sqrt(149), rel=0.15)


def test_counting_error_does_not_dilute_the_correlation():
    _, logs, drawn = walked(rng := np.random.default_rng(1), 0.4, 1000)
    found = walks.correlation(np.arange(1000.0), logs, drawn.process, rng)
    assert found[0] == pytest.approx(0.4, abs=0.04)  # that of the counts' changes is 0.27


def test_the_intervals_of_a_total_and_of_a_fall_hold():
    caught = coverage.of_sites(
        60, np.random.default_rng(0), colonies=5, missing=0.3, correlation=0.3
    )
    assert min(caught.values()) >= 0.9, caught


COUNTED = np.array([120.0, 100, 131, 90, 85, 99, 70, 64, 75, 52])


def test_a_diagonal_covariance_is_the_same_as_standard_errors():
    error = COUNTED * np.linspace(0.05, 0.2, 10)
    plain = Observed.given(range(10), COUNTED, error).walk
    dense = Observed.given(
        range(10), COUNTED, covariance=np.diag(np.log1p((error / COUNTED) ** 2))
    ).walk
    assert dense.quantile(0.025) == pytest.approx(plain.quantile(0.025))
    assert dense.band() == pytest.approx(plain.band())
    assert dense.counting_variance == pytest.approx(plain.counting_variance)
    assert trend.turns.evidence(dense) == pytest.approx(trend.turns.evidence(plain))


@pytest.mark.parametrize(
    "known", [None, 0.02 * 0.7 ** abs(np.subtract.outer(range(10), range(10)))]
)
def test_drawn_paths_have_the_smoothed_mean_and_spread(known):
    walk = Observed.given(range(10), COUNTED, covariance=known).walk
    paths, (mean, sd) = walk.paths(np.random.default_rng(0), 20_000)[2], walk.true_sizes()
    heavier = np.sqrt(walk.freedom / (walk.freedom - 2)) if walk.scaled else 1  # as t is
    assert paths.mean(axis=0) == pytest.approx(mean, abs=0.004)
    assert (0.98 * sd < paths.std(axis=0)).all() and (paths.std(axis=0) < 1.02 * sd * heavier).all()


def test_a_total_pools_the_t_distributions_of_its_paths():
    paths = COUNTED * np.exp(np.random.default_rng(0).normal(0, 0.1, (50, 10)))
    change = np.diff(np.log(paths))
    right = stats.t.cdf(-change.mean(axis=1) / stats.sem(change, axis=1), 8).mean()
    assert trend.assess(range(10), COUNTED, paths=paths).chance_of_decline == pytest.approx(right)


def test_the_risk_of_a_fall_does_not_depend_on_the_unit():
    fall = risk.forecast(range(10), COUNTED / 120, fall=0.8, years=20)
    sized = risk.forecast(range(10), COUNTED, start=500, threshold=100, years=20)
    assert fall.relative and fall.risk == pytest.approx(sized.risk)
    assert "a fall of 80% or more" in risk.wording.falling(fall, interval=False)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"covariance": np.eye(9)}, "a column for each year"),
        ({"covariance": -np.eye(10)}, "positive semidefinite"),
        ({"paths": np.zeros((30, 10))}, "above 0"),
        ({"paths": np.ones((30, 10)), "covariance": np.eye(10)}, "not both"),
    ],
)
def test_bad_uncertainty_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        trend.assess(range(10), COUNTED, **given)


THREE = {
    (0, 0): 0.065,
    (0, 0.5): 0.192,
    (0, 1): 0.324,
    (0.1, 0): 0.036,
    (0.1, 0.5): 0.181,
    (0.1, 1): 0.329,
}


@pytest.mark.parametrize(("dispersal", "correlation"), list(THREE))
def test_three_sites(dispersal, correlation):
    found = sites.project(
        [50] * 3, -0.02, 0.2, threshold=20, years=50, correlation=correlation, dispersal=dispersal
    )
    assert found.risk == pytest.approx(THREE[dispersal, correlation], abs=0.01)


def test_one_year_at_two_sites_in_closed_form():
    found = sites.project([100, 300], -0.1, 0.5, threshold=200, years=1, correlation=1)
    right = special.ndtr((np.log(0.5) + 0.1) / 0.5)
    assert [found.risk, *found.sites["risk"]] == pytest.approx([right] * 3, abs=0.008)
    assert found.sites["threshold"].tolist() == [50, 150]
    moved = sites.project([100, 300], 0, 0, threshold=320, years=1, dispersal=0.4)
    assert moved.fan["median"].tolist() == pytest.approx([400, 400])
    assert moved.sites["risk"].tolist() == [0, 1]  # the second goes to 220, below its 240


def test_a_forecast_of_sites_that_move_as_one_is_that_of_their_sum():
    path = np.exp(np.random.default_rng(3).normal(-0.02, 0.15, 60).cumsum())
    total = sites.total(table(*np.outer([4000, 2000, 1000], path)), exact=True)
    last = 7000 * path[-1]
    found = sites.forecast(total, threshold=last / 3, years=40)
    assert found.correlation > 0.95
    # Checked once a year, a walk seems further from its threshold by 0.58 σ (Siegmund's
    # correction).
    alone = risk.forecast(
        range(60), 7000 * path, threshold=last / 3 * np.exp(-0.58 * 0.15), years=40, exact=True
    )
    assert found.risk == pytest.approx(alone.risk, abs=0.06)


def test_one_call_gives_an_index_the_risk_of_a_fall():
    path = shared.ROOT / "tests/core/counts/patchy_sites.csv"
    assert "a fall of 80% or more" in popcore.assess(path).outlook
    assert "from 400 to below 80" in popcore.assess(path, start=400).outlook
    assert any("was not used" in note for note in popcore.assess(path, threshold=9).notes)


def test_the_errors_of_sites_that_move_together_add_up_in_a_gap():
    """Midway through a gap of two years an exact walk has variance σ²/2, and shares c of it."""
    year, logs, draws = np.arange(3.0), np.array([[1, N, 1], [2, N, 2]]), 40_000
    drawn = walks.Parameters(np.zeros((draws, 2)), np.full(draws, 0.04), np.zeros(draws))
    rng = np.random.default_rng(0)
    shared = rng.standard_normal((3, draws))
    found = walks.true_sizes(year, logs, drawn, rng, np.full(draws, 0.7), shared)[1]
    assert np.cov(found.T) == pytest.approx(0.02 * np.array([[1, 0.7], [0.7, 1]]), rel=0.03)


def test_the_variances_of_one_site_against_its_averaged_walk():
    year, logs = np.array([0.0, 1, 2, 4, 5, 6, 9, 10, 11, 12]), np.log(COUNTED)
    rng, walk = np.random.default_rng(0), Walk.of(year, logs, even=True)
    drawn, (_, process, error) = (
        walks.parameters(year, logs[None], rng, 20_000, exact=False),
        walk.parameters(rng, 20_000),
    )
    for ours, theirs in ((drawn.process, process), (drawn.observation, error[:, 0])):
        shares = [0.25, 0.5, 0.9]
        assert np.quantile(ours, shares) == pytest.approx(np.quantile(theirs, shares), rel=0.07)


def test_known_rates_give_a_binomial_interval_and_counts_a_wider_one():
    known = sites.project([50, 50], -0.02, 0.2, threshold=40, years=20, runs=1000)
    exact = stats.binomtest(round(known.risk * 1000), 1000).proportion_ci()
    assert known.interval == pytest.approx(tuple(exact))
    counted = sites.forecast(sites.total(table(COUNTED, COUNTED[::-1])), threshold=150, years=20)
    assert np.ptp(counted.interval) > 0.3


@pytest.mark.parametrize(("rate", "warns"), [(1.15, True), (0.9, False)])
def test_a_fallen_total_that_one_site_would_raise_again_gets_a_warning(rate, warns):
    years, wobble = np.arange(10), 1 + np.arange(10) % 3 / 100
    total = sites.total(table(5000 * 0.7**years * wobble, 20 * rate**years / wobble))
    notes = " ".join(sites.forecast(total, threshold=50, years=15).notes)
    assert ("this risk is too low" in notes) == warns


def test_a_site_with_no_drift_of_its_own_against_a_plain_sum_over_the_prior():
    own, sds = np.array([-0.1, -0.02, 0.01, 0.08]), walks._DRIFT_SDS
    total = 0.001 + sds**2  # the variance of an estimate about the common mean
    support = sds / (sds**2 + 0.01) * total**-1.5 * np.exp(-2 * own.var() / total)
    drawn = walks._drifts(
        np.tile(own, (100_000, 1)),
        np.full((100_000, 4), 0.001),
        np.arange(4),
        5,
        np.random.default_rng(0),
    )
    sd = np.sqrt(sds**2 + total / 4)
    assert np.mean(drawn[:, 4] < 0.1) == pytest.approx(
        np.average(stats.norm.cdf(0.1, own.mean(), sd), weights=support), abs=0.004
    )


def test_the_bootstrap_of_a_correlation_centres_on_it():
    _, logs, drawn = walked(rng := np.random.default_rng(1), 0.4, 100)
    best, *others = walks.correlation(np.arange(100.0), logs, drawn.process, rng)
    assert np.median(others) == pytest.approx(best, abs=0.02)
    assert np.std(others) == pytest.approx(best * np.sqrt(2 / 99), rel=0.35)  # as of a variance
