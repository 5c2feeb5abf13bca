"""What may act on a population besides its own rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcore import checks

ByClass = float | Sequence[float]


@dataclass(frozen=True)
class Management:
    """What acts on a population besides its own rates. By default, nothing.

    Each year rates are changed and crowded, and the population is projected. Then come a
    catastrophe, removals, releases and the ceiling, in that order. Where a step is not a year,
    multipliers and crowding act once on the step's rates, while catastrophes, removals and releases
    keep their yearly pace. Options by class take one number for all classes, or a list.

    Attributes
    ----------
    survival, reproduction
        Multipliers, by class. Survival stops at 1.
    ceiling
        The counted classes are cut back to this many individuals.
    halving
        Ricker crowding: the chosen rates are multiplied by 2^(−N / halving), for the counted total
        N.
    crowded_survival, crowded_reproduction
        By class: 1 where crowding acts on the rate, and 0 where not.
    catastrophe_chance, catastrophe_survival
        The chance of one in a year, and by class the share that live through it.
    removals, releases
        Individuals a year, by class. No more are removed than there are.
    first_year_survival
        Counted before breeding, the first year is no class. This multiplies its survival. By
        default it follows `survival` where that is the same for all classes, as it does crowding.
    """

    survival: ByClass = 1.0
    reproduction: ByClass = 1.0
    ceiling: float | None = None
    halving: float | None = None
    crowded_survival: ByClass = 0.0
    crowded_reproduction: ByClass = 1.0
    catastrophe_chance: float = 0.0
    catastrophe_survival: ByClass = 0.5
    removals: ByClass = 0.0
    releases: ByClass = 0.0
    first_year_survival: float | None = None

    def of_first_year(self) -> tuple[float, float]:
        """The multiplier of first-year survival, and how far crowding acts on it."""

        def common(option: ByClass, otherwise: float) -> float:
            return float(np.min(option)) if np.ptp(option) == 0 else otherwise

        given = self.first_year_survival
        return common(self.survival, 1) if given is None else given, common(
            self.crowded_survival, 0
        )

    @property
    def changes_survival(self) -> bool:
        """Whether a multiplier or crowding acts on any class's survival."""
        crowded = self.halving is not None and np.any(self.crowded_survival)
        return bool(np.any(np.asarray(self.survival) != 1) or crowded)

    @property
    def changes_rates(self) -> bool:
        """Whether a multiplier or crowding acts on survival or on reproduction."""
        scaled = np.any(np.asarray(self.reproduction) != 1)
        return bool(self.changes_survival or scaled or self.halving is not None)

    def checked(self, classes: int, *, whole: bool) -> "Management":
        """The same, with checked lists for so many `classes`, and `whole` animals if asked."""
        highest = {
            "survival": 1e6,
            "reproduction": 1e6,
            "crowded_survival": 1,
            "crowded_reproduction": 1,
            "catastrophe_survival": 1,
            "removals": 1e12,
            "releases": 1e12,
        }
        lists = {}
        for option, high in highest.items():
            name = option.replace("_", " ").capitalize()
            given = checks.numbers(getattr(self, option), name)
            values = checks.vector(
                given if given.ndim else np.full(classes, given), name, 0, high, length=classes
            )
            if whole and option in ("removals", "releases"):
                for value in values:
                    checks.whole(value, f"With demographic chance, each of the {option}")
            lists[option] = tuple(values.tolist())
        sizes = {
            option: None
            if getattr(self, option) is None
            else checks.positive(getattr(self, option), name)
            for option, name in (
                ("ceiling", "The ceiling"),
                ("halving", "The size that halves the rates"),
            )
        }
        chance = checks.number(self.catastrophe_chance, "The chance of a catastrophe", 0, 1)
        if self.first_year_survival is not None:
            name = "The multiplier of first-year survival"
            sizes["first_year_survival"] = checks.number(self.first_year_survival, name, 0, 1e6)
        return replace(self, catastrophe_chance=chance, **lists, **sizes)  # type: ignore[arg-type]
