"""From the population's files to its answers, by the same steps as the pages that explain them."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pages.parts import site
from pages.parts.data import ages, models, recruits, source
from pages.parts.data.models import Model
from pages.parts.data.reproduction import Ticks
from pages.parts.data.source import Data
from pages.parts.display import controls
from pages.parts.risk import setup, walks
from pages.parts.state.drawing import Waiting, current
from pages.parts.state.settings import Scope
from pages.parts.state.work import compute, patiently
from popcore import InputError, assessment, matrix, risk
from popcore.assessment import Evidence, evidence
from popcore.errors import quote

EXAMPLES = {"counts": models.COUNTS, "bird": models.BIRD, "grazer": models.GRAZER}


@dataclass
class Findings:
    data: Data
    evidence: Evidence
    curve: risk.Curve | None = None
    assumptions: str = ""
    notes: tuple[str, ...] = ()
    crowding: Callable[[], list[str]] = list  # as in a `Walk`
    cells: Ticks | None = None  # of a matrix: those that are reproduction
    waits: bool = False  # the risk, until those are confirmed
    life_cycle: Data | None = None  # the file that says what matters most
    scope: Scope | None = None  # of the species or the site, where the file holds several
    model: Model | None = None  # of that file
    second: Evidence | None = field(default=None, repr=False)  # from it, if it is another file

    @property
    def answers(self) -> assessment.Assessment:
        return compute(assessment.combine, self.evidence, self.curve, self.second)


def pick() -> Data:
    return source.pick("data", EXAMPLES, list(site.POPULATION.takes), "Answer from")


def _has_no_births(data: Data) -> bool:
    column = "fecundity" if data.kind == "life_table" else "offspring"
    return data.kind in ("life_table", *site.RECORDS) and column not in data.table


def _of_model(data: Data, model: Model) -> Evidence:
    seed = controls.folded_seed(data.scope)
    if data.kind in site.RECORDS:
        return compute(evidence.of_records, *model.fits)
    if data.kind == "monitoring":
        return compute(evidence.of_monitoring, model.fits[0], seed)
    if data.kind == "age_records":
        return compute(evidence.of_ages, *model.fits)
    if model.table:
        return compute(evidence.of_matrix, compute(matrix.analyse, model.table), "life table")
    return patiently(
        evidence.of_environment, model.environment, seed, cells_known=not model.proposed
    )


def _without_risk(data: Data, model: Model) -> Findings:
    found = _of_model(data, model)
    return Findings(data, found, notes=model.notes, cells=model.cells, life_cycle=data, model=model)


def _by_simulation(data: Data, box: Any) -> Findings:
    if _has_no_births(data):
        what = "a life table" if data.kind == "life_table" else "marked individuals"
        return Findings(data, compute(evidence.of_survival_alone, what))
    try:
        if box is None and data.kind != site.SCENARIOS:
            return _without_risk(data, models.given(data, sampled=True))
        with controls.unseen() if box is None else contextlib.nullcontext():
            chosen = setup.prepare(data, box=box)
    except recruits.Unknown as lack:
        return Findings(data, compute(evidence.of_records_without_recruits, lack.rates))
    model = chosen.model
    found = _without_risk(data, model)
    if box is None:
        return found
    if chosen.sized and chosen.hangs and model.proposed:
        found.waits = True
    elif chosen.sized:
        plan = next(iter(chosen.scenarios.scenarios.values()))
        found.curve = patiently(risk.simulate, **chosen.scenarios.shared, management=plan)
        free = not (plan.ceiling or plan.halving)
        found.assumptions = chosen.assumptions + ", and that crowding plays no part" * free
    return found


def _by_walk(data: Data, box: Any) -> Findings:
    walk = None
    if data.kind in site.BY_AGE and (fit := ages.fit(data)):
        found = Findings(fit.data, compute(evidence.of_ages, fit.estimate))
        walk = None if box is None else walks.from_ages(fit, box)
        found.life_cycle = (
            fit.data if fit.data.kind == "age_records" else source.yours("life_table")
        )
    else:
        counts = walks.counts_of(data)
        exact = "exact" in counts.model
        found = Findings(
            data, compute(evidence.of_counts, counts.series, counts.assess(), exact=exact)
        )
        found.scope = walks.scope_of(counts.chosen, data.scope)
        with contextlib.suppress(risk.NoStart):
            walk = None if box is None else walks.from_counts(counts, data.scope, box)
        if data.scope.private:
            _add_life_cycle(found)
    if walk:
        found.curve, found.assumptions = walk.curve, walk.assumptions
        found.notes, found.crowding = found.notes + walk.notes, walk.crowding
    return found


def _add_life_cycle(found: Findings) -> None:
    """Counts cannot say what matters most, but another of the population's files may."""
    drawing = current.get()
    kind = next((kind for kind in site.MODELS if kind in drawing.files), None)
    if kind is None:
        return
    subject, name = list(drawing.subject), quote(drawing.files[kind].name)
    try:
        data = source.yours(kind)
        if not _has_no_births(data):
            model = models.given(data, sampled=True)
            found.life_cycle, found.model, found.second = data, model, _of_model(data, model)
    except Waiting:
        found.notes += (f"{name} is not used yet: it has a question, below.",)
    except InputError as error:
        found.notes += (f"{name} is not used. {error}",)
    drawing.subject = subject


def of(data: Data, box: Any) -> Findings:
    """The start, the horizon and the threshold go in `box`. With None there is no risk."""
    return _by_walk(data, box) if walks.serves(data) else _by_simulation(data, box)


def scenarios(found: Findings) -> setup.Setup | None:
    """Those that the user has set on the risk page, or has uploaded."""
    files, data = current.get().files, found.life_cycle
    if not found.data.scope.private:
        return None
    if not (data and data.scope.owner and "scenarios" in data.scope.owner.texts):
        if site.SCENARIOS not in files:
            return None
        data = source.yours(site.SCENARIOS)
    with controls.unseen():
        chosen = setup.prepare(data, several=True)
    return chosen if chosen.sized and not (chosen.hangs and chosen.model.proposed) else None
