import numpy as np
import pytest
from pytest import approx

import popcore
from popcore import InputError, matrix, plc
from tests import plain, shared

FIELDS = ("leslie_rate", "plc_rate", "juvenile_survival", "adult_survival")
TOP = [0, 0, 2, 2, 2]


def test_against_the_reference():
    for row in shared.reference("papers")["plc"]:
        survival = plc.weibull_survival(row["shape"], transitions=row["transitions"])
        assert survival == approx(row["survival"], abs=1e-6)
        found = plc.compare(survival, TOP, row["split"])
        assert [getattr(found, name) for name in FIELDS] == approx(
            [row[name] for name in FIELDS], abs=1e-6
        )


def test_red_deer_against_the_reference():
    table = matrix.life_table(
        popcore.read(shared.field("lifetable_red_deer.csv"), "life_table").table
    )
    for split, row in shared.reference("field")["lifetable_red_deer.csv"].items():
        found = plc.compare(table.survival, table.fecundity, int(split.split()[1]))
        assert [getattr(found, name) for name in FIELDS] == approx(
            [row[name] for name in FIELDS], abs=1e-6
        )


@pytest.mark.parametrize("seed", range(25))
def test_no_bias_at_shape_one_for_any_life_history(seed):
    rng = np.random.default_rng(seed)
    maturity = int(rng.integers(2, 15))
    life = plc.LifeHistory(
        rng.uniform(0.02, 0.95), maturity, maturity + int(rng.integers(1, 25)), rng.uniform(0.1, 8)
    )
    assert plc.splits(life.survival(1), life.top_row()).table["bias"].abs().max() < 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_both_rates_are_eigenvalues_and_the_best_split_is_best(seed):
    rng = np.random.default_rng(seed)
    ages = int(rng.integers(4, 15))
    survival, fecundity = (
        rng.uniform(0.2, 0.98, ages - seed % 2),
        np.r_[0, 0, rng.uniform(0.1, 3, ages - 2)],
    )
    found = plc.splits(survival, fecundity, pool_fecundity=seed % 3 == 0)
    assert found.usual.leslie_rate == approx(plain.eigenvalue(plain.leslie(survival, fecundity)))
    assert found.usual.plc_rate == approx(plain.eigenvalue(found.usual.plc_matrix))
    assert found.usual.ratio_after_20_years == approx(
        (found.usual.plc_rate / found.usual.leslie_rate) ** 20
    )
    assert abs(found.best.bias) == approx(found.table["bias"].abs().min())


def test_the_bias_curve_is_made_of_single_comparisons():
    for row in plc.bias_curve().iloc[::10].itertuples():
        assert row.bias == approx(plc.compare(plc.weibull_survival(row.shape), TOP).bias, abs=1e-9)


def test_pooling_curves_against_the_weighted_mean():
    for row in plc.pooling_curves().query("stage == 'juvenile'").iloc[::17].itertuples():
        p = plc.weibull_survival(row.shape)[:2]
        assert row.geometric_mean == approx(0.35**0.5)
        assert row.pooled == approx(np.average(p, weights=[1, p[0] / row.growth_rate]))


@pytest.mark.parametrize("shape", [0.2, 1, 2.5])
def test_a_fitted_weibull_recovers_its_shape(shape):
    assert plc.fit_weibull(plc.weibull_survival(shape, maturity=5, lifespan=12)).shape == approx(
        shape, rel=1e-4
    )


def test_sensitivities_against_finite_differences():
    rates = {
        "juvenile_survival": 0.5,
        "adult_survival": 0.8,
        "fecundity": 1.5,
        "maturity": 3,
        "lifespan": 8,
    }
    model = plc.from_rates(**rates)
    for name in list(rates)[:3]:
        moved = plc.from_rates(**rates | {name: rates[name] + 1e-7})
        assert getattr(plc.sensitivities(model), name) == approx(
            (moved.plc_rate - model.plc_rate) / 1e-7, rel=1e-4
        )
    others = [
        plc.from_rates(**rates | {name: rates[name] + step}).plc_rate - model.plc_rate
        for name in ("maturity", "lifespan")
        for step in (-1, 1)
    ]
    assert sorted(plc.life_history_changes(model)) == approx(sorted(others))


@pytest.mark.parametrize(("juvenile", "adult"), [(2, 0), (0, -3), (-4, 4), (0, 0)])
def test_a_tilt_keeps_the_pooled_rates(juvenile, adult):
    flat = plc.from_rates(
        juvenile_survival=0.5, adult_survival=0.8, fecundity=1.5, maturity=4, lifespan=9
    )
    tilted = plc.tilt(flat, juvenile, adult)
    again = plc.compare(tilted.survival, tilted.fecundity)
    assert (again.juvenile_survival, again.adult_survival, again.plc_rate) == approx(
        (0.5, 0.8, flat.plc_rate), abs=1e-7
    )
    odds = np.log(tilted.survival / (1 - tilted.survival))
    assert (odds[2] - odds[0], odds[-1] - odds[3]) == approx((juvenile, adult), abs=1e-7)


@pytest.mark.parametrize(
    ("shape", "medians"), [(0.3, [1.174, 1.111, 1.180]), (2, [0.974, 1.012, 0.964])]
)
def test_the_experiment_gives_the_known_medians_precisely(shape, medians):
    found = plc.experiment(shape)
    assert np.median([found.leslie, found.plc, found.modified], axis=1) == approx(
        medians, abs=0.002
    )
    assert found.relative_error.max() <= 1


def test_correlation_between_ages_widens_the_observed_band():
    apart, together = (
        plc.experiment(1, 0.08, 500, correlation=value).observed.std() for value in (0, 0.4)
    )
    assert together > 1.1 * apart


def test_high_noise_is_capped_with_a_note_and_stays_precise():
    found = plc.experiment(0.05, 0.8, 50)
    assert "capped" in " ".join(found.notes)
    assert found.relative_error.max() <= 1


def test_the_fast_estimator_against_a_plain_long_run():
    survival, variance = np.array([0.4, 0.7, 0.8, 0.6]), np.array([0.02, 0.02, 0.01, 0.03])
    years = plain.beta(np.random.default_rng(1), survival, variance, (100_000, 4))
    mean, error = plain.batch_mean(plain.log_growth([plain.leslie(p, TOP) for p in years]))
    assert np.log(
        plc.with_variances(survival, TOP, variance).table.at["leslie", "growth_rate"]
    ) == approx(mean, abs=3 * error)


def test_an_impossible_variance_is_named_and_can_be_capped():
    arguments = [0.5, 0.9, 0.8, 0.6], TOP, [0.01, 0.2, 0.01, 0.01]
    with pytest.raises(InputError, match=r"0\.09"):
        plc.with_variances(*arguments)
    assert "capped" in " ".join(plc.with_variances(*arguments, cap=True).notes).lower()


def test_pooled_rates_are_weighted_by_the_stable_ages():
    survival, top = np.array([0.3, 0.7, 0.9, 0.6]), np.array([0, 0, 1, 3, 2])
    u = plain.eigenvectors(plain.leslie(survival, top))[1]
    young, old = (np.average(survival[ages], weights=u[ages]) for ages in ([0, 1], [2, 3]))
    found = plc.compare(survival, top, pool_fecundity=True)
    pooled = plain.leslie([young, young, old, old], (top > 0) * np.average(top[2:], weights=u[2:]))
    assert (found.juvenile_survival, found.adult_survival) == approx((young, old))
    assert found.bias == approx(plain.eigenvalue(pooled) - found.leslie_rate)


@pytest.mark.parametrize("transitions", [2, 3])
def test_survivorship_follows_the_weibull_curve(transitions):
    a = (-np.log(0.35)) ** (1 / 0.4) / transitions
    found = plc.weibull_survival(0.4, transitions=transitions).cumprod()
    assert found == approx(np.exp(-((a * np.arange(1, 5)) ** 0.4)))


def test_the_regression_break_is_the_peak_of_a_parabola():
    age, top = np.arange(1, 11), np.r_[0, 0, np.ones(9)]
    assert plc.splits(0.9 - 0.01 * (age - 6.2) ** 2, top).regression_break == 6
    assert plc.splits(0.3 + 0.01 * (age - 6.2) ** 2, top).regression_break is None


def test_a_weibull_needs_deaths_though_not_in_the_first_year():
    assert plc.fit_weibull([1, 0.9, 0.6, 0.3]).shape > 1
    with pytest.raises(InputError, match="some deaths"):
        plc.fit_weibull([1, 1, 1])


def test_the_models_of_an_experiment_against_plain_long_runs():
    """With 500 years to estimate from, the full model is the truth."""
    survival = plc.weibull_survival(0.5)
    years = plain.beta(np.random.default_rng(0), survival, (survival * 0.2) ** 2, (60_000, 4))
    mean, error = plain.batch_mean(plain.log_growth([plain.leslie(p, TOP) for p in years]))
    found = plc.experiment(0.5, 0.2 * 3.92, 40, estimation_years=500, testing_years=500)
    for rates in (found.leslie, found.observed):
        assert np.log(rates).mean() == approx(
            mean, abs=3 * np.hypot(error, np.log(rates).std() / 6)
        )
