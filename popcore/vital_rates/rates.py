"""One rate of one data set: its estimates, and the evidence for each model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from popcore import checks, limits, replicates
from popcore.checks import Array
from popcore.errors import InputError, counted, fact, listed, named, quote
from popcore.vital_rates import averaging, classes, sample
from popcore.vital_rates.averaging import DEFAULTS, Individuals, Method, Range


@dataclass(frozen=True)
class Rate:
    """Estimates by class; for growth, `[to, from]` given survival.

    Attributes
    ----------
    kind, classes
        "survival", "growth" or "fecundity", and the names of the classes.
    n, counts
        The individuals behind it, in all and by class.
    separate, interval
        Each class's own proportion or mean, and its 95% interval as [low, high].
    best, average
        The best of the other models, and the average of all by their weights.
    estimates
        By model; NaN outside a model's range of classes.
    models
        By model: `parameters`, `log_likelihood` (the kernel), `aicc`, `delta`, `weight`, and the
        `problem` of one that has no weight.
    dispersion
        Of offspring: variance over mean, within classes. None for the other rates.
    summary
        By class: its mean `size`, `separate`, `low`, `high` and `average`. Here and in the next
        two, growth is the mean number of the next class, counting from 1.
    curves
        `model`, `size` and `value` along each fitted curve.
    points
        `size` and `value` of the individuals, or of an even 1,000 of them.
    notes
        What was left out, and where the weights are in doubt.
    """

    kind: str
    classes: tuple[str, ...]
    n: int
    counts: Array
    separate: Array
    interval: Array
    best: Array
    average: Array
    estimates: dict[str, Array]
    models: pd.DataFrame
    dispersion: float | None
    summary: pd.DataFrame
    curves: pd.DataFrame
    points: pd.DataFrame
    notes: tuple[str, ...]


def survival(
    size: ArrayLike,
    survived: ArrayLike,
    edges: ArrayLike,
    *,
    models: Sequence[str] = DEFAULTS["survival"],
    breaks: Sequence[int] = (),
) -> Rate:
    """Survival by size class: the separate proportions and a logistic curve, weighed by AICc.

    This is no ordinary regression. Each curve is averaged over the sizes in a class, and fitted to
    the class totals (Gross et al. 2006, Eqs. 4 and 5).

    Parameters
    ----------
    size
        Of each individual, in any unit.
    survived
        1 or 0. NaN is an unknown fate, which is left out.
    edges
        Between the classes, in the unit of size. A class includes its lower edge.
    models
        Of "separate", "logistic", "logistic_log" and "constant".
    breaks
        The classes, counted from 0, that begin a range to be modelled apart.

    Examples
    --------
    >>> found = survival([1, 1, 2, 2, 5, 5, 6, 6], [0, 1, 0, 0, 1, 1, 0, 1], edges=[3])
    >>> found.separate.tolist()
    [0.25, 0.75]
    """
    return _by_size("survival", size, survived, edges, tuple(models), tuple(breaks))


def growth(
    size: ArrayLike,
    size_next: ArrayLike,
    edges: ArrayLike,
    *,
    models: Sequence[str] = DEFAULTS["growth"],
    breaks: Sequence[int] = (),
    free_parameters: bool = False,
) -> Rate:
    """The chance of each next class, among survivors (Gross et al. 2006, Eqs. 8–12).

    Parameters
    ----------
    size, edges, breaks
        As in `survival`.
    size_next
        At the next census, in the same unit. NaN for the dead and the unmeasured.
    models
        Of "separate", "proportional_odds", "lognormal_linear" and "lognormal_quadratic".
    free_parameters
        The paper counts each non-zero separate estimate as a parameter. This counts one fewer for
        each class, since its chances sum to 1.
    """
    return _by_size(
        "growth",
        size,
        size_next,
        edges,
        tuple(models),
        tuple(breaks),
        free_parameters=free_parameters,
    )


def fecundity(
    size: ArrayLike,
    offspring: ArrayLike,
    edges: ArrayLike,
    *,
    models: Sequence[str] = DEFAULTS["fecundity"],
    breaks: Sequence[int] = (),
    quasi: bool = False,
) -> Rate:
    """Mean offspring by size class, with a Poisson likelihood (Gross et al. 2006, Eqs. 13, 14).

    Parameters
    ----------
    size, edges, breaks
        As in `survival`.
    offspring
        Each individual's, in one step. NaN where unknown.
    models
        Of "separate", "log_linear", "log_quadratic", "piecewise_linear" and "constant".
    quasi
        Weigh by QAICc, which allows for counts that vary more than a Poisson does.
    """
    return _by_size("fecundity", size, offspring, edges, tuple(models), tuple(breaks), quasi=quasi)


def checked_outcome(kind: str, values: ArrayLike, length: int) -> Array:
    name = {"survival": "Survived", "growth": "The next sizes", "fecundity": "Offspring"}[kind]
    outcome = checks.vector(
        values, name, -checks.LARGEST if kind == "growth" else 0, missing=True, length=length
    )
    if kind == "survival" and not np.isin(outcome[~np.isnan(outcome)], [0, 1]).all():
        raise InputError("Survived must be 1 or 0, or missing where the fate is unknown.")
    return outcome


def _by_size(
    kind: str,
    size: ArrayLike,
    values: ArrayLike,
    edges: ArrayLike,
    models: tuple[str, ...],
    breaks: tuple[int, ...],
    **options: bool,
) -> Rate:
    x, cuts = checks.vector(size, "The sizes", missing=True), classes.checked_edges(edges)
    outcome = checked_outcome(kind, values, len(x))
    if kind == "growth":
        outcome = np.where(np.isnan(outcome), np.nan, classes.class_of(outcome, cuts))
    method = Method(
        kind, classes.class_names(cuts), tuple(cuts.tolist()), models, breaks, **options
    )
    return describe(method, Individuals(x[None], classes.class_of(x, cuts)[None], outcome[None]))


def _require_fit(method: Method, origin: Array, known: Array) -> None:
    """Refuse classes with nothing to fit, and fits that would take too long."""
    names, edges = method.names, None if method.edges is None else np.array(method.edges)
    classes.require_members(origin if method.kind == "growth" else origin[known], names, edges)
    for first, end in method.ranges():
        if not (known & (origin >= first) & (origin < end)).any():
            raise InputError(
                f"Nobody in class {named(names[first:end])} survived and was seen again, so "
                "growth is unknown."
            )
    if method.kind == "growth" and edges is not None:
        points = len(names) ** 2 / 20 + min(known.sum(), sample.MOST_POINTS)
        limits.check_work(50 * len(names) ** 2 * points, "Use fewer classes.")


def _by_model(
    method: Method, ranges: Sequence[Range], average: Array
) -> tuple[pd.DataFrame, dict[str, Array], pd.DataFrame]:
    """A `Rate`'s `models`, `estimates` and `curves`."""
    tables, estimates, lines = [], {}, []
    for part in ranges:
        span = slice(part.first, part.first + part.sample.n.shape[1])
        suffix = f" (classes {span.start + 1}–{span.stop})" if len(ranges) > 1 else ""
        tables.append(_table(part).add_suffix(suffix, axis=0))
        for one in part.candidates:
            estimates[one.name + suffix] = values = np.full_like(average, np.nan)
            values[..., span] = averaging.as_rate(method.kind, one.expected[0])
            if one.theta is not None and one.usable[0]:
                line = _line(method, part, one.name, one.theta)
                lines.append(line.assign(model=one.name + suffix))
    lines = lines or [pd.DataFrame(columns=["size", "value", "model"])]
    return pd.concat(tables), estimates, pd.concat(lines, ignore_index=True)


def describe(method: Method, people: Individuals) -> Rate:
    """Fit one data set thoroughly, and lay out the results."""
    kind, size, origin, outcome = method.kind, people.size[0], people.origin[0], people.outcome[0]
    placed = origin >= 0
    known = placed & ~np.isnan(outcome)
    _require_fit(method, origin, known)
    ranges = averaging.fit(method, people, thorough=True)
    separate, best, average = (
        averaging.joined(kind, ranges, name)[0] for name in ("separate", "best", "average")
    )
    n = np.concatenate([part.sample.n[0] for part in ranges])
    totals = np.concatenate([part.sample.totals[0] for part in ranges])
    dispersion = float(
        np.average([p.dispersion[0] for p in ranges], weights=[p.sample.n.sum() for p in ranges])
    )
    interval = _interval(kind, totals, n, max(dispersion, 1))
    low, high = _mean_class_interval(separate, n) if kind == "growth" else interval
    summary = {
        "size": np.bincount(origin[placed], size[placed]) / np.bincount(origin[placed]),
        "separate": _one_number(kind, separate),
        "low": low,
        "high": high,
        "average": _one_number(kind, average),
    }
    models, estimates, curves = _by_model(method, ranges, average)
    shown = np.flatnonzero(known)
    shown = shown[np.linspace(0, len(shown) - 1, min(len(shown), 1000)).astype(int)]
    notes = _notes(method, ranges, totals, n, dispersion)
    if skipped := int((~(placed if kind == "growth" else known)).sum()):
        notes.append(fact(f"Left out of {kind}, for a missing value: {counted(skipped, 'row')}."))
    return Rate(
        kind=kind,
        classes=method.names,
        n=int(n.sum()),
        counts=n.astype(int),
        separate=separate,
        interval=interval,
        best=best,
        average=average,
        estimates=estimates,
        models=models,
        dispersion=dispersion if kind == "fecundity" else None,
        summary=pd.DataFrame(summary, index=list(method.names)),
        curves=curves,
        points=pd.DataFrame({"size": size[shown], "value": outcome[shown] + (kind == "growth")}),
        notes=tuple(notes),
    )


def _one_number(kind: str, rate: Array) -> Array:
    return np.arange(1, len(rate) + 1) @ rate if kind == "growth" else rate


def _mean_class_interval(rate: Array, n: Array) -> Array:
    mean = _one_number("growth", rate)
    variance = np.maximum(np.arange(1, len(rate) + 1) ** 2 @ rate - mean**2, 0)
    half = np.where(
        n > 1,
        special.stdtrit(np.maximum(n - 1, 1), 0.975) * np.sqrt(variance / np.maximum(n - 1, 1)),
        len(rate),
    )
    return np.asarray(np.clip([mean - half, mean + half], 1, len(rate)))


def _interval(kind: str, totals: Array, n: Array, dispersion: float) -> Array:
    """Clopper–Pearson for a share; Garwood for a mean, widened by the dispersion."""
    y = totals.T if kind == "growth" else totals[:, -1]
    if kind == "fecundity":
        events, per = y / dispersion, dispersion / n
        return np.array(
            [
                np.nan_to_num(special.gammaincinv(events, 0.025)) * per,
                special.gammaincinv(events + 1, 0.975) * per,
            ]
        )
    return replicates.share_interval(y, n)


def _table(part: Range) -> pd.DataFrame:
    problems = [
        "did not converge"
        if not candidate.usable[0]
        else "too few individuals for its parameters"
        if np.isinf(score)
        else ""
        for candidate, score in zip(part.candidates, part.score[0], strict=True)
    ]
    columns = {
        "parameters": part.parameters,
        "log_likelihood": part.kernel,
        "aicc": part.score,
        "delta": part.delta,
        "weight": part.weight,
    }
    table = pd.DataFrame(
        {name: values[0] for name, values in columns.items()},
        index=[c.name for c in part.candidates],
    )
    return table.assign(problem=problems)


def _line(method: Method, part: Range, name: str, theta: Array) -> pd.DataFrame:
    low, high = part.sample.size.min(), part.sample.size.max()
    sizes = np.geomspace(low, high, 60) if low > 0 else np.linspace(low, high, 60)
    expected = method.curve(name).expected(part.sample.at(sizes), theta)[0][0]
    return pd.DataFrame(
        {"size": sizes, "value": _one_number(method.kind, averaging.as_rate(method.kind, expected))}
    )


def _notes(
    method: Method, ranges: Sequence[Range], totals: Array, n: Array, dispersion: float
) -> list[str]:
    notes, names = [], np.array(method.names)
    for part in ranges:
        if part.without_logs:
            notes.append(
                fact(
                    "Sizes or edges of zero or below rule out the models that take logs: "
                    f"{_words(part.without_logs)}."
                )
            )
        table = _table(part)
        for problem, failed in table[table["problem"] != ""].groupby("problem"):
            notes.append(fact(f"No weight for {_words(failed.index)}: {problem}."))
        if not part.weight.any():
            notes.append(
                f"No model of {method.kind} can be weighed, so the separate estimates stand."
            )
        moved = np.abs(part.other_weight - part.weight)[0]
        if moved.max() > 0.1:
            at = 0 if moved[0] > 0.1 else int(moved.argmax())
            notes.append(
                "The way of counting parameters matters here: the other way moves the weight of "
                f"{_words([part.candidates[at].name])} from {part.weight[0, at]:.3f} to "
                f"{part.other_weight[0, at]:.3f}."
            )
        if part.sample.n.sum() > sample.MOST_POINTS and method.edges is not None:
            notes.append(
                fact("With so many individuals, curves are averaged over finely binned sizes.")
            )
    if method.kind == "survival":
        for outcome, word in ((0, "survived"), (1, "died")):
            if (alike := totals[:, outcome] == 0).any():
                notes.append(
                    fact(
                        f"Every individual in class {named(names[alike])} {word}, so its separate "
                        "estimate is at the limit: see its interval."
                    )
                )
    if (n == 0).any():
        notes.append(
            f"Class {named(names[n == 0])} has no survivor with a next size: its growth is the "
            "best model's, or else it stays put."
        )
    if dispersion > 2:
        notes.append(
            f"Offspring vary {dispersion:,.1f} times as much as a Poisson allows. "
            + (
                "QAICc allows for that."
                if method.quasi
                else "AICc then favours the separate estimates too much: try QAICc."
            )
        )
    return list(dict.fromkeys(notes))


def _words(models: Sequence[str]) -> str:
    ours = {
        name for table in (DEFAULTS, averaging.EXTRAS) for names in table.values() for name in names
    }
    return listed(name.replace("_", " ") if name in ours else quote(name) for name in models)
