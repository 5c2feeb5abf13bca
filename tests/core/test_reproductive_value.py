import numpy as np
import pandas as pd
import pytest
from pytest import approx

import popcore
from popcore import matrix, reproductive_value
from tests import shared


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
