"""How often the 95% intervals catch a known truth: `python run.py bench coverage`."""

import numpy as np
import pandas as pd

from popcore import lotka, reproductive_value, trend, vital_rates
from popcore.vital_rates.simulation import EDGES, SEED_BANK
from tests import plain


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


def _counts(years, seed):
    rng = np.random.default_rng(seed)
    found = trend.assess(
        range(years), 500 * np.exp(rng.normal(0, 0.1, years).cumsum() + rng.normal(0, 0.1, years))
    )
    return {
        f"λ, {name}": (1, one.growth_rate_interval)
        for name, one in (("verdict", found), ("regression", found.regression))
    }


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


def main():
    for years, start in ((12, 40), (25, 60)):
        _report(
            f"Herd of {start}, {years} years", [_herd(years, start, seed) for seed in range(500)]
        )
    for animals in (30, 100):
        _report(
            f"{animals} animals in each sample", [_rates(animals, seed) for seed in range(1000)]
        )
    for years in (10, 30):
        _report(f"{years} counts", [_counts(years, seed) for seed in range(1000)])
    truth = plain.eigenvalue(vital_rates.study(50, 10).truth)
    _report("200 plants", [_plants(truth, seed) for seed in range(100)])
