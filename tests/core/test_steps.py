"""A step of several years, against the yearly model that it is a power of."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import popcore
from popcore import InputError, matrix, reproductive_value, risk, stochastic, vital_rates, words

A, BIRTHS = np.array([[0, 1.2], [0.3, 0.5]]), [[0, 1], [0, 0]]


def test_growth_and_generation_time_are_in_years():
    each, slow = matrix.analyse(A, BIRTHS), matrix.analyse(A, BIRTHS, step=5)
    assert slow.annual_growth_rate**5 == approx(slow.growth_rate) == each.growth_rate
    assert slow.annual_growth_rate**slow.generation_time == approx(slow.net_reproductive_rate)


def test_a_projection_runs_for_the_years_asked():
    yearly = matrix.project(matrix.analyse(A), [10, 5], 23)
    five = matrix.project(matrix.analyse(np.linalg.matrix_power(A, 5), step=5), [10, 5], 23)
    assert five.year.tolist() == [0, 5, 10, 15, 20]
    assert five.log_total == approx(yearly.log_total[::5])
    with pytest.raises(InputError, match="One step is 5 years"):
        matrix.project(matrix.analyse(A, step=5), [10, 5], 4)


@pytest.mark.parametrize(("step", "year"), [(1, 7), (5, 10), (0.5, 7)])
def test_a_steady_fall_reaches_the_threshold_at_the_first_census_after(step, year):
    years = stochastic.YearlyMatrices([[[0.9**step]]], step=step)
    found = risk.simulate(years, [100], years=20, threshold=49, runs=5)
    assert (found.median_time, found.years) == (year, 20)
    assert found.fan["median"][20] == approx(100 * 0.9**20)
    assert stochastic.trajectories(years, years=20).year[-1] == 20


@pytest.mark.parametrize("step", [5, 0.25])
def test_removals_and_catastrophes_keep_their_yearly_pace(step):
    years = stochastic.YearlyMatrices([[[1.0]]], step=step)
    taken = risk.simulate(
        years, [100], years=20, runs=5, demographic=True, management=risk.Management(removals=3)
    )
    assert taken.fan["median"][20] == 40
    plan = risk.Management(catastrophe_chance=0.03, catastrophe_survival=0.1)
    struck = risk.simulate(years, [100], years=20, threshold=50, runs=8000, management=plan)
    assert struck.risk == approx(1 - 0.97**20, abs=0.02)


def test_records_pass_their_step_to_their_matrix():
    plants = vital_rates.simulate_plants(200).rename(
        columns={"size": "size_t", "size_next": "size_t+5"}
    )
    table = popcore.read(plants.to_csv(index=False).encode(), "size_records").table
    rates = vital_rates.fit_all(table, vital_rates.Plan([10, 20, 40]))
    assert vital_rates.build(rates, vital_rates.Recruitment(0.1)).averaged.step == 5


def test_a_herd_counted_every_second_year_has_half_the_yearly_rates():
    herd = reproductive_value.simulate_herd(years=12)
    slow = [t.assign(year=2 * t["year"], age=2 * t["age"]) for t in (herd.records, herd.census)]
    records = popcore.read(slow[0].to_csv(index=False).encode(), "age_records").table
    usual, found = (
        reproductive_value.estimate(herd.records, herd.census),
        reproductive_value.estimate(records, slow[1]),
    )
    assert (found.step, found.growth_rate, found.for_risk()["study_years"]) == (
        2,
        usual.growth_rate,
        22,
    )
    for name in ("log_rate", "environmental_variance", "demographic_variance"):
        assert getattr(found, name) == approx(getattr(usual, name) / 2)
        interval = getattr(usual, f"{name}_interval")
        assert getattr(found, f"{name}_interval") == approx(np.divide(interval, 2))
    assert found.growth_rate_interval == approx(usual.growth_rate_interval)
    ages = range(2, 2 * len(usual.classes) + 1, 2)
    assert " ".join(found.classes) == f"{' '.join(map(str, ages))}+"
    assert f"opened at age {ages[-1]}," in " ".join(found.notes)


def test_a_life_table_takes_its_step_from_its_ages():
    table = pd.DataFrame(
        {"age": [0, 5, 10], "survival": [0.7, 0.85, 0], "fecundity": [0, 0.9, 1.6]}
    )
    assert matrix.life_table(table).step == 5
    with pytest.raises(InputError, match="skipped"):
        matrix.life_table(table.assign(age=[0, 1, 5]))


def test_periods_in_words():
    assert list(map(words.period, (1, 5, 0.5, 14 / 365.25))) == [
        "a year",
        "5 years",
        "6 months",
        "2 weeks",
    ]
