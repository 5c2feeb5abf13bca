"""Survival and births kept apart, the guess at reproduction, and management in between."""

from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import popcore
from popcore import InputError, matrix, reproductive_value, risk, selection, stochastic
from popcore.risk import Management
from popcore.stochastic import YearlyMatrices

CENSUSES = ("before", "after")
DEER = pd.DataFrame(
    {"age": range(5), "survival": [0.6, 0.8, 0.9, 0.85, 0], "fecundity": [0, 0.1, 0.7, 0.9, 0.6]}
)


def case(name, kind="matrix"):
    return popcore.read(Path(__file__).with_name("life_cycles") / f"{name}.csv", kind).table


SONGBIRD = case("songbird", "life_table")


def world(table, census, *cvs, **options):
    return stochastic.from_life_table(
        matrix.life_table(table, fecundity="births", census=census), *cvs, **options
    )


def rate_under(environment, plan):
    fan = risk.simulate(
        environment,
        np.ones(len(environment.mean)),
        years=200,
        runs=2,
        threshold=1e-99,
        management=plan,
    ).fan
    return fan["median"][200] / fan["median"][199]


def plain_risk(year, start, threshold, years=50, runs=20_000):
    """`year(rng, n)` takes the classes' numbers, each an array over runs, one year on."""
    rng, n, fell = np.random.default_rng(1), [np.full(runs, one) for one in start], False
    for _ in range(years):
        n = year(rng, n)
        fell = fell | (sum(n) < threshold)
    return fell.mean()


@pytest.mark.parametrize("census", CENSUSES)
@pytest.mark.parametrize("table", [SONGBIRD, DEER], ids=["open", "closed"])
@pytest.mark.parametrize("times", [0.9, 1.2, 4])
def test_a_multiplier_does_what_the_same_change_in_the_file_does(census, table, times):
    changed = table.assign(survival=(table["survival"] * times).clip(upper=1))
    right = matrix.analyse(matrix.life_table(changed, fecundity="births")).growth_rate
    assert rate_under(world(table, census), Management(survival=times)) == approx(right)


@pytest.mark.parametrize("census", CENSUSES)
def test_the_songbird_with_a_tenth_less_survival(census):
    assert rate_under(world(SONGBIRD, census), Management(survival=0.9)) == approx(0.927)


@pytest.mark.parametrize("census", CENSUSES)
def test_crowding_on_survival_settles_where_it_cancels_growth(census):
    plan = Management(halving=1000, crowded_survival=1, crowded_reproduction=0)
    years = world(SONGBIRD, census)
    fan = risk.simulate(years, np.ones(len(years.mean)), years=800, runs=2, management=plan).fan
    assert fan["median"][800] == approx(1000 * np.log2(1.03))


def test_the_first_year_has_a_multiplier_of_its_own():
    assert rate_under(world(SONGBIRD, "before"), Management(first_year_survival=2)) == approx(
        0.55 + 0.6 * 1.6
    )


def test_dead_mothers_do_not_breed():
    def year(rng, n):
        yearlings, older = rng.binomial(n[0], 0.3), rng.binomial(n[1] + n[2], 0.55)
        return rng.poisson(1.6 * (yearlings + older)), yearlings, older

    found = risk.simulate(
        world(SONGBIRD, "after"), [62, 20, 18], threshold=20, runs=20_000, demographic=True
    )
    assert found.risk == approx(plain_risk(year, [62, 20, 18], 20), abs=0.007)
    assert found.risk == approx(0.05, abs=0.006)


def test_demographic_variance_when_only_survivors_breed():
    theory, rng = stochastic.theory(world(SONGBIRD, "after")), np.random.default_rng(0)
    v, alive = theory.reproductive_value, rng.random((400_000, 3)) < [0.3, 0.55, 0.55]
    worth = alive * (v[[1, 2, 2]] + v[0] * rng.poisson(1.6, alive.shape))
    assert theory.demographic_variance == approx(
        theory.stable_distribution @ worth.var(axis=0) / 1.03**2, rel=0.01
    )


@pytest.mark.parametrize("table", [SONGBIRD, DEER], ids=["open", "closed"])
def test_vital_rates_do_not_hang_on_the_census(table):
    def model(rates, census="before"):
        return matrix.analyse(matrix.life_table(rates, fecundity="births", census=census))

    before, after = (matrix.vital_rates(model(table, census)).sort_index() for census in CENSUSES)
    pd.testing.assert_frame_equal(before, after)
    for name, row in before.iterrows():
        column, at = (
            {"survival": "survival", "reproduction": "fecundity"}[row["kind"]],
            int(row["class"][0]),
        )
        edited = table.copy()
        edited.loc[at, column] *= 1 + 1e-6
        assert np.log(model(edited).growth_rate / model(table).growth_rate) * 1e6 == approx(
            row["elasticity"], abs=1e-5
        )
        edited.loc[at, column] = 0.5
        for census in CENSUSES:
            assert matrix.changed(model(table, census), name, 0.5) == approx(
                model(edited).growth_rate
            )
    for census in CENSUSES:
        needed = matrix.reach_target(model(table, census), 1.05)["needed"].dropna()
        assert "survival of 0" in needed
        assert [matrix.changed(model(table, census), *pair) for pair in needed.items()] == approx(
            [1.05] * len(needed)
        )


def test_good_and_bad_years_act_on_the_true_rates():
    rng, years = np.random.default_rng(0), 200_000

    def beta(mean):
        total = (1 - mean) / (0.2**2 * mean) - 1
        return rng.beta(mean * total, (1 - mean) * total, years)

    table = pd.DataFrame({"age": [0, 1], "survival": [0.3, 0.55], "fecundity": [0, 1.6]})
    growth = beta(0.55) + beta(0.3) * rng.gamma(1 / 0.3**2, 1.6 * 0.3**2, years)
    assert stochastic.theory(world(table, "before", 0.2, 0.3)).environmental_variance == approx(
        growth.var() / 1.03**2, rel=0.02
    )
    for census in CENSUSES:
        found = stochastic.growth_rate(world(table, census, 0.2, 0.3))
        assert found.log_rate == approx(np.log(growth).mean(), abs=0.002)


@pytest.mark.parametrize("census", CENSUSES)
@pytest.mark.parametrize("correlation", [0, 0.6])
def test_the_moments_of_split_rates_against_their_draws(census, correlation):
    years = world(DEER, census, 0.1, 0.5, correlation=correlation)
    (drawn,) = islice(years.years(np.random.default_rng(0), 200_000), 1)
    assert years.cell_means == approx(drawn.mean(axis=1), abs=0.002)
    # Correlated rates are taken as normal in their products, which a CV of 0.5 is far from.
    assert years.exact == (not correlation)
    slack = 0.02 if years.exact else 0.08
    assert years.covariance(np.eye(len(drawn))) == approx(np.cov(drawn), rel=slack, abs=0.001)


def test_a_tables_own_variance_of_the_first_year_is_shared_by_all_classes():
    table = DEER.assign(survival_variance=[0.02, 0, 0, 0, 0])
    theory = stochastic.theory(world(table, "before"))
    slope = matrix.vital_rates(matrix.analyse(matrix.life_table(table, fecundity="births")))
    assert theory.environmental_variance == approx(
        0.02 * (slope.at["survival of 0", "sensitivity"] / theory.growth_rate) ** 2
    )


def test_a_bare_matrix_says_what_a_multiplier_leaves_out_until_its_census_is_given():
    a, births, plan = [[0.48, 0.48], [0.55, 0.55]], [[1, 1], [0, 0]], Management(survival=0.9)
    bare = risk.simulate(YearlyMatrices([a], births), [9, 9], runs=2, management=plan)
    assert "leaves that one out" in " ".join(bare.notes)
    timed = YearlyMatrices([a], births, census="before", first_year_survival=0.3)
    assert rate_under(timed, plan) == approx(0.927)
    with pytest.raises(InputError, match="first year's survival"):
        YearlyMatrices([a], births, census="before")


def test_independent_rates_are_drawn_without_a_copula():
    years = stochastic.from_cv(np.full((100, 100), 0.008), survival_cv=0.1, reproduction_cv=0.3)
    assert years.exact
    (drawn,) = islice(years.years(np.random.default_rng(0), 400), 1)
    alive = years.cells.alive(drawn)
    assert (alive.std(axis=1) / alive.mean(axis=1)).mean() == approx(0.1, rel=0.02)
    assert (
        stochastic.theory(
            stochastic.from_cv(years.mean, survival_cv=0.1, correlation=0.5)
        ).environmental_variance
        > 0
    )


@pytest.mark.parametrize(
    ("a", "births"),
    [
        ([[0.2, 0.5], [0.3, 0.4]], [[0, 1], [0, 0]]),
        ([[0.6, 0.5], [0.6, 0.4]], [[1, 1], [0, 0]]),
        ([[0.2, 0, 0], [0.1, 0.3, 0.45], [0, 0.2, 0.6]], [[0, 1, 1], [0, 0, 1], [0, 0, 0]]),
        ([[0, 0, 0], [0.1, 0.3, 0.4], [0, 1.2, 0.605]], [[0, 1, 1], [0, 0, 0], [0, 1, 0]]),
    ],
)
def test_the_guess_at_reproduction(a, births):
    assert matrix.guess_reproduction(a).tolist() == births


def test_lifetime_reproduction_against_its_sum():
    assert matrix.analyse(case("two_birth_rows")).net_reproductive_rate == approx(2.768, abs=5e-4)
    births = np.outer([1, 1, 0, 0], [0, 0, 0, 1])
    flowering_years = 0.3 * 0.3 / (1 - 0.4) / (1 - 0.5)  # of one seedling
    right = flowering_years * (0.45 + 6 * 0.1 / (1 - 0.3))
    assert matrix.analyse(case("seed_bank"), births).net_reproductive_rate == approx(right)
    assert round(right, 3) == 0.392


def test_yearlings_that_breed():
    def year(rng, n):
        born = rng.poisson(0.4675 * n[0] + 0.765 * (n[1] + n[2]))
        return born, rng.binomial(n[0], 0.5), rng.binomial(n[1], 0.25) + rng.binomial(n[2], 0.2)

    years = YearlyMatrices([case("yearlings_breed")], np.outer([1, 0, 0], [1, 1, 1]))
    found = risk.simulate(years, [60, 30, 10], threshold=20, runs=20_000, demographic=True)
    assert found.risk == approx(plain_risk(year, [60, 30, 10], 20), abs=0.015)
    assert found.risk == approx(0.42, abs=0.015)


def test_rounded_survival_is_scaled_back_and_more_is_refused():
    def year(rng, n):
        stay, mature = rng.binomial(n[1], 0.3334 / 1.0001), rng.multinomial(n[2], [0.1, 0.8, 0.1]).T
        return (
            rng.poisson(1.2 * n[2]),
            rng.binomial(n[0], 0.4) + stay + mature[0],
            n[1] - stay + mature[1],
        )

    rounded = case("rounded_survival")
    found = risk.simulate(
        YearlyMatrices([rounded]), [2, 1, 1], threshold=4, years=20, runs=20_000, demographic=True
    )
    assert found.risk == approx(plain_risk(year, [2, 1, 1], 4, 20), abs=0.015)
    assert "only rounding" in " ".join(found.notes)
    with pytest.raises(InputError, match="above 1"):
        risk.simulate(
            YearlyMatrices([rounded.replace(0.6667, 0.6687)]), [2, 1, 1], demographic=True
        )


def test_a_sound_matrix_is_not_called_transposed():
    assert not matrix.looks_transposed(case("not_transposed"))


ONE = YearlyMatrices([[[0.9]]], [[0]])


@pytest.mark.parametrize(
    ("released", "removed", "chance"), [(2, 0, 0), (4, 2, 0), (4, 0, 0.04), (6, 2, 0.05)]
)
def test_management_at_middling_risks_against_a_markov_chain(released, removed, chance):
    n = np.arange(200)
    alive, spared = (stats.binom.pmf(n[:, None], n, p) for p in (0.9, 0.5))
    moved = np.minimum(np.maximum(n - removed, 0) + released, n[-1]) == n[:, None]
    year = moved @ ((1 - chance) * np.eye(len(n)) + chance * spared) @ alive * (n >= 17)[:, None]
    right = 1 - np.linalg.matrix_power(year, 30)[:, 35].sum()
    plan = Management(releases=released, removals=removed, catastrophe_chance=chance)
    found = risk.simulate(
        ONE, [35], years=30, threshold=17, runs=20_000, demographic=True, management=plan
    )
    assert 0.15 < right < 0.85
    assert found.risk == approx(right, abs=0.012)


def compared(threshold, **plans):
    return risk.compare(
        risk.Scenarios(stochastic.two_stages(), [60, 30], plans, threshold=threshold, runs=1000)
    )


def test_scenarios_that_cannot_be_told_apart_are_a_tie():
    safe = compared(1, plain=Management(), better=Management(survival=1.02))
    assert (safe.least_risk, safe.best) == (("plain", "better"), ("better",))
    same = compared(50, a=Management(), b=Management(), worse=Management(survival=0.98))
    assert (same.least_risk, same.best) == (("a", "b"), ("a", "b"))


def test_paired_runs_tell_apart_risks_whose_intervals_overlap():
    found = compared(50, plain=Management(), better=Management(survival=1.002))
    assert found.table.at["better", "high"] > found.table.at["plain", "low"]
    assert found.least_risk == ("better",)


def test_tied_elasticities_have_no_winner():
    rates = matrix.vital_rates(matrix.analyse([[0, 0, 12], [0.25, 0, 0], [0, 0.5, 0]]))
    assert len(selection.leaders(rates["elasticity"].to_dict())) == 3


def test_a_study_that_grew_by_marking_more_is_noticed():
    herd = reproductive_value.simulate_herd(years=12, start=200)
    share = 0.12 * 1.2 ** (herd.records["year"] - herd.records["year"].min())
    marked = herd.records[np.random.default_rng(0).random(len(share)) < share]
    assert "marking more animals" in reproductive_value.estimate(marked).notes[0]
    for seed in range(10):
        whole = reproductive_value.simulate_herd(seed=seed)
        assert "ln λ" not in " ".join(
            reproductive_value.estimate(whole.records, resamples=20).notes
        )


def test_a_large_model_reports_its_progress_within_a_block():
    shares = []
    risk.simulate(ONE, [35], years=30, runs=10, progress=shares.append)
    assert shares == approx(np.arange(1, 31) / 30)
