"""Makes every simulated_*.csv here: `python -m sample_data.simulate`. No file is a real species."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from popcore import reproductive_value, vital_rates

SEED = 2002


def counts(rng: np.random.Generator) -> pd.DataFrame:
    """A walk with drift −0.015 and SD 0.07. Snow and effort affect the count; rain does not."""
    snow, effort, rain = rng.standard_normal((3, 30))
    seen = (
        np.cumsum(rng.normal(-0.015, 0.07, 30))
        - 0.08 * snow
        + 0.05 * effort
        + rng.normal(0, 0.04, 30)
    )
    columns = {
        "snow depth": 60 + 15 * snow,
        "survey hours": 40 + 6 * effort,
        "rainfall": 800 + 90 * rain,
    }
    return pd.DataFrame(
        {"year": np.arange(1995, 2025), "count": 240 * np.exp(seen), **columns}
    ).round()


def _with_gaps(
    rng: np.random.Generator, names: list[str], count: np.ndarray, share: float
) -> pd.DataFrame:
    site, year = np.meshgrid(names, np.arange(2025 - count.shape[1], 2025), indexing="ij")
    table = pd.DataFrame({"site": site.ravel(), "year": year.ravel(), "count": count.ravel()})
    return table[rng.random(len(table)) > share].astype({"count": int})


def colonies(rng: np.random.Generator) -> pd.DataFrame:
    """Six walks with SD 0.15 and correlation 0.3, counted with SD 0.08. A quarter is missing."""
    start, drift = np.array(
        [[2400, 1500, 900, 600, 300, 150], [-0.06, -0.03, -0.05, -0.01, -0.04, -0.02]]
    )
    noise = np.sqrt(0.3) * rng.standard_normal(25) + np.sqrt(0.7) * rng.standard_normal((6, 25))
    logs = (drift[:, None] + 0.15 * noise).cumsum(axis=1) + rng.normal(0, 0.08, noise.shape)
    names = [f"Colony {letter}" for letter in "ABCDEF"]
    return _with_gaps(rng, names, (start[:, None] * np.exp(logs)).round(), 0.25)


def plots(rng: np.random.Generator) -> pd.DataFrame:
    """Poisson counts on 30 plots that share a walk: drift −0.03, SD 0.06. A third is missing."""
    logs = rng.normal(2.3, 0.7, (30, 1)) + rng.normal(-0.03, 0.06, 15).cumsum()
    names = [f"Plot {number + 1}" for number in range(30)]
    return _with_gaps(rng, names, rng.poisson(np.exp(logs)), 1 / 3)


def monitoring(rng: np.random.Generator, animals: int = 60) -> pd.DataFrame:
    """Adult survival 0.94, early survival 0.5 and 0.33 daughters a year, over up to six years."""
    death, followed = rng.geometric(0.06, animals), rng.integers(1, 7, animals)
    samples = {
        "adult": (np.minimum(death, followed), death <= followed),
        "early": (4, rng.random(animals) > 0.5),
        "reproduction": (followed, rng.binomial(followed, 0.33)),
    }
    return pd.concat(
        pd.DataFrame({"sample": name, "years": years, "events": events.astype(int)})
        for name, (years, events) in samples.items()
    )


def life_table(_: np.random.Generator) -> pd.DataFrame:
    """A made-up grazer: many young die, adults seldom do, and the old decline."""
    age = np.arange(1, 15)
    survival = np.exp(-(0.45 * np.exp(-1.2 * (age - 1)) + 0.03 + 0.002 * np.exp(0.45 * age))) * (
        age < 14
    )
    fecundity = 0.38 * special.expit(3 * (age - 3)) * special.expit(13 - age) * (age > 2)
    variance = 0.04 * survival * (1 - survival)
    return pd.DataFrame(
        {
            "age": age,
            "survival": survival.round(3),
            "fecundity": fecundity.round(3),
            "survival_variance": variance.round(4),
        }
    )


def matrices(rng: np.random.Generator) -> pd.DataFrame:
    """Six years of a made-up bird, in which a good year is good for every rate."""
    rows = []
    for year in range(2019, 2025):
        first, second, adult, young = 0.8 * rng.standard_normal() + 0.6 * rng.standard_normal(4)
        rates = {
            ("yearling", "subadult"): special.expit(0.4 + 0.45 * first),
            ("subadult", "adult"): special.expit(1.1 + 0.35 * second),
            ("adult", "adult"): special.expit(1.6 + 0.3 * adult),
            ("adult", "yearling"): 0.36 * np.exp(0.4 * young),
        }
        rows += [(year, *cell, round(rate, 3)) for cell, rate in rates.items()]
    return pd.DataFrame(rows, columns=["year", "from", "to", "value"])


def stages(rng: np.random.Generator) -> pd.DataFrame:
    """Gross et al.'s simulated plants, recorded by stage alone."""
    plants = vital_rates.simulate_plants(300, int(rng.integers(1000)))
    bounds, names = [0, 10, 20, 40, 80, np.inf], ["tiny", "small", "medium", "large", "flowering"]
    named = {
        f"stage{end}": pd.cut(plants[f"size{end}"], bounds, labels=names) for end in ("", "_next")
    }
    return plants.assign(**named)[[*named, "survived", "offspring"]]


def crowded_counts(rng: np.random.Generator) -> pd.DataFrame:
    """Ricker growth from 12, with r 0.45, K 300 and SD 0.15, counted with SD 0.05."""
    sizes = [12.0]
    for shock in rng.normal(0, 0.15, 29):
        sizes.append(sizes[-1] * np.exp(0.45 * (1 - sizes[-1] / 300) + shock))
    count = np.array(sizes) * np.exp(rng.normal(0, 0.05, 30))
    return pd.DataFrame({"year": np.arange(1995, 2025), "count": count.round()})


def files() -> dict[str, str]:
    makers = (counts, monitoring, life_table, matrices, stages, crowded_counts, colonies, plots)
    tables = {
        make.__name__: make(np.random.default_rng([SEED, index]))
        for index, make in enumerate(makers)
    }
    herd = reproductive_value.simulate_herd(seed=SEED)
    tables |= {"herd_records": herd.records, "herd_census": herd.census}
    return {
        f"simulated_{name}.csv": table.to_csv(index=False, float_format="%g", lineterminator="\n")
        for name, table in tables.items()
    }


if __name__ == "__main__":
    for name, text in files().items():
        (Path(__file__).parent / name).write_bytes(text.encode())
