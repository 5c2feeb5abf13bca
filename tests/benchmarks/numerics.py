"""The mathematics against the usual ways. Each first checks that both give the same answer."""

import warnings
from functools import partial
from itertools import combinations

import matpopmod
import numpy as np
import pandas as pd
import statsmodels.api as sm
from numpy.testing import assert_allclose

import popcore
from popcore import lotka, matrix, plc, risk, sites, stochastic, trend
from popcore.sites import choosing
from popcore.vital_rates import likelihood, simulation
from tests import coverage, plain, shared
from tests.benchmarks.measure import faster, seconds, timed
from tests.coverage import walk

STEPS = 50_000


def hudsonia():
    environment = stochastic.YearlyMatrices(
        popcore.read(shared.field("matrices_hudsonia.csv"), "matrices").table
    )
    years = np.random.default_rng(0).choice(environment.matrices, STEPS)
    found, ours = timed(lambda: stochastic.growth_rate(environment))
    growth, baseline = timed(lambda: plain.log_growth(years))
    mean, error = plain.batch_mean(growth)
    assert abs(found.log_rate - mean) < 3 * error
    faster(
        "log λs of Hudsonia, at equal standard error",
        ours * (found.standard_error / error) ** 2,
        baseline,
        5000,
    )


def grear():
    """The baseline gets each model's true means and variances, and is timed on one replicate."""
    top, rng = [0, 0, 2, 2, 2], np.random.default_rng(0)
    survival = plc.weibull_survival(0.3)
    stages = [(survival, [0, 1, 2, 3])]
    for split in (2, 1):
        pooled = plc.compare(survival, top, split)
        stages.append(
            (
                np.array([pooled.juvenile_survival, pooled.adult_survival]),
                [int(age >= split) for age in range(4)],
            )
        )

    def usual():
        rates = []
        for mean, ages in stages:
            years = np.tile(plain.leslie(survival, top), (STEPS, 1, 1))
            years[:, [1, 2, 3, 4], [0, 1, 2, 3]] = plain.beta(
                rng, mean, (0.02 * mean / 3.92) ** 2, (STEPS, len(mean))
            )[:, ages]
            rates.append(np.exp(plain.log_growth(years)[100:].mean()))
        return rates

    found, ours = timed(lambda: plc.experiment(0.3))
    rates, baseline = timed(usual)
    assert_allclose(np.median([found.leslie, found.plc, found.modified], axis=1), rates, atol=0.002)
    assert found.relative_error.max() <= 1
    faster("Grear's experiment, one b", ours, 1000 * baseline, 500)


def eigen():
    rng = np.random.default_rng(0)
    fates, births = (
        rng.uniform(0.01, 0.19, (1000, 5, 5)),
        rng.uniform(0, 2, (1000, 5, 5)) * (np.arange(5) == 0)[:, None],
    )

    def usual():
        models = [matpopmod.MPM(S=s, F=f) for s, f in zip(fates, births, strict=True)]
        return [(model.lmbd, model.sensitivities, model.elasticities) for model in models]

    found, ours = timed(lambda: matrix.analyse_many(fates + births), 9)
    peer, baseline = timed(usual)
    for value, expected in zip(
        (found.growth_rate, found.sensitivity, found.elasticity),
        zip(*peer, strict=True),
        strict=True,
    ):
        assert_allclose(value, expected, rtol=1e-7)
    faster("1,000 matrices: λ, sensitivities, elasticities", ours, baseline, 15)


def demography():
    fates, births = np.array([[0, 0, 0], [0.5, 0, 0], [0, 0.6, 0.7]]), np.eye(3, k=2)
    environment, model, start = (
        stochastic.YearlyMatrices([fates + births], births),
        matpopmod.MPM(S=fates, F=births),
        [40, 20, 40],
    )
    found, ours = timed(
        lambda: risk.simulate(
            environment, start, years=100, threshold=50, runs=1000, demographic=True
        ),
        9,
    )
    with warnings.catch_warnings(action="ignore"):
        runs, baseline = timed(lambda: model.stochastic_trajectories(start, 100, 1000), 1)
    assert (
        abs(found.risk - np.mean([run.Y.sum(axis=1).min() < 50 for run in runs]))
        < 3 * 0.5 / 500**0.5
    )
    faster("1,000 runs of 100 years, demographic chance", ours, baseline, 50)


def bootstrap():
    model = lotka.solve(
        early_survival=0.44, reproduction=0.35, adult_survival=0.94, first_age=4, last_age=20
    )
    samples = lotka.from_sizes(model, early_survival=100, reproduction=100, adult_survival=100)

    def usual():
        rng = np.random.default_rng(1)
        drawn = (
            np.array(
                [
                    rng.binomial(100, 0.44, 10_000),
                    rng.poisson(35, 10_000),
                    rng.binomial(100, 0.94, 10_000),
                ]
            )
            / 100
        )
        return [plain.lotka(*rates, 4, 20) for rates in drawn.T.tolist()]

    found, ours = timed(lambda: lotka.bootstrap(samples), 15)
    peer, baseline = timed(usual)
    assert_allclose(found.interval, np.quantile(peer, [0.025, 0.975]), atol=0.004)
    faster("Lotka bootstrap, 10,000 resamples", ours, baseline, 20)


def subsets():
    rng, names = np.random.default_rng(0), list("abcdefghij")
    x, year = rng.normal(size=(50, 10)), np.arange(50.0)
    y = 5 + 0.01 * year + 0.2 * x[:, 0] + rng.normal(0, 0.2, 50)
    table = pd.DataFrame(x, columns=names).assign(year=year, count=np.exp(y))

    def usual():
        return [
            sm.OLS(y, np.column_stack([np.ones(50), year, x[:, chosen]])).fit().rsquared
            for size in range(11)
            for chosen in map(list, combinations(range(10), size))
        ]

    found, ours = timed(lambda: trend.all_subsets(table, names), 15)
    peer, baseline = timed(usual)
    assert_allclose(np.sort(found.models["r_squared"]), np.sort(peer))
    faster("All subsets of 10 covariates", ours, baseline, 20)


def gross():
    data = [simulation.draw(np.random.default_rng(n), 500, n) for n in (50, 100, 200)]
    fits, ours = timed(lambda: [simulation.fit_sets(*sets) for sets in data])
    with np.errstate(all="ignore"):
        peer, baseline = timed(
            lambda: [
                plain.nelder_mead(*one, np.array(simulation.EDGES))
                for sets in data
                for one in zip(*sets, strict=True)
            ],
            1,
        )
    faster("Gross's study, 1,500 data sets", ours, baseline, 10)
    for kind in simulation.CURVES:
        parts = [fit[kind] for fit in fits]
        reached = [
            likelihood.kernel(part.sample.totals, part.sample.n, part.candidates[1].expected)
            for part in parts
        ]
        gain = np.concatenate(reached) - [one[kind] for one in peer]
        print(
            f"  {kind}: log-likelihood higher by over 0.01 in {(gain > 0.01).sum()} fits, lower "
            f"in {(gain < -0.01).sum()}; mean gain {np.nanmean(gain):+.3f}, worst "
            f"{np.nanmin(gain):+.3f}"
        )


def counts():
    rng = np.random.default_rng(0)

    def answer(count, error):
        trend.assess(range(len(count)), count, error)
        risk.forecast(range(len(count)), count, threshold=50, years=50, standard_error=error)

    for length in (40, 2000):
        count = walk(rng, length, 0, 0.05, 0.1)[1]
        plain_time, with_errors = (
            seconds(timed(partial(answer, count, e), 5)[1]) for e in (None, count / 10)
        )
        print(f"  Verdict and risk, {length:,} counts: {plain_time}; {with_errors} with errors")


def many_sites():
    rng = np.random.default_rng(0)

    def answer(table):
        found = sites.combine(table)
        trend.assess(found.year, found.count, **choosing.uncertainty(found))
        risk.forecast(found.year, found.count, fall=0.8, years=50, **choosing.uncertainty(found))
        return found.method

    for own in (0, 0.3):
        steps = rng.normal(0, 0.1, 50) + rng.normal(0, own, (1000, 50))
        count = rng.poisson(np.exp(rng.normal(4, 1, (1000, 1)) + steps.cumsum(axis=1))) * 1.0
        count[rng.random(count.shape) < 0.3] = np.nan
        method, time = timed(partial(answer, coverage.as_table(count)))
        print(f"  Verdict and risk, 1,000 sites by 50 years, {method}: {seconds(time)}")


ALL = (hudsonia, grear, eigen, demography, bootstrap, subsets, gross, counts, many_sites)
