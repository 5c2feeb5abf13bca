"""Crowding, against closed forms, plain fits and simulations with a known truth."""

import math

import numpy as np
import pytest
from scipy import linalg, optimize, special, stats

import popcore
from popcore import InputError, density
from popcore.density import Growth
from tests import coverage, shared

BOUNCES = shared.ROOT / "tests/core/counts/bounces_back.csv"


def series(path, **columns):
    table = popcore.read(path, "counts", columns).table
    return table["year"].to_numpy(), table["count"].to_numpy(float)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("exponential", 40 * math.e),
        ("ceiling", 100),
        ("ricker", 40 * math.exp(0.6)),
        ("theta_logistic", 40 * math.exp(1 - 0.4**2)),
        ("beverton_holt", 40 * math.e / (1 + (math.e - 1) * 0.4)),
        ("gompertz", 100),
    ],
)
def test_one_year_of_each_model(model, expected):
    assert Growth(model, 1, 100, theta=2).next(40) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("r", "kind", "period"),
    [
        (0.9, "smooth", None),
        (1.1, "overshoot", None),
        (1.99, "overshoot", None),
        (2.01, "cycle", 2),
        (2.6, "cycle", 4),
        (2.8, "chaos", None),
        (3.12, "cycle", 3),
    ],
)
def test_the_ricker_models_road_to_chaos(r, kind, period):
    found = density.behaviour(Growth("ricker", r, 100), 10)
    assert (found.kind, found.period, found.slope) == (kind, period, pytest.approx(1 - r, abs=1e-6))


def test_the_first_doubling():
    assert density.first_doubling(Growth("ricker", 1, 50)) == pytest.approx(2, abs=1e-6)
    assert density.first_doubling(Growth("theta_logistic", 1, 50, 5)) == pytest.approx(
        0.4, abs=1e-6
    )
    assert density.first_doubling(Growth("beverton_holt", 1, 50)) is None
    sizes = density.bifurcation(Growth("ricker", 1, 50), [1.8, 2.2]).round(4).groupby("r")["size"]
    assert sizes.nunique().tolist() == [1, 2]
    assert sizes.mean().tolist() == pytest.approx([50, 50])  # a Ricker cycle averages K


def test_an_allee_threshold_divides_growth_from_loss():
    growth = Growth("ricker", 0.5, 100, allee=10)
    assert [
        density.trajectory(growth, start, 200)["size"].iloc[-1] for start in (9.9, 10.1)
    ] == pytest.approx([0, 100], abs=1e-6)
    rows = density.harvest(growth).equilibria
    assert (rows["size"].tolist(), rows["stable"].tolist()) == (
        pytest.approx([10, 100]),
        [False, True],
    )


@pytest.mark.parametrize("r", [0.1, 0.7, 1.6])
def test_maximum_yields_and_equilibria_have_their_closed_forms(r):
    w, root = special.lambertw(math.exp(1 - r)).real, math.exp(r / 2)
    ricker, holt = (Growth(model, r, 500) for model in ("ricker", "beverton_holt"))
    most = density.maximum_yield(ricker)
    assert (most.size, most.share) == pytest.approx((500 / r * (1 - w), 1 - w), rel=1e-6)
    assert density.maximum_yield(holt).maximum == pytest.approx(500 * (root - 1) / (root + 1))
    assert density.maximum_yield(Growth("ceiling", r, 500)).maximum == pytest.approx(
        500 * -math.expm1(-r)
    )
    assert density.harvest(ricker, share=0.05).stable == pytest.approx(
        500 * (1 + math.log(0.95) / r)
    )
    quota, crowding = 0.5 * density.maximum_yield(holt).maximum, math.expm1(r) / 500
    rows = density.harvest(holt, quota=quota).equilibria
    assert rows["size"].tolist() == pytest.approx(
        sorted(np.roots([crowding, 1 + quota * crowding - root**2, quota]))
    )
    assert (rows["stable"].tolist(), rows["yield"].tolist()) == (
        [False, True],
        pytest.approx([quota] * 2),
    )
    assert density.harvest(holt, quota=2.01 * quota).equilibria.empty


def test_the_chance_of_collapse_in_one_year_is_normal():
    growth = Growth("ricker", 0.5, 100, noise=0.4)
    first = density.collapse(growth, quota=30, share=0.2, threshold=50, years=1, runs=50_000).iloc[
        0
    ]
    exact = stats.norm.cdf(np.log([0.8, 0.625]) / 0.4)
    assert [first["quota"], first["share"]] == pytest.approx(exact, abs=0.006)
    assert first["share_catch"] == pytest.approx(20 * math.exp(0.08), rel=0.01)


def test_the_fits_are_least_squares():
    year, count = series(BOUNCES)
    found, size, change = density.fit(year, count), count[:-1], np.diff(np.log(count))
    theta = found.models.at["theta_logistic", "theta"]
    for model, f, k in (
        ("ricker", size, 3),
        ("gompertz", np.log(size), 3),
        ("theta_logistic", size**theta, 4),
    ):
        line, row = stats.linregress(f, change), found.models.loc[model]
        residual = change - line.intercept - line.slope * f
        deviance = -2 * stats.norm.logpdf(residual, scale=residual.std()).sum()
        assert row["aicc"] == pytest.approx(deviance + 2 * k * 19 / (18 - k))
        assert row["variance"] == pytest.approx(residual @ residual / (20 - k))
        growth = density.fitted_growth(found, model)
        assert growth.log_growth(size) == pytest.approx(change - residual, abs=1e-6)
        assert growth.log_growth(row["capacity"]) == pytest.approx(0, abs=1e-9)


def test_the_limits_of_k_are_fiellers():
    year, count = series(shared.ROOT / "sample_data/simulated_crowded_counts.csv")
    size, change = count[:-1], np.diff(np.log(count))
    (b, a), covariance = np.polyfit(size, change, 1, cov=True)
    for end in density.fit(year, count).capacity_interval:
        error = math.sqrt(np.array([end, 1]) @ covariance @ [end, 1])
        assert abs(a + b * end) / error == pytest.approx(stats.t.ppf(0.975, 27), abs=0.12)


def test_each_risk_is_that_of_a_plain_simulation():
    found = density.fit(*series(BOUNCES))
    table, rng = density.risk(found, threshold=10, years=8, ceiling=60), np.random.default_rng(1)
    for model, row in table.iterrows():
        name = "none" if model == "ceiling" else model
        size, fell = np.full(40_000, 46.0), False
        for _ in range(8):
            size = size * np.exp(
                rng.normal(found.expected(name, size), found.models.at[name, "variance"] ** 0.5)
            )
            size = np.clip(size, 1, 60 if model == "ceiling" else 1e9)
            fell = fell | (size <= 10)
        assert row["risk"] == pytest.approx(fell.mean(), abs=0.012)
        assert row["low"] < row["risk"] < row["high"]


@pytest.mark.parametrize("counting", [0, 0.2])
def test_walks_without_crowding_are_seldom_called_crowded(counting):
    rng = np.random.default_rng(3)
    walks = np.exp(
        rng.normal(0, 0.1, (150, 20)).cumsum(axis=1) + rng.normal(0, counting, (150, 20))
    )
    fits = [density.fit(range(20), count) for count in walks]
    assert np.mean([found.p_with_error < 0.05 for found in fits]) <= 0.07
    assert (np.mean([found.p_exact < 0.05 for found in fits]) > 0.2) == bool(counting)


def test_the_state_space_likelihood_is_the_multivariate_normals():
    year, count = (
        np.delete(part, [3, 11, 12])
        for part in series(shared.ROOT / "sample_data/simulated_counts.csv")
    )
    found = density.state_space(year, count)
    best = np.array(
        [found.a / (1 - found.c), found.c, found.process_variance, found.observation_variance]
    )

    def log_likelihood(mean, c, process, error):
        covariance = process * c ** np.abs(year - year[:, None]) / (1 - c**2) + error * np.eye(
            len(year)
        )
        return stats.multivariate_normal.logpdf(np.log(count), [mean] * len(year), covariance)

    assert log_likelihood(*best) == pytest.approx(found.log_likelihood)
    for nudge in np.random.default_rng(0).normal(1, 0.01, (30, 4)):
        assert log_likelihood(*best * nudge) < found.log_likelihood


def test_hard_cases_get_a_plain_sentence():
    with pytest.raises(density.TooFewChanges, match="consecutive years, and there are 0"):
        density.fit(range(0, 20, 2), range(10, 20))
    assert "zero in 4" in density.fit(range(10), [9, 12, 8, 11, 0, 7, 12, 9, 10, 8]).notes[0]
    faster = density.fit(range(8), [10, 11, 13, 17, 25, 41, 80, 200])
    assert faster.models["capacity"].isna().all()
    assert "no carrying capacity" in faster.notes[-1]
    assert density.risk(faster, threshold=5, years=50)["risk"].max() < 0.01
    with pytest.raises(InputError, match="no carrying capacity"):
        density.fitted_growth(faster, "ricker")


def test_a_series_that_bounces_back_is_told_that_crowding_may_hold_it():
    assert any("hold this population" in note for note in popcore.assess(BOUNCES).notes)


@pytest.mark.parametrize(
    ("name", "columns"),
    [("counts_song_sparrow.csv", {}), ("counts_isle_royale.csv", {"count": "Wolf"})],
)
def test_reference_fits_and_risks(name, columns):
    expected, found = (
        shared.reference("crowding")[name],
        density.fit(*series(shared.field(name), **columns)),
    )
    table = found.models.join(density.risk(found, threshold=5, years=50, bands=False))
    for model, values in expected["models"].items():
        assert table.at[model, "aicc"] == pytest.approx(values["aicc"], abs=0.001)
        assert table.at[model, "risk"] == pytest.approx(values["risk"], abs=0.01)
        assert table.at[model, "capacity"] == pytest.approx(
            values["capacity"] or math.nan, abs=0.01, nan_ok=True
        )
    if "sparrow" in name:
        assert (found.p_exact, found.p_with_error) == (
            pytest.approx(0.012, abs=0.005),
            pytest.approx(0.13, abs=0.02),
        )


def test_the_redstart():
    found = density.state_space(*series(shared.field("counts_redstart.csv")))
    values = (
        found.a,
        found.c,
        found.process_variance,
        found.observation_variance,
        found.log_likelihood,
    )
    assert values == pytest.approx((0.3929, 0.79344, 0.09726, 0.23150, -28.4959), abs=1e-4)
    assert "-28.56" in found.notes[0]


def test_short_walks_with_heavy_counting_error_seldom_pass_for_crowded():
    assert np.mean([coverage._crowding_found(10, 0.1, 0.3, seed)[0] for seed in range(500)]) <= 0.07


def test_a_fitted_model_keeps_its_curve_and_its_noise_as_r_and_k():
    found = density.fit(*series(shared.ROOT / "sample_data/simulated_crowded_counts.csv"))
    for model in ("ricker", "gompertz", "theta_logistic"):
        growth = density.fitted_growth(found, model)
        assert growth.log_growth(found.size) == pytest.approx(found.expected(model, found.size))
        residual = found.change - growth.log_growth(found.size)
        freedom = len(residual) - (3 if model == "theta_logistic" else 2)
        assert growth.noise == pytest.approx(np.sqrt(residual @ residual / freedom))


def test_the_p_for_exact_counts_against_plain_walks():
    year, count = np.arange(16), 100 * np.exp(np.random.default_rng(2).normal(0, 0.2, 16).cumsum())
    change = np.diff(np.log(count))
    walks = np.random.default_rng(1).normal(change.mean(), change.std(), (3000, 15))
    null = [np.corrcoef(np.exp(walk.cumsum() - walk), walk)[0, 1] for walk in walks]
    assert density.fit(year, count).p_exact == pytest.approx(
        np.mean(np.array(null) <= np.corrcoef(count[:-1], change)[0, 1]), abs=0.035
    )


def test_the_state_space_limits_lie_where_the_profile_has_fallen_by_1_92():
    rng, logs = np.random.default_rng(0), [0.0]
    for shock in rng.normal(0, 0.2, 59):
        logs.append(0.5 * logs[-1] + shock)
    logs, lag = 4 + np.array(logs) + rng.normal(0, 0.05, 60), linalg.toeplitz(np.arange(60))
    found = density.state_space(range(60), np.exp(logs))

    def misfit(at, mean):
        c, real = np.tanh(at[0]), special.expit(at[1])
        shape, residual = real * c**lag + (1 - real) * np.eye(60), logs - mean
        total = residual @ np.linalg.solve(shape, residual) / 60
        return (60 * np.log(2 * np.pi * total) + 60 + np.linalg.slogdet(shape)[1]) / 2

    for end in np.log(found.capacity_interval):
        top = -optimize.minimize(misfit, [0.6, 1], args=(end,), method="Nelder-Mead").fun
        assert found.log_likelihood - top == pytest.approx(1.92, abs=0.02)


def test_the_state_space_fit_says_when_it_finds_no_counting_error():
    arc = 100 * np.exp(np.sin(np.arange(80) / 8))
    noisy = arc * np.exp(np.random.default_rng(0).normal(0, 0.3, 80))
    notes = [" ".join(density.state_space(range(80), count).notes) for count in (arc, noisy)]
    assert ["no counting error" in note for note in notes] == [True, False]
