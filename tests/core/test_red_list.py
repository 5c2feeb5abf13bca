"""The Red List thresholds, each from both sides, and falls whose truth is known."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import popcore
from popcore import InputError, matrix, red_list, risk, stochastic, words
from tests import shared

CR, EN, VU, NONE = red_list.CATEGORIES
SIDES = [
    (0, True, CR),
    (0, False, EN),
    (1, True, EN),
    (1, False, VU),
    (2, True, VU),
    (2, False, NONE),
]
YEARS = np.arange(1960, 2021)


def steady(share, years, generation):
    """Counts that lose a share in every so many years, and end at 1,000."""
    return red_list.reduction(YEARS, 1000 * (1 - share) ** ((YEARS - 2020) / years), generation)


def category(listing, criterion):
    return listing.table.at[criterion, "category"]


@pytest.mark.parametrize(("place", "met", "expected"), SIDES)
def test_each_threshold_of_a(place, met, expected):
    found = red_list.thresholds(steady([0.8, 0.5, 0.3][place] - 0.001 * (not met), 18, 6))
    assert [category(found, name) for name in ("A2", "A3", "A4")] == [expected] * 3
    assert found.category == expected and found.chances[expected] == 1
    over = red_list.thresholds(
        steady([0.9, 0.7, 0.5][place] - 0.001 * (not met), 18, 6), ceased=True
    )
    assert category(over, "A1") == expected and "A2" not in over.table.index


@pytest.mark.parametrize(("place", "met", "expected"), SIDES)
def test_each_size_of_c1_and_d(place, met, expected):
    falling = steady(0.5, 3, 2)
    for criterion, limits in (("C1", [250, 2500, 10_000]), ("D", [50, 250, 1000])):
        assert (
            category(red_list.thresholds(falling, mature=limits[place] - met), criterion)
            == expected
        )


@pytest.mark.parametrize(("generation", "windows"), [(1, [3, 5, 10]), (7, [7, 14, 21])])
@pytest.mark.parametrize(("place", "met", "expected"), SIDES)
def test_each_fall_of_c1(place, met, expected, generation, windows):
    falls = steady([0.25, 0.2, 0.1][place] - 0.001 * (not met), windows[place], generation)
    assert category(red_list.thresholds(falls, mature=100), "C1") == expected


@pytest.mark.parametrize(("generation", "windows"), [(2, [10, 20, 100]), (7, [21, 35, 100])])
@pytest.mark.parametrize(("place", "met", "expected"), SIDES)
def test_each_threshold_of_e(place, met, expected, generation, windows):
    level, falls = [0.5, 0.2, 0.1][place], red_list.projected(1, None, generation)
    plain = risk.simulate(stochastic.YearlyMatrices([[[1.0]]]), [9], years=100, runs=1)
    year = np.arange(1, 101)
    in_time = replace(plain, probability=(level - 0.001 * (not met)) * (year >= windows[place]))
    assert category(red_list.thresholds(falls, extinction=in_time), "E") == expected
    late = replace(plain, probability=level * (year > windows[place]))
    assert (
        category(red_list.thresholds(falls, extinction=late), "E") == red_list.CATEGORIES[place + 1]
    )


def test_e_from_counts_is_the_risk_of_falling_below_one():
    counted = 30 * np.exp(np.random.default_rng(0).normal(-0.01, 0.2, 61).cumsum())
    found = red_list.thresholds(red_list.reduction(YEARS, counted, 4, exact=True), "pairs")
    right = risk.forecast(YEARS, counted, threshold=1, years=100, exact=True).risk
    said = found.table.at["E", "measure"].split(" and ")[1].split("%")[0]
    assert float(said) == pytest.approx(100 * right, abs=1)


def test_what_the_counts_are_of_decides_how_many_are_mature():
    falls = steady(0, 1, 3)
    sizes = [red_list.thresholds(falls, name, mature_share=0.3).mature for name in red_list.COUNTED]
    assert sizes == pytest.approx([1000, 2000, 2000, 300])
    unsaid = red_list.thresholds(falls)
    assert list(unsaid.table.index) == ["A2", "A3", "A4"] and "C1, D and E" in unsaid.notes[0]
    assert "meets no threshold" in unsaid.summary and "B, C2 and D2" in unsaid.notes[-1]
    with pytest.raises(InputError, match="no size"):
        red_list.thresholds(red_list.projected(0.9, None, 3), "pairs")


def test_windows_last_ten_years_at_least_and_end_within_a_hundred():
    short, long = steady(0.1, 10, 1), steady(0.1, 10, 50)
    assert (short.past.start, short.future.end, short.past.outside) == (2010, 2030, 0)
    assert (long.past.start, long.future.end, long.future.outside) == (1870, 2120, 1)
    assert long.past.outside == pytest.approx(0.6) and "60% of the past window" in long.notes[0]
    assert (long.past.median, long.future.median) == pytest.approx((1 - 0.9**15, 1 - 0.9**10))
    assert long.past.regression == pytest.approx(1 - 0.9**15)


def test_a_past_fall_is_between_the_ends_and_a4_finds_the_worst_window():
    size = np.interp(YEARS, [1960, 1994, 2004, 2020], [1000, 1000, 400, 400])
    found = red_list.reduction(YEARS, size, 3, at=2000, exact=True)
    assert (found.past.median, found.future.median) == pytest.approx((0.36, 1 - 400 / 640))
    assert (found.worst.start, found.worst.median) == pytest.approx((1994, 0.6))
    assert (found.past.projected, found.worst.projected) == pytest.approx((0, 0.4))


def test_a_future_fall_from_exact_counts_is_students_t():
    change = np.random.default_rng(2).normal(-0.02, 0.1, 20)
    fall = red_list.reduction(range(21), np.exp(np.r_[0, change.cumsum()]), 5, exact=True).future
    reach = special.stdtrit(19, 0.975) * change.std(ddof=1) * math.sqrt(15 + 15**2 / 20)
    assert np.log1p(-np.array(fall.interval)) == pytest.approx(
        15 * change.mean() + np.array([reach, -reach]), abs=0.08
    )


def test_a_fall_from_a_model():
    fall = red_list.projected(0.96, (0.94, 0.96**2 / 0.94), 5).future
    assert (fall.median, fall.interval[1]) == pytest.approx((1 - 0.96**15, 1 - 0.94**15), abs=1e-3)
    varied = red_list.projected(0.96, None, 5, variance=0.01).future
    below = special.ndtr((math.log(0.5) - 15 * math.log(0.96)) / math.sqrt(0.15))
    assert varied.chances[CR] + varied.chances[EN] == pytest.approx(below, abs=0.02)
    assert math.isnan(red_list.projected(0.96, None, 5).future.chances[VU])


def test_a_model_starts_with_half_of_the_mature_as_females():
    world = stochastic.YearlyMatrices([[[0, 0.5], [0.5, 0.75]]], [[0, 1], [0, 0]])
    starts = [red_list.extinction(world, 40, females_only=only).start for only in (True, False)]
    assert starts == [30, 60]  # the stable structure has a juvenile for every two adults


def test_generation_length_is_the_mean_age_of_parents():
    births, alive, age = np.array([0, 1, 3.0]), np.array([1, 0.5, 0.4]), np.arange(1, 4)
    model = matrix.analyse([births, [0.5, 0, 0], [0, 0.8, 0]], step=2)
    right = 2 * (age * alive * births * model.growth_rate**-age).sum()
    assert red_list.generation_length(model) == pytest.approx(right)


def test_the_killer_whales_generation_length():
    whale = popcore.read(shared.field("matrix_killer_whale.csv"), "matrix").table
    assert red_list.generation_length(matrix.analyse(whale)) == pytest.approx(23.692, abs=1e-3)


def test_iucns_example():
    counts = popcore.read(shared.field("counts_iucn_example.csv"), "counts").table
    found = red_list.reduction(counts["year"], counts["count"], generation_length=10, at=2000)
    falls = [fall.median for fall in (found.past, found.future, found.worst)]
    assert falls == pytest.approx([0.33, 0.40, 0.58], abs=0.01) and found.worst.start == 1986


def test_the_wild_dogs_fell_by_less_than_their_drift():
    counts = popcore.read(shared.field("counts_wild_dogs.csv"), "counts").table
    fall = red_list.reduction(counts["year"], counts["count"], 5).past
    assert fall.median == pytest.approx(0.27, abs=0.05) and fall.regression > 0.5


def test_every_species_gets_its_own_fall():
    rows = [
        f"{name},{year},{1e6 * rate ** (year - 1960):.0f}"
        for name, rate in (("a", 0.95), ("b", 0.98))
        for year in YEARS
    ]
    content = "\n".join(["species,year,count", *rows]).encode()
    table = popcore.assessment.assess_each(content, generation_length={"a": 5})
    assert table["fall"].tolist() == pytest.approx([1 - 0.95**15, np.nan], abs=1e-4, nan_ok=True)


def test_the_chance_in_the_summary_is_of_that_category_or_a_higher_one():
    count = 1000 * np.exp(np.random.default_rng(0).normal(-0.05, 0.1, 20).cumsum())
    found = red_list.thresholds(red_list.reduction(range(20), count, 5))
    assert found.category == EN
    assert found.summary.endswith(
        f"higher one is {words.chance(found.chances[CR] + found.chances[EN])}."
    )


def test_before_the_counts_the_whole_trend_holds_and_after_them_the_recent_one():
    wobble = np.random.default_rng(0).normal(0, 0.005, 30)
    logs = (np.r_[np.full(20, 0.05), np.full(10, -0.1)] + wobble).cumsum()
    found = red_list.reduction(range(30), 100 * np.exp(logs), 12, exact=True)
    size, drift = np.log(found.size["size"]), (logs[-1] - logs[0]) / 29
    assert (size.index[0], size.index[-1]) == (-7, 65)
    assert ((size[0] - size[-7]) / 7, (size[65] - size[29]) / 36) == pytest.approx(
        (drift, -0.1), abs=0.005
    )


def test_sizes_run_to_the_last_row_where_that_is_beyond_the_window():
    found = red_list.reduction(range(40), 1000 * 0.98 ** np.arange(40), 2, at=15)
    assert (found.size.index[-1], found.future.projected) == (39, 1)
