"""Numbers as the app writes them, so that a script can write them the same way."""

import math
from collections.abc import Sequence
from typing import Any

from popcore.errors import listed

__all__ = ["chance", "course", "figure", "most", "per", "period", "size"]

UNITS = {"year": 1.0, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25}  # in years


def _percent(share: float) -> str:
    if share in (0, 1):
        return f"{share:.0%}"
    edge = min(share, 1 - share)
    return (
        f"{share:.{0 if edge >= 0.0995 else min(max(1, -math.floor(math.log10(edge * 100))), 3)}%}"
    )


def chance(share: float, trials: int | None = None) -> str:
    """A probability that never claims certainty: no event in 5,000 trials is "below 0.1%".

    Parameters
    ----------
    share
        From 0 to 1.
    trials
        The runs behind it, if it was simulated.
    """
    floor = 0.001
    if trials is not None:
        limit = 1 - 0.025 ** (1 / trials)
        scale = 10 ** math.floor(math.log10(limit))
        floor = next(step * scale for step in (1, 2, 5, 10) if step * scale >= limit)
    least = floor if trials is None else 0.5 / trials
    if share < least:
        return f"below {100 * floor:g}%"
    return f"above {100 * (1 - floor):g}%" if share > 1 - least else _percent(share)


def figure(value: Any, style: str = ".3f", trials: int | None = None) -> str:
    """A number or an interval as the app writes it.

    Parameters
    ----------
    value
        A number, a pair of them, a text or None.
    style
        A format such as ".3f". The style "%" is for a chance.
    trials
        As in `chance`.
    """
    if isinstance(value, tuple):
        if style == "%" and (value[1] < 1e-5 or value[0] > 1 - 1e-5):
            return chance(value[0])
        ends = [_percent(round(end, 5)) if style == "%" else figure(end, style) for end in value]
        return " to ".join(ends)
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "not defined"
    if style == "%":
        return chance(value, trials)
    if math.isinf(value):
        return "infinite"
    text = format(value, ".3g" if abs(value) >= 1e10 else style)
    if not any(digit in text for digit in "123456789"):
        text = text.lstrip("+-")
    return "−" + text[1:] if text.startswith("-") else text


def size(value: float) -> str:
    """A number of individuals, or an index: '2,000', '60' or '4.25'.

    Parameters
    ----------
    value
        0 or more.
    """
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def period(step: float) -> str:
    """A time in years as it follows "spans": 'a year', '5 years', 'a month' or '2 weeks'.

    Parameters
    ----------
    step
        In years.
    """
    for unit, length in UNITS.items():
        if (times := round(step / length)) and math.isclose(times * length, step, rel_tol=1e-4):
            return f"a {unit}" if times == 1 else f"{times:,} {unit}s"
    return f"{step:.3g} years"


def per(step: float) -> str:
    """The same as `period`, as it follows a rate: 'a year', or 'in 5 years'.

    Parameters
    ----------
    step
        In years.
    """
    return text if (text := period(step)).startswith("a ") else f"in {text}"


def course(growth_rate: float) -> str:
    """'grows by 5.3% a year', for a yearly λ of 1.053.

    Parameters
    ----------
    growth_rate
        λ for a year.
    """
    if abs(growth_rate - 1) < 5e-4:
        return "holds steady"
    if growth_rate > 1000:
        return f"grows {figure(growth_rate, '.3g')}-fold in a year"
    return f"{'grows' if growth_rate > 1 else 'shrinks'} by {abs(growth_rate - 1):,.1%} a year"


def most(names: Sequence[str]) -> str:
    """'a matters most', or for a tie 'a and b matter alike, and most'.

    Parameters
    ----------
    names
        The leader, and any that tie with it.
    """
    return f"{listed(names, 4)} {'matter alike, and most' if names[1:] else 'matters most'}"
