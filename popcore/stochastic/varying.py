"""An environment made of a mean matrix and a variance for each rate."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, listed, quote
from popcore.matrix import life_cycle
from popcore.stochastic import copula
from popcore.stochastic.environment import Cells, Environment


class VaryingRates(Environment):
    """Survival is drawn from a beta and reproduction from a gamma, anew each year.

    Each fate of a class is a beta on its own share of the class, so their sum never passes 1. Fates
    that vary too much for that are drawn in turn, each from what the others left.

    Parameters
    ----------
    mean
        The mean matrix.
    variance
        Of each cell between years: a matrix, or a pair of them for survival and reproduction.
    reproduction, classes, step, census, first_year_survival
        As in `matrix.analyse`. Each reproduction cell still varies as one rate, which `SplitRates`
        avoids.
    correlation
        Of the Gaussian copula: one number for all rates; three, among survival rates, among
        reproduction rates and between the two; or a matrix in the order of `rates`.
    together
        A matrix or a pair of them. Cells with the same number above 0 follow one draw, and count as
        one rate.
    cap
        Lower an impossible variance with a note, in place of an error.
    repair
        Take the nearest possible correlations with a note, in place of an error.
    """

    def __init__(
        self,
        mean: ArrayLike,
        variance: ArrayLike,
        reproduction: ArrayLike | None = None,
        *,
        correlation: ArrayLike = 0.0,
        together: ArrayLike | None = None,
        classes: Sequence[str] | None = None,
        cap: bool = False,
        repair: bool = False,
        step: float | None = None,
        census: str | None = None,
        first_year_survival: float | None = None,
    ) -> None:
        reproduction = life_cycle.known_share(mean) if reproduction is None else reproduction
        self.mean = checks.square(mean, "The mean matrix")
        names = life_cycle.class_names(mean, len(self.mean), classes)
        cycle = self._set_life_cycle(names, checks.step(step, mean), census, first_year_survival)
        share, self._notes = life_cycle.reproduction_share(reproduction, self.mean)
        self.reproduction, split = share, np.stack([1 - share, share])
        parts = self.mean * split
        variances = self._pair(variance, "The variances", split)
        for _, i, j in np.argwhere((variances > 0) & (parts == 0))[:1]:
            raise InputError(f"{self._cell(i, j).capitalize()} has a mean of 0, so it cannot vary.")
        self.cells = Cells(parts > 0)
        self.cell_means, self._variance = parts[self.cells.index], variances[self.cells.index]
        self._variance[self._variance <= 1e-24 * self.cell_means**2] = 0
        self.excess_survival, self.rounded = life_cycle.excess_survival(parts[0], self.classes)
        self._fit_survival(cap)
        self._varying = np.flatnonzero(self._variance)
        self.varies = bool(self._varying.size)
        labels = (
            None if together is None else self._pair(together, "The groups", np.ones_like(split))
        )
        wanted = checks.numbers(correlation, "The correlations")
        self._copula = self._correlate(wanted, labels, repair)
        self.exact = self._copula is None or self._copula.independent
        self.notes = tuple(filter(None, [*self._notes, self.excess_survival, self.rounded]))
        self.arguments = {
            "mean": self.mean,
            "variance": checks.numbers(variance, "The variances"),
            "reproduction": None if reproduction is None else share,
            "correlation": wanted,
            "together": labels,
            "cap": bool(cap),
            "repair": bool(repair),
        } | cycle

    def _pair(self, values: ArrayLike, name: str, split: Array) -> Array:
        given = checks.numbers(values, name)
        if given.shape not in (split.shape, self.mean.shape):
            raise InputError(f"{name} must be {len(self.mean)} × {len(self.mean)}, as the mean is.")
        return checks.stack(given, name) if given.ndim == 3 else checks.square(given, name) * split

    def _cell(self, row: int, column: int) -> str:
        return f"the rate from class {quote(self.classes[column])} to {quote(self.classes[row])}"

    def _fit_survival(self, cap: bool) -> None:
        """Set each fate's room, and the mean and variance of its beta on that room."""
        mean, variance, cells = self.cell_means, self._variance, self.cells
        self._room, self._in_turn = np.ones(len(mean)), []
        capped = []
        for j in range(cells.classes):
            fates = np.flatnonzero((cells.columns == j) & ~cells.births)
            deaths = max(1 - mean[fates].sum(), 0)
            fates = fates[variance[fates] > 0]
            need = variance[fates] / mean[fates]
            alone = variance[fates] >= mean[fates] * (mean[fates].sum() + deaths - mean[fates])
            if fates.size and need.sum() >= deaths:
                if len(fates) > 1 and not alone.any() and not cap and not self.excess_survival:
                    self._in_turn.append(fates[np.argsort(variance[fates], kind="stable")])
                    continue
                if not cap:
                    at = fates[alone.argmax()]
                    most = mean[at] * (mean[fates].sum() + deaths - mean[at])
                    raise InputError(
                        self.excess_survival
                        or f"The variance of survival from class {quote(self.classes[j])} to "
                        f"{quote(self.classes[cells.rows[at]])} is {variance[at]:.4g}, but with a "
                        f"mean of {mean[at]:.4g} it must be below {most:.4g}."
                    )
                variance[fates] *= copula.CAP * deaths / need.sum() * (deaths > 1e-12)
                capped.append(quote(self.classes[j]))
            if fates.size:
                self._room[fates] = mean[fates] + deaths * need / need.sum()
        if capped:
            self._notes.append(
                f"Survival cannot vary so much in class {listed(capped)}: its variance was capped "
                "just under the limit."
            )
        self._share, self._share_variance = mean / self._room, variance / self._room**2
        self._within = [self._fit_in_turn(fates) for fates in self._in_turn]

    def _fit_in_turn(self, fates: Array) -> Array:
        """Each fate takes a beta share of what is left. Returns their covariance matrix."""
        column = self.cells.columns[fates[0]]
        mean, wanted = self.cell_means[fates], self._variance[fates]
        alive = self.cell_means[(self.cells.columns == column) & ~self.cells.births].sum()
        left = self._room[fates[0]] = max(1 - alive, 0) + mean.sum()
        square, products = left**2, np.zeros((len(fates), len(fates)))
        for i, cell in enumerate(fates):
            b = min(mean[i] / left, 1)
            variance = np.clip(
                (wanted[i] + mean[i] ** 2) / square - b**2, 0, copula.CAP * b * (1 - b)
            )
            self._share[cell], self._share_variance[cell] = b, variance
            left = max(left - mean[i], 1e-300)
            products[i, i] = square * (b**2 + variance)
            later = square * (b * (1 - b) - variance) * mean[i + 1 :] / left
            products[i, i + 1 :] = products[i + 1 :, i] = later
            square *= (1 - b) ** 2 + variance
        covariance = products - np.outer(mean, mean)
        self._variance[fates] = np.diag(covariance)
        note = f"The fates of class {quote(self.classes[column])} vary at each other's expense"
        if not np.allclose(self._variance[fates], wanted, rtol=0.01, atol=0):
            got = listed(
                f"{v:.3g} for {w:.3g}" for v, w in zip(self._variance[fates], wanted, strict=True)
            )
            note += f", and take the variances that they can: {got}"
        self._notes.append(f"{note}, so that their sum stays within 1.")
        return np.asarray(covariance)

    def _correlate(self, wanted: Array, labels: Array | None, repair: bool) -> copula.Copula | None:
        at, cells = self._varying, self.cells
        label = np.zeros(len(at)) if labels is None else labels[cells.index][at]
        _, first, driver = np.unique(
            np.where(label > 0, label + len(cells), at), return_index=True, return_inverse=True
        )
        self.rates = tuple(
            zip(cells.rows[at[first]].tolist(), cells.columns[at[first]].tolist(), strict=True)
        )
        checks.vector(wanted.ravel(), "The correlations", -1, 1)
        if len(at) < 2 or (not wanted.any() and len(first) == len(at)):
            return None
        limits.check(len(first), limits.CORRELATED, "correlated rates")
        if wanted.shape in ((), (3,)):
            births, (survival, fecundity, between) = (
                cells.births[at[first]],
                np.broadcast_to(wanted, 3),
            )
            wanted = np.where(
                births[:, None] == births, np.where(births, fecundity, survival), between
            )
            np.fill_diagonal(wanted, 1)
        if (
            wanted.shape != (len(first),) * 2
            or not np.allclose(wanted, wanted.T)
            or (np.diag(wanted) != 1).any()
        ):
            raise InputError(
                f"The correlations must be one number, three, or a symmetric {len(first)} × "
                f"{len(first)} matrix with 1 on its diagonal: a row for each rate that varies."
            )
        if self._in_turn:
            name = quote(self.classes[cells.columns[self._in_turn[0][0]]])
            raise InputError(
                f"The fates of class {name} vary so much that they must trade off against each "
                "other. Lower or cap their variances, or leave out the correlations."
            )
        if np.linalg.eigvalsh(wanted)[0] < -1e-9:
            if not repair:
                raise copula.ImpossibleCorrelations(
                    "These correlations cannot all hold at once. The nearest set that can is on "
                    "offer."
                )
            possible = copula.nearest_correlation(wanted)
            moved, wanted = np.abs(possible - wanted).max(), possible
            self._notes.append(
                f"The nearest possible correlations are in use, moved by up to {moved:.2f}."
            )
        return copula.Copula(
            self._share[at], self._share_variance[at], cells.births[at], driver, wanted
        )

    def years(self, rng: np.random.Generator, runs: int) -> Iterator[Array]:
        at = self._varying
        beta, gamma = at[~self.cells.births[at]], at[self.cells.births[at]]
        mean, variance = self._share[:, None], self._share_variance[:, None]
        scale = variance[gamma] / mean[gamma]
        while True:
            values = np.repeat(mean, runs, axis=1)
            if self._copula:
                values[at] = self._copula.draw(rng, runs)
            else:
                values[beta] = copula.draw_beta(rng, mean[beta], variance[beta], (len(beta), runs))
                values[gamma] = scale * rng.standard_gamma(mean[gamma] / scale, (len(gamma), runs))
            for fates in self._in_turn:
                values[fates[1:]] *= self._room[fates[0]] * np.cumprod(
                    1 - values[fates[:-1]], axis=0
                )
            yield values * self._room[:, None]

    def covariance(self, weights: Array) -> Array:
        result = weights * self._variance
        if self._copula:
            at, room = self._varying, self._room[self._varying]
            result[..., at] = self._copula.covariance(weights[..., at] * room) * room
        for at, block in zip(self._in_turn, self._within, strict=True):
            result[..., at] = weights[..., at] @ block
        return np.asarray(result)

    def scaled(self, factor: float) -> "VaryingRates":
        variance = np.zeros((2, *self.mean.shape))
        variance[self.cells.index] = (
            self._variance * checks.number(factor, "The noise level", 0) ** 2
        )
        changes: dict[str, Any] = {"variance": variance} | ({} if factor else {"correlation": 0.0})
        return VaryingRates(**self.arguments | changes)

    def largest_scale(self) -> float:
        at = self._varying[~self.cells.births[self._varying]]
        at = at[self._share_variance[at] > 0]
        ratios = self._share[at] * (1 - self._share[at]) / self._share_variance[at]
        return 1.0 if self._in_turn else max(float(np.sqrt(0.9 * ratios.min(initial=np.inf))), 1.0)


def two_stages(
    *,
    juvenile_survival: float = 0.25,
    adult_survival: float = 0.5,
    fecundity: float = 2.0,
    survival_sd: float = 0.0,
    fecundity_sd: float = 0.5,
    correlation: float = 0.0,
    cap: bool = False,
) -> VaryingRates:
    """The juveniles and adults of Engen et al.'s Figs. 1 and 2, with varying adult rates.

    Parameters
    ----------
    juvenile_survival
        The share of juveniles that become adults in a year.
    adult_survival, fecundity
        An adult's mean survival and mean number of juveniles, in a year.
    survival_sd, fecundity_sd
        Their standard deviations between years.
    correlation, cap
        As in `VaryingRates`.
    """
    sd = [
        checks.number(value, "A standard deviation", 0, 1e6)
        for value in (fecundity_sd, survival_sd)
    ]
    return VaryingRates(
        [[0, fecundity], [juvenile_survival, adult_survival]],
        [[0, sd[0] ** 2], [0, sd[1] ** 2]],
        [[0, 1], [0, 0]],
        correlation=correlation,
        classes=["juvenile", "adult"],
        cap=cap,
    )


def __getattr__(name: str) -> object:
    """Released programs find `from_cv` here. Its own module needs this one first."""
    if name != "from_cv":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from popcore.stochastic.making import from_cv

    return from_cv
