"""How offspring become recruits, and the matrices that follow."""

import streamlit as st

from pages.parts.data import records
from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.state.drawing import Waiting
from pages.parts.state.work import compute
from popcore import vital_rates
from popcore.vital_rates import Matrices, Recruitment, SeedBank
from popcore.vital_rates.simulation import SEED_BANK
from popcore.words import per

_BANK = {
    "to_bank": ("Seeds banked (per offspring)", 1e6, "Those in the bank at the next census."),
    "to_seedling": (
        "Seedlings (per offspring)",
        1e6,
        "Those that are seedlings at the next census.",
    ),
    "bank_survival": ("Survival in the bank ({})", 1.0, "The share that stay there."),
    "germination": ("Germination ({})", 1.0, "The share of the bank that become seedlings."),
    "seedling_survival": ("Seedling survival ({})", 1.0, "Survivors enter the classes."),
}
SETTINGS = " ".join(_BANK)


class Unknown(Waiting):
    """The `rates` are fitted, and the user has been asked how offspring become recruits."""

    def __init__(self, rates: vital_rates.Rates) -> None:
        self.rates = rates


def _rule(study: records.Study, seen: bool) -> Recruitment | SeedBank | None:
    scope, example = study.data.scope, not study.data.scope.private
    ways = ({"records": "As the new recruits in the records"} if seen else {}) | {
        "given": "At an establishment rate",
        "bank": "Through a seed bank",
    }
    way = controls.choice(
        "recruitment",
        "How offspring become recruits",
        ways,
        "Counted offspring are seldom all recruits.",
        scope,
        default="bank" if example and not seen else None,
    )
    rate, bank = None, {}
    if way == "given":
        rate = controls.optional_number(
            "establishment",
            "Establishment (recruits per offspring)",
            0.0,
            1000.0,
            None,
            "Give 1 if what you counted were recruits.",
            scope,
        )
    with controls.folded("Recruitment rates and sizes", expanded=way == "bank" and not example):
        for name, (label, high, hint) in _BANK.items() if way == "bank" else ():
            bank[name] = controls.optional_number(
                name,
                label.format(per(study.step)),
                0.0,
                high,
                getattr(SEED_BANK, name) if example else None,
                hint,
                scope,
            )
        sizes = (
            controls.numbers(
                "recruit_sizes",
                "Shares of recruits by class",
                [],
                "Left empty: as seen in the records, or else all in the first class.",
                scope,
            )
            or None
        )
    given = {name: value for name, value in bank.items() if value is not None}
    if way == "bank":
        return SeedBank(**given, sizes=sizes) if len(given) == len(_BANK) else None
    return None if way == "given" and rate is None else Recruitment(rate, sizes)


def matrices(data: Data) -> tuple[records.Study, Matrices]:
    study = records.study(data, fixed=True)
    with records.offering_to_merge():
        rates = compute(vital_rates.fit_all, study.records, study.plan)
    with st.sidebar:
        rule = _rule(study, bool(rates.recruits.any()))
    if rule is None and rates.fecundity:
        st.info(
            "One thing first: how many of the offspring become recruits? Give the rates in the "
            "sidebar, under “How offspring become recruits”."
        )
        raise Unknown(rates)
    return study, compute(vital_rates.build, rates, rule or Recruitment())


def notes(found: Matrices) -> list[str]:
    rates = found.rates
    return [
        *found.notes,
        *found.averaged.notes,
        *(
            note
            for rate in (rates.survival, rates.growth, rates.fecundity)
            if rate
            for note in rate.notes
        ),
    ]
