"""What may act on a population besides its own rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcore import checks

ByClass = float | Sequence[float]


@dataclass(frozen=True)
class Management:
    """Each year: rates are changed and crowded, the population is projected, and then come a
    catastrophe, removals, releases and the ceiling, in that order.

    Where a step is not a year, multipliers and crowding act once on the step's rates, while
    catastrophes, removals and releases keep their yearly pace. Options by class take one number
    for all classes, or a list.
    """

    survival: ByClass = 1.0  # multiplies the class's survival, up to 1
    reproduction: ByClass = 1.0
    ceiling: float | None = None  # the counted classes are cut back to this total
    # Ricker: the chosen rates are multiplied by exp(−ln 2 × N / halving), N the counted total.
    halving: float | None = None
    crowded_survival: ByClass = 0.0  # 1 where crowding acts on the class's survival
    crowded_reproduction: ByClass = 1.0
    catastrophe_chance: float = 0.0  # per year
    catastrophe_survival: ByClass = 0.5
    removals: ByClass = 0.0  # individuals a year, as far as there are any
    releases: ByClass = 0.0
    # Counted before breeding, the first year is no class. This multiplies its survival; by default
    # it follows `survival` where that is the same for all classes, as it does crowding.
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
        """The same, with a checked list for every option by class."""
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
