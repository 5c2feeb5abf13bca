"""The classes, over a histogram of sizes."""

import numpy as np
import pandas as pd

from pages.parts.data import records
from pages.parts.display import charts, show
from pages.parts.state.work import compute
from pages.vital_rates import inputs
from popcore import vital_rates
from popcore.errors import quote


def draw() -> None:
    study = records.study(inputs.data(), ())
    counts = compute(vital_rates.class_counts, study.records, study.plan)
    show.answer(
        f"{counts.sum():,} individuals fall into **{len(counts)} "
        f"class{'es' * (len(counts) > 1)}**. The thinnest is "
        f"{quote(counts.idxmin())}, with {counts.min():,}.",
        show.merit("In the thinnest class", counts, counts.idxmin(), style=",d"),
        show.merit("In the fullest", counts, counts.idxmax(), style=",d"),
    )
    drawn = {}
    if study.plan.edges is not None:
        sizes = study.records["size"].dropna().to_numpy()
        logs = min(sizes.min(), *study.plan.edges) > 0
        heights, bins = np.histogram(np.log(sizes) if logs else sizes, 40)
        steps = charts.line(
            np.exp(bins) if logs else bins,
            np.r_[heights, 0],
            "Individuals",
            shape="hv",
            fill="tozeroy",
            fillcolor=charts.MAIN.faint(0.25),
            width=1.5,
        )
        edges = [
            charts.rule(x=edge, name=None if index else "Class edges", ink=charts.LIMIT)
            for index, edge in enumerate(study.plan.edges)
        ]
        drawn["Sizes and class edges"] = charts.figure(
            [steps], charts.log_axis("Size", sizes) if logs else "Size", "Individuals", shapes=edges
        )
    drawn["The numbers in each class"] = charts.by_class(
        study.classes, {"Individuals": (counts, charts.MAIN)}, "Individuals"
    )
    thin = (
        "An empty class cannot be estimated: take out one of its edges."
        if not counts.min()
        else "A class with under 10 individuals gives a rough separate estimate."
        if counts.min() < 10
        else None
    )
    show.figures(drawn, [thin])
    show.table("Classes", pd.DataFrame({"Individuals": counts}), index="Class")
