"""A risk in plain words."""

import numpy as np

from popcore.risk.curve import Curve
from popcore.risk.forecasting import Forecast
from popcore.words import chance, figure, size


def falling(curve: Curve, *, interval: bool) -> str:
    """'The chance of falling from 99 to below 20 within 50 years is **2.2%**', of this `curve`.

    With `interval`, its 95% interval follows in brackets.
    """
    return (
        f"The chance of {event(curve)} within {curve.years:,} years is "
        f"**{chance(curve.risk, getattr(curve, 'runs', None))}**"
        + f" (95% interval {figure(curve.interval, '%')})"
        * interval
    )


def is_relative(curve: Curve) -> bool:
    """Whether the sizes of this `curve` are percentages of the present one."""
    return isinstance(curve, Forecast) and curve.relative


def event(curve: Curve) -> str:
    """What this `curve` is the chance of: 'falling from 99 to below 20', or a fall by a share."""
    if is_relative(curve):
        return f"a fall of {curve.start - curve.threshold:g}% or more"
    about = "about " * bool(isinstance(curve, Forecast) and np.ptp(curve.log_starts) > 0.02)
    return f"falling from {about}{size(curve.start)} to below {size(curve.threshold)}"
