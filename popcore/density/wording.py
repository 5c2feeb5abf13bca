"""What to tell someone whose risk was worked out with no crowding."""

from popcore.density.fitting import Fit
from popcore.density.forecasting import Risks
from popcore.errors import fact
from popcore.words import chance


def spread(found: Risks, years: int) -> str:
    """'18% to 70%': the lowest and the highest of the risks `found`, within so many `years`."""
    risks = found.probability.loc[years]
    return " to ".join(dict.fromkeys(chance(end, found.runs) for end in (risks.min(), risks.max())))


def notice(fit: Fit, found: Risks, years: int) -> str:
    """A warning where the `fit` shows crowding, and a plain fact where it only may."""
    rest = (
        "The figures here leave it out. Over models with and without it, the risk within "
        f"{years:,} years is {spread(found, years)}."
    )
    if fit.verdict == "crowded":
        return f"Crowding seems to hold this population. {rest}"
    return fact(
        f"Crowding may hold this population, but counting error could look the same. {rest}"
    )
