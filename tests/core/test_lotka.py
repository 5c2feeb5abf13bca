import numpy as np
import pandas as pd
import pytest
from pytest import approx

from popcore import InputError, lotka
from tests import plain, shared
from tests.coverage import monitoring_records

GRIZZLY = {
    "early_survival": 0.44,
    "reproduction": 0.35,
    "adult_survival": 0.94,
    "first_age": 4,
    "last_age": 20,
}


def test_against_the_reference():
    for case in shared.reference("papers")["lotka"].values():
        found = lotka.solve(**{name: case[name] for name in GRIZZLY})
        for name in ("growth_rate", "d_early_survival", "d_reproduction", "d_adult_survival"):
            assert getattr(found, name) == approx(case[name], abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_against_the_leslie_eigenvalue(seed):
    rng = np.random.default_rng(seed)
    early, births, adult = rng.uniform([0.02, 0.02, 0.3], [1, 2, 1])
    first = int(rng.integers(1, 8))
    last = first + int(rng.integers(0, 25))
    if seed % 4 == 0:  # λ = s, where the usual closed form is 0 / 0
        births = adult**first / early / (last - first + 1)
    leslie = plain.leslie(
        [1] * (first - 1) + [adult] * (last - first),
        [0] * (first - 1) + [early * births] * (last - first + 1),
    )
    found = lotka.solve(
        early_survival=early,
        reproduction=births,
        adult_survival=adult,
        first_age=first,
        last_age=last,
    )
    assert found.growth_rate == approx(plain.eigenvalue(leslie))
    assert seed % 4 or found.growth_rate == approx(adult)
    table = lotka.to_life_table(found)
    assert lotka.from_life_table(table.survival, table.fecundity) == approx(found.growth_rate)


def test_a_fractional_first_age_keeps_its_rate_as_a_matrix():
    found = lotka.solve(**GRIZZLY | {"first_age": 6.4})
    assert found.growth_rate == approx(plain.lotka(0.44, 0.35, 0.94, 6.4, 20))
    assert plain.eigenvalue(lotka.to_life_table(found).matrix) == approx(found.growth_rate)


def test_contours_lie_at_their_growth_rates():
    lines = lotka.contours(lotka.surface(lotka.solve(**GRIZZLY), "adult_survival", "reproduction"))
    assert 1 in set(lines["growth_rate"])
    assert [plain.lotka(0.44, row.y, row.x, 4, 20) for row in lines.itertuples()] == approx(
        lines["growth_rate"].tolist(), abs=0.002
    )


def test_solving_for_a_rate():
    caribou = {
        "early_survival": 0.51,
        "reproduction": 0.4,
        "adult_survival": 0.84,
        "first_age": 3,
        "last_age": 16,
    }
    assert lotka.solve_for("adult_survival", 1.05, **caribou) == approx(0.881, abs=5e-4)
    assert lotka.solve_for("adult_survival", 1.4, **caribou) is None
    for name in (*lotka.RATES, "first_age"):
        assert lotka.solve(
            **caribou | {name: lotka.solve_for(name, 1.02, **caribou)}
        ).growth_rate == approx(1.02)


def test_bootstrap_and_delta_agree_on_simulated_records():
    samples = lotka.from_records(
        monitoring_records(np.random.default_rng(0), 300), first_age=4, last_age=20
    )
    bootstrap, delta = lotka.bootstrap(samples), lotka.delta(samples)
    assert bootstrap.standard_error == approx(delta.standard_error, rel=0.05)
    assert bootstrap.interval == approx(delta.interval, abs=0.25 * delta.standard_error)
    assert bootstrap.chance_of_decline == (bootstrap.replicates < 1).mean()
    assert sum(delta.components.values()) == approx(1)


def test_four_times_the_animals_halve_the_interval():
    plan = lotka.plan(
        lotka.from_sizes(
            lotka.solve(**GRIZZLY), early_survival=50, reproduction=80, adult_survival=200
        )
    )
    assert plan.at[4, "all"] == approx(plan.at[1, "all"] / 2)


def test_the_difference_of_two_symmetric_intervals():
    found = lotka.agreement(1.06, (1.03, 1.09), 1, (0.96, 1.04))
    assert (found.interval, found.agree) == (approx((0.01, 0.11)), False)


def test_the_paradigm_ends_at_a_standstill():
    rates = lotka.paradigm()["growth_rate"]
    assert rates.is_monotonic_decreasing
    assert rates[100] == approx(1)


@pytest.mark.parametrize(
    "bad",
    [
        {"adult_survival": 1.2},
        {"reproduction": -1},
        {"last_age": 2},
        {"early_survival": float("nan")},
    ],
)
def test_impossible_rates_are_refused(bad):
    with pytest.raises(InputError):
        lotka.solve(**GRIZZLY | bad)


@pytest.mark.parametrize(
    "change", [{}, {"first_age": 2.5}, {"adult_survival": 0.6}, {"last_age": 5}]
)
def test_derivatives_against_finite_differences(change):
    rates = GRIZZLY | change
    found = lotka.solve(**rates)
    for name in lotka.RATES:
        low, high = (
            plain.lotka(*(rates | {name: rates[name] + h}).values()) for h in (-1e-4, 1e-4)
        )
        assert found.derivatives[name] == approx((high - low) / 2e-4, rel=1e-5)
        assert found.elasticities[name] == approx(np.log(high / low) / 2e-4 * rates[name], rel=1e-5)


def test_a_linked_derivative_lets_early_survival_follow():
    low, high = (
        plain.lotka(0.44 * (s / 0.94) ** 3, 0.35, s, 4, 20) for s in (0.94 - 1e-4, 0.94 + 1e-4)
    )
    found = lotka.solve(**GRIZZLY, linked=True)
    assert found.d_adult_survival == approx((high - low) / 2e-4, rel=1e-5)


@pytest.mark.parametrize("reproduction", [0.35, 0.02, 0.94**4 / 0.44 / 17 * (1 + 1e-4)])
def test_generation_time_is_the_mean_age_in_eq_1(reproduction):
    found, age = lotka.solve(**GRIZZLY | {"reproduction": reproduction}), np.arange(4.0, 21)
    terms = found.growth_rate**-age * 0.44 * 0.94 ** (age - 4) * reproduction
    assert (terms.sum(), found.generation_time) == approx((1, terms @ age))


def test_the_delta_method_against_its_sum():
    model, errors = lotka.solve(**GRIZZLY), dict(zip(lotka.RATES, [0.05, 0.04, 0.01], strict=True))
    samples = lotka.from_errors(model, **errors)
    terms = np.array([(model.derivatives[name] * errors[name]) ** 2 for name in errors])
    found, error = lotka.delta(samples), np.sqrt(terms.sum())
    assert list(found.components.values()) == approx(terms / terms.sum())
    assert found.interval == approx(model.growth_rate + np.array([-1.96, 1.96]) * error)
    assert lotka.plan(samples, [2]).at[2, "early_survival"] == approx(
        3.92 * np.sqrt(terms @ [0.5, 1, 1])
    )
    drawn = lotka.bootstrap(samples)
    assert drawn.coefficient_of_variation == approx(error / model.growth_rate, rel=0.03)


def test_drawn_rates_have_the_mean_and_the_error_of_their_sample():
    model, rng = lotka.solve(**GRIZZLY), np.random.default_rng(0)
    expected = np.sqrt([0.44 * 0.56 / 50, 0.35 / 80, 0.94 * 0.06 / 200])
    for samples in (
        lotka.from_sizes(model, early_survival=50, reproduction=80, adult_survival=200),
        lotka.from_errors(model, **dict(zip(lotka.RATES, expected, strict=True))),
    ):
        for (name, sample), error in zip(samples.rates.items(), expected, strict=True):
            drawn = sample.draw(rng, 100_000)
            assert (drawn.mean(), drawn.std()) == approx((GRIZZLY[name], error), rel=0.01)
            assert sample.standard_error == approx(error)


def test_rates_from_records_against_a_count_by_hand():
    rows = [("adult", 2, 1), ("adult", 8, 0), ("reproduction", 4, 1), ("reproduction", 6, 3)]
    rows += [("early", 1, died) for died in (1, 0, 0, 0)]
    records = pd.DataFrame(rows, columns=["sample", "years", "events"])
    rates = lotka.from_records(records, first_age=2, last_age=9).rates.values()
    assert [rate.value for rate in rates] == approx([0.75, 0.4, 0.9])
    assert [rate.standard_error for rate in rates] == approx([0.25, 0.6 / 5, 0.8 / 5])


def test_the_difference_of_two_skewed_intervals():
    found = lotka.agreement(1.1, (1.07, 1.15), 1, (0.88, 1.04))
    assert (found.difference, *found.interval) == approx((0.1, 0.1 - 0.05, 0.1 + 0.13))


def test_a_standard_error_of_survival_must_be_one_that_a_beta_can_have():
    model, limit = lotka.solve(**GRIZZLY), np.sqrt(0.94 * 0.06)
    others = {"early_survival": 0.1, "reproduction": 5}
    assert lotka.from_errors(model, **others, adult_survival=0.99 * limit).notes == ()
    with pytest.raises(InputError, match=r"below 0\.237"):
        lotka.from_errors(model, **others, adult_survival=1.01 * limit)
