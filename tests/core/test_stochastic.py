import numpy as np
import pytest
from pytest import approx
from scipy import stats

import popcore
from popcore import InputError, stochastic
from popcore.stochastic import VaryingRates, YearlyMatrices, copula
from tests import plain, shared

YEARS = np.array(
    [
        [[0, 0.5, 3], [0.2, 0, 0], [0, 0.5, 0.6]],
        [[0, 1.5, 1], [0.5, 0, 0], [0, 0.8, 0.9]],
        [[0, 0.1, 0.5], [0.1, 0, 0], [0, 0.4, 0.7]],
    ]
)


def field(name):
    return YearlyMatrices(popcore.read(shared.field(name), "matrices").table)


def agrees_with_a_plain_run(environment, matrices):
    mean, error = plain.batch_mean(plain.log_growth(matrices))
    found = stochastic.growth_rate(environment)
    return abs(found.log_rate - mean) < 3 * np.hypot(error, found.standard_error)


def test_two_stages_against_the_reference():
    for case in shared.reference("papers")["two_stages"].values():
        environment = VaryingRates(case["mean"], case["variance"])
        theory, found = stochastic.theory(environment), stochastic.growth_rate(environment)
        assert theory.log_rate == approx(case["tuljapurkar_log_rate"], abs=1e-8)
        assert theory.environmental_variance == approx(case["environmental_variance"], abs=1e-8)
        assert theory.structure_autocovariance([0, 1, 2]) == approx(
            case["structure_autocovariance_lag_0_1_2"], abs=1e-8
        )
        assert theory.holmes(list(map(int, case["holmes"]))) == approx(
            list(case["holmes"].values()), abs=1e-8
        )
        assert found.log_rate == approx(
            case["simulated"]["log_rate"],
            abs=3 * np.hypot(found.standard_error, case["simulated"]["standard_error"]),
        )


def test_hudsonia_against_popbio():
    environment = field("matrices_hudsonia.csv")
    found = stochastic.growth_rate(environment, chains=5000)
    assert found.standard_error < 3e-6
    assert found.log_rate == approx(-0.036626, abs=3 * np.hypot(3e-6, found.standard_error))
    assert stochastic.theory(environment).log_rate == approx(-0.036497, abs=1e-6)
    # The reference is a simulation too: it has standard errors, and an end bias of up to 0.001.
    peer = shared.reference("popbio")["hudsonia_stoch_sens"]["output"]
    ours = stochastic.elasticities(environment, chains=2000)
    allowed = 1e-3 + 2 * np.hypot(ours.standard_error, peer["elasticities_se"])
    assert (abs(ours.elasticity - peer["elasticities"]) < allowed).all()


def test_eq_7_agrees_with_eq_8():
    """Eq. 8 writes the same covariances as a double sum over the subdominant eigenvalues."""
    theory = stochastic.theory(YearlyMatrices(YEARS))
    roots, right = np.linalg.eig(theory.mean)
    rest = np.argsort(-abs(roots))[1:]
    left, ratio = np.linalg.inv(right)[rest], roots[rest] / theory.growth_rate
    shocks = (YEARS - theory.mean) @ theory.stable_distribution / theory.growth_rate
    modes = shocks @ left.T * right[:, rest].sum(axis=0)
    terms = modes.T @ modes / len(YEARS) / (1 - np.outer(ratio, ratio))
    assert theory.structure_autocovariance(range(6)) == approx(
        [(terms * ratio**lag).sum().real for lag in range(6)]
    )


@pytest.mark.parametrize(
    ("frequencies", "autocorrelation"), [([1, 1, 1], 0), ([1, 1, 2], 0), ([1, 2, 1], 0.6)]
)
def test_the_fast_estimator_against_a_plain_run(frequencies, autocorrelation):
    rng = np.random.default_rng(0)
    drawn = rng.choice(3, 150_000, p=np.divide(frequencies, sum(frequencies)))
    fresh = np.where(rng.random(len(drawn)) < autocorrelation, 0, np.arange(len(drawn)))
    assert agrees_with_a_plain_run(
        YearlyMatrices(YEARS, frequencies=frequencies, autocorrelation=autocorrelation),
        YEARS[drawn[np.maximum.accumulate(fresh)]],
    )


def test_polar_bears_against_a_plain_run():
    environment = field("matrices_polar_bear.csv")
    assert agrees_with_a_plain_run(
        environment, np.random.default_rng(0).choice(environment.matrices, 150_000)
    )


def test_one_class_against_the_closed_form():
    found = stochastic.growth_rate(YearlyMatrices([[[0.5]], [[1.8]]]))
    assert found.log_rate == approx(np.log(0.9) / 2, abs=max(3 * found.standard_error, 1e-12))


def test_standard_errors_are_honest():
    runs = [stochastic.growth_rate(YearlyMatrices(YEARS), seed, chains=50) for seed in range(60)]
    assert np.std([run.log_rate for run in runs]) == approx(
        np.mean([run.standard_error for run in runs]), rel=0.25
    )


@pytest.mark.parametrize("rate", [50, 0.01])
def test_extreme_growth_over_50000_years(rate):
    environment = YearlyMatrices(YEARS * rate)
    paths = stochastic.trajectories(environment, years=50_000, runs=1)
    assert np.isfinite(paths.fan()).all(axis=None)
    assert stochastic.growth_rate(environment).log_rate == approx(
        np.log(rate) + stochastic.growth_rate(YearlyMatrices(YEARS)).log_rate
    )


def test_without_noise_n_wobbles_and_v_does_not():
    paths = stochastic.trajectories(
        stochastic.two_stages(fecundity_sd=0), [100, 0], years=10, runs=1
    )
    assert np.diff(paths.log_value[:, 0]) == approx(0, abs=1e-12)
    assert np.diff(paths.log_size[:, 0])[0] == approx(np.log(0.25))


def test_simulated_counts_against_theory():
    environment = stochastic.two_stages(fecundity_sd=0.1)
    theory, simulated = stochastic.theory(environment), stochastic.simulate_holmes(environment, 5)
    assert simulated["estimate"].tolist() == approx(theory.holmes(range(1, 6)), rel=0.04)
    assert stochastic.studies(environment).mean_from_value == approx(
        theory.environmental_variance, rel=0.04
    )


def test_demographic_variance_against_the_closed_form():
    # u = (2/3, 1/3) and v = (1/2, 2): each class adds the variance of its contribution to V.
    expected = 2 / 3 * 4 * 0.25 * 0.75 + 1 / 3 * (0.25 * 2 + 4 * 0.25)
    assert stochastic.theory(stochastic.two_stages(fecundity_sd=0)).demographic_variance == approx(
        expected
    )


def test_drawn_rates_have_their_means_variances_and_correlation():
    environment = stochastic.two_stages(survival_sd=0.1, fecundity_sd=0.5, correlation=0.6)
    drawn = next(environment.years(np.random.default_rng(0), 200_000))
    varying = drawn[drawn.std(axis=1) > 1e-9]
    assert sorted(varying.mean(axis=1)) == approx([0.5, 2], rel=0.005)
    assert sorted(varying.std(axis=1)) == approx([0.1, 0.5], rel=0.01)
    assert np.corrcoef(varying)[0, 1] == approx(0.6, abs=0.02)


def test_an_impossible_variance_names_the_rate_and_its_limit():
    with pytest.raises(InputError, match=r"adult.*0\.25"):
        VaryingRates([[0, 2], [0.25, 0.5]], [[0, 0], [0, 0.25]], classes=["young", "adult"])


def test_impossible_correlations_are_refused_or_repaired():
    mean = YEARS.mean(axis=0)
    with pytest.raises(InputError, match="cannot all hold"):
        VaryingRates(mean, (mean > 0) * 0.01, correlation=-0.9)
    assert "nearest" in " ".join(
        VaryingRates(mean, (mean > 0) * 0.01, correlation=-0.9, repair=True).notes
    )


def test_a_cyclic_life_gets_a_rate_but_no_structure_theory():
    once = np.array([[0, 0, 12], [0.25, 0, 0], [0, 0.5, 0]])
    environment = YearlyMatrices([once * 0.8, once * 1.2])
    found = stochastic.growth_rate(environment)
    assert found.log_rate == approx(
        np.log(1.5) / 3 + np.log(0.96) / 2, abs=max(3 * found.standard_error, 1e-9)
    )
    with pytest.raises(InputError, match="never settles"):
        stochastic.theory(environment).holmes([1])


def test_survival_above_one_is_given_for_the_highest_year():
    years = [[[0.6, 2], [0.6, 0.5]], [[0.2, 2], [0.2, 0.5]]]
    assert "(1.2 in the highest year)" in YearlyMatrices(years, [[0, 1], [0, 0]]).excess_survival
    assert "(1.2)" in YearlyMatrices(years[:1], [[0, 1], [0, 0]]).excess_survival


def test_a_seed_gives_the_same_years_whichever_eigenvectors_the_processor_finds(monkeypatch):
    def years():
        world = stochastic.VaryingRates(
            [[0, 2], [0.25, 0.5]], [[0, 0.25], [0.01, 0.01]], correlation=0.3
        )
        return popcore.risk.simulate(world, [60, 30], runs=50, years=5).expected_minimum

    first, eigh = years(), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda a: (eigh(a)[0], -eigh(a)[1]))
    assert years() == pytest.approx(first, rel=1e-9)


def test_eq_4a_against_the_closed_form():
    """λ = 1, and the sensitivities to fecundity and adult survival are 1/6 and 2/3."""
    found = stochastic.theory(stochastic.two_stages(survival_sd=0.1, fecundity_sd=0.5))
    shares = np.array([[0, (0.5 / 6) ** 2], [0, (0.2 / 3) ** 2]])
    assert found.shares == approx(shares)
    assert (found.environmental_variance, found.log_rate) == approx(
        (shares.sum(), -shares.sum() / 2)
    )
    assert found.critical_size == approx(found.demographic_variance / shares.sum())


def expected_log_growth(matrices, stay, length=15):
    """log λs for two kinds of year: the last year's growth, over every sequence of years."""
    n, weight, last = np.ones((2, 2)) / 2, np.ones(2) / 2, np.arange(2)
    for _ in range(length):
        weight = np.concatenate([weight * np.where(last == k, stay, 1 - stay) for k in (0, 1)])
        last, n = np.repeat([0, 1], len(n)), np.vstack([n @ a.T for a in matrices])
        growth = n.sum(axis=1)
        n /= growth[:, None]
    return weight @ np.log(growth)


@pytest.mark.parametrize("autocorrelation", [-0.6, 0, 0.7])
def test_small_noise_theory_against_every_sequence_of_years(autocorrelation):
    mean, change = np.array([[0.3, 1.5], [0.4, 0.8]]), np.array([[0, 0.06], [-0.008, 0.004]])
    world = YearlyMatrices([mean + change, mean - change], autocorrelation=autocorrelation)
    log_rate = np.log(plain.eigenvalue(mean))
    loss = expected_log_growth(world.matrices, (1 + autocorrelation) / 2) - log_rate
    found, run = stochastic.theory(world), stochastic.growth_rate(world)
    assert found.log_rate - found.log_mean_rate == approx(loss, rel=0.005)
    assert run.log_rate - log_rate == approx(loss, abs=4 * run.standard_error + 1e-9)
    assert run.standard_error < 0.02 * abs(loss)


@pytest.mark.parametrize("autocorrelation", [0, 0.5])
def test_variances_of_counts_against_a_plain_run(autocorrelation):
    matrices = YEARS.mean(axis=0) + 0.1 * (YEARS - YEARS.mean(axis=0))
    rng, lags = np.random.default_rng(0), [1, 2, 6]
    fresh = np.where(rng.random(60_000) < autocorrelation, 0, np.arange(60_000))
    drawn = rng.choice(3, 60_000)[np.maximum.accumulate(fresh)]
    log_size = plain.log_growth(matrices[drawn])[50:].cumsum()
    theory = stochastic.theory(YearlyMatrices(matrices, autocorrelation=autocorrelation))
    assert theory.holmes(lags) == approx(
        [np.var(log_size[lag:] - log_size[:-lag]) / lag for lag in lags], rel=0.04
    )
    assert theory.long_run_variance == approx(theory.holmes([5000])[0], rel=0.002)


def test_stochastic_elasticities_against_finite_differences_of_a_plain_run():
    years = YEARS[np.random.default_rng(0).choice(3, 20_000)]
    found, base = (
        stochastic.elasticities(YearlyMatrices(YEARS), chains=100),
        plain.log_growth(years),
    )
    for cell in [(0, 2), (1, 0), (2, 2)]:
        raised = years.copy()
        raised[:, *cell] *= 1 + 1e-5
        slope, error = plain.batch_mean((plain.log_growth(raised) - base) / 1e-5)
        assert found.elasticity[cell] == approx(slope, abs=4 * error)
    assert found.elasticity.sum() == approx(1)


def test_scaled_noise_scales_the_variance_by_its_square():
    for world in (YearlyMatrices(YEARS), stochastic.two_stages(survival_sd=0.1)):
        whole, half = (stochastic.theory(one) for one in (world, world.scaled(0.5)))
        assert half.environmental_variance == approx(whole.environmental_variance / 4)
        assert half.mean == approx(whole.mean)


def test_a_fan_has_the_mean_and_the_median_of_its_sizes():
    paths = stochastic.trajectories(YearlyMatrices(YEARS), [10, 0, 5], years=4, runs=51)
    size = np.exp(paths.log_size)
    assert np.exp(paths.fan()[["mean", "median"]].T.to_numpy()) == approx(
        np.array([size.mean(axis=1), np.median(size, axis=1)])
    )
    assert size[0] == approx(15)


def test_the_interval_of_a_simulated_rate_is_that_of_its_chains():
    found = stochastic.growth_rate(YearlyMatrices(YEARS), chains=50)
    half = 1.96 * stats.sem(found.chains)
    assert found.interval == approx((found.chains.mean() - half, found.chains.mean() + half))


@pytest.mark.parametrize("variances", [[0.001, 0.002, 0.003], [0.02, 0.025, 0.03], [0.1] * 3])
def test_the_covariance_of_a_classes_fates_against_their_draws(variances):
    """The second set must be drawn in turn, and the third cannot be met in full."""
    mean, variance = np.array([[0.3, 0, 2], [0.3, 0.5, 0], [0.3, 0.2, 0.6]]), np.zeros((3, 3))
    variance[:, 0] = variances
    world = VaryingRates(mean, variance, np.eye(3, k=2))
    drawn = next(world.years(np.random.default_rng(0), 200_000))
    assert drawn.mean(axis=1) == approx(world.cell_means, abs=0.002)
    assert np.cov(drawn) == approx(world.covariance(np.eye(len(drawn))), abs=0.015 * variances[2])
    assert world.cells.alive(drawn).max() <= 1 + 1e-12
    assert variances[0] == 0.1 or drawn.var(axis=1)[world.cells.columns == 0] == approx(
        variances, rel=0.02
    )


def test_the_nearest_correlations_against_the_closed_form():
    assert copula.nearest_correlation(np.eye(3) * 1.9 - 0.9) == approx(np.eye(3) * 1.5 - 0.5)


def test_the_simulated_autocovariance_and_the_noise_curve_against_theory():
    world = stochastic.two_stages(fecundity_sd=0.1)
    theory, simulated = stochastic.theory(world), stochastic.simulate_holmes(world, 3)
    assert simulated["autocovariance"].tolist() == approx(
        theory.structure_autocovariance([1, 2, 3]), rel=0.1
    )
    assert stochastic.studies(world).mean_from_size == approx(theory.holmes([1])[0], rel=0.08)
    curve = stochastic.against_noise(world, levels=3)
    assert curve["theory"].tolist() == approx(theory.log_rate * np.array([0, 4, 16]))
    assert curve["simulated"].tolist() == approx(curve["theory"].tolist(), rel=0.05)


def test_noise_can_be_scaled_to_nine_tenths_of_the_largest_variance_of_a_beta():
    world = stochastic.two_stages(adult_survival=0.8, survival_sd=0.1)
    assert (0.1 * world.largest_scale()) ** 2 == approx(0.9 * 0.8 * 0.2)
