"""From records of individuals to the bootstrap of their matrix, and to a matrix for each year."""

from typing import Any

import streamlit as st

from pages.parts.data.records import Study
from pages.parts.display import controls
from pages.parts.state.work import patiently
from popcore import vital_rates
from popcore.stochastic import YearlyMatrices
from popcore.vital_rates import Matrices

_RECRUITMENT = {"pooled": "That of all years together", "yearly": "Each year's own"}


def bootstrap(study: Study, pooled: Matrices) -> vital_rates.Bootstrap:
    with st.sidebar, controls.folded("Resampling"):
        hint = "Each is fitted and weighed afresh."
        scope = study.data.scope.whole
        resamples = controls.number("resamples", "Resamples", 100, 10_000, 500, hint, scope)
        seed = controls.seed(scope=scope)
    return patiently(vital_rates.bootstrap, pooled, resamples, seed)


def options(study: Study, pooled: Matrices) -> dict[str, Any]:
    """The arguments of `by_year`, from the sidebar."""
    scope, way = study.data.scope, "pooled"
    with st.sidebar, controls.folded("A matrix for each year"):
        if pooled.establishment is not None:
            hint = "If recruits come from a seed bank, one year's offspring do not explain them."
            way = controls.choice("yearly_recruitment", "Recruitment", _RECRUITMENT, hint, scope)
        hint = "Left in, it passes for good and bad years, and overstates the risk."
        corrected = controls.toggle("corrected", "Take out sampling noise", True, hint, scope)
        return {
            "recruitment": way,
            "seed": controls.seed(scope=scope.whole),
            "corrected": corrected,
        }


def by_year(study: Study, pooled: Matrices) -> YearlyMatrices:
    return patiently(vital_rates.by_year, study.records, pooled, **options(study, pooled))
