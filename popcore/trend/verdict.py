"""Is it growing? One answer from the averaged walk, with what it rests on."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popcore import checks, limits, words
from popcore.checks import Interval
from popcore.errors import InputError, quote
from popcore.trend import counts, walk, wording
from popcore.trend.observed import Observed
from popcore.trend.plan import power as power
from popcore.trend.plan import years_to_detect as years_to_detect
from popcore.trend.regression import Fit, exponential, fit


@dataclass(frozen=True)
class Assessment:
    """The trend of a series of counts, by the averaged walk.

    Attributes
    ----------
    regression, diffusion, state_space
        The classic fits of the counts above zero, to compare with. The last needs four counts.
    method, reason
        The model's name, and why the verdict rests on it.
    growth_rate, growth_rate_interval
        λ = exp(μ) for a year, over all the years: its median, and its 95% interval.
    mu_standard_error
        Of μ, with the spread between the splits.
    process_variance, observation_variance
        σ² and τ² on the log scale, averaged over the splits. τ² includes any known errors.
    chance_of_decline
        The chance that λ is below 1.
    smoothed
        By `year` with a count: the true `size`, and its 95% interval (`low`, `high`).
    turns
        The years in which the trend changed, if it did.
    recent
        The same assessment of the counts since the last turn, or None.
    none_since
        The last year in which any were found, where the series ends in zeros; else None.
    other_zeros
        The same assessment with the zeros treated the other way, or None.
    notes
        Where the model does not fit, and what was left out.
    """

    regression: Fit
    diffusion: walk.Diffusion
    state_space: walk.StateSpace | None
    method: str
    reason: str
    growth_rate: float
    growth_rate_interval: Interval
    mu_standard_error: float
    process_variance: float
    observation_variance: float
    chance_of_decline: float = math.nan
    smoothed: pd.DataFrame = field(default_factory=pd.DataFrame)
    none_since: float | None = None
    _observed: Observed | None = None
    turns: tuple[float, ...] = ()
    recent: "Assessment | None" = None
    other_zeros: "Assessment | None" = None
    notes: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        """One of "growing", "declining" and "uncertain", by the interval over all the years."""
        low, high = self.growth_rate_interval
        growing = low > 1 + 1e-12 and self.none_since is None
        return "growing" if growing else "declining" if high < 1 - 1e-12 else "uncertain"

    @property
    def summary(self) -> str:
        """What was seen and what it means, in Markdown. After a turn, the recent trend leads."""
        assert self._observed, "Only a result of `assess` has a summary."
        seen, lead = wording.seen(self._observed), self.recent or self
        if self.none_since is not None:
            return f"{seen} {_none_found(self._observed, '**')}"
        meaning = wording.meaning(
            lead.growth_rate, lead.growth_rate_interval, lead.chance_of_decline
        )
        if self.recent:
            return f"{seen} {_turn(self, self.recent)} Since then {meaning}."
        return f"{seen} {meaning[0].upper()}{meaning[1:]}."

    def __getattribute__(self, name: str) -> Any:
        """The classic fits are slow, so they come as `partial`s, and are made on first use."""
        value = object.__getattribute__(self, name)
        if isinstance(value, partial):
            value = vars(self)[name] = value()
        return value

    def __repr__(self) -> str:
        return f"Assessment({self.verdict}: {self.growth_rate}, {self.growth_rate_interval})"


def _comparisons(observed: Observed) -> dict[str, Any]:
    """The classic fits of the counts above zero, not yet made."""
    found = observed.count > 0
    series = observed.year[found], observed.count[found]
    return {
        "regression": partial(fit, *series),
        "diffusion": partial(walk.diffusion, *series),
        "state_space": partial(walk.state_space, *series) if found.sum() > 3 else None,
    }


def assess(
    year: ArrayLike,
    count: ArrayLike,
    standard_error: ArrayLike | None = None,
    *,
    exact: bool = False,
    zeros: str = "leave_out",
    covariance: ArrayLike | None = None,
    paths: ArrayLike | None = None,
) -> Assessment:
    """Whether a population is growing or declining, and how fast.

    ln N is a random walk with drift μ, counted with error. Short series cannot tell real change
    from counting error, so the fit is averaged over the split between them. It assumes one drift
    throughout, and says so where the counts show a turn.

    Parameters
    ----------
    year
        The year of each count. Gaps and any order are fine.
    count
        The counts, or an index of them. NaN is a year with no count.
    standard_error
        Of each count, in its unit; NaN where unknown.
    exact
        Declare the counts free of error. The interval is then the diffusion's.
    zeros
        Zeros inside the series: "leave_out" as misses, or take as "low" counts (1, or half the
        smallest count if that is less). Zeros at its end are always low counts. `notes` gives the
        answer the other way too.
    covariance
        For an index of several sites: that of its logs, year by year, as known counting error.
    paths
        For a total of several sites: draws of its true size, as [draw, year]. Each is taken as
        exact, and their answers are pooled.

    Examples
    --------
    >>> counted = [2000, 1900, 2100, 1500, 1700, 600, 750, 820, 260, 300, 310, 60]
    >>> found = assess(range(2001, 2013), counted)
    >>> found.verdict, round(found.growth_rate, 2), round(found.chance_of_decline, 2)
    ('uncertain', 0.75, 0.97)
    """
    observed = Observed.given(
        year, count, standard_error, exact=exact, zeros=zeros, covariance=covariance, paths=paths
    )
    other, turns = observed.other_zeros(), observed.turns
    found = replace(
        _assess(observed),
        **_comparisons(observed),
        turns=turns,
        recent=_assess(observed.since(turns[-1])) if turns else None,
        other_zeros=_assess(other) if other else None,
    )
    return replace(
        found, **_comparisons(observed), notes=(*_misfits(found, observed), *found.notes)
    )


def _assess(observed: Observed) -> Assessment:
    fitted = observed.walk
    weight, mu = fitted.weight, fitted.quantile(0.5)
    sizes = np.exp(fitted.band().clip(-700, 700))
    return Assessment(
        **_comparisons(observed),
        method="averaged walk",
        reason="the counts were declared exact"
        if observed.exact
        else "it allows for any split between counting error and real change",
        growth_rate=math.exp(min(mu, 700)),
        growth_rate_interval=exponential((fitted.quantile(0.025), fitted.quantile(0.975))),
        mu_standard_error=math.sqrt(weight @ (fitted.mu_error**2 + (fitted.mu - mu) ** 2)),
        process_variance=float(weight @ (fitted.scale * fitted.process)),
        observation_variance=fitted.counting_variance,
        chance_of_decline=fitted.chance_below(0),
        smoothed=pd.DataFrame(sizes.T, pd.Index(fitted.year, name="year"), ["size", "low", "high"]),
        none_since=observed.none_since,
        _observed=observed,
        notes=observed.all_notes,
    )


def _none_found(observed: Observed, mark: str = "") -> str:
    searched = len(np.unique(observed.year[observed.year > observed.none_since]))
    later = "the one later count" if searched == 1 else f"{searched} later counts"
    return f"{mark}None found since {observed.none_since:g}{mark}, in {later}."


def _turn(whole: Assessment, recent: Assessment) -> str:
    return wording.turn(
        whole.turns, whole.growth_rate, recent.growth_rate, recent.growth_rate_interval
    )


def _rate(found: Assessment) -> str:
    return f"λ is {words.figure(found.growth_rate)} ({words.figure(found.growth_rate_interval)})"


def _misfits(found: Assessment, observed: Observed) -> list[str]:
    notes = [] if found.none_since is None else [_none_found(observed)]
    if found.recent:
        notes.append(
            f"{_turn(found, found.recent)} Since then {_rate(found.recent)}. Over all the years "
            f"{_rate(found)}, which describes neither stretch."
        )
    other = _rate(found.other_zeros) if found.other_zeros else None
    return notes + wording.misfits(observed, _rate(found), other)


def by_site(
    table: pd.DataFrame, *, exact: bool = False, **options: Any
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Each site's trend, and notes on the sites that have none or that the model does not fit.

    Parameters
    ----------
    table
        Counts with a column `site`.
    exact
        As in `assess`.
    **options
        As in `series`.
    """
    checks.columns(table, "The counts", ["site"])
    table = counts.of_population(table, options.pop("population", None))
    limits.check(table["site"].nunique(), limits.CLASSES, "sites")
    options["keep_zeros"] = True
    rows, notes = [], []
    for site, part in table.groupby(table["site"].astype(str), sort=False):
        try:
            one = counts.series(part, **options)
            found = assess(one.year, one.count, one.standard_error, exact=exact)
        except InputError as error:
            notes.append(f"Site {quote(site)}: {error}")
            continue
        notes += [f"Site {quote(site)}: {' '.join(found.notes)}"] if found.notes else []
        rows.append(
            (site, len(one.year), found.growth_rate, *found.growth_rate_interval, found.method)
        )
    columns = ["site", "counts", "growth_rate", "low", "high", "method"]
    return pd.DataFrame(rows, columns=columns), tuple(notes)
