import dataclasses

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import popcore
from popcore import matrix, reproductive_value
from popcore.reproductive_value import estimation
from popcore.reproductive_value import records as tables
from tests import plain, shared


@pytest.mark.parametrize("with_census", [False, True])
def test_killer_whales_against_the_reference(with_census):
    how = "with age_census_killer_whale.csv" if with_census else "alone"
    case = shared.reference("field")[f"age_records_killer_whale.csv {how}, ages 0 to 42+"]
    records, census = (
        popcore.read(shared.field(f"{kind}_killer_whale.csv"), kind).table
        for kind in ("age_records", "age_census")
    )
    found = reproductive_value.estimate(records, census if with_census else None, 43, resamples=200)
    assert (found.growth_rate, found.demographic_variance) == approx(
        (case["growth_rate"], case["demographic_variance"]), abs=1e-6
    )
    assert found.methods.at["naive", "environmental_variance"] == approx(
        case["variance_of_log_count_changes"], abs=1e-8
    )
    for method in ("eq14", "eq15_eq16", "maximum_likelihood"):
        for name, value in case[method].items():
            assert found.methods.at[method, name] == approx(value, abs=1e-7)


def test_estimates_centre_on_and_intervals_catch_the_truth_of_simulated_herds():
    herds = [reproductive_value.simulate_herd(15, 60, seed) for seed in range(120)]
    found = [
        reproductive_value.estimate(herd.records, herd.census, resamples=100) for herd in herds
    ]
    for name in ("log_rate", "environmental_variance", "demographic_variance"):
        values = np.array([getattr(one, name) for one in found])
        assert values.mean() == approx(
            getattr(herds[0], name), abs=3 * values.std() / np.sqrt(len(values))
        )
        low, high = np.transpose([getattr(one, f"{name}_interval") for one in found])
        assert np.mean((low <= getattr(herds[0], name)) & (getattr(herds[0], name) <= high)) > 0.89


def test_years_can_be_chosen_and_gaps_are_not_bridged():
    herd = reproductive_value.simulate_herd(15)
    assert (
        reproductive_value.estimate(
            herd.records, herd.census, first_year=3, last_year=10, resamples=100
        ).changes
        == 7
    )
    whole, holed = (
        reproductive_value.estimate(herd.records, census, resamples=100)
        for census in (herd.census, herd.census.query("year != 6"))
    )
    assert holed.changes == whole.changes - 2


def test_a_census_with_a_life_table_warns_of_density_dependence():
    table = matrix.life_table(
        pd.DataFrame({"age": [1, 2], "survival": [0.5, 0.5], "fecundity": [0, 1]})
    )
    size = [100.0]
    for shock in np.random.default_rng(0).normal(0, 0.03, 30):
        size.append(size[-1] * np.exp(0.5 * (1 - size[-1] / 1000) + shock))
    census = pd.DataFrame(
        [(year, age, n / 2) for year, n in enumerate(size) for age in (1, 2)],
        columns=["year", "age", "count"],
    )
    found = reproductive_value.from_census(census, table, resamples=200)
    assert found.value == approx(size)
    assert found.density_dependence_p < 0.05
    assert "falls as N rises" in " ".join(found.notes)


SIZE = np.array([20.0, 26, 22, 35, 31, 48, 40, 66])


def of_sizes(demographic_variance):
    """With one class, V is N."""
    table = matrix.life_table(pd.DataFrame({"age": [1], "survival": [0.6], "fecundity": [0.55]}))
    census = pd.DataFrame({"year": range(len(SIZE)), "age": 1, "count": SIZE})
    return reproductive_value.from_census(
        census, table, demographic_variance=demographic_variance, resamples=200
    )


def test_eqs_14_to_16_as_printed():
    found, change, kappa = of_sizes(0.7), np.diff(np.log(SIZE)), len(SIZE) - 1
    harmonic = stats.hmean(SIZE[:-1])
    s = np.log(SIZE[-1] / SIZE[0]) / kappa + 0.7 / (2 * harmonic)
    variance = ((change - s + 0.7 / (2 * SIZE[:-1])) ** 2).sum() / (kappa - 1) - 0.7 / harmonic
    assert (found.log_rate, found.environmental_variance) == approx((s, variance))
    assert found.methods.loc["eq14", ["log_rate", "environmental_variance"]].tolist() == approx(
        [change.mean(), change.var(ddof=1)]
    )
    total = variance + 0.7 / harmonic  # in so short a series, normal theory sets these limits
    assert found.log_rate_interval == approx(stats.t.interval(0.95, 6, s, np.sqrt(total / kappa)))
    assert found.environmental_variance_interval[1] == approx(
        total * 6 / stats.chi2.ppf(0.025, 6) - 0.7 / harmonic
    )


def test_maximum_likelihood_against_nelder_mead():
    def misfit(at):
        mean, sd = at[0] - 0.7 / (2 * SIZE[:-1]), np.sqrt(at[1] + 0.7 / SIZE[:-1])
        return -stats.norm.logpdf(np.diff(np.log(SIZE)), mean, sd).sum()

    peer = optimize.minimize(misfit, [0.2, 0.05], method="Nelder-Mead", tol=1e-10)
    found = of_sizes(0.7).methods.loc["maximum_likelihood", ["log_rate", "environmental_variance"]]
    assert found.tolist() == approx(peer.x, rel=1e-4)


def plain_model(records):
    """λ, u, v, and each of three classes' term λ⁻² u Var(W) of σd²."""
    group = records["age"].clip(upper=3) - 1
    rates = records[["survived", "offspring"]].groupby(group).mean()
    rate, u, v = plain.eigenvectors(plain.leslie(*rates.to_numpy().T))
    worth = v[0] * records["offspring"] + v[(group + 1).clip(upper=2)] * records["survived"]
    cohorts = worth.groupby([group, records["year"]]).agg(["var", "size"])
    free = cohorts["size"] - 1
    terms = u * (cohorts["var"] * free).groupby("age").sum() / free.groupby("age").sum() / rate**2
    return rate, u, v, terms.to_numpy()


def test_demographic_variance_and_its_interval_against_plain_sums_over_cohorts():
    records = reproductive_value.simulate_herd(6, 300).records
    found = reproductive_value.estimate(records, classes=3, resamples=100)
    (rate, u, v, terms), group = plain_model(records), records["age"].clip(upper=3) - 1
    assert (found.growth_rate, found.demographic_variance) == approx((rate, terms.sum()))
    assert found.value == approx(pd.Series(v[group]).groupby(records["year"]).sum())
    others = [plain_model(records[records["year"] != year])[3].sum() for year in range(1, 6)]
    assert found.demographic_variance_interval == approx(
        stats.t.interval(0.95, 4, terms.sum(), np.sqrt(4 * np.var(others)))
    )
    sampling = u * terms @ (1 / group.value_counts().sort_index())
    error = rate * np.sqrt(sampling + found.environmental_variance / 5)
    assert found.environmental_variance > 0
    assert found.growth_rate_interval == approx(rate + np.array([-1.96, 1.96]) * error, abs=2e-5)


def test_one_year_gives_demographic_variance_the_interval_of_its_individuals():
    rng, found = np.random.default_rng(0), []
    for _ in range(300):
        fates = {"survived": rng.binomial(1, 0.7, 400), "offspring": rng.poisson(0.6, 400)}
        one = tables.mean_model(pd.DataFrame(fates).assign(age=1, year=0), 1, 1)
        found.append([one.demographic_variance, np.ptp(one.demographic_interval) / 3.93])
    variance, error = np.transpose(found)
    assert variance.mean() == approx((0.21 + 0.6) / 1.3**2, rel=0.015)
    assert error.mean() == approx(variance.std(), rel=0.15)


@pytest.mark.parametrize(
    ("each", "classes"),
    [([90, 60, 40, 19, 5], 4), ([90, 60, 25, 10, 5], 3), ([5, 60, 40, 30], 4), ([8, 6, 3, 1], 3)],
)
def test_the_last_class_opens_where_records_grow_few(each, classes):
    assert tables.default_classes(np.repeat(np.arange(len(each)) + 2.0, each)) == classes


def test_the_test_of_crowding_against_plain_walks():
    change, rng = np.diff(np.log(SIZE)), np.random.default_rng(1)
    seen = np.corrcoef(np.log(SIZE[:-1]), change)[0, 1]
    walks = rng.normal(change.mean(), change.std(ddof=1), (4000, 7))
    null = [np.corrcoef(walk.cumsum() - walk, walk)[0, 1] for walk in walks]
    assert of_sizes(0).density_dependence_p == approx(np.mean(np.array(null) <= seen), abs=0.035)


def test_numbers_and_rates_are_compared_as_mean_growth():
    """ln λ is s + σe²/2."""
    found = dataclasses.replace(of_sizes(0), growth_rate=1.2, environmental_variance=0.2)
    notes = [
        estimation._mismatch(dataclasses.replace(found, log_rate=np.log(1.2) - 0.1 + gap), 0.02)
        for gap in (-0.06, -0.04, 0.04, 0.06)
    ]
    assert ["".join(note)[-5:] for note in notes] == [" low.", "", "", "high."]


def test_counting_error_hands_the_risk_its_real_variance_less_the_demographic():
    found = of_sizes(0.001)
    counted = dataclasses.replace(
        popcore.trend.state_space(found.year, found.value), process_variance=0.03
    )
    given, part = found.for_risk(counted), 0.001 / stats.hmean(SIZE)
    assert (given["log_rate"], given["environmental_variance"]) == approx(
        (counted.mu + part / 2, 0.03 - part), rel=1e-9
    )
