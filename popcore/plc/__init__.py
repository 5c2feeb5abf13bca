"""The bias of partial life cycles, which pool ages into two stages (Grear & Elderd 2008)."""

from popcore.plc.pooling import Comparison, Splits, compare, splits
from popcore.plc.two_rates import (
    Sensitivities,
    from_rates,
    life_history_changes,
    sensitivities,
    tilt,
)
from popcore.plc.variation import Experiment, Stochastic, across_shapes, experiment, with_variances
from popcore.plc.weibull import (
    LifeHistory,
    WeibullFit,
    bias_curve,
    fit_weibull,
    pooling_curves,
    weibull_survival,
)

__all__ = [
    "Comparison",
    "Experiment",
    "LifeHistory",
    "Sensitivities",
    "Splits",
    "Stochastic",
    "WeibullFit",
    "across_shapes",
    "bias_curve",
    "compare",
    "experiment",
    "fit_weibull",
    "from_rates",
    "life_history_changes",
    "pooling_curves",
    "sensitivities",
    "splits",
    "tilt",
    "weibull_survival",
    "with_variances",
]
