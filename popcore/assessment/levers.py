"""What matters most to a matrix's growth rate, in one sentence."""

from dataclasses import dataclass

from popcore import matrix, selection, words
from popcore.errors import quote
from popcore.matrix import Analysis


@dataclass(frozen=True)
class Lever:
    """The `sentence`, and a `name` for the one rate or class that matters most."""

    sentence: str
    name: str


def of(model: Analysis, *, cells_known: bool = True) -> Lever:
    """By the elasticities of the `model`'s vital rates, or without `cells_known`, its classes."""
    if model.elasticity is None:
        return Lever("This life cycle has no elasticities, so nothing can be ranked.", "each rate")
    if not cells_known:
        shares = dict(zip(model.classes, model.elasticity.sum(axis=0), strict=True))
        first = selection.leaders(shares)
        return Lever(
            f"Of the classes, **{words.most([quote(name) for name in first])}**: the survival and "
            f"breeding of {'each' if first[1:] else 'that class'} carry {shares[first[0]]:.0%} of "
            "the growth rate.",
            f"class {quote(first[0])}",
        )
    rates = matrix.vital_rates(model)
    by_kind = rates.groupby("kind")["elasticity"].sum() / model.step
    survival, births = (by_kind.get(kind, 0.0) for kind in ("survival", "reproduction"))
    names = [quote(name) for name in selection.leaders(rates["elasticity"].to_dict())]
    names = names if len(names) < 3 else [names[0], f"{len(names) - 1} others"]
    return Lever(
        f"Of single rates, **{words.most(names)}**; over all classes, 1% more survival would add "
        f"{survival:.2f}% to yearly growth, and 1% more breeding {births:.2f}%.",
        names[0],
    )
