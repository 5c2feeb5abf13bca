"""Size classes and named stages. A class includes its lower edge; the first and last are open."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, quote

_LIFE_ORDER = (
    "seedl",
    "recruit",
    "tiny",
    "juv",
    "young",
    "small",
    "sub",
    "medium",
    "veg",
    "large",
    "adult",
    "flower",
    "repro",
)


class EmptyClass(InputError):
    """A size class with nobody in it. `merged` is the edges with it joined to a neighbour."""

    merged: tuple[float, ...] = ()


def checked_edges(edges: ArrayLike) -> Array:
    result = checks.vector(edges, "The class edges")
    if (np.diff(result) <= 0).any():
        raise InputError("The class edges must rise from each to the next.")
    limits.check(len(result) + 1, limits.CLASSES, "classes")
    return result


def class_names(edges: ArrayLike) -> tuple[str, ...]:
    """Names such as "under 10", "10 to 20" and "20 and over".

    Parameters
    ----------
    edges
        Between the classes, in rising order.
    """
    words = [f"{edge:.10g}" for edge in checked_edges(edges)]
    return (f"under {words[0]}", *map("{} to {}".format, words, words[1:]), f"{words[-1]} and over")


def class_of(size: Array, edges: Array) -> Array:
    """Each size's class, −1 for no size. A size on an edge stays there in any unit."""
    return np.where(
        np.isnan(size), -1, np.searchsorted(edges - 1e-12 * np.abs(edges), size, "right")
    )


def require_members(origin: Array, names: Sequence[str], edges: Array | None) -> None:
    members = np.bincount(origin[origin >= 0], minlength=len(names))
    if members.all():
        return
    name = quote(names[int(members.argmin())])
    if edges is None:
        raise InputError(
            f"Stage {name} is entered, but nobody in it has a known fate, so it has no rates."
        )
    error = EmptyClass(f"Class {name} has nobody in it. Merge it with a neighbour.")
    error.merged = tuple(edges[np.flatnonzero(members)[1:] - 1].tolist())
    raise error


def suggest_edges(size: ArrayLike, classes: int = 5, rule: str = "counts") -> tuple[float, ...]:
    """Round edges for size classes, none of which is empty.

    Parameters
    ----------
    size
        Of each individual.
    classes
        How many are wanted. Tied sizes can give fewer.
    rule
        "counts" for equal numbers in each class, or "log" for equal widths on the log scale.
    """
    x = checks.vector(size, "The sizes", missing=True)
    x = x[~np.isnan(x)]
    if len(np.unique(x)) < 2:
        raise InputError("It takes two or more different sizes to make classes.")
    shares = np.linspace(
        0, 1, checks.whole(classes, "The number of classes", 2, limits.CLASSES) + 1
    )[1:-1]
    if checks.one_of(rule, "The rule", ["counts", "log"]) == "counts":
        exact = np.maximum(np.quantile(x, shares), x[x > x.min()].min())
    elif x.min() <= 0:
        raise InputError("Equal log widths need sizes above 0. Use equal counts.")
    else:
        exact = x.min() * (x.max() / x.min()) ** shares
    for digits in range(2, 17):
        edges = np.unique([float(f"{edge:.{digits}g}") for edge in exact])
        if len(edges) == len(np.unique(exact)) and x.min() < edges[0] and edges[-1] <= x.max():
            break
    return tuple(edges[np.unique(class_of(x, edges))[1:] - 1].tolist())


def stage_order(records: pd.DataFrame) -> tuple[str, ...]:
    """The stages, in the order of a life where their names tell it, else as they first appear.

    Parameters
    ----------
    records
        With the columns `stage` and `stage_next`.
    """
    checks.columns(records, "The records", ["stage", "stage_next"])
    names = [
        str(name) for name in pd.concat([records["stage"], records["stage_next"]]).dropna().unique()
    ]
    numbers = pd.to_numeric(pd.Series(names, dtype=object), errors="coerce")
    if numbers.notna().all():
        return tuple(names[i] for i in np.argsort(numbers.to_numpy(), kind="stable"))
    places = [
        next((i for i, word in enumerate(_LIFE_ORDER) if name.lower().startswith(word)), -1)
        for name in names
    ]
    return tuple(names if -1 in places else (names[i] for i in np.argsort(places, kind="stable")))
