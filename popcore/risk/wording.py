"""A risk in plain words."""

import numpy as np

from popcore.risk.curve import Curve
from popcore.risk.forecasting import Forecast
from popcore.words import chance, figure, size


def falling(curve: Curve, *, interval: bool) -> str:
    """'The chance of falling from 99 to below 20 within 50 years is **2.2%**', of this `curve`.

    With `interval`, its 95% interval follows in brackets.
    """
    about = "about " * bool(isinstance(curve, Forecast) and np.ptp(curve.log_starts) > 0.02)
    return (
        f"The chance of falling from {about}{size(curve.start)} to below {size(curve.threshold)} "
        f"within {curve.years:,} years is **{chance(curve.risk, getattr(curve, 'runs', None))}**"
        + f" (95% interval {figure(curve.interval, '%')})"
        * interval
    )
