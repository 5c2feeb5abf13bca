"""Age-classified matrices, and life tables as such matrices.

`survival` is one shorter than `fecundity`, or as long where the last class is open.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popcore import checks, limits
from popcore.checks import Array
from popcore.errors import InputError, fact
from popcore.matrix import life_cycle


def build(survival: Array, fecundity: Array) -> Array:
    """The Leslie matrix, or a stack of them."""
    size, rates = fecundity.shape[-1], np.arange(survival.shape[-1])
    a = np.zeros((*survival.shape[:-1], size, size))
    a[..., 0, :] = fecundity
    a[..., np.minimum(rates + 1, size - 1), rates] += survival
    return a


def births(size: int) -> Array:
    """The reproduction mask of a Leslie matrix."""
    return np.broadcast_to(np.arange(size)[:, None] == 0, (size, size)).copy()


def solve(survival: Array, fecundity: Array) -> tuple[Array, Array]:
    """λ and the stable age distribution of many schedules, by the Euler–Lotka equation.

    The log of Σ l F λ⁻ˣ is convex and falling in ln λ, so Newton's method cannot miss.
    """
    size = fecundity.shape[-1]
    age = np.arange(1.0, size + 1)
    stay = survival[..., -1] if survival.shape[-1] == size else np.zeros(survival.shape[:-1])
    with np.errstate(divide="ignore"):
        steps = np.log(survival[..., : size - 1])
        alive = np.concatenate([np.zeros((*stay.shape, 1)), steps.cumsum(axis=-1)], axis=-1)
        net, floor = alive + np.log(fecundity), np.log(stay)
    r = (net / age).max(axis=-1)
    if not np.isfinite(r).all():
        raise InputError("Nobody lives to an age with fecundity above 0, so there is no λ to find.")
    breeds_last = np.isfinite(net[..., -1])
    r = np.where(breeds_last, np.maximum(r, floor + 1e-13), r)
    for _ in range(200):
        leave = np.where(breeds_last, -np.expm1(floor - r), 1)
        terms = np.exp(net - r[..., None] * age)
        terms[..., -1] /= leave
        total = terms.sum(axis=-1)
        step = np.log(total) * total / (terms @ age + terms[..., -1] * (1 / leave - 1))
        r = r + np.maximum(step, 0)
        if (step < 1e-14).all() or ((step < 1e-13) & (np.log(total) < 1e-10)).all():
            break
    if ((r <= floor) & np.isfinite(alive[..., -1])).any():
        raise InputError(
            "The open last age never breeds and outlasts the breeding ages. Close it, or leave it "
            "out."
        )
    weight = alive - r[..., None] * age
    weight[..., -1] -= np.log(np.maximum(-np.expm1(floor - r), 1e-300))
    u = np.exp(weight - weight.max(axis=-1, keepdims=True))
    return np.exp(r), u / u.sum(axis=-1, keepdims=True)


@dataclass(frozen=True)
class LifeTable:
    """A life table as the rates of a Leslie matrix.

    Attributes
    ----------
    age, classes
        Each class's age, in the table's unit, and its name.
    survival
        From each class to the next. The last class has one only if it is open.
    fecundity
        The top row, F(x).
    survival_variance, fecundity_variance
        Of each between years; None where the table gives none.
    matrix, variance
        The Leslie matrix, and each cell's variance, which is 0 where the table gives none.
    reproduction
        The share of each cell that is reproduction.
    notes
        How the last age and the births were taken.
    step, width
        The width of a class, in years and in the unit of `age`.
    census
        "before" or "after" breeding; None where the table does not say.
    first_year_survival, first_year_variance
        p(0), which is inside F(x) if the census is "before", and its variance.
    births, births_variance
        The m in each class's F(x), and its variance, where the table gave births.
    """

    age: Array
    survival: Array
    fecundity: Array
    survival_variance: Array | None
    fecundity_variance: Array | None
    matrix: Array
    variance: Array
    reproduction: Array
    classes: tuple[str, ...]
    notes: tuple[str, ...]
    step: float = 1.0
    width: float = 1.0
    census: str | None = None
    first_year_survival: float | None = None
    first_year_variance: float = 0.0
    births: Array | None = None
    births_variance: Array | None = None

    @property
    def age_in_years(self) -> Array:
        """Each class's age in years."""
        return self.age * (self.step / self.width)


def life_table(
    table: pd.DataFrame,
    *,
    fecundity: str | None = None,
    census: str = "before",
    open_last: bool | None = None,
    step: float | None = None,
    first_year_survival: float | None = None,
) -> LifeTable:
    """The Leslie matrix of a life table (Caswell 2001).

    Births m(x) become the top row by a census. Before breeding, classes start at age 1 and F(x) =
    p(0) m(x). After it, they start at age 0 and F(x) = p(x) m(x + 1). Both give the same λ.

    Parameters
    ----------
    table
        `age`, `survival` to the next age and `fecundity`, and perhaps `survival_variance` and
        `fecundity_variance`. Classes may be of any one width.
    fecundity
        What that column holds: "top_row", F(x), or "births", m(x). By default what `read` found,
        and else "top_row".
    census
        "before" or "after" breeding. For a top row, "after" says that it holds the mothers'
        survival.
    open_last
        The last age is open if its survival is above 0, unless this is False.
    step
        The width of a class in years. By default what `read` found, and else the difference between
        ages.
    first_year_survival
        For a top row counted before breeding: the p(0) inside it.

    Examples
    --------
    >>> rates = pd.DataFrame({"age": [0, 1], "survival": [0.5, 0.6], "fecundity": [0, 1.2]})
    >>> life_table(rates, fecundity="births").matrix.tolist()
    [[1.2]]
    """
    checks.columns(table, "The life table", ["age", "survival"])
    if "fecundity" not in table:
        raise InputError("The life table has no fecundity, and there is no λ without it.")
    limits.check(len(table), limits.CLASSES, "classes")
    fecundity = fecundity or table.attrs.get("fecundity", "top_row")
    checks.one_of(fecundity, "The meaning of fecundity", ["top_row", "births"])
    checks.one_of(census, "The census", ["before", "after"])
    table = table.iloc[np.argsort(checks.vector(table["age"], "Age", 0))]
    age = checks.vector(table["age"], "Age")
    width = float(np.diff(age).min()) if len(age) > 1 else 1.0
    if not width or not np.allclose(np.diff(age), width):
        raise InputError("A life table needs one row for each age class, with none skipped.")
    step = checks.step(table.attrs.get("step", width) if step is None else step)
    p = checks.vector(table["survival"], "Survival", 0, 1)
    f = checks.vector(table["fecundity"], "Fecundity", 0)
    var_p, var_f = (
        checks.vector(table[name], name.replace("_", " of ").capitalize(), 0)
        if name in table
        else 0 * p
        for name in ("survival_variance", "fecundity_variance")
    )
    notes = []
    if open_last and p[-1] == 0:
        raise InputError("An open last age needs a survival above 0.")
    is_open = bool(p[-1] > 0) and open_last is not False
    if p[-1] > 0:
        notes.append(
            fact(f"The last age is open-ended: its animals live on at survival {p[-1]:g}.")
            if is_open
            else fact(f"The last age was closed: its survival of {p[-1]:g} is not used.")
        )
    if not is_open:
        p[-1] = var_p[-1] = 0
    first_variance, m, var_m = 0.0, None, None
    if fecundity == "births":
        m, var_m = _births_by_class(age, f, var_f, census)
        within, var_within = (p[:1], var_p[:1]) if census == "before" else (p, var_p)
        f = within * m
        var_f = var_within * var_m + var_within * m**2 + var_m * within**2
        first_year_survival = None
        if census == "before":
            first_year_survival, first_variance = float(p[0]), float(var_p[0])
            age, p, var_p = age[1:], p[1:], var_p[1:]
        formula = "p(0) m(x)" if census == "before" else "p(x) m(x + 1)"
        notes.append(fact(f"Births were counted {census} breeding: F(x) = {formula}."))
    known = census if census == "after" or first_year_survival else None
    first_year_survival = life_cycle.checked_census(known, first_year_survival or None)
    rates = slice(None if is_open else -1)
    matrix = build(p[rates], f)
    return LifeTable(
        age=age,
        survival=p[rates],
        fecundity=f,
        survival_variance=var_p[rates] if "survival_variance" in table else None,
        fecundity_variance=var_f if var_f.any() else None,
        matrix=matrix,
        variance=build(var_p[rates], var_f),
        reproduction=births(len(f)) if len(f) > 1 else f[None] / np.maximum(matrix, 1e-300),
        classes=tuple(f"{x:g}" + "+" * bool(is_open and x == age[-1]) for x in age.tolist()),
        notes=tuple(notes),
        step=step,
        width=width,
        census=known,
        first_year_survival=first_year_survival,
        first_year_variance=first_variance,
        births=m if known else None,
        births_variance=var_m if var_m is not None and var_m.any() else None,
    )


def _births_by_class(age: Array, m: Array, var_m: Array, census: str) -> tuple[Array, Array]:
    """For each class, the births of the age at which it next breeds, and their variance."""
    if age[0] != 0 or len(age) < 2:
        raise InputError(
            "Births, m(x), need survival from birth: start the table at age 0, or say that the "
            "column is the matrix's top row, F(x)."
        )
    if m[0] > 0:
        raise InputError(
            "Births at age 0 do not fit a yearly census. Count them at age 1, or say that the "
            "column is the matrix's top row, F(x)."
        )
    if census == "before":
        return m[1:], var_m[1:]
    return np.append(m[1:], m[-1]), np.append(var_m[1:], var_m[-1])
