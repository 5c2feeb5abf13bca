"""Real files, as they are, on their pages."""

from itertools import permutations

import pytest

from tests import shared
from tests.app.visitor import Visitor

HOMES = {
    "counts": "lotka-trend",
    "lifetable": "plc-bias",
    "matrix": "matrix-model",
    "matrices": "stochastic-growth",
    "size": "vital-rates",
    "age": "stochastic-growth",
}
FILES = """age_records_killer_whale counts_gray_whales counts_grizzly counts_isle_royale
counts_muskox counts_wild_dogs lifetable_elk lifetable_red_deer lifetable_thar
matrices_hudsonia matrices_polar_bear matrix_desert_tortoise matrix_killer_whale
matrix_teasel size_aquilegia size_hypericum_years size_iceplant"""


def test_no_field_file_is_missed():
    others = ["age_census_killer_whale", "counts_harbor_seal_logs", "counts_iucn_example"]
    others += ["counts_redstart", "counts_song_sparrow", "sites_african_penguin", "sites_skylark"]
    others += ["yearly_survival_woodpecker"]
    assert sorted(path.stem for path in shared.field("").glob("*.csv")) == sorted(
        FILES.split() + others
    )


@pytest.mark.parametrize("name", FILES.split())
def test_a_file_dropped_on_home_opens_its_page_and_every_view_copes(name):
    visitor = Visitor("").upload(f"{name}.csv")
    assert visitor.drawing.place.address == "population"
    assert visitor.explained().drawing.place.address == HOMES[name.split("_")[0]]
    if name == "counts_isle_royale":
        visitor.set("Your answer", "populations").set("Your answer", "Wolf")
    if name == "size_aquilegia":
        visitor.set("Establishment", 0.5)
    assert visitor.answer
    assert visitor.drawing.readings[0][0] == f"{name}.csv"
    assert name not in str(visitor.app.query_params)
    for view in visitor.page.views:
        visitor.view(view)
        assert visitor.shown("figure") or visitor.errors or visitor.app.info


@pytest.mark.parametrize("page", ["matrix-model", "extinction-risk", "stochastic-growth"])
@pytest.mark.parametrize(
    "name", ["matrices_hudsonia", "matrix_teasel", "matrix_killer_whale", "lifetable_elk"]
)
def test_models_on_every_page_that_takes_them(page, name):
    visitor = Visitor(page).upload(f"{name}.csv")
    for view in visitor.page.views:
        if page == "extinction-risk":
            visitor.link(runs=200)
        assert visitor.view(view).finish().answer


def test_harbor_seals_are_asked_about():
    visitor = Visitor("lotka-trend").upload("counts_harbor_seal_logs.csv")
    assert not visitor.merits
    visitor.set("Your answer", "populations").set("Your answer", "SJF")
    assert visitor.set("Your answer", "ln").open_folds().merits["Regression λ"] == "1.066"
    assert (
        visitor.open_folds()
        .set("Columns that are sites", ["SJF", "SJI", "HC"])
        .set("Site", "SJF")
        .open_folds()
        .merits["Regression λ"]
        == "1.066"
    )
    assert len(dict(visitor.shown("table"))["Sites"]) == 3


def test_a_census_waits_for_its_records():
    visitor = Visitor("stochastic-growth").upload("age_census_killer_whale.csv")
    assert visitor.answer
    assert "upload records" in visitor.warnings
    visitor.upload("age_records_killer_whale.csv").link(oldest=42)
    assert visitor.merits["Environmental variance, σe²"] == "0.00012"
    assert visitor.set("Use your census", False).merits["Environmental variance, σe²"] == "0.00017"
    assert "total reproductive value" in visitor.press("Extinction risk").answer


def test_stages_need_an_establishment_rate_before_they_give_a_matrix():
    visitor = Visitor("vital-rates").upload("size_aquilegia.csv").view("matrices")
    assert not visitor.merits
    assert "Averaged λ" in visitor.set("Establishment", 0.5).merits


def test_yearly_matrices_from_records_carry_on_to_risk():
    visitor = (
        Visitor("vital-rates")
        .upload("size_hypericum_years.csv")
        .link(edges="10, 20, 30, 40")
        .view("matrices")
    )
    visitor.link(recruitment="given", establishment=0.01, corrected=0).finish()
    assert "years vary" in visitor.press("Extinction risk").finish().answer


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_records_a_census_and_a_life_table_in_any_order(order):
    files = ["age_records_killer_whale.csv", "age_census_killer_whale.csv", "lifetable_elk.csv"]
    visitor, given = Visitor("stochastic-growth?view=data"), set()
    for at in order:
        visitor.upload(files[at])
        given.add(at)
        read = [name for name, _ in visitor.drawing.readings]
        assert len(read) == len(set(read))
        if given == {0, 1}:
            assert visitor.link(oldest=42).merits["Environmental variance, σe²"] == "0.00012"
