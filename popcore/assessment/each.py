"""Every species or group in one file, a row each."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from popcore import limits, replicates
from popcore.assessment.answers import Assessment
from popcore.assessment.evidence import reduction
from popcore.assessment.files import Request, of_reading, read_any
from popcore.errors import InputError, is_fact, named
from popcore.reading import Reading
from popcore.reading.cells import Source, bytes_of
from popcore.risk.wording import is_relative

_NUMBERS = [
    "growth_rate",
    "growth_rate_low",
    "growth_rate_high",
    "chance_of_decline",
    "threshold",
    "risk",
    "risk_low",
    "risk_high",
    "generation_length",
    "fall",
    "fall_low",
    "fall_high",
]


def _groups(
    content: bytes, reading: Reading, asked: dict[str, Any], options: dict[str, Any]
) -> dict[str, Callable[[], Assessment]]:
    if "population_name" in reading.table:
        names = map(str, reading.table["population_name"].unique())
        return {n: partial(of_reading, reading, Request(**asked, population=n)) for n in names}

    def of(key: str, label: str) -> Assessment:
        given = dict(options, answers={**options.get("answers", {}), key: label})
        return of_reading(read_any(content, reading.kind, **given), Request(**asked))

    for question in reading.questions:
        if question.key.startswith("which "):
            labels = [label for label, text in question.choices.items() if text.startswith("only ")]
            return {label: partial(of, question.key, label) for label in labels}
    return {"The whole file": partial(of_reading, reading, Request(**asked))}


def _fall(found: Assessment, generation: float | None, seed: int) -> list[float | None]:
    generation = generation or found.generation_length
    if generation is None or (found.observed is None and found.growth_rate is None):
        return [generation, None, None, None]
    falls = reduction(found, generation, seed=seed)
    fall = falls.past or falls.future
    return [generation, fall.median, *(fall.interval if np.ptp(fall.interval) else [None] * 2)]


def _row(make: Callable[[], Assessment], generation: float | None, seed: int) -> list[Any]:
    try:
        found = make()
        fall = _fall(found, generation, seed)
    except InputError as error:
        return [*[None] * len(_NUMBERS), str(error)]
    return [
        found.growth_rate,
        *(found.growth_rate_interval or [None] * 2),
        found.chance_of_decline,
        found.curve.threshold if found.curve and not is_relative(found.curve) else None,
        found.risk,
        *(found.risk_interval or [None] * 2),
        *fall,
        " ".join(note for note in found.notes if not is_fact(note))
        or found.growth.replace("**", "") * (found.growth_rate is None),
    ]


def assess_each(
    source: Source,
    kind: str | None = None,
    years: int = 50,
    seed: int = 0,
    *,
    generation_length: float | Mapping[str, float] | None = None,
    progress: replicates.Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """`assess` for each species or group in a file, each with its default threshold.

    The columns are `growth_rate` and `risk`, each with its 95% limits (`…_low`, `…_high`),
    `chance_of_decline`, `threshold` and `warnings`. With a `generation_length` there is also the
    `fall` over three generations, with its limits: the past one from counts, and the coming one
    from a model. A group that cannot be assessed keeps its row, with the reason among its warnings.

    Parameters
    ----------
    source, kind, years, seed, **options
        As in `assess`.
    generation_length
        In years, for all or by name. By default that of each one's own life cycle, if it has one.
    progress
        A function that is told the share done.
    """
    content = bytes_of(source)
    reading = read_any(content, kind, **options)
    groups = _groups(content, reading, {"years": years, "seed": seed}, options)
    limits.check(len(groups), 1000, "species or groups")
    given = generation_length
    lengths = given if isinstance(given, Mapping) else dict.fromkeys(groups, given)
    if unknown := [name for name in lengths if name not in groups]:
        raise InputError(f"There is a generation length for {named(unknown)}, but no such group.")
    names = replicates.reported(list(groups), progress)
    rows = [_row(groups[name], lengths.get(name), seed) for name in names]
    table = pd.DataFrame(rows, pd.Index(groups, name="population"), [*_NUMBERS, "warnings"])
    return table.astype(dict.fromkeys(_NUMBERS, float))
