"""How often the 95% intervals catch a known truth: `python run.py bench coverage`."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from popcore import (
    density,
    lotka,
    red_list,
    reproductive_value,
    risk,
    sites,
    stochastic,
    trend,
    vital_rates,
)
from popcore.assessment import evidence
from popcore.vital_rates.simulation import EDGES, SEED_BANK
from tests import plain

_RICKER = density.Growth("ricker", 0.4, 100, noise=0.3)


def monitoring_records(rng, animals):
    """Grizzly-like animals. Adults are followed for up to five years, and mothers for three."""
    death = rng.geometric(0.06, animals)
    return pd.DataFrame(
        {
            "sample": np.repeat(["adult", "early", "reproduction"], animals),
            "years": np.r_[np.minimum(death, 5), np.full(animals, 4), np.full(animals, 3)],
            "events": np.r_[death <= 5, rng.random(animals) > 0.44, rng.poisson(3 * 0.35, animals)],
        }
    )


def _report(case, trials):
    for name in trials[0]:
        caught = np.mean(
            [low <= truth <= high for truth, (low, high) in (trial[name] for trial in trials)]
        )
        print(f"| {case} | {name} | {caught:.1%} of {len(trials):,} |", flush=True)


def _herd(years, start, seed):
    herd = reproductive_value.simulate_herd(years, start, seed)
    found = reproductive_value.estimate(herd.records, herd.census, resamples=500, seed=seed)
    names = {"s": "log_rate", "σe²": "environmental_variance", "σd²": "demographic_variance"}
    return {
        label: (getattr(herd, name), getattr(found, f"{name}_interval"))
        for label, name in names.items()
    }


def _rates(animals, seed):
    samples = lotka.from_records(
        monitoring_records(np.random.default_rng(seed), animals), first_age=4, last_age=20
    )
    truth = plain.lotka(0.44, 0.35, 0.94, 4, 20)
    return {
        "λ, bootstrap": (truth, lotka.bootstrap(samples, 2000, seed).interval),
        "λ, delta method": (truth, lotka.delta(samples).interval),
    }


def walk(rng, counts, mu, sigma, tau):
    """True sizes from 500, and their counts. `tau` may differ from count to count."""
    size = 500 * np.exp(np.r_[0, rng.normal(mu, sigma, counts - 1).cumsum()])
    return size, size * np.exp(rng.normal(0, tau, counts))


def _counts(counts, sigma, tau, seed):
    """Which of one simulated series' intervals hold, and whether it raised an alarm."""
    rng, mu, year = np.random.default_rng([seed, counts, round(100 * sigma)]), -0.02, range(counts)
    size, count = walk(rng, counts, mu, sigma, tau)
    found = trend.assess(year, count)
    horizon = {"threshold": size[-1] / 3, "years": 30}
    band = risk.forecast(year, count, **horizon, draws=1000, seed=seed).interval
    each = tau * rng.uniform(0.5, 1.5, counts)
    uneven = size * np.exp(rng.normal(0, each))
    known = trend.assess(year, uneven, uneven * np.sqrt(np.expm1(each**2)))
    truths = [np.exp(mu)] * 3 + [
        risk.from_counts(mu=mu, variance=sigma**2, start=size[-1], **horizon)
    ]
    spans = [one.growth_rate_interval for one in (found, known, found.regression)] + [band]
    held = [low <= truth <= high for truth, (low, high) in zip(truths, spans, strict=True)]
    return [*held, bool(found.turns), bool(known.turns)]


def counts(series=1000):
    print(
        "| σ | τ | Counts | λ | λ, errors given | Regression | Risk | Turn | Turn, errors given |"
    )
    with ProcessPoolExecutor() as pool:
        for sigma, tau in ((0.03, 0.2), (0.05, 0.05), (0.1, 0), (0.1, 0.1), (0.15, 0.3)):
            for length in (10, 15, 25, 40):
                trials = pool.map(partial(_counts, length, sigma, tau), range(series), chunksize=50)
                shares = " | ".join(f"{share:.1%}" for share in np.mean(list(trials), axis=0))
                print(f"| {sigma} | {tau} | {length} | {shares} |", flush=True)
    rng = np.random.default_rng(0)
    for length in (25, 29, 40):
        made = (walk(rng, length, np.log(0.95), 0.03, 0.2)[1] for _ in range(4 * series))
        shown = np.mean([trend.assess(range(length), one).verdict == "declining" for one in made])
        print(
            f"| A 5% decline, σ 0.03, τ 0.2 | {length} counts | shown in {shown:.1%} |", flush=True
        )


def _plants(truth, seed):
    built = vital_rates.build(
        vital_rates.fit_all(
            vital_rates.simulate_plants(200, seed),
            vital_rates.Plan(
                EDGES,
                models={
                    kind: ["separate", curve]
                    for kind, curve in vital_rates.simulation.CURVES.items()
                },
            ),
        ),
        SEED_BANK,
    )
    return {"λ, bootstrap": (truth, vital_rates.bootstrap(built, 200, seed).interval)}


STAGES = np.array([[0, 0.6], [0.5, 0.7]])  # λ = 1; adults' offspring are all recruits


def yearly_records(rng, years, each, effect):
    """Juveniles and adults, whose rates all move with one year effect of this CV."""
    year, adult = np.repeat(np.arange(years), each), np.arange(years * each) % 2 == 1
    luck = 1 + effect * np.sqrt(3) * rng.uniform(-1, 1, years)[year]
    survived = rng.random(len(year)) < np.where(adult, 0.7, 0.5) * luck
    return pd.DataFrame(
        {
            "year": year,
            "stage": np.where(adult, "adult", "juvenile"),
            "stage_next": np.where(survived, "adult", None),
            "survived": survived * 1.0,
            "offspring": rng.poisson(adult * 0.6 * luck),
        }
    )


def pooled(records):
    rates = vital_rates.fit_all(records, vital_rates.Plan(stages=["juvenile", "adult"]))
    return vital_rates.build(rates, vital_rates.Recruitment(1))


_HORIZON = {"start": [60, 100], "years": 30, "threshold": 100, "demographic": True}


def _years(years, each, effect, truth, seed):
    built = pooled(yearly_records(np.random.default_rng([seed, years]), years, each, effect))
    found, model = vital_rates.bootstrap(built, 200, seed), built.averaged
    world = stochastic.YearlyMatrices([model.matrix], model.reproduction)
    band = risk.simulate(world, **_HORIZON, runs=2000, samples=found.samples, seed=seed).interval
    pairs = ((1, found.interval), (1, found.individuals_interval), (truth, band))
    return [low <= value <= high for value, (low, high) in pairs]


def _noise(each, effect, seed):
    records = yearly_records(np.random.default_rng(seed), 8, each, effect)
    found = vital_rates.yearly_variation(records, pooled(records), seed=seed)
    return [stochastic.theory(one).environmental_variance for one in (found.raw, found.corrected)]


def years(studies=400):
    truth = risk.simulate(stochastic.YearlyMatrices([STAGES]), **_HORIZON, runs=100_000).risk
    print(f"| Years | Each | CV | λ | λ from individuals | Risk (truly {truth:.0%}) |")
    with ProcessPoolExecutor() as pool:
        for setting in ((4, 200, 0.2), (8, 200, 0.2), (4, 60, 0.1), (4, 200, 0), (8, 60, 0)):
            trials = pool.map(partial(_years, *setting, truth), range(studies), chunksize=20)
            shares = [f"{share:.1%}" for share in np.mean(list(trials), axis=0)]
            print(f"| {' | '.join(map(str, (*setting, *shares)))} |", flush=True)
        for effect in (0, 0.18):
            raw, corrected = np.median(
                list(pool.map(partial(_noise, 30, effect), range(studies))), axis=0
            )
            print(
                f"| 8 years of 30, true σe² {effect**2:.4f} | median raw {raw:.4f} | "
                f"corrected {corrected:.4f} |"
            )


def _matrices(count, truth, seed):
    world = stochastic.YearlyMatrices(_bird_years(np.random.default_rng(seed), count))
    return {"λs": (truth, evidence.of_environment(world, seed).growth_rate_interval)}


def _bird_years(rng, count):
    years = np.zeros((count, 2, 2))
    years[:, 0, 1], years[:, 1] = rng.gamma(6, 0.15, count), rng.beta(12, 8, (count, 1))
    return years


def matrices():
    many = stochastic.YearlyMatrices(_bird_years(np.random.default_rng(2**31), 50_000))
    truth = stochastic.growth_rate(many).growth_rate
    for count in (4, 10):
        _report(f"{count} yearly matrices", [_matrices(count, truth, seed) for seed in range(1000)])


def _crowding_found(years, real, counting, seed):
    rng = np.random.default_rng(seed)
    log_count = rng.normal(0, real, years).cumsum() + rng.normal(0, counting, years)
    found = density.fit(range(years), 100 * np.exp(log_count), seed)
    return found.p_with_error < 0.05, found.p_exact < 0.05, found.models["aicc"].idxmin() != "none"


def _ricker(years, counting, truth, seed):
    size = density.trajectory(_RICKER, 100, years - 1, seed + 1)["size"]
    count = size * np.exp(np.random.default_rng([seed, 1]).normal(0, counting, years))
    found = density.fit(range(years), count, seed)
    ricker = replace(found, curves={"ricker": found.curves["ricker"]})
    band = density.risk(ricker, threshold=35, years=30, start=100, runs=2000, seed=seed).iloc[0]
    return {
        "K": (100, found.capacity_interval),
        "Ricker risk": (truth, (band["low"], band["high"])),
        "Crowding shown": (0, (0 if found.verdict == "crowded" else 1, 1)),
    }


def crowding(series=500):
    print("| Walk: years, real and counting SD | With error | Exact | AICc |")
    truth = density.collapse(_RICKER, quota=0, share=0, threshold=35, years=30, runs=200_000)
    with ProcessPoolExecutor() as pool:
        for setting in product((10, 25, 40), (0.1, 0.4), (0, 0.1, 0.3)):
            trials = pool.map(partial(_crowding_found, *setting), range(series), chunksize=50)
            print(
                f"| {setting} | {' | '.join(f'{s:.1%}' for s in np.mean(list(trials), axis=0))} |"
            )
        for setting in ((15, 0), (30, 0), (30, 0.2)):
            risk_is = truth["quota"].iloc[-1]
            trials = pool.map(partial(_ricker, *setting, risk_is), range(series), chunksize=50)
            _report(f"Ricker {setting}, true risk {risk_is:.0%}", list(trials))


def main():
    for length, start in ((12, 40), (25, 60)):
        _report(
            f"Herd of {start}, {length} years", [_herd(length, start, seed) for seed in range(500)]
        )
    for animals in (30, 100):
        _report(
            f"{animals} animals in each sample", [_rates(animals, seed) for seed in range(1000)]
        )
    truth = plain.eigenvalue(vital_rates.study(50, 10).truth)
    _report("200 plants", [_plants(truth, seed) for seed in range(100)])
    matrices()
    crowding()
    counts()
    years()


def as_table(count, first=2001):
    """Counts given as [site, year], with NaN for gaps."""
    site, year = np.nonzero(~np.isnan(count))
    names = [f"Site {number + 1}" for number in site]
    return pd.DataFrame({"site": names, "year": first + year, "count": count[site, year]})


def of_sites(sets, rng, *, colonies, missing, correlation, years=25, error=0.1):
    """How often the 95% intervals of the last total, and of its fall in 15 years, hold the truth.

    Colonies have SD 0.15, and drifts around −0.02 with SD 0.03.
    """
    caught = []
    for seed in range(sets):
        noise = np.sqrt(correlation) * rng.standard_normal(years)
        noise = noise + np.sqrt(1 - correlation) * rng.standard_normal((colonies, years))
        drift, start = rng.normal([-0.02, 7], [0.03, 1], (colonies, 2)).T[:, :, None]
        true = np.exp(start + (drift + 0.15 * noise).cumsum(axis=1))
        count = true * np.exp(rng.normal(0, error, true.shape))
        count[rng.random(true.shape) < missing] = np.nan
        found, whole = sites.total(as_table(count, 0), seed), true.sum(axis=0)
        size, last = found.size, int(found.size.index[-1])
        fall = red_list.reduction(size.index, size["median"], 5, seed=seed, paths=found.paths).past
        caught.append(
            [
                size.at[last, "low"] <= whole[last] <= size.at[last, "high"],
                fall.interval[0] <= 1 - whole[last] / whole[last - 15] <= fall.interval[1],
            ]
        )
    return dict(zip(("total", "fall"), np.mean(caught, axis=0).tolist(), strict=True))


def of_falls(sets, rng, real, error, years=25):
    """The same for the past and the future fall of one series, with a drift of −0.02."""
    caught = []
    for seed in range(sets):
        true = 1000 * np.exp(rng.normal(-0.02, real, years + 15).cumsum())
        count = true[:years] * np.exp(rng.normal(0, error, years))
        found = red_list.reduction(range(years), count, 5, seed=seed)
        caught.append(
            [
                fall.interval[0]
                <= 1 - true[int(fall.end)] / true[int(fall.start)]
                <= fall.interval[1]
                for fall in (found.past, found.future)
            ]
        )
    return dict(zip(("past", "future"), np.mean(caught, axis=0).tolist(), strict=True))


def sites_and_falls(sets=400):
    rng = np.random.default_rng(0)
    for colonies, missing, correlation in [
        (3, 0.2, 0),
        (5, 0.3, 0.3),
        (10, 0.5, 0),
        (10, 0.3, 0.7),
    ]:
        setting = {"colonies": colonies, "missing": missing, "correlation": correlation}
        print(setting, of_sites(sets, rng, **setting), flush=True)
    for real, error in [(0.1, 0.02), (0.1, 0.1), (0.03, 0.2)]:
        print(f"One series, SDs {real} and {error}:", of_falls(sets, rng, real, error), flush=True)
