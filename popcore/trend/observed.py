"""Counts as the averaged walk takes them: as logs, with their errors, zeros and turns."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError, fact, listed
from popcore.trend import counts, turns
from popcore.trend.averaged import Walk
from popcore.trend.derived import CorrelatedWalk, PooledWalk

_ENOUGH_TO_TURN_AGAIN = 8  # counts
_MOST_TURNS = 10


@dataclass(frozen=True)
class Observed:
    """A checked series, zeros included.

    Attributes
    ----------
    year, count, error
        In order of year. `error` is each count's standard error, NaN where unknown.
    exact
        Whether the user declared the counts free of error.
    stand_in
        The small count that stands for a zero, where one is used.
    zeros_used
        Which counts are zeros that are used. Other zeros are left out.
    even
        Whether the prior on the split is even, with no share of its own for exact counts.
    covariance, paths
        As in `assess`, where the series is an index or a total and was not itself counted.
    """

    year: Array
    count: Array
    error: Array
    exact: bool
    stand_in: float
    zeros_used: Array
    notes: tuple[str, ...]
    even: bool = False
    covariance: Array | None = None
    paths: Array | None = None

    @classmethod
    def of(
        cls,
        year: ArrayLike,
        count: ArrayLike,
        standard_error: ArrayLike | None,
        *,
        exact: bool,
        zeros: str,
    ) -> "Observed":
        checks.one_of(zeros, "The rule for zeros", ["leave_out", "low"])
        t = checks.vector(year, "The years", -1e6, 1e6)
        n = checks.vector(count, "The counts", 0, missing=True, length=len(t))
        given = n * np.nan if standard_error is None else standard_error
        error = checks.vector(given, "The standard errors", 0, missing=True, length=len(t))
        notes = [fact(f"Left out, with no count: {listed(t[np.isnan(n)].tolist())}.")] * bool(
            np.isnan(n).any()
        )
        order = np.argsort(t, kind="stable")
        t, n, error = (values[order][~np.isnan(n[order])] for values in (t, n, error))
        if not n.any():
            raise InputError("No count is above zero, so there is no trend to find.")
        used = (n == 0) & ((t > t[n > 0][-1]) | (zeros == "low"))
        return cls(t, n, error, bool(exact), min(1.0, n[n > 0].min() / 2), used, tuple(notes))

    @classmethod
    def given(
        cls,
        year: ArrayLike,
        count: ArrayLike,
        standard_error: ArrayLike | None = None,
        *,
        exact: bool = False,
        zeros: str = "leave_out",
        covariance: ArrayLike | None = None,
        paths: ArrayLike | None = None,
    ) -> "Observed":
        """From the arguments of `assess`."""
        found = cls.of(year, count, standard_error, exact=exact, zeros=zeros)
        return found._with_doubt(year, covariance, paths)

    def _with_doubt(
        self, year: ArrayLike, covariance: ArrayLike | None, paths: ArrayLike | None
    ) -> "Observed":
        """The same with a `covariance` or `paths`, whose columns are in the order of `year`."""
        if covariance is None and paths is None:
            return self
        if covariance is not None and paths is not None:
            raise InputError("Give a covariance or paths, and not both.")
        t = checks.vector(year, "The years")
        if len(np.unique(self.year.round(6))) < len(t):
            raise InputError("With a covariance or paths, each year needs exactly one value.")
        order, name = np.argsort(t), "The covariance" if paths is None else "The paths"
        given = checks.numbers(covariance if paths is None else paths, name)
        if given.ndim != 2 or given.shape[1] != len(t) or not np.isfinite(given).all():
            raise InputError(f"{name} must be a table of numbers, with a column for each year.")
        if paths is not None:
            if len(given) < 20 or (given[:, order][:, self.count > 0] <= 0).any():
                raise InputError("The paths must be 20 or more, and above 0 where the total is.")
            return replace(self, paths=given[:, order])
        square = len(given) == len(t) and np.allclose(given, given.T)
        if not square or np.linalg.eigvalsh(given)[0] < -1e-8 * max(given.max(), 1e-8):
            raise InputError("The covariance must be square, symmetric and positive semidefinite.")
        return replace(self, covariance=given[np.ix_(order, order)])

    @property
    def noun(self) -> str:
        """What the series is."""
        if self.covariance is not None:
            return "index"
        return "counts" if self.paths is None else "total"

    @property
    def none_since(self) -> float | None:
        """The last year in which any were found, where the series ends in zeros."""
        last = float(self.year[self.count > 0][-1])
        return last if last < self.year[-1] else None

    @property
    def zero_years(self) -> list[float]:
        return list(np.unique(self.year[self.count == 0]).tolist())

    def other_zeros(self) -> "Observed | None":
        """The same with all zeros used where some were left out, and else with none used."""
        zero = self.count == 0
        used = zero & (zero != self.zeros_used).any()
        if not zero.any() or len(np.unique(self.year[~zero | used])) < 3:
            return None
        return replace(self, zeros_used=used)

    def since(self, year: float) -> "Observed":
        kept = self.year >= year
        parts = {
            name: getattr(self, name)[kept] for name in ("year", "count", "error", "zeros_used")
        }
        return replace(self, **parts, **self._doubt_in(kept), notes=())

    def _doubt_in(self, kept: Array) -> dict[str, Any]:
        if self.covariance is not None:
            return {"covariance": self.covariance[np.ix_(kept, kept)]}
        return {} if self.paths is None else {"paths": self.paths[:, kept]}

    def _derived(self, year: Array, log_count: Array, kept: Array) -> Walk:
        doubt, zero = self._doubt_in(kept), self.zeros_used[kept]
        if "paths" in doubt:
            paths = np.log(np.where(zero, self.stand_in, doubt["paths"]))
            return PooledWalk.through(year, log_count, paths)
        typical = np.median(np.diag(doubt["covariance"])[~zero]) if not zero.all() else 0
        covariance = doubt["covariance"] + np.diag(typical * zero)
        return CorrelatedWalk.given(year, log_count, covariance, exact=self.exact, even=self.even)

    @cached_property
    def _logs(self) -> tuple[Walk, list[str]]:
        kept = (self.count > 0) | self.zeros_used
        t, n = self.year[kept], np.where(self.zeros_used, self.stand_in, self.count)[kept]
        year, log_count, notes = counts.logs(t, n)
        if self.noun != "counts":
            return self._derived(year, log_count, kept), notes
        known = np.log1p((self.error[kept] / n) ** 2)
        known[self.zeros_used[kept]] = np.nan
        if self.exact or np.isnan(known).all():
            return Walk.of(year, log_count, exact=self.exact, even=self.even), notes
        if (lacking := np.isnan(known)).any():
            known[lacking] = np.nanmedian(known)
            notes.append(
                fact(
                    "With no standard error of their own, these years took the typical one: "
                    f"{listed(t[lacking].tolist())}."
                )
            )
        which = np.searchsorted(year, t.round(6))
        known = np.bincount(which, known) / np.bincount(which) ** 2
        return Walk.of(year, log_count, known, even=self.even), notes

    @property
    def walk(self) -> Walk:
        return self._logs[0]

    @property
    def all_notes(self) -> tuple[str, ...]:
        return (*self.notes, *self._logs[1])

    @cached_property
    def turns(self) -> tuple[float, ...]:
        """The years in which the trend turned. After each, the later counts are tried again.

        A series that ends in zeros has turned beyond doubt, and is told so in other words.
        """
        found: list[float] = []
        walk = self.walk
        while self.none_since is None and len(found) < _MOST_TURNS:
            log_factor, at = turns.evidence(walk)
            if log_factor <= math.log(turns.EVIDENCE):
                break
            found.append(float(walk.year[at]))
            if len(walk.year) - at < _ENOUGH_TO_TURN_AGAIN:
                break
            walk = self.since(found[-1]).walk
        return tuple(found)
