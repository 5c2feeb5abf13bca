"""Fit every candidate for one rate, weigh them by AICc, and average: for many data sets at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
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


def _candidates(
    method: Method, data: Sample, separate: Candidate, first: int, thorough: bool
) -> tuple[list[Candidate], list[str]]:
    """The fitted models, and the names of those that sizes of zero or below rule out."""
    classes = data.n.shape[1]
    if method.edges is None:
        return list(_poolings(data, method.names[first : first + classes])), []
    fitted, without_logs = [], []
    for name in dict.fromkeys(method.models):
        if name == "separate":
            fitted.append(separate)
        elif name == "constant":
            fitted.append(_pooled(name, data, np.zeros(classes, dtype=int)))
        elif (curve := method.curve(name)).log and min(
            data.size.min(), *getattr(curve, "edges", ()), 1
        ) <= 0:
            without_logs.append(name)
        else:
            top = likelihood.maximise(curve, data, thorough=thorough)
            parameters = curve.parameters(data, top.theta)
            fitted.append(Candidate(name, top.expected, parameters, top.converged, theta=top.theta))
    if not fitted:
        raise InputError(
            f"Every chosen model of {method.kind} takes logs, and some sizes are zero or below."
        )
    return fitted, without_logs


def _scores(
    method: Method, candidates: list[Candidate], kernel: Array, n: Array, dispersion: Array
) -> tuple[Array, Array]:
    """K and AICc, as [set, candidate]. QAICc divides ln L by the dispersion, and adds 1 to K."""

    def parameters(one: Candidate) -> Array:
        if method.kind != "growth" or one.free is None:
            return one.parameters
        return one.free if method.free_parameters else one.free + one.parameters

    k, deviance = np.column_stack([parameters(one) for one in candidates]), -2 * kernel
    if method.quasi and method.kind == "fecundity":
        k, deviance = k + 1, deviance / np.maximum(dispersion, 1)[:, None]
    usable = np.column_stack([one.usable for one in candidates])
    return k, np.where(usable, selection.aicc(deviance, k, n.sum(axis=1, keepdims=True)), np.inf)


def _estimates(
    candidates: list[Candidate], separate: Candidate, score: Array, n: Array, blank: Array | float
) -> tuple[Array, Array, Array]:
    """The separate, the best and the averaged rates.

    A class with no known outcome has no estimate of its own. It borrows the best, or is `blank`.
    """
    expected, weight = np.stack([one.expected for one in candidates]), selection.weigh(score)[1]
    rivals = np.where([one.name == "separate" for one in candidates], np.inf, score)
    best = np.where(
        np.isfinite(rivals.min(axis=1))[:, None, None],
        expected[rivals.argmin(axis=1), np.arange(len(n))],
        separate.expected,
    )
    unknown = n[..., None] == 0
    best = np.where(unknown & ~best.any(axis=2, keepdims=True), blank, best)
    own = np.where(unknown, best, separate.expected)
    expected = np.where(unknown & ~expected.any(axis=3, keepdims=True), best, expected)
    average = np.einsum("sm,msco->sco", weight, expected)
    return own, best, np.where(weight.sum(axis=1)[:, None, None] > 0, average, own)


def _fit_range(method: Method, people: Individuals, first: int, end: int, thorough: bool) -> Range:
    classes = len(method.names)
    origin = np.where((people.origin >= first) & (people.origin < end), people.origin - first, -1)
    outcomes = {"survival": 2, "growth": classes, "fecundity": 0}[method.kind]
    data = sample.gather(
        people.size, origin, ~np.isnan(people.outcome), people.outcome, end - first, outcomes
    )
    separate = _pooled("separate", data, np.arange(end - first))
    candidates, without_logs = _candidates(method, data, separate, first, thorough)
    kernel = likelihood.kernel(data.totals, data.n, np.stack([c.expected for c in candidates])).T
    dispersion = (
        _dispersion(people, origin, data) if method.kind == "fecundity" else np.ones(len(data))
    )
    (parameters, score), (_, other_score) = (
        _scores(replace(method, free_parameters=free), candidates, kernel, data.n, dispersion)
        for free in (method.free_parameters, not method.free_parameters)
    )
    stays_put = np.eye(classes)[first:end] if method.kind == "growth" else 0.0
    return Range(
        first,
        data,
        candidates,
        without_logs,
        kernel,
        parameters,
        score,
        *selection.weigh(score),
        selection.weigh(other_score)[1],
        dispersion,
        *_estimates(candidates, separate, score, data.n, stays_put),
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
