"""What one matrix says about the long run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popcore import checks, words
from popcore.checks import Array
from popcore.errors import fact, named
from popcore.matrix import life_cycle, spectrum
from popcore.matrix.leslie import LifeTable
from popcore.matrix.life_cycle import looks_transposed


@dataclass(frozen=True)
class Analysis:
    """A matrix and its long-run behaviour. What is not defined is None, and `notes` says why.

    Attributes
    ----------
    matrix, classes
        A, as [to, from], and the names of its classes.
    reproduction
        The share of each cell that is reproduction.
    growth_rate
        λ for one step: the dominant eigenvalue.
    stable_distribution
        u, the right eigenvector, with sum 1.
    reproductive_value
        v, the left eigenvector, with v·u = 1.
    sensitivity, elasticity
        ∂λ/∂Aᵢⱼ = vᵢ uⱼ, and the same times Aᵢⱼ / λ.
    damping_ratio
        λ / |λ₂|; infinite where the structure settles at once.
    net_reproductive_rate
        R0, the dominant eigenvalue of F (I − U)⁻¹.
    generation_time
        ln R0 / ln λ, in years: the time to grow R0-fold.
    life_expectancy
        By class, the censuses still to be seen, this one included.
    notes
        What was guessed, and what is odd about the life cycle.
    step
        The years that the matrix projects over.
    census
        "before" or "after" breeding, where that is known.
    first_year_survival
        The survival inside the reproduction cells, if the census is "before".
    """

    matrix: Array
    reproduction: Array
    classes: tuple[str, ...]
    growth_rate: float
    stable_distribution: Array | None
    reproductive_value: Array | None
    sensitivity: Array | None
    elasticity: Array | None
    damping_ratio: float | None
    net_reproductive_rate: float | None
    generation_time: float | None
    life_expectancy: Array | None
    notes: tuple[str, ...]
    step: float = 1.0
    census: str | None = None
    first_year_survival: float | None = None

    @property
    def annual_growth_rate(self) -> float:
        """λ for one year."""
        return per_year(self.growth_rate, self.step)

    @property
    def survival(self) -> Array:
        """U, the part of the matrix that is survival."""
        return np.asarray(self.matrix * (1 - self.reproduction))

    @property
    def fecundity(self) -> Array:
        """F, the part of the matrix that is reproduction."""
        return np.asarray(self.matrix * self.reproduction)


def per_year(growth_rate: float, step: float) -> float:
    """The yearly λ that, repeated for a step, gives the step's: λ^(1 / step).

    Parameters
    ----------
    growth_rate
        λ for one step.
    step
        The step's length in years.
    """
    rate, step = checks.number(growth_rate, "The growth rate", 0), checks.step(step)
    return math.exp(min(math.log(rate) / step, 700)) if rate and step != 1 else rate


def analyse(
    a: ArrayLike | LifeTable,
    reproduction: ArrayLike | None = None,
    *,
    classes: Sequence[str] | None = None,
    step: float | None = None,
    census: str | None = None,
    first_year_survival: float | None = None,
) -> Analysis:
    """Growth rate, stable structure and sensitivities in a constant environment (Caswell 2001).

    Parameters
    ----------
    a
        A projection matrix, whose columns are "from"; or a `life_table`, which gives all the rest.
    reproduction
        The cells that are births, or their shares. By default those that `read` found in the
        matrix's file, and else `guess_reproduction`, with a note.
    classes
        Their names.
    step
        The years that the matrix projects over. By default what `read` found, and else 1.
    census
        "before" or "after" breeding. It says which survival the reproduction cells hold, so that
        `vital_rates` can take it out of them.
    first_year_survival
        From birth to the first census, for a census before breeding.

    Examples
    --------
    >>> found = analyse([[0, 3], [0.5, 0.5]], reproduction=[[0, 1], [0, 0]])
    >>> round(found.growth_rate, 3), found.stable_distribution.round(3).tolist()
    (1.5, [0.667, 0.333])
    """
    if isinstance(a, LifeTable):
        return analyse(
            a.matrix,
            a.reproduction,
            classes=a.classes,
            step=a.step,
            census=a.census,
            first_year_survival=a.first_year_survival,
        )
    matrix, step = checks.square(a), checks.step(step, a)
    first_year_survival = life_cycle.checked_census(census, first_year_survival)
    reproduction = life_cycle.known_share(a) if reproduction is None else reproduction
    names = life_cycle.class_names(a, len(matrix), classes)
    share, notes = life_cycle.reproduction_share(reproduction, matrix)
    root = spectrum.perron(matrix)
    u, v = root.right, root.left
    sensitivity = None if u is None or v is None else np.outer(v, u)
    survival, fecundity = matrix * (1 - share), matrix * share
    notes += _structure_notes(matrix, root, names, step)
    excess, rounded = life_cycle.excess_survival(survival, names)
    notes += filter(None, [excess, rounded])
    if rounded:
        survival = survival / np.maximum(survival.sum(axis=0), 1)
    if reproduction is None and looks_transposed(matrix):
        notes.append("The matrix looks transposed: columns should be 'from', and rows 'to'.")
    visits = net = generation = None
    if spectrum.radius(survival) < 1 - 1e-12:
        visits = np.linalg.inv(np.eye(len(matrix)) - survival) * spectrum.reaches(survival)
        net = spectrum.perron(np.maximum(fecundity @ visits, 0)).rate
    else:
        net = None if fecundity.any() else 0.0
        notes.append(fact("Some individuals never die, so lifetime measures are undefined."))
    if net == 0:
        notes.append("No offspring go on to reproduce: R0 is 0 and generation time is undefined.")
    elif net is not None and u is not None and v is not None:
        births = float(v @ fecundity @ u)
        if births == 0:
            notes.append("λ is set by a class that never breeds, so generation time is undefined.")
        elif abs(root.rate - 1) < 1e-7:  # the limit of 0 / 0
            generation = step * root.rate / births
        else:
            generation = step * math.log(net) / math.log(root.rate)
    damping = root.rate / root.second if root.second else math.inf
    return Analysis(
        matrix=matrix,
        reproduction=share,
        classes=names,
        growth_rate=root.rate,
        stable_distribution=u,
        reproductive_value=v,
        sensitivity=sensitivity,
        elasticity=None if sensitivity is None else sensitivity * matrix / root.rate,
        damping_ratio=None if root.rate == 0 else 1.0 if root.period > 1 else damping,
        net_reproductive_rate=net,
        generation_time=generation,
        life_expectancy=None if visits is None else visits.sum(axis=0),
        notes=tuple(notes),
        step=step,
        census=census,
        first_year_survival=first_year_survival,
    )


def _structure_notes(
    matrix: Array, root: spectrum.Perron, names: Sequence[str], step: float
) -> list[str]:
    if root.rate == 0:
        return ["Everyone dies within a few steps: λ is 0, and there is no stable structure."]
    notes = []
    if root.period > 1:
        notes.append(
            f"The population cycles every {words.period(root.period * step)} and never settles: λ "
            "and the stable distribution are averages over a cycle."
        )
    if root.left is None:
        notes.append(
            "Two parts of the life cycle grow equally fast, so reproductive values and "
            "sensitivities are undefined."
        )
    links = (matrix > 0) & ~np.eye(len(matrix), dtype=bool)
    unreached = ~links.any(axis=1) if len(matrix) > 1 else np.zeros(1, dtype=bool)
    idle = ~links.any(axis=0) if len(matrix) > 1 else np.zeros(1, dtype=bool)
    barren = np.zeros(len(matrix), dtype=bool) if root.left is None else root.left == 0
    empty = np.zeros(len(matrix), dtype=bool) if root.right is None else root.right == 0
    for which, text in (
        (unreached, "Nothing enters class {} from another class."),
        (idle & ~barren, "Class {} adds nothing to any other class."),
        (barren, "Class {} adds nothing to long-run growth: its reproductive value is 0."),
        (empty & ~unreached, "In the long run, class {} holds no share of the population."),
    ):
        if which.any():
            note = text.format(named(names[int(j)] for j in np.flatnonzero(which)))
            notes.append(note if which is unreached else fact(note))
    return notes
