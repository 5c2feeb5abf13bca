"""Records that span years: years as replicates, and sampling noise apart from weather."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import popcore
from popcore import stochastic, vital_rates
from tests import shared
from tests.coverage import pooled, yearly_records


def variance(environment):
    return stochastic.theory(environment).environmental_variance


def test_the_interval_against_a_plain_jackknife():
    records = yearly_records(np.random.default_rng(0), 4, 400, 0.2)
    rates = np.array(
        [pooled(records[records["year"] != year]).averaged.growth_rate for year in range(4)]
    )
    half = stats.t.ppf(0.975, 3) * np.sqrt(3 / 4 * ((rates - rates.mean()) ** 2).sum())
    found = vital_rates.bootstrap(pooled(records), 4000)
    assert found.interval == approx((found.growth_rate - half, found.growth_rate + half))
    assert np.quantile(found.replicates, [0.025, 0.975]) == approx(found.interval, abs=0.15 * half)
    alone = vital_rates.bootstrap(pooled(records), 4000, allow_for_years=False)
    assert alone.interval == found.individuals_interval


def test_the_interval_holds_with_four_years_and_is_never_narrower():
    rng = np.random.default_rng(0)
    found = [
        vital_rates.bootstrap(pooled(yearly_records(rng, 4, 200, 0.2)), 50) for _ in range(100)
    ]
    assert np.mean([one.interval[0] < 1 < one.interval[1] for one in found]) >= 0.9
    assert all(np.ptp(one.interval) >= np.ptp(one.individuals_interval) for one in found)


def test_one_year_describes_that_year_alone():
    records = yearly_records(np.random.default_rng(0), 1, 100, 0)
    assert "that year alone" in vital_rates.bootstrap(pooled(records), 50).notes[0]


@pytest.mark.parametrize("effect", [0, 0.18])
def test_sampling_noise_goes_and_real_variation_stays(effect):
    rng, both = np.random.default_rng(0), []
    for _ in range(60):
        records = yearly_records(rng, 8, 30, effect)
        found = vital_rates.yearly_variation(records, pooled(records))
        both.append([variance(found.raw), variance(found.corrected)])
    raw, corrected = np.median(both, axis=0)
    assert corrected == approx(effect**2, rel=0.35) if effect else corrected < raw / 4


def test_constant_years_against_the_variance_of_individuals():
    path = Path(__file__).with_name("life_cycles") / "constant_years.csv"
    records = popcore.read(path, "stage_records").table
    built = pooled(records)
    model, found = built.averaged, vital_rates.yearly_variation(records, built)
    u, v = model.stable_distribution, model.reproductive_value
    worth = (
        (v[1] * records["survived"] + v[0] * records["offspring"]).groupby(records["stage"]).var()
    )
    assert found.sampling_variance == approx(
        u**2 @ worth[list(model.classes)] / 25 / model.growth_rate**2, rel=0.1
    )
    years = vital_rates.by_year(records, built)
    assert variance(years) == approx(
        variance(found.raw) * (1 - found.sampling_variance / found.raw_variance)
    )
    assert variance(years) < variance(found.raw) / 2
    assert "could be chance" in years.notes[0]


def test_the_woodpecker():
    table = pd.read_csv(shared.field("yearly_survival_woodpecker.csv"))
    for rate, right in (("juv", (0.0377, 0.0129, 0.0121)), ("adult", (0.0121, 0.0059, 0.0056))):
        rows = table[table["rate"] == rate]
        found = vital_rates.process_variance(rows["start"], rows["surv"])
        assert (found.raw, found.moments, found.likelihood) == approx(right, abs=5e-5)


def test_process_variance_finds_a_known_beta():
    rng = np.random.default_rng(0)
    found = vital_rates.process_variance([20] * 3000, rng.binomial(20, rng.beta(12, 8, 3000)))
    assert found.likelihood == approx(stats.beta.var(12, 8), rel=0.1)
    assert found.moments == approx(stats.beta.var(12, 8), rel=0.12)
    assert found.raw > 1.8 * stats.beta.var(12, 8)


def test_each_years_own_recruitment_against_its_recruits():
    records = yearly_records(np.random.default_rng(0), 3, 400, 0)
    recruits = pd.DataFrame({"year": np.repeat([0, 1, 2], [10, 40, 100]), "stage_next": "juvenile"})
    records = pd.concat([records, recruits], ignore_index=True)
    rates = vital_rates.fit_all(records, vital_rates.Plan(stages=["juvenile", "adult"]))
    built = vital_rates.build(rates, vital_rates.Recruitment())
    own = vital_rates.by_year(records, built, corrected=False, recruitment="yearly")
    assert own.matrices[:, 0, 1] == approx(np.array([10, 40, 100]) / 200)


def test_hypericum():
    records = popcore.read(shared.field("size_hypericum_years.csv"), "size_records").table
    rates = vital_rates.fit_all(
        records, vital_rates.Plan(vital_rates.suggest_edges(records["size"], 5, "counts"))
    )
    built = vital_rates.build(rates, vital_rates.Recruitment())
    low, high = vital_rates.bootstrap(built, 100).interval
    assert low < 0.99 < 1.62 < high
    together, own = (
        vital_rates.yearly_variation(records, built, recruitment=way).growth_rates["raw"]
        for way in ("pooled", "yearly")
    )
    assert (together.min(), together.max()) == approx((1.12, 1.44), abs=0.005)
    assert own.min() < 0.7 < 1.65 < own.max()


def test_each_class_gets_the_variance_of_its_own_yearly_survival():
    records = yearly_records(np.random.default_rng(0), 4, 200, 0.2)
    found = vital_rates.yearly_variation(records, pooled(records)).survival
    shares = records.pivot_table("survived", "year", "stage")[found.index]
    assert found["raw"].tolist() == approx(shares.var())
    assert found["moments"].tolist() == approx(
        (shares.var(ddof=0) - (shares * (1 - shares)).mean() / 100).clip(0)
    )


def test_the_samples_are_widened_only_by_what_individuals_lack():
    records = yearly_records(np.random.default_rng(1), 20, 60, 0.15)
    found = vital_rates.bootstrap(pooled(records), 4000)
    assert 1.1 < np.ptp(found.interval) / np.ptp(found.individuals_interval) < 2
    assert np.ptp(np.quantile(found.replicates, [0.025, 0.975])) == approx(
        np.ptp(found.interval), rel=0.06
    )
    assert found.chance_of_decline == np.mean(found.replicates < 1)
