"""Growth and risk together: the answers, and a summary of five sentences."""

from dataclasses import dataclass

from popcore import words
from popcore.assessment.evidence import Evidence
from popcore.checks import Interval
from popcore.errors import fact
from popcore.risk import Curve, Diffusion, Forecast, Simulation
from popcore.risk.wording import falling

_METHODS = {Forecast: "forecast", Diffusion: "diffusion", Simulation: "simulation"}


@dataclass(frozen=True, kw_only=True)
class Assessment(Evidence):
    """A population's `Evidence`, with its risk.

    Attributes
    ----------
    risk, risk_interval
        The chance of falling below the threshold by the horizon, and its 95% interval. None where
        the data hold no population size; the interval is None too where the rates count as exact.
    outlook
        The risk in one sentence, or why there is none.
    curve
        The risk year by year, with its start, its threshold and a fan of sizes.
    """

    risk: float | None
    risk_interval: Interval | None
    outlook: str
    curve: Curve | None

    @property
    def summary(self) -> tuple[str, ...]:
        """Five sentences: the data, growth, risk, what matters most, and what to measure next."""
        data = f"This rests on {self.data}."
        return data, self.growth, self.outlook, self.matters, self.measure_next


def _no_risk(evidence: Evidence) -> str:
    if not evidence.past.empty:
        return "With none left to count there is no risk to give, unless you give a start."
    if evidence.growth_rate is None:
        return "With no growth rate, there is no risk to give."
    return "These data hold no population size, so **a risk needs the number there are now**."


def _compared(lead: Evidence, other: Evidence) -> list[str]:
    if lead.growth_rate is None or other.growth_rate is None:
        return []
    (a, b), (c, d) = (one.growth_rate_interval or [one.growth_rate] * 2 for one in (lead, other))
    interval = other.growth_rate_interval
    limits = f" ({words.figure(interval)})" if interval else ""
    text = f"From {other.data}, λ is {other.growth_rate:.3f}{limits}"
    if lead.growth_rate_interval and (b < c or d < a):  # type: ignore[operator]
        return [
            f"{text}, outside this answer's interval. Check that both files are of one population, "
            "and look for migration or a biased rate."
        ]
    return [fact(f"{text}.")]


def combine(
    evidence: Evidence, curve: Curve | None = None, life_cycle: Evidence | None = None
) -> Assessment:
    """The answers for one population.

    Parameters
    ----------
    evidence
        From the file that gives its growth.
    curve
        Its risk, if there is one.
    life_cycle
        From a second file, which says what matters most where the first cannot.
    """
    parts = vars(evidence).copy()
    if life_cycle and life_cycle.growth_rate is not None:
        parts["matters"], parts["unknown"] = life_cycle.matters, ()
        parts["notes"] = (*evidence.notes, *_compared(evidence, life_cycle))
        parts["generation_length"] = life_cycle.generation_length
        parts["methods"] = (*evidence.methods, *life_cycle.methods)
        if "marked individuals" in evidence.measure_next:
            parts["measure_next"] = life_cycle.measure_next
    if curve is None:
        return Assessment(
            **parts, risk=None, risk_interval=None, outlook=_no_risk(evidence), curve=None
        )
    carried = curve.uncertainty == "parameters"
    parts["notes"] = tuple(dict.fromkeys([*parts["notes"], *curve.notes]))
    parts["methods"] = (*parts["methods"], _METHODS[type(curve)])
    exact = "" if carried else ", with no interval, since the rates are taken as exact"
    return Assessment(
        **parts,
        risk=curve.risk,
        risk_interval=curve.interval if carried else None,
        outlook=f"{falling(curve, interval=carried)}{exact}.",
        curve=curve,
    )
