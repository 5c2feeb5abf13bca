"""One call from a file to its answers."""

import re
from dataclasses import replace

import numpy as np
import pytest

import popcore
from popcore import (
    InputError,
    assessment,
    matrix,
    reproductive_value,
    risk,
    stochastic,
    trend,
    vital_rates,
)
from popcore.assessment import evidence
from tests import coverage
from tests.shared import ROOT, field

TABLE = b"age,survival,fecundity\n1,0.5,0\n2,0,1.28"  # λ² = 0.5 × 1.28


def sample(name):
    return ROOT / f"sample_data/simulated_{name}.csv"


def test_counts_give_the_verdict_and_the_forecast():
    table = popcore.read(sample("counts"), "counts").table
    series = table["year"], table["count"]
    found = popcore.assess(sample("counts"), threshold=60, years=30, seed=4)
    assert found.growth_rate_interval == trend.assess(*series).growth_rate_interval
    forecast = risk.forecast(*series, threshold=60, years=30, seed=4)
    assert (found.risk, found.risk_interval) == (forecast.risk, forecast.interval)


def test_a_life_table_has_no_interval_and_no_risk_until_there_is_a_size():
    found = popcore.assess(TABLE, threshold=5)
    assert found.growth_rate == pytest.approx(0.8)
    assert (found.growth_rate_interval, found.risk, found.risk_interval) == (None, None, None)
    assert "no interval" in found.growth
    sized = popcore.assess(TABLE, threshold=5, start=100)
    assert (sized.risk > 0.99, sized.risk_interval) == (True, None)
    assert any("understates the risk" in note for note in sized.notes)


def test_rates_for_five_years_give_a_yearly_growth_rate():
    assert popcore.assess(b"0,3\n0.5,0.5", step=5).growth_rate == pytest.approx(1.5**0.2)


def test_what_matters_most_does_not_hang_on_guessed_cells():
    a = np.array([[0.3, 1.0], [0.2, 0.9]])
    first, second = (
        evidence.of_matrix(matrix.analyse(a, cells), cells_known=False).matters
        for cells in ([[0, 1], [0, 0]], [[1, 1], [0, 0]])
    )
    rate = np.linalg.eigvals(a).max()
    share = (rate - a[0, 0]) / (2 * rate - np.trace(a))  # v₂u₂ of a 2 × 2 matrix
    assert first == second
    assert f"`2` matters most**: the survival and breeding of that class carry {share:.0%}" in first


def test_one_class_in_several_years_has_the_t_interval_of_its_log_rates():
    rates = np.array([0.98, 1.03, 1.0, 0.95, 1.01])
    found = evidence.of_environment(stochastic.YearlyMatrices(rates[:, None, None], [[1]]))
    half = 2.776445 * np.log(rates).std(ddof=1) / 5**0.5
    assert np.log(found.growth_rate_interval) == pytest.approx(
        np.log(rates).mean() + np.array([-half, half]), abs=5e-4
    )


@pytest.mark.parametrize(
    "name",
    ["counts", "life_table", "matrices", "monitoring", "stages", "herd_records", "herd_census"],
)
def test_every_kind_has_a_summary_of_five_sentences(name):
    summary = " ".join(popcore.assess(sample(name), start=80, years=20).summary)
    assert len(re.findall(r"\.(?:\*\*)?(?: |$)", summary)) == 5, summary
    assert not re.search(r"\b(nan|None|inf)\b", summary)


def test_data_that_cannot_give_a_growth_rate_say_what_is_needed():
    found = popcore.assess(b"age,survival\n1,0.5\n2,0.6\n3,0")
    assert (found.growth_rate, found.risk) == (None, None)
    assert "births" in found.unknown[0]
    ended = popcore.assess(ROOT / "tests/core/counts/ends_in_zeros.csv")
    assert (ended.growth_rate, ended.risk) == (None, None)
    assert "since 2021" in ended.growth


def test_a_second_file_that_disagrees_is_a_warning():
    counts, table = popcore.assess(sample("counts")), popcore.assess(TABLE)
    lead = evidence.Evidence(
        **{name: getattr(counts, name) for name in evidence.Evidence.__annotations__}
    )
    both = assessment.combine(lead, life_cycle=table)
    assert both.matters == table.matters
    assert "outside this answer's interval" in both.notes[-1]


def test_each_species_has_the_row_that_it_would_have_alone():
    path = ROOT / "tests/reading/cases/two_species.csv"
    table = assessment.assess_each(path, years=20)
    assert list(table.index) == ["Marsh tit", "Wood pigeon"]
    for name, row in table.iterrows():
        alone = popcore.assess(path, population=name, years=20)
        assert (row["growth_rate"], row["risk"]) == (alone.growth_rate, alone.risk)
    with pytest.raises(InputError, match="Choose one"):
        popcore.assess(path)
    plots = assessment.assess_each(ROOT / "tests/reading/cases/matrices_by_plot.csv")
    assert plots["growth_rate"].nunique() == len(plots) == 2


def test_field_files():
    grizzly, deer = (
        popcore.assess(field(f"{n}.csv")) for n in ("counts_grizzly", "lifetable_red_deer")
    )
    assert grizzly.growth_rate_interval == pytest.approx((0.986, 1.058), abs=5e-4)
    assert (round(deer.growth_rate, 4), deer.risk) == (1.0653, None)
    hudsonia = popcore.assess(field("matrices_hudsonia.csv"))
    assert np.log(hudsonia.growth_rate) == pytest.approx(-0.036626, abs=5e-5)


def test_marked_individuals_give_the_bootstrap_of_their_matrix():
    records = coverage.yearly_records(np.random.default_rng(0), 4, 200, 0.2)
    drawn = vital_rates.bootstrap(built := coverage.pooled(records), 50)
    found = evidence.of_records(built, drawn)
    assert (found.growth_rate, found.growth_rate_interval) == (drawn.growth_rate, drawn.interval)
    assert found.data == "800 records of marked individuals over 4 years"
    assert "for more years" in found.measure_next
    assert found.course(10).loc[10].tolist() == pytest.approx(
        np.power([drawn.growth_rate, *drawn.interval], 10)
    )


def test_a_model_with_no_interval_has_one_course_and_one_fall():
    found = popcore.assess(TABLE)
    assert found.course(3).loc[3].tolist() == pytest.approx([0.8**3] * 3)
    assert assessment.reduction(found, 2).future.interval == pytest.approx((1 - 0.8**10,) * 2)


def test_the_chance_of_decline_by_age_agrees_with_its_interval():
    herd = reproductive_value.simulate_herd()
    found = reproductive_value.estimate(herd.records, herd.census, resamples=100)
    touching = replace(found, log_rate=0.05, log_rate_interval=(0, 0.1))
    assert evidence.of_ages(touching).chance_of_decline == pytest.approx(0.025)


def test_what_matters_most_is_put_as_the_gain_from_one_percent():
    a, births = np.array([[0, 3], [0.5, 0.5]]), [[0, 1], [0, 0]]  # elasticities 0.6 and 0.4
    found = evidence.of_matrix(matrix.analyse(a, births, step=2)).matters
    assert "survival would add 0.30% to yearly growth, and 1% more breeding 0.20%" in found


@pytest.mark.parametrize("years", [1, 4])
def test_the_risk_from_records_has_good_and_bad_years_where_they_span_years(years):
    records = coverage.yearly_records(np.random.default_rng(0), years, 200, 0.3)
    found = popcore.assess(
        records.to_csv(index=False).encode(), establishment=1, start=100, years=5
    )
    assert ("no good and bad years" in " ".join(found.notes)) == (years == 1)
