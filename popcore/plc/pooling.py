"""Pool a life table's ages into juveniles and adults, and see what that does to λ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError
from popcore.matrix import leslie


@dataclass(frozen=True)
class Comparison:
    """A Leslie matrix set against the two-stage model pooled from it.

    Attributes
    ----------
    leslie_rate, plc_rate
        λ for one step, with each age's own rates and with the pooled ones.
    juvenile_survival, adult_survival
        The pooled rates; None where the split leaves that stage no ages.
    split
        How many of the survival rates are juvenile.
    survival, fecundity
        Each age's own rates.
    pooled_survival, pooled_fecundity
        Each age's rates in the partial life cycle (PLC).
    """

    leslie_rate: float
    plc_rate: float
    juvenile_survival: float | None
    adult_survival: float | None
    split: int
    survival: Array
    fecundity: Array
    pooled_survival: Array
    pooled_fecundity: Array

    @property
    def bias(self) -> float:
        """How far pooling moves λ."""
        return self.plc_rate - self.leslie_rate

    @property
    def ratio_after_20_years(self) -> float:
        """The population that the PLC foretells, over that of the Leslie matrix."""
        return float((self.plc_rate / self.leslie_rate) ** 20)

    @property
    def leslie_matrix(self) -> Array:
        """The matrix of each age's own rates."""
        return leslie.build(self.survival, self.fecundity)

    @property
    def plc_matrix(self) -> Array:
        """The matrix of the pooled rates, which still has a class for each age."""
        return leslie.build(self.pooled_survival, self.pooled_fecundity)


def survivorship(survival: Array) -> Array:
    """The share alive at the first age and after each year."""
    return np.concatenate([[1.0], np.cumprod(survival)])


def schedule(survival: ArrayLike, fecundity: ArrayLike) -> tuple[Array, Array]:
    """Checked rates. A last survival of 0 only says that the last class is closed."""
    p, f = checks.vector(survival, "Survival", 0, 1), checks.vector(fecundity, "Fecundity", 0)
    limits.check(len(f), limits.CLASSES, "classes")
    if len(f) < 2 or len(p) not in (len(f) - 1, len(f)):
        raise InputError(
            f"There are {len(p)} survival rates and {len(f)} fecundities. Give two or more ages, "
            "with one survival fewer than fecundities, or as many where the last age is open."
        )
    return (p[:-1] if len(p) == len(f) and p[-1] == 0 else p), f


def maturity_split(fecundity: Array) -> int:
    """α − 1: the survival rates before the first age that breeds."""
    return int((fecundity > 0).argmax())


def weighted(rates: Array, u: Array) -> Array:
    """The mean of rates, weighted by the stable distribution; 0 for ages that nobody reaches."""
    weights = u[..., : rates.shape[-1]]
    mean = (rates * weights).sum(axis=-1) / np.maximum(weights.sum(axis=-1), 1e-300)
    return np.asarray(np.where(weights.any(axis=-1), mean, 0))


def pool(survival: Array, u: Array, split: int) -> tuple[Array, Array]:
    """Juvenile and adult survival, for one schedule or many."""
    return weighted(survival[..., :split], u), weighted(survival[..., split:], u[..., split:])


def steps(juvenile: Array, adult: Array, split: int, length: int) -> Array:
    """Two pooled rates, spread over the ages again."""
    return np.where(np.arange(length) < split, juvenile[..., None], adult[..., None])


def compare(
    survival: ArrayLike,
    fecundity: ArrayLike,
    split: int | None = None,
    *,
    pool_fecundity: bool = False,
) -> Comparison:
    """How far λ moves when ages are pooled into juveniles and adults.

    Each pooled rate is the mean of its ages' rates, weighted by the stable age distribution (Oli &
    Zinner 2001; Grear & Elderd 2008). It assumes constant rates and no crowding.

    Parameters
    ----------
    survival
        The chance of living from each age to the next, youngest first: one fewer than the
        fecundities, or as many where the last class is open.
    fecundity
        For each age, the daughters that reach the first age class in a step.
    split
        How many of the survival rates are juvenile. By default, those before breeding.
    pool_fecundity
        Pool the fecundities of the breeding ages in the same way.

    Examples
    --------
    >>> from popcore.plc import weibull_survival
    >>> round(compare(weibull_survival(0.3), [0, 0, 2, 2, 2]).bias, 3)
    -0.063
    """
    p, f = schedule(survival, fecundity)
    rate, u = leslie.solve(p, f)
    first = maturity_split(f)
    at = first if split is None else checks.whole(split, "The split", 0, len(p))
    juvenile, adult = pool(p, u, at)
    pooled_p = steps(juvenile, adult, at, len(p))
    pooled_f = (
        (np.arange(len(f)) >= first) * weighted(f[first:], u[first:]) if pool_fecundity else f
    )
    return Comparison(
        leslie_rate=float(rate),
        plc_rate=float(leslie.solve(pooled_p, pooled_f)[0]),
        juvenile_survival=float(juvenile) if at else None,
        adult_survival=float(adult) if at < len(p) else None,
        split=at,
        survival=p,
        fecundity=f,
        pooled_survival=pooled_p,
        pooled_fecundity=pooled_f,
    )


@dataclass(frozen=True)
class Splits:
    """Every way to cut the ages in two.

    Attributes
    ----------
    table
        By split: `juvenile_survival`, `adult_survival`, `plc_rate` and `bias`.
    usual, best
        The split at maturity, and the one with the least bias. The usual one wins a tie.
    regression_break
        The age at the peak of a parabola fitted to survival; None where it has no peak.
    """

    table: pd.DataFrame
    usual: Comparison
    best: Comparison
    regression_break: int | None


def splits(survival: ArrayLike, fecundity: ArrayLike, *, pool_fecundity: bool = False) -> Splits:
    """The bias of every split: Grear & Elderd's modified partial life cycle, tried in full.

    Parameters
    ----------
    survival, fecundity, pool_fecundity
        As in `compare`.
    """
    usual = compare(survival, fecundity, pool_fecundity=pool_fecundity)
    p = usual.survival
    each = [
        compare(p, usual.fecundity, at, pool_fecundity=pool_fecundity)
        for at in sorted({*range(1, len(p)), usual.split})
    ]
    columns = ["split", "juvenile_survival", "adult_survival", "plc_rate", "bias"]
    table = pd.DataFrame(
        [[getattr(one, name) for name in columns] for one in each], columns=columns
    )
    peak = None
    if len(p) > 2:
        curve, slope, _ = np.polyfit(np.arange(1, len(p) + 1), p, 2)
        if curve < -1e-12 and 1 <= -slope / (2 * curve) < len(p):
            peak = min(round(-slope / (2 * curve)), len(p) - 1)
    best = min([usual, *each], key=lambda one: round(abs(one.bias), 12))
    return Splits(table.set_index("split"), usual, best, peak)
