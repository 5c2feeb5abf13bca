"""How offspring become members of the population, and the matrix that follows.

Matrices are built as [set, 2, to, from]: survival, then reproduction.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popcore import checks
from popcore.checks import Array
from popcore.errors import InputError


@dataclass(frozen=True)
class Recruitment:
    """Offspring enter the classes at the next census. What is None comes from the new recruits.

    Attributes
    ----------
    establishment
        Recruits for each offspring that was counted.
    sizes
        The share of recruits in each class.
    """

    establishment: float | None = None
    sizes: Sequence[float] | None = None

    extra_classes = ()

    def matrices(self, fates: Array, offspring: Array, recruits: Array, produced: Array) -> Array:
        """[set, 2, to, from], from the `fates` of each class and its mean `offspring`.

        The `recruits` by class and the offspring `produced` in all stand in for what was not given.
        """
        if self.establishment is not None:
            rate = np.full(
                len(fates), checks.number(self.establishment, "The establishment rate", 0, 1e6)
            )
        else:
            rate = recruits.sum(axis=1) / np.where(produced > 0, produced, np.inf)
        entering = entry(self.sizes, recruits) * rate[:, None]
        return np.stack([fates, entering[:, :, None] * offspring[:, None]], axis=1)


@dataclass(frozen=True)
class SeedBank:
    """Offspring pass through seed-bank and seedling stages, with rates from elsewhere.

    Attributes
    ----------
    to_bank, to_seedling
        Seeds in the bank, and seedlings, at the next census, for each offspring that was counted.
    bank_survival, germination
        The shares of the bank that stay in it, and that become seedlings, in a step.
    seedling_survival
        The share of seedlings that enter the classes.
    sizes
        The share of those in each class. By default that of the new recruits.
    """

    to_bank: float
    to_seedling: float
    bank_survival: float
    germination: float
    seedling_survival: float
    sizes: Sequence[float] | None = None

    extra_classes = ("seed bank", "seedling")

    def matrices(self, fates: Array, offspring: Array, recruits: Array, produced: Array) -> Array:
        """As in `Recruitment`, from `fates`, `offspring` and `recruits`; `produced` is not used."""
        stay = checks.number(self.bank_survival, "Survival in the seed bank", 0, 1)
        sprout = checks.number(
            self.germination, "With that survival in the bank, germination", 0, 1 - stay + 1e-12
        )
        result = np.zeros((len(fates), 2, fates.shape[1] + 2, fates.shape[1] + 2))
        result[:, 0, :2, 0] = stay, sprout
        result[:, 0, 2:, 1] = entry(self.sizes, recruits) * checks.number(
            self.seedling_survival, "Seedling survival", 0, 1
        )
        result[:, 0, 2:, 2:] = fates
        result[:, 1, 0, 2:] = offspring * checks.number(
            self.to_bank, "Seeds banked per offspring", 0, 1e6
        )
        result[:, 1, 1, 2:] = offspring * checks.number(
            self.to_seedling, "Seedlings per offspring", 0, 1e6
        )
        return result


def entry(sizes: Sequence[float] | None, recruits: Array) -> Array:
    """The share of recruits in each class: as given, else as seen, else all in the first."""
    if sizes is not None:
        recruits = np.broadcast_to(
            checks.vector(sizes, "The shares of recruits by class", 0, length=recruits.shape[1]),
            recruits.shape,
        )
        if not recruits.any():
            raise InputError("Recruits need a share above 0 in one class or more.")
    total = recruits.sum(axis=1, keepdims=True)
    return np.where(
        total > 0, recruits / np.where(total > 0, total, 1), np.arange(recruits.shape[1]) == 0
    )
