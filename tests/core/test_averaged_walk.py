"""The averaged walk, its turns, its forecast and its monitoring plan."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import popcore
from popcore import InputError, lotka, risk, trend
from popcore.trend import turns
from popcore.trend.averaged import SPLIT, SPLIT_PRIOR, Walk
from tests import shared
from tests.coverage import walk

YEAR = np.array([2000, 2001, 2002, 2005, 2006, 2007, 2009, 2010, 2011, 2012.0])
COUNT = np.array([310, 250, 290, 205, 230, 160, 175, 120, 150, 110.0])
ERROR = np.array([30, 10, 45, 20, 5, 25, 15, 30, 10, 20.0])


def case(name):
    table = popcore.read(Path(__file__).with_name("counts") / f"{name}.csv", "counts").table
    return table["year"], table["count"]


def dense(design, known=None):
    """For each split (and scale), by dense matrices: ln weight, coefficients, Q and V."""
    d, gap = np.diff(np.log(COUNT)), np.diff(YEAR)
    difference, found = np.diff(np.eye(len(YEAR)), axis=0), []
    for c in [1] if known is None else np.geomspace(0.001, 5, 30):
        for rho, prior in zip(SPLIT, SPLIT_PRIOR, strict=True):
            error = (c * (1 - rho)) ** 2 * np.ones(len(YEAR)) + (0 if known is None else known)
            v = (c * rho) ** 2 * np.diag(gap) + difference @ np.diag(error) @ difference.T
            inverse = np.linalg.inv(v)
            covariance = np.linalg.inv(design.T @ inverse @ design)
            beta = covariance @ design.T @ inverse @ d
            q = (d - design @ beta) @ inverse @ (d - design @ beta)
            weight = prior * np.linalg.det(v) ** -0.5 * (gap @ inverse @ gap) ** -0.5
            weight *= 1 if known is None else c**2 / (c**2 + known.mean()) * np.exp(-q / 2)
            found.append((weight, beta, covariance, q, inverse, error, rho))
    return found


def test_against_dense_matrices():
    fits, free = dense(np.diff(YEAR)[:, None]), len(YEAR) - 2
    weight = np.array([w * q ** (-free / 2) for w, _, _, q, *_ in fits])
    weight /= weight.sum()
    mu, scale = np.array([(b[0], np.sqrt(c[0, 0] * q / free)) for _, b, c, q, *_ in fits]).T
    found = trend.assess(YEAR, COUNT)
    points = np.log(
        [found.growth_rate_interval[0], found.growth_rate, found.growth_rate_interval[1], 1]
    )
    shares = [weight @ stats.t.cdf(point, free, mu, scale) for point in points]
    assert shares == approx([0.025, 0.5, 0.975, found.chance_of_decline])
    squares = np.array([fit[3] for fit in fits])
    assert found.process_variance == approx(weight @ (SPLIT**2 * squares / free))
    assert found.observation_variance == approx(weight @ ((1 - SPLIT) ** 2 * squares / free))


def test_known_errors_against_dense_matrices():
    fits = dense(np.diff(YEAR)[:, None], np.log1p((ERROR / COUNT) ** 2))
    weight, mu, scale = np.array([(w, b[0], np.sqrt(c[0, 0])) for w, b, c, *_ in fits]).T
    found = trend.assess(YEAR, COUNT, ERROR)
    shares = [
        weight @ stats.norm.cdf(np.log(end), mu, scale) / weight.sum()
        for end in found.growth_rate_interval
    ]
    assert shares == approx([0.025, 0.975])


def test_the_evidence_for_a_turn_against_dense_matrices():
    gap, m = np.diff(YEAR), len(YEAR) - 1
    steady = dense(gap[:, None])
    by_year = []
    for at in range(3, m - 2):
        turned = dense(np.column_stack([gap, gap * (np.arange(m) >= at)]))
        gains = [b[1] ** 2 / c[1, 1] * m / (1 + m) for _, b, c, *_ in turned]
        by_year.append(
            sum(
                f[0] * (f[3] - gain) ** (-(m - 1) / 2)
                for f, gain in zip(steady, gains, strict=True)
            )
        )
    factor = np.mean(by_year) / np.sqrt(1 + m) / sum(f[0] * f[3] ** (-(m - 1) / 2) for f in steady)
    assert turns.evidence(Walk.of(YEAR, np.log(COUNT))) == approx(
        (np.log(factor), 3 + np.argmax(by_year))
    )


def test_true_sizes_and_draws_against_a_plain_sampler():
    """Each draw takes a split, c, μ, and then every counting error given the changes."""
    rng, gap, d = np.random.default_rng(0), np.diff(YEAR), np.diff(np.log(COUNT))
    fits, difference = dense(gap[:, None]), np.diff(np.eye(len(YEAR)), axis=0)
    weight = np.array([w * q**-4 for w, _, _, q, *_ in fits])
    drawn = []
    for at in rng.choice(len(fits), 6000, p=weight / weight.sum()):
        _, beta, covariance, q, inverse, error, rho = fits[at]
        scale = q / rng.chisquare(8)
        mu = rng.normal(beta[0], np.sqrt(scale * covariance[0, 0]))
        noise, steps = (
            rng.normal(0, np.sqrt(scale * error)),
            rng.normal(0, np.sqrt(scale * gap) * rho),
        )
        noise += error * (difference.T @ inverse @ (d - mu * gap - steps - difference @ noise))
        drawn.append([mu, scale * rho**2, *(np.log(COUNT) - noise)])
    mu, variance, *sizes = np.array(drawn).T
    mean, spread = Walk.of(YEAR, np.log(COUNT)).true_sizes()
    assert mean == approx(np.mean(sizes, axis=1), abs=0.006)
    assert spread == approx(np.std(sizes, axis=1), rel=0.15)  # t's tails add a seventh
    each = [
        risk.from_counts(mu=a, variance=b, start=np.exp(c), threshold=50, years=10)
        for a, b, c in zip(mu, variance, sizes[-1], strict=True)
    ]
    found = risk.forecast(YEAR, COUNT, threshold=50, years=10)
    assert found.risk == approx(np.mean(each), abs=0.015)
    assert np.quantile(found.log_starts, [0.1, 0.9]) == approx(
        np.quantile(sizes[-1], [0.1, 0.9]), abs=0.01
    )


@pytest.mark.parametrize("name", ["grizzly", "gray_whales", "wild_dogs", "redstart"])
def test_against_the_reference(name):
    right = shared.reference("averaged")[f"counts_{name}.csv"]
    table = popcore.read(shared.field(f"counts_{name}.csv"), "counts").table
    found = trend.assess(table["year"], table["count"])
    for field in ("growth_rate", "growth_rate_interval", "chance_of_decline"):
        assert getattr(found, field) == approx(right[field], abs=1e-4)
    ahead = risk.forecast(table["year"], table["count"], threshold=right["threshold"], years=50)
    assert [ahead.risk, *ahead.interval] == approx(
        [right["mean_risk"], *right["risk_quantiles_2.5_50_97.5"][::2]], abs=0.02
    )


def test_exact_counts_give_the_diffusion():
    found, plain = trend.assess(YEAR, COUNT, ERROR, exact=True), trend.diffusion(YEAR, COUNT)
    assert found.growth_rate_interval == approx(plain.growth_rate_interval)
    assert (found.process_variance, found.observation_variance) == approx((plain.variance, 0))
    ahead = risk.forecast(YEAR, COUNT, threshold=50, years=10, exact=True)
    classic = risk.from_series(YEAR, COUNT, threshold=50, years=10, resamples=20_000)
    assert (ahead.start, ahead.textbook) == approx((110, classic.risk))
    assert ahead.interval == approx(classic.interval, abs=0.02)


def test_the_fan_holds_the_uncertainty_of_the_drift():
    plain, span = trend.diffusion(YEAR, COUNT), 12
    fan = risk.forecast(YEAR, COUNT, threshold=50, years=30, exact=True, draws=40_000).fan
    spread = np.sqrt(plain.variance * (30 + 30**2 / span))
    right = np.log(110) + 30 * plain.mu + spread * stats.t.ppf([0.025, 0.5, 0.975], 8)
    assert np.log(fan.loc[30, ["low", "median", "high"]].tolist()) == approx(right, abs=0.15)


def test_counting_error_gives_from_series_the_new_band():
    band = risk.from_series(
        YEAR, COUNT, threshold=50, years=10, counting_error=True, resamples=4000
    )
    assert band.interval == approx(risk.forecast(YEAR, COUNT, threshold=50, years=10).interval)


def test_the_viable_population_has_the_risk_asked_for():
    size = risk.viable_by_diffusion(risk.forecast(YEAR, COUNT, threshold=50, years=10), 0.1).size
    more, fewer = (
        risk.forecast(YEAR, COUNT, threshold=50, years=10, start=n).risk for n in (size, size - 1)
    )
    assert more < 0.1 <= fewer


def test_a_noisy_decline_is_shown():
    found = trend.assess(*case("noisy_decline"))
    assert found.verdict == "declining"
    assert [found.growth_rate, *found.growth_rate_interval] == approx(
        [0.944, 0.897, 0.971], abs=5e-4
    )


def test_a_collapse_is_stated():
    found = trend.assess(*case("collapse"))
    assert found.verdict == "uncertain"
    assert found.summary.startswith(
        "The counts went from 2,000 to 60 in 11 years. The population **is probably declining** "
        "(97% chance), by about 25% a year (95% interval: 49% down to"
    )


def test_a_short_decline_is_too_imprecise_to_compare():
    found = trend.assess(*case("short_decline"))
    compared = lotka.agreement(1.053, (1.0, 1.1), found.growth_rate, found.growth_rate_interval)
    assert compared.verdict == "too imprecise to compare"
    assert lotka.agreement(1.05, (1.03, 1.07), 1.04, (1.02, 1.06)).verdict == "agree"
    assert lotka.agreement(1.05, (1.03, 1.07), 0.94, (0.9, 0.98)).verdict == "disagree"


def test_a_crash_after_a_boom():
    year, count = case("boom_then_crash")
    found, ahead = trend.assess(year, count), risk.forecast(year, count, threshold=20, years=50)
    assert found.turns == ahead.turns == (2016,)
    assert found.growth_rate == approx(1.007, abs=5e-4)
    assert found.recent.growth_rate == trend.assess(year[-9:], count[-9:]).growth_rate
    assert ahead.recent.risk > 0.99 > 0.2 > ahead.risk
    assert all("changed in about 2016" in notes[0] for notes in (found.notes, ahead.notes))


def test_growth_that_has_levelled_off():
    found = trend.assess(*case("levelled_off"))
    assert (found.turns, round(found.recent.growth_rate, 3)) == ((2002, 2006), 1)
    assert "Growth has stopped" in found.summary


def test_a_series_that_ends_in_zeros():
    year, count = case("ends_in_zeros")
    found = trend.assess(year, count)
    assert found.verdict != "growing"
    assert "None found since 2021" in found.notes[0]
    assert "growing" not in found.summary
    with pytest.raises(InputError, match="None found since 2021"):
        risk.forecast(year, count, threshold=10, years=50)
    assert risk.forecast(year, count, threshold=10, years=50, start=40).risk > 0.5
    assert (
        "None found"
        in trend.series(pd.DataFrame({"year": year, "count": count}), drop_zeros=True).notes[1]
    )


def test_a_zero_inside_is_shown_both_ways():
    count = np.where(YEAR == 2006, 0, COUNT)
    found = trend.assess(YEAR, count)
    without, low = (
        trend.assess(YEAR[count > 0], count[count > 0]),
        trend.assess(YEAR, np.maximum(count, 1)),
    )
    assert found.growth_rate_interval == approx(without.growth_rate_interval)
    assert found.other_zeros.growth_rate_interval == approx(low.growth_rate_interval)
    assert trend.assess(YEAR, count, zeros="low").growth_rate == approx(low.growth_rate)
    assert all(
        part in found.notes[0]
        for part in ("2006", f"{without.growth_rate:.3f}", f"{low.growth_rate:.3f}")
    )
    assert "2006" in risk.forecast(YEAR, count, threshold=50, years=10).notes[0]


@pytest.mark.parametrize("error", [0, 0.2])
def test_steady_walks_seldom_raise_an_alarm(error):
    rng = np.random.default_rng(0)
    alarms = [
        bool(trend.assess(range(25), walk(rng, 25, 0, 0.08, error)[1]).turns) for _ in range(300)
    ]
    assert np.mean(alarms) < 0.1


def test_the_plan_keeps_its_promise():
    years, rng = trend.years_to_detect(0.05, 0.03**2, 0.2**2), np.random.default_rng(0)
    verdicts = [
        trend.assess(range(years), walk(rng, years, np.log(0.95), 0.03, 0.2)[1]).verdict
        for _ in range(500)
    ]
    assert years == approx(29, abs=1)
    assert verdicts.count("declining") / 500 == approx(0.8, abs=0.05)


def test_the_unit_and_the_order_of_counts_do_not_matter():
    order = np.random.default_rng(0).permutation(len(YEAR))
    moved = trend.assess(YEAR[order] + 7, 1000 * COUNT[order], 1000 * ERROR[order])
    assert moved.growth_rate_interval == approx(
        trend.assess(YEAR, COUNT, ERROR).growth_rate_interval
    )


@pytest.mark.parametrize("count", [[50, 50, 50], [50, 40, 45], [1, 2, 4], [5, 0, 0]])
def test_three_counts_give_finite_answers(count):
    found, ahead = (
        trend.assess(range(3), count),
        risk.forecast(range(3), count, threshold=2, years=10, start=20),
    )
    assert np.isfinite(
        [*found.growth_rate_interval, found.chance_of_decline, *ahead.interval]
    ).all()
    assert np.isfinite(ahead.fan).all(axis=None)
