"""Every view of every page, on each of its examples."""

import re

import plotly.graph_objects as go
import pytest

from pages.parts.export import exports, report, script
from tests.app import scripts
from tests.app.visitor import PAGES, Visitor

_SMALL = {"variation": "&replicates=100", "uncertainty": "&resamples=100", "study": "&datasets=50"}
ADDRESSES = [
    f"{address}?view={view}{_SMALL.get(view, '')}"
    for address, page in PAGES.items()
    for view in page.views
]
ADDRESSES += [
    "plc-bias?view=table&data=typed_table",
    "plc-bias?view=split&type=I&maturity=2&lifespan=3&pool_fecundity=1&reading=printed",
    *(
        f"stochastic-growth?view={view}&environment={name}"
        for view, name in [
            ("paths", "bird"),
            ("growth", "grazer"),
            ("counts", "typed_matrix"),
            ("growth", "long_lived"),
            ("paths", "typed_table"),
        ]
    ),
    "stochastic-growth?view=paths&structure=typed",
    "stochastic-growth?view=data&counting_error=1&oldest=3",
    *(
        f"lotka-trend?view={view}&population=records"
        for view in ("rates", "sure", "agree", "published")
    ),
    "lotka-trend?view=sure&given=errors&population=spotted-owl",
    *(
        f"vital-rates?view={view}&data=stages"
        for view in ("survival", "growth", "fecundity", "classes")
    ),
    "vital-rates?view=matrices&data=stages&recruitment=given&establishment=0.1",
    "vital-rates?view=growth&breaks=2&rule=counts",
    *(
        f"matrix-model?view={view}&data={name}"
        for view in PAGES["matrix-model"].views
        for name in ("silene", "grazer")
    ),
    "matrix-model?data=typed_matrix&classes=2",
    *(
        f"extinction-risk?view={view}&data={name}&runs=300"
        for view in ("risk", "viable")
        for name in ("bird", "grazer")
    ),
    "extinction-risk?data=parameters",
    "extinction-risk?view=viable&data=parameters&study_years=0",
    "extinction-risk?counting_error=1",
    "extinction-risk?view=scenarios&data=silene&runs=200&scenarios=3&ceiling_3=150&catastrophes_3=0.1",
]


def printed_by_script(visitor, folder):
    for name, content in script.files(visitor.drawing).items():
        (folder / name).write_bytes(content)
    return scripts.printed(folder / "analysis.py")


@pytest.mark.parametrize("address", ADDRESSES)
def test_a_view_answers_draws_and_exports(address, tmp_path):
    visitor = Visitor(address).finish().open_folds().finish()
    assert visitor.answer.endswith(".")
    assert not visitor.errors
    assert not visitor.drawing.ignored
    assert not visitor.drawing.memory.pending
    words = " ".join(
        [
            visitor.answer,
            visitor.warnings,
            *visitor.shown("text"),
            *visitor.merits,
            *visitor.merits.values(),
        ]
    )
    assert not re.search(r"\b(nan|None|inf)\b|[a-z]_[a-z]", words)
    assert visitor.shown("figure")
    for _, figure in visitor.shown("figure"):
        go.Figure(exports.for_print(figure))  # Plotly's own checks, which the app skips
        assert len(exports.numbers(figure))
    for _, table in visitor.shown("table"):
        assert not any("_" in str(name) for name in table.columns)
    assert printed_by_script(visitor, tmp_path) == [
        f"{merit.label}: {merit.text}" for row in visitor.shown("merits") for merit in row
    ]
    page = report.page(visitor.drawing, "View", PAGES[address.split("?")[0]].method)
    assert all(
        part in page
        for part in ("Results", "Inputs", "Methods", "Source", "Seed", "Made with popcore")
    )


@pytest.mark.parametrize("address", PAGES)
def test_exercises_set_the_page_and_explain(address):
    exercises = PAGES[address].exercises
    assert 3 <= len(exercises) <= 5
    for exercise in exercises:
        visitor = Visitor(f"{address}?{exercise.settings}").finish()
        assert visitor.answer
        assert not visitor.drawing.ignored
        assert not visitor.drawing.memory.pending
        assert re.search(r"\d", exercise.explain())


@pytest.mark.parametrize("address", PAGES)
def test_every_control_has_help(address):
    app = Visitor(address).open_folds().app
    controls = [
        *app.slider,
        *app.number_input,
        *app.selectbox,
        *app.toggle,
        *app.text_input,
        *app.multiselect,
    ]
    assert app.slider
    assert all(control.help for control in controls)
