import json
import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import popcore
from popcore import InputError, risk, stochastic, words
from popcore.risk import Management, diffusion, simulation
from popcore.stochastic import YearlyMatrices
from tests import shared

STEADY = YearlyMatrices([[[0, 1], [0.5, 0.5]]])  # (50, 50) stays as it is
SAVED = shared.ROOT / "tests/saved/scenarios_v1.json"


def sizes(years=3, **options):
    return (
        risk.simulate(STEADY, [50, 50], years=years, runs=10, management=Management(**options))
        .fan["median"]
        .tolist()
    )


def test_diffusion_against_the_reference():
    papers = shared.reference("papers")
    for function, key, tolerance in (
        (risk.from_counts, "diffusion_risk", 1e-6),
        (risk.from_variances, "diffusion_risk_with_demographic_variance", 1e-3),
    ):
        for case in papers[key]:
            expected = case.pop("probability")
            assert function(**case) == approx(expected, abs=tolerance)


def test_the_grizzly_against_popbio():
    case = shared.reference("popbio")["grizzly"]
    found = risk.from_series(case["input"]["year"], case["input"]["N"], threshold=20, years=50)
    assert found.probability == approx(case["output"]["extCDF"], rel=1e-5, abs=1e-15)
    assert found.low[-1] < found.risk < found.high[-1]
    assert "long horizon" in " ".join(found.notes)


def test_diffusion_against_the_inverse_gaussian():
    distance = np.log(5)
    expected = stats.invgauss.cdf(40, 0.02 / (0.03 * distance), scale=distance**2 / 0.02)
    assert risk.from_counts(mu=-0.03, variance=0.02, start=100, threshold=20, years=40) == approx(
        expected
    )
    assert risk.from_variances(
        log_rate=-0.03,
        environmental_variance=0.02,
        demographic_variance=1e-9,
        start=100,
        threshold=20,
        years=40,
    ) == approx(expected, abs=1e-3)


def test_a_steep_steady_decline_does_not_overflow():
    assert [
        risk.from_counts(mu=-0.5, variance=1e-6, start=1e6, threshold=1, years=years)
        for years in (20, 30)
    ] == approx([0, 1])


def test_branching_extinction_against_the_reference():
    for case in shared.reference("papers")["branching_extinction"]:
        births = np.array(case["fecundity"])
        environment = YearlyMatrices([births + case["survival"]], births > 0)
        found = risk.simulate(
            environment,
            case["start"],
            years=case["years"],
            threshold=1,
            runs=40_000,
            demographic=True,
        )
        assert found.risk == approx(case["probability"], abs=3 * 0.5 / 200)


def test_hudsonia():
    environment = YearlyMatrices(
        popcore.read(shared.field("matrices_hudsonia.csv"), "matrices").table
    )
    found = risk.simulate(
        environment,
        [4264, 3, 30, 16, 25, 5],
        years=50,
        threshold=10,
        runs=20_000,
        counted=[0, 1, 1, 1, 1, 1],
    )
    assert found.risk == approx(0.454, abs=0.02)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [100, 100, 100, 100]),
        ({"survival": 0.5, "reproduction": 0.5}, [100, 50, 25, 12.5]),
        ({"survival": 4, "reproduction": 0}, [100, 100, 100, 100]),
        ({"reproduction": 3, "ceiling": 120}, [100, 120, 120, 120]),
        ({"halving": 100}, [100, 75, 37.5 + 50 * 0.5**0.75]),
        ({"halving": 100, "crowded_survival": 1}, [100, 50, 50 * 0.5**0.5]),
        ({"catastrophe_chance": 1, "catastrophe_survival": 0.1}, [100, 10, 1, 0.1]),
        ({"removals": [0, 10]}, [100, 90, 75]),
        ({"removals": 1000}, [100, 0, 0]),
        ({"releases": [10, 0]}, [100, 110, 115]),
    ],
)
def test_management_against_known_sizes(options, expected):
    assert sizes(len(expected) - 1, **options) == approx(expected)


def test_catastrophes_against_the_geometric_law():
    found = risk.simulate(
        STEADY,
        [50, 50],
        years=10,
        threshold=60,
        runs=20_000,
        management=Management(catastrophe_chance=0.1),
    )
    assert found.probability == approx(1 - 0.9 ** np.arange(1, 11), abs=0.012)
    assert found.median_time == 7


def test_only_counted_classes_count():
    assert [
        risk.simulate(STEADY, [50, 50], years=2, threshold=60, runs=10, counted=counted).risk
        for counted in ([1, 1], [0, 1])
    ] == [0, 1]


def test_bootstrap_matrices_widen_the_interval():
    samples = (
        np.array([[[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]]])
        * np.linspace(0.9, 1.1, 100)[:, None, None, None]
    )
    found = risk.simulate(STEADY, [50, 50], years=30, threshold=50, runs=2000, samples=samples)
    assert found.risk == approx(np.mean(np.linspace(0.9, 1.1, 100) ** 30 < 0.5), abs=0.03)
    assert (found.uncertainty, found.interval) == ("parameters", approx((0, 1), abs=0.01))


def test_one_matrix_warns_and_excess_survival_stops_demographic_chance():
    assert "understates" in " ".join(risk.simulate(STEADY, [5, 5], runs=10).notes)
    with pytest.raises(InputError, match="above 1"):
        risk.simulate(
            YearlyMatrices([[[0.6, 2], [0.6, 0.5]]], [[0, 1], [0, 0]]), [5, 5], demographic=True
        )


def test_no_events_is_not_zero_risk():
    assert (words.chance(0, 5000), words.chance(0, 100), words.chance(1, 5000)) == (
        "below 0.1%",
        "below 5%",
        "above 99.9%",
    )


def test_scenarios_share_their_years():
    plans = {"a": Management(), "b": Management(), "c": Management(reproduction=1.001)}
    table = risk.compare(
        risk.Scenarios(stochastic.two_stages(), [60, 30], plans, threshold=40, runs=500)
    ).table
    assert (
        table.at["a", "risk"]
        == table.at["b", "risk"]
        >= table.at["c", "risk"]
        > table.at["a", "risk"] - 0.02
    )


def test_viable_sizes_against_closed_forms():
    found = risk.viable_by_simulation(
        YearlyMatrices([[[0.9]]]), [1], years=20, threshold=10, runs=200
    )
    assert found.size == approx(10 / 0.9**20, rel=0.02)
    walk = risk.from_parameters(
        log_rate=0, environmental_variance=0.01, start=100, threshold=20, years=100
    )
    assert risk.viable_by_diffusion(walk, 0.05).size == np.ceil(20 * np.exp(1.959964))


def test_memory_does_not_grow_with_runs():
    peaks = []
    for runs in (20_000, 100_000):
        tracemalloc.start()
        risk.simulate(stochastic.two_stages(), [60, 30], years=30, runs=runs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_a_saved_file_of_version_1_opens_whole():
    again = json.loads(risk.dumps(risk.load(SAVED)))
    original = json.loads(SAVED.read_text(encoding="utf-8"))
    unknown = {"census": None, "first_year_survival": None, "step": 1}
    assert again == original | {
        "version": 2,
        "popcore": again["popcore"],
        "environment": original["environment"] | unknown,
        "scenarios": [plan | {"first_year_survival": None} for plan in original["scenarios"]],
    }


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("v1", [[0.58, 11.755], [0.90375, 4.21875]]),
        ("v1_guessed", [[0.922, 42.268866160377875], [1.0, 0.000935301784438759]]),
        ("v2", [[0.218, 25.27], [0.028, 32.608]]),
    ],
)
def test_a_saved_file_gives_the_numbers_that_its_release_gave(name, numbers):
    saved = risk.load(SAVED.with_name(f"scenarios_{name}.json"))
    for setup in (saved, risk.loads(risk.dumps(saved))):
        table = risk.compare(setup).table[["risk", "expected_minimum"]]
        assert table.to_numpy() == approx(np.array(numbers), rel=1e-12)


@pytest.mark.parametrize(
    "change",
    [
        {"version": 99},
        {"format": "other"},
        {"surprise": 1},
        {"years": "many"},
        {"runs": 10**12},
        {"scenarios": []},
    ],
)
def test_a_damaged_file_is_refused(change):
    with pytest.raises(InputError):
        risk.loads(json.dumps(json.loads(SAVED.read_text(encoding="utf-8")) | change))


def test_the_fast_first_passage_is_the_careful_one():
    rng = np.random.default_rng(0)
    mu, distance = rng.normal(0, 0.2, 500), rng.uniform(-0.2, 5, 500)
    variance = 10 ** rng.uniform(-7, 0, 500) * (rng.random(500) > 0.05)
    careful = diffusion.first_passage(mu, variance, distance, np.arange(1, 81)[:, None])
    assert diffusion.first_passage_by_year(mu, variance, distance, 80) == pytest.approx(
        careful, abs=1e-12
    )


def test_a_forecast_cut_short_is_the_forecast_for_that_horizon():
    series = range(12), [50, 55, 48, 0, 52, 47, 41, 45, 30, 22, 18, 11]
    cut = risk.within(risk.forecast(*series, threshold=5, years=300), 9)
    direct = risk.forecast(*series, threshold=5, years=9)
    assert (cut.risk, cut.interval, cut.textbook) == (direct.risk, direct.interval, direct.textbook)
    assert (cut.notes, cut.fan.equals(direct.fan)) == (direct.notes, True)


@pytest.mark.parametrize("mu", [-0.2, -0.02, 0, 0.02, 0.2])
def test_the_risk_is_the_integral_of_the_first_passage_density(mu):
    d, variance = np.log(3), 0.09

    def density(t):
        return d / t * stats.norm.pdf(d + mu * t, scale=np.sqrt(variance * t))

    setting = {"start": 60, "threshold": 20, "years": 25}
    expected = integrate.quad(density, 0, 25)[0]
    assert risk.from_counts(mu=mu, variance=variance, **setting) == approx(expected)
    found = risk.from_parameters(log_rate=mu, environmental_variance=variance, **setting)
    assert found.risk == approx(expected)
    assert np.log(
        found.fan.loc[25, ["lower_quartile", "median", "upper_quartile"]]
    ).tolist() == approx(stats.norm.ppf([0.25, 0.5, 0.75], np.log(60) + 25 * mu, 1.5), abs=0.25)


@pytest.mark.parametrize("log_rate", [-0.05, 0.04])
def test_demographic_variance_against_a_plain_simulation(log_rate):
    """A Brownian bridge gives the chance of a touch between two steps."""
    rng, x, safe, dt = np.random.default_rng(0), np.full(40_000, np.log(4)), np.ones(40_000), 0.1
    for _ in range(200):
        part = 1.5 / (5 * np.exp(x))
        variance = (0.02 + part) * dt
        after = np.maximum(rng.normal(x + (log_rate - part / 2) * dt, np.sqrt(variance)), 0)
        x, safe = after, safe * -np.expm1(-2 * x * after / variance)
    assert risk.from_variances(
        log_rate=log_rate,
        environmental_variance=0.02,
        demographic_variance=1.5,
        start=20,
        threshold=5,
        years=20,
    ) == approx(1 - safe.mean(), abs=0.008)


def test_a_series_gives_the_risk_of_its_own_drift_and_variance():
    count = np.array([50, 55, 48, 44, 52, 47, 41, 45])
    change = np.diff(np.log(count))
    mu, variance, d = change.mean(), change.var(ddof=1), np.log(45 / 20)
    expected = stats.invgauss.cdf(30, variance / (-mu * d), scale=d**2 / variance)
    found = risk.from_series(range(8), count, threshold=20, years=30, resamples=20_000)
    assert found.risk == approx(expected)
    assert risk.forecast(range(8), count, threshold=20, years=30).textbook == approx(expected)
    shares = [0.1, 0.5, 0.9]
    assert np.quantile(found.log_rates, shares) == approx(
        stats.t.ppf(shares, 6, mu, np.sqrt(variance / 7)), abs=0.002
    )
    assert np.quantile(found.variances, shares) == approx(
        6 * variance / stats.chi2.isf(shares, 6), rel=0.03
    )


def test_extinction_by_chance_against_the_generating_function():
    lost = np.zeros(2)  # the chance that the line of one juvenile, or of one adult, has ended
    for _ in range(8):
        lost = np.array([0.6 + 0.4 * lost[1], (0.3 + 0.7 * lost[1]) * np.exp(0.8 * (lost[0] - 1))])
    world = YearlyMatrices([[[0, 0.8], [0.4, 0.7]]])
    found = risk.simulate(world, [2, 1], years=8, runs=40_000, demographic=True)
    assert found.risk == approx(lost[0] ** 2 * lost[1], abs=0.007)
    exact = stats.binomtest(round(found.risk * 40_000), 40_000).proportion_ci()
    assert found.interval == approx(tuple(exact))


def test_the_expected_minimum_against_the_runs():
    found = risk.simulate(stochastic.two_stages(), [60, 30], years=10, runs=1500, keep_runs=True)
    assert found.expected_minimum_interval == approx(
        found.minimum.mean() + np.array([-1.96, 1.96]) * stats.sem(found.minimum)
    )


def test_the_spread_between_samples_against_a_known_beta():
    rng = np.random.default_rng(0)
    events = rng.binomial(4, rng.beta(3, 7, (100_000, 1)))
    assert simulation._between_samples(events, np.full(100_000, 4))[:, 0] == approx(
        stats.beta.interval(0.95, 3, 7), abs=0.01
    )


@pytest.mark.parametrize(("runs", "covers"), [(19, "simulation"), (20, "parameters")])
def test_samples_need_two_runs_each_to_show_their_spread(runs, covers):
    samples = np.array([[[[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]]]] * 10)
    found = risk.simulate(STEADY, [50, 50], years=2, runs=runs, samples=samples)
    assert (found.uncertainty, "under 20 runs" in " ".join(found.notes)) == (covers, runs < 20)


@pytest.mark.parametrize("start", [40, 60])
def test_a_start_below_the_threshold_is_named(start):
    setting = {"threshold": 50, "years": 2}
    for found in (
        risk.simulate(STEADY, [start / 2] * 2, runs=5, **setting),
        risk.from_parameters(log_rate=0, environmental_variance=0, start=start, **setting),
    ):
        assert ("threshold already" in " ".join(found.notes), found.risk) == (start < 50,) * 2


def test_the_band_of_a_study_comes_from_its_censuses():
    """Twelve years give six changes, whose variance is σe² + σd²/N = 0.05."""
    given = {"log_rate": 0.01, "environmental_variance": 0.04, "demographic_variance": 0.5}
    given |= {"start": 100, "threshold": 20, "years": 3}
    found = risk.from_parameters(**given, study_years=12, study_size=50, step=2, resamples=4000)
    shares = [0.1, 0.5, 0.9]
    assert np.quantile(found.log_rates, shares) == approx(
        stats.t.ppf(shares, 5, 0.01, np.sqrt(0.05 / 12)), abs=0.005
    )
    assert np.quantile(found.variances, shares) == approx(
        5 * 0.05 / stats.chi2.isf(shares, 5) - 0.01, rel=0.06
    )
    assert (found.uncertainty, risk.from_parameters(**given).uncertainty) == (
        "parameters",
        "nothing",
    )


def test_the_limits_of_a_viable_size_are_those_of_the_risk():
    given = {"log_rate": 0, "environmental_variance": 0.01, "threshold": 20, "years": 30}
    found = risk.viable_by_diffusion(risk.from_parameters(**given, start=50, study_years=30), 0.1)
    for size, end in ((found.low, 0), (found.high, 1)):
        at = risk.from_parameters(**given, start=size, study_years=30)
        assert at.interval[end] == approx(0.1, abs=0.025)


@pytest.mark.parametrize(("mu", "expected"), [(-0.1, 1), (-0.01, 0), (0.1, 0)])
def test_with_no_variance_the_drift_alone_decides(mu, expected):
    assert risk.from_counts(mu=mu, variance=0, start=100, threshold=20, years=30) == expected


def test_a_huge_population_with_demographic_chance_follows_its_mean():
    found = risk.simulate(STEADY, [1e12, 1e12], years=3, runs=5, demographic=True)
    assert found.fan["median"].tolist() == approx([2e12] * 4)


def test_a_long_fan_has_the_variance_of_its_years():
    found = risk.from_parameters(
        log_rate=0, environmental_variance=0.01, start=1e9, threshold=1, years=900
    )
    assert np.log(found.fan.at[900, "high"] / found.fan.at[900, "low"]) == approx(
        3.92 * 3, rel=0.12
    )


def test_counting_error_starts_the_risk_from_the_last_smoothed_size():
    series = range(8), [90, 55, 78, 44, 62, 37, 51, 30]
    found = risk.from_series(*series, threshold=5, years=10, counting_error=True)
    assert found.start == approx(popcore.trend.state_space(*series).smoothed[-1])
