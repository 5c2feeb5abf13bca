"""Fit every candidate for one rate, weigh them by AICc, and average: for many data sets at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from popcore import checks, limits, selection
from popcore.checks import Array
from popcore.errors import InputError
from popcore.vital_rates import curves, likelihood, sample
from popcore.vital_rates.sample import Sample

DEFAULTS = {
    "survival": ("separate", "logistic"),
    "growth": ("separate", "proportional_odds", "lognormal_linear", "lognormal_quadratic"),
    "fecundity": ("separate", "log_linear", "log_quadratic", "piecewise_linear"),
}
EXTRAS = {"survival": ("constant", "logistic_log"), "growth": (), "fecundity": ("constant",)}
MOST_STAGES = 12


@dataclass(frozen=True)
class Individuals:
    """Arrays of [set, individual]. An outcome is NaN where it is not known."""

    size: Array
    origin: Array
    outcome: Array  # 1 or 0 for survival, the next class, or a number of offspring


@dataclass(frozen=True)
class Method:
    """How one rate is modelled."""

    kind: str
    names: tuple[str, ...]  # of the classes
    edges: tuple[float, ...] | None  # None for named stages, whose candidates are poolings
    models: tuple[str, ...]
    breaks: tuple[int, ...] = ()
    quasi: bool = False
    free_parameters: bool = False

    def __post_init__(self) -> None:
        if not self.models:
            raise InputError(f"Choose one or more models for {self.kind}.")
        for name in self.models:
            checks.one_of(name, f"A model of {self.kind}", DEFAULTS[self.kind] + EXTRAS[self.kind])
        for at in self.breaks:
            checks.whole(at, "A break between ranges of classes", 1, len(self.names) - 1)

    def ranges(self) -> list[tuple[int, int]]:
        return list(pairwise([0, *sorted(set(map(int, self.breaks))), len(self.names)]))

    def curve(self, name: str) -> curves.Curve:
        edges = self.edges or ()
        return {
            "logistic": curves.CumulativeLogit(log=False),
            "logistic_log": curves.CumulativeLogit(log=True),
            "proportional_odds": curves.CumulativeLogit(log=False),
            "lognormal_linear": curves.Lognormal(True, 1, edges),
            "lognormal_quadratic": curves.Lognormal(True, 2, edges),
            "log_linear": curves.LogPolynomial(True, 1),
            "log_quadratic": curves.LogPolynomial(True, 2),
            "piecewise_linear": curves.PiecewiseLinear(log=False),
        }[name]


@dataclass(frozen=True)
class Candidate:
    name: str
    expected: Array  # [set, class, outcome]
    parameters: Array
    usable: Array
    free: Array | None = None  # a pooling's parameters, allowing for columns that sum to 1
    theta: Array | None = None


@dataclass(frozen=True)
class Range:
    """One range of classes, modelled by itself. Scores are [set, candidate]."""

    first: int
    sample: Sample
    candidates: list[Candidate]
    without_logs: list[str]  # the models ruled out by sizes of zero or below
    kernel: Array
    parameters: Array
    score: Array
    delta: Array
    weight: Array
    other_weight: Array  # with the other count of separate growth's parameters
    dispersion: Array
    separate: Array
    best: Array  # the best of the other candidates; the separate estimates where none is usable
    average: Array


def _pooled(name: str, data: Sample, groups: Array) -> Candidate:
    """Plain proportions or means, within groups of classes."""
    member = np.equal.outer(np.unique(groups), groups).astype(float)
    totals, n = member @ data.totals, data.n @ member.T
    expected = (totals / np.maximum(n, 1)[..., None])[:, groups]
    filled, cells = (n > 0).sum(axis=1), (totals > 0).sum(axis=(1, 2))
    return Candidate(name, expected, filled, np.ones(len(data), dtype=bool), free=cells - filled)


def _poolings(data: Sample, names: Sequence[str]) -> Iterator[Candidate]:
    limits.check(len(names), MOST_STAGES, "stages to pool at once (break them into ranges)")
    for cuts in product((1, 0), repeat=len(names) - 1):
        label = names[0] + "".join(
            (" | " if cut else " + ") + name for cut, name in zip(cuts, names[1:], strict=True)
        )
        yield _pooled("separate" if all(cuts) else label, data, np.cumsum([0, *cuts]))


def _dispersion(people: Individuals, origin: Array, data: Sample) -> Array:
    """Pearson's χ² about the class means, over its degrees of freedom: 1 for a Poisson."""
    mean = np.take_along_axis(data.totals[..., 0] / np.maximum(data.n, 1), np.maximum(origin, 0), 1)
    counted = (origin >= 0) & ~np.isnan(people.outcome) & (mean > 0)
    squares = np.where(counted, (people.outcome - mean) ** 2 / np.where(counted, mean, 1), 0).sum(
        axis=1
    )
    freedom = counted.sum(axis=1) - (data.totals[..., 0] > 0).sum(axis=1)
    return np.where(freedom > 0, squares / np.maximum(freedom, 1), 1)


def fit(method: Method, people: Individuals, *, thorough: bool = False) -> list[Range]:
    return [_fit_range(method, people, first, end, thorough) for first, end in method.ranges()]


def _fit_range(method: Method, people: Individuals, first: int, end: int, thorough: bool) -> Range:
    classes = len(method.names)
    origin = np.where((people.origin >= first) & (people.origin < end), people.origin - first, -1)
    outcomes = {"survival": 2, "growth": classes, "fecundity": 0}[method.kind]
    data = sample.gather(
        people.size, origin, ~np.isnan(people.outcome), people.outcome, end - first, outcomes
    )
    separate = _pooled("separate", data, np.arange(end - first))
    candidates, without_logs = [], []
    for name in dict.fromkeys(method.models) if method.edges is not None else ():
        if name in ("separate", "constant"):
            candidates.append(
                separate
                if name == "separate"
                else _pooled(name, data, np.zeros(end - first, dtype=int))
            )
            continue
        curve = method.curve(name)
        if curve.log and min(data.size.min(), *getattr(curve, "edges", ()), 1) <= 0:
            without_logs.append(name)
            continue
        top = likelihood.maximise(curve, data, thorough=thorough)
        candidates.append(
            Candidate(
                name,
                top.expected,
                curve.parameters(data, top.theta),
                top.converged,
                theta=top.theta,
            )
        )
    if method.edges is None:
        candidates = list(_poolings(data, method.names[first:end]))
    if not candidates:
        raise InputError(
            f"Every chosen model of {method.kind} takes logs, and some sizes are zero or below."
        )
    expected = np.stack([c.expected for c in candidates])
    kernel, usable = (
        likelihood.kernel(data.totals, data.n, expected).T,
        np.column_stack([c.usable for c in candidates]),
    )
    dispersion = (
        _dispersion(people, origin, data) if method.kind == "fecundity" else np.ones(len(data))
    )
    quasi = method.quasi and method.kind == "fecundity"

    def scores(free: bool) -> tuple[Array, Array]:
        growth = method.kind == "growth"
        k = (
            np.column_stack(
                [
                    c.free + (not free) * c.parameters
                    if growth and c.free is not None
                    else c.parameters
                    for c in candidates
                ]
            )
            + quasi
        )
        deviance = -2 * kernel / (np.maximum(dispersion, 1)[:, None] if quasi else 1)
        return k, np.where(
            usable, selection.aicc(deviance, k, data.n.sum(axis=1, keepdims=True)), np.inf
        )

    parameters, score = scores(method.free_parameters)
    delta, weight = selection.weigh(score)
    rivals = np.where([c.name == "separate" for c in candidates], np.inf, score)
    # A class with no known outcome has no estimate of its own: it borrows one.
    blank = np.eye(classes)[first:end] if method.kind == "growth" else 0
    best = np.where(
        np.isfinite(rivals.min(axis=1))[:, None, None],
        expected[rivals.argmin(axis=1), np.arange(len(data))],
        separate.expected,
    )
    unknown = data.n[..., None] == 0
    best = np.where(unknown & ~best.any(axis=2, keepdims=True), blank, best)
    own = np.where(unknown, best, separate.expected)
    expected = np.where(unknown & ~expected.any(axis=3, keepdims=True), best, expected)
    average = np.where(
        weight.sum(axis=1)[:, None, None] > 0, np.einsum("sm,msco->sco", weight, expected), own
    )
    other = selection.weigh(scores(not method.free_parameters)[1])[1]
    return Range(
        first,
        data,
        candidates,
        without_logs,
        kernel,
        parameters,
        score,
        delta,
        weight,
        other,
        dispersion,
        own,
        best,
        average,
    )


def as_rate(kind: str, expected: Array) -> Array:
    """[…, class, outcome] as the user knows it: one value per class or, for growth, [to, from]."""
    return (
        expected.swapaxes(-1, -2)
        if kind == "growth"
        else np.minimum(expected[..., 1], 1)
        if kind == "survival"
        else expected[..., 0]
    )


def joined(kind: str, ranges: Sequence[Range], estimator: str) -> Array:
    """One of "separate", "best" and "average", across all ranges."""
    return as_rate(kind, np.concatenate([getattr(part, estimator) for part in ranges], axis=1))
