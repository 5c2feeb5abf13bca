"""Sites and the Red List, as a visitor meets them."""

import pytest

import popcore
from pages.parts.export import exports
from tests.app.visitor import Visitor
from tests.shared import ROOT

PATCHY = (ROOT / "tests/core/counts/patchy_sites.csv").read_bytes()
COLONIES = (ROOT / "sample_data/simulated_colonies.csv").read_bytes()
HALVED = "year,count\n" + "\n".join(
    f"{2000 + t},{round(800 * 0.955**t) + t % 2}" for t in range(21)
)
TABLE = "age,survival,fecundity\n1,0.5,0\n2,0.8,0.5\n3,0,1"


def given(page, content, name="counts.csv"):
    return Visitor(page).upload(name, content)


def test_patchy_sites_use_every_count_and_say_how():
    visitor = given("population", PATCHY)
    assert visitor.merits["Growth rate, λ"] == "0.971" and not visitor.warnings
    assert "site-and-year index" in visitor.captions and "24 of 96" in visitor.captions
    assert "a fall of 80% or more" in " ".join(visitor.shown("text"))
    assert "from 400 to below 80" in " ".join(visitor.link(start=400).shown("text"))


def test_the_method_can_be_switched_and_then_holds_on_every_page():
    visitor = given("lotka-trend?view=sites", COLONIES)
    assert visitor.drawing.view == "sites" and "go their own ways" in visitor.captions
    tables = dict(visitor.open_folds().shown("table"))
    assert len(tables["All the sites"]) == 6
    assert len(tables["Filled in, with 95% limits"]) == tables["All the sites"]["Filled in"].sum()
    assert "The total suits these counts better" in visitor.link(gaps="index").warnings
    assert "a fall of 80%" in visitor.go("extinction-risk").answer
    assert "An index has no size" in visitor.view("viable").errors[0]


def test_the_panels_export_with_their_numbers():
    panels = dict(Visitor("lotka-trend?view=sites&sited=plots").shown("figure"))
    figure = panels["The 12 largest sites"]
    assert exports.numbers(figure)["site"].nunique() == 12
    assert exports.for_print(figure, 10)["layout"]["yaxis12"]["tickfont"] == {"size": 8}


def test_filled_in_values_are_not_given_to_methods_that_take_them_for_counts():
    visitor = given("lotka-trend?view=counts", COLONIES).open_folds()
    assert "only the years in which every site was counted" in visitor.captions
    assert "textbook" not in visitor.go("extinction-risk").captions
    gappy = "site,year,count\n" + "\n".join(
        f"{site},{year},{50 + year % 7}"
        for year in range(2000, 2020)
        for site in "abc"
        if "abc"[year % 3] != site
    )
    assert "needs real counts" in given("density", gappy).errors[0]


def test_correlation_undoes_the_safety_of_several_sites():
    visitor = Visitor("extinction-risk?view=sites")
    assert (visitor.merits["Risk, all together"], visitor.merits["All in one place"]) == (
        "6.0%",
        "33%",
    )
    assert visitor.link(site_correlation=1).merits["Risk, all together"] == "32%"


def test_the_correlation_starts_from_the_estimate():
    estimate = popcore.sites.total(popcore.read(COLONIES, "counts").table).correlation
    visitor = given("extinction-risk?view=sites", COLONIES)
    assert visitor.control("Correlation between sites").value == round(estimate, 2)
    assert "one site" in given("extinction-risk?view=sites", HALVED).errors[0]


def test_the_red_list_asks_for_what_it_needs_and_the_report_follows():
    visitor = given("population", HALVED)
    assert "Not assessed" in visitor.drawing.report()
    assert "generation length" in visitor.view("red-list").answer
    visitor.link(generation_length=4)
    assert "meets the threshold for Vulnerable**, by A2, A3 and A4" in visitor.answer
    assert "C1, D and E" in visitor.captions and "no official assessment" in visitor.captions
    assert "for Endangered**, by A2" in visitor.link(generation=6).answer
    assert "C1" in visitor.link(counted="pairs").answer
    report = visitor.view("answers").drawing.report()
    assert "meets the threshold for Endangered" in report and "IUCN Red List Categories" in report
    assert "Past fall" not in visitor.merits


def test_a_life_table_gives_the_generation_length_and_a_model_its_own_thresholds():
    table = popcore.matrix.life_table(popcore.read(TABLE.encode(), "life_table").table)
    model = popcore.matrix.analyse(table)
    visitor = given("population?view=red-list", TABLE, "table.csv")
    assert visitor.merits == {"Coming fall, in 10 years": f"{1 - model.growth_rate**10:.0%}"}
    criteria = dict(visitor.link(mature=200).shown("table"))["Each criterion, and its chances"]
    assert list(criteria.index) == ["A3", "C1", "D", "E"]
    visitor.upload("counts.csv", HALVED)
    length = popcore.red_list.generation_length(model)
    assert visitor.control("Generation length").value == pytest.approx(length, abs=0.05)
    assert "Past fall, in 10 years" in visitor.merits


def test_a_generation_length_waits_for_the_cells_of_a_matrix():
    visitor = given("population?view=red-list", "0,1.5,2\n0.3,0,0\n0,0.6,0.5", "matrix.csv")
    assert not visitor.shown("answer")
    assert "life cycle gives a generation length" in visitor.finish().captions


def test_every_species_gains_its_fall():
    visitor = given("population?view=each", HALVED)
    assert "Give a generation length" in visitor.captions
    table = dict(visitor.link(each_generation=5).shown("table"))["Every population"]
    assert table["Fall in 3 generations"].iloc[0] == pytest.approx(1 - 0.955**15, abs=0.01)
