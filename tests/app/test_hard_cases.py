"""Odd data and extreme settings give a result or a plain message, on every view."""

import random
import re

import pytest

from tests.app.visitor import PAGES, Visitor

MATRIX_PAGES = ("matrix-model", "stochastic-growth", "extinction-risk")
MATRICES = {
    "breeds once": "0,0,12|0.25,0,0|0,0.5,0",
    "no reproduction": "0.3,0|0.4,0.8",
    "all zero": "0,0|0,0",
    "nobody dies": "1,0|0,1",
    "never grows up": "0,2|0,0",
    "survival above 1": "0.6,2|0.6,0.5",
    "a stray class": "0,1.5,1|0.5,0.6,0.3|0,0,0",
    "explosive": "0,5000|0.5,0.1",
    "a year kills all": "2001|0,2|0.5,0.5||2002|0,0|0,0",
}
TABLES = {
    "one age": "age,px,fx|1,0.5,1",
    "two ages": "age,px,fx|1,0.5,0|2,0,3",
    "barren": "age,px,fx|1,0.5,0|2,0.5,0|3,0,0",
    "all breed and none die": "age,px,mx,survival_variance|0,1,1,0|1,1,1,0|2+,1,1,0",
    "a dead end": "age,px,fx|1,0.5,1|2,0,1|3,0.5,1|4,0,1",
}
COUNTS = {
    "constant": "year,count,snow|" + "|".join(f"{2000 + t},50,3" for t in range(16)),
    "exponential": "year,count,snow|"
    + "|".join(f"{2000 + t},{30 * 2**t},{t % 3}" for t in range(16)),
    "three counts": "year,count,snow|2000,50,1|2001,40,3|2005,45,2",
    "one count": "year,count|2000,50",
}
RECORDS = {
    "all survive": "size,size_next,survived,offspring|"
    + "|".join(f"{n},{n + 1},1,0" for n in range(1, 30)),
    "all die": "size,size_next,survived,offspring|" + "|".join(f"{n},,0,2" for n in range(1, 30)),
    "logged": "size,size_next,survived|"
    + "|".join(f"{n - 9},{n - 8 if n % 3 else ''},{int(n % 3 > 0)}" for n in range(30)),
    "one stage": "stage,stage_next,survived,offspring|a,a,1,1|a,,0,0|,a,,",
}
CASES = [
    *((page, MATRICES, name) for page in MATRIX_PAGES for name in MATRICES),
    *(
        (page, TABLES, name)
        for page in ("plc-bias", "lotka-trend", "matrix-model")
        for name in TABLES
    ),
    *(
        (page, COUNTS, name)
        for page in ("lotka-trend", "extinction-risk", "density")
        for name in COUNTS
    ),
    *(
        ("population", files, name)
        for files in (MATRICES, TABLES, COUNTS, RECORDS)
        for name in files
    ),
    *(("vital-rates", RECORDS, name) for name in RECORDS),
    (
        "lotka-trend",
        {
            "no deaths": (
                "sample,years,events|adult,3,0|adult,2,0|early,4,0|early,4,0|reproduction,3,0|reproduction,2,0"
            )
        },
        "no deaths",
    ),
]


def check(visitor):
    assert visitor.shown("answer") or visitor.errors or visitor.app.info
    words = " ".join(
        [
            *visitor.shown("answer"),
            visitor.warnings,
            *visitor.errors,
            *visitor.shown("text"),
            *visitor.merits.values(),
        ]
    )
    assert not re.search(r"\b(nan|inf|None)\b", words), words


@pytest.mark.parametrize(
    ("page", "files", "name"), CASES, ids=[f"{page}: {name}" for page, _, name in CASES]
)
def test_odd_data(page, files, name):
    visitor = Visitor(f"{page}?runs=100" if page == "extinction-risk" else page).upload(
        "odd.csv", files[name].replace("|", "\n")
    )
    if page == "population" and "start" in visitor.drawing.settings:
        check(visitor)
        visitor.link(start=50, years=10)
    for view in visitor.page.views:
        visitor.view(view)
        if any(file == "odd.csv" for file, _ in visitor.drawing.readings) or visitor.errors:
            check(visitor.finish().open_folds())


@pytest.mark.parametrize(
    "address", [f"{address}?view={view}" for address, page in PAGES.items() for view in page.views]
)
def test_sliders_at_their_ends(address, seed=0, rounds=2):
    visitor, rng = Visitor(address).open_folds(), random.Random(f"{address}{seed}")
    for _ in range(rounds):
        for slider in visitor.app.slider:
            slider.set_value(type(slider.value)(rng.choice([slider.min, slider.max, slider.value])))
        check(visitor.run())
