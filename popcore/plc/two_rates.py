"""A partial life cycle from its five numbers, and what they leave unsaid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import leslie, spectrum
from popcore.plc import pooling
from popcore.plc.pooling import Comparison


def from_rates(
    *,
    juvenile_survival: float,
    adult_survival: float,
    fecundity: float,
    maturity: int,
    lifespan: int,
) -> Comparison:
    """The life table that a partial life cycle assumes: constant survival within each stage.

    Parameters
    ----------
    juvenile_survival, adult_survival
        The share that live through a year, before and from maturity.
    fecundity
        An adult's daughters that reach the first age class in a year.
    maturity, lifespan
        The first age of breeding and the last age, in years.
    """
    lifespan = checks.whole(lifespan, "The lifespan", 2, limits.CLASSES)
    maturity = checks.whole(maturity, "The age at maturity", 1, lifespan)
    juvenile = checks.positive(juvenile_survival, "Juvenile survival", 1)
    adult = checks.number(adult_survival, "Adult survival", 0, 1)
    breeds = np.arange(1, lifespan + 1) >= maturity
    top_row = breeds * checks.positive(fecundity, "Fecundity")
    return pooling.compare(np.where(breeds, adult, juvenile)[:-1], top_row)


@dataclass(frozen=True)
class Sensitivities:
    """∂λ/∂θ for each pooled rate: the sum over the cells that it stands for.

    Attributes
    ----------
    juvenile_survival, adult_survival, fecundity
        The change in λ for a unit change in each.
    """

    juvenile_survival: float
    adult_survival: float
    fecundity: float


def sensitivities(model: Comparison, *, pooled: bool = True) -> Sensitivities:
    """How λ responds to each pooled rate: vᵢ uⱼ, summed over the cells that it stands for.

    Parameters
    ----------
    model
        From `compare` or `from_rates`.
    pooled
        In the partial life cycle, or else in the Leslie matrix.
    """
    u, v = spectrum.perron(model.plc_matrix if pooled else model.leslie_matrix).vectors()
    ages = np.arange(len(model.survival))
    each = v[np.minimum(ages + 1, len(u) - 1)] * u[ages]
    breeders = u[pooling.maturity_split(model.fecundity) :].sum()
    return Sensitivities(
        float(each[: model.split].sum()), float(each[model.split :].sum()), float(v[0] * breeders)
    )


def life_history_changes(model: Comparison) -> pd.Series:
    """The change in the PLC's λ from a year more or less of maturity or lifespan, where possible.

    Pooled rates stay as they are; an added breeding age takes its neighbour's fecundity.

    Parameters
    ----------
    model
        From `compare` or `from_rates`.
    """
    f, is_open = model.pooled_fecundity, len(model.survival) == len(model.fecundity)
    first, split = pooling.maturity_split(f), model.split
    juvenile, adult = model.pooled_survival[0], model.pooled_survival[-1]
    age = np.arange(len(f))
    options = {
        "maturity a year earlier": (np.where(age == first - 1, f[first], f), split - 1, first > 0),
        "maturity a year later": (f * (age != first), split + 1, f[first + 1 :].any()),
        "lifespan a year shorter": (f[:-1], split, not is_open and f[:-1].any()),
        "lifespan a year longer": (
            np.append(f, f[-1]),
            split,
            not is_open and model.adult_survival is not None,
        ),
    }
    changes = {}
    for name, (top_row, at, possible) in options.items():
        if possible:
            p = pooling.steps(juvenile, adult, at, len(top_row) - (not is_open))
            changes[name] = spectrum.radius(leslie.build(p, top_row)) - model.plc_rate
    return pd.Series(changes, dtype=float)


def tilt(model: Comparison, juvenile: float = 0.0, adult: float = 0.0) -> Comparison:
    """A life table that pools to the same two rates, although survival changes within each stage.

    Parameters
    ----------
    model
        From `compare` or `from_rates`.
    juvenile, adult
        The rise in the log odds of survival, from the stage's first age to its last.
    """
    p, f, split = model.pooled_survival, model.pooled_fecundity, model.split
    slopes = [checks.number(value, "A tilt", -10, 10) for value in (juvenile, adult)]
    lean = np.concatenate(
        [
            slope * np.linspace(-0.5, 0.5, n)
            for slope, n in zip(slopes, (split, len(p) - split), strict=True)
        ]
    )
    free = np.array([split > 1 and 0 < p[0] < 1, len(p) - split > 1 and 0 < p[-1] < 1])
    stage, target = (np.arange(len(p)) >= split).astype(int), p[[0, -1]]

    def rates(shift: Array) -> Array:
        return np.where(free[stage], special.expit(special.logit(p) + lean + shift[stage]), p)

    def gap(shift: Array) -> Array:
        tilted = rates(np.clip(shift, -30, 30))
        pooled = np.array(pooling.pool(tilted, leslie.solve(tilted, f)[1], split))
        return np.where(free, pooled - target, shift)

    shift = optimize.root(gap, [0.0, 0.0], tol=1e-12).x
    if np.abs(gap(shift)).max() > 1e-8:
        raise InputError("No survival with so steep a tilt pools to these rates. Tilt it less.")
    return pooling.compare(rates(shift), f, split)
