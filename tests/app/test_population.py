"""A visit holds one population, and its page gives the answers."""

import re

import pytest

import popcore
from pages.parts.export import script
from pages.parts.state import saving
from popcore.words import figure
from tests.app.test_views import printed_by_script
from tests.app.visitor import Visitor
from tests.shared import ROOT, field


def sample(name):
    return (ROOT / f"sample_data/simulated_{name}.csv").read_bytes()


def dropped(*names):
    visitor = Visitor("")
    for name in names:
        visitor.upload(f"{name}.csv", sample(name))
    return visitor


def agrees(visitor, found):
    return [
        visitor.merits.get(label) for label in ("Growth rate, λ", "Its 95% interval", "Risk")
    ] == [
        figure(found.growth_rate),
        found.growth_rate_interval and figure(found.growth_rate_interval),
        None if found.risk is None else figure(found.risk, "%", getattr(found.curve, "runs", None)),
    ]


@pytest.mark.parametrize(
    "name", ["counts", "life_table", "matrices", "monitoring", "herd_records", "herd_census"]
)
def test_the_page_python_the_script_and_the_risk_page_give_one_answer(name, tmp_path):
    visitor = dropped(name)
    assert agrees(visitor, popcore.assess(sample(name)))
    visitor.set("Starting population", 30.0).set("Threshold", 25.0).finish()
    assert agrees(visitor, popcore.assess(sample(name), start=30, threshold=25))
    assert printed_by_script(visitor, tmp_path) == [f"{k}: {v}" for k, v in visitor.merits.items()]
    assert list(script.files(visitor.drawing)) == ["analysis.py", f"{name}.csv"]
    risk = visitor.merits["Risk"]
    assert visitor.follow("The risk").finish().merits["Risk"] == risk
    assert visitor.query == ""


@pytest.mark.parametrize("name", ["size_hypericum_years", "size_iceplant"])
def test_marked_plants_need_no_click_and_their_script_starts_from_the_field_file(name):
    visitor = Visitor("").upload(f"{name}.csv")
    assert "Risk" not in visitor.merits
    visitor.set("Starting population", 60.0)
    assert agrees(visitor, popcore.assess(field(f"{name}.csv"), start=60))
    interval = visitor.merits["Its 95% interval"]
    assert visitor.follow("The trend").merits["Its 95% interval"] == interval
    for page in ("matrix-model", "stochastic-growth", "extinction-risk"):
        files = script.files(visitor.go(page).finish().drawing)
        assert list(files) == ["analysis.py", f"{name}.csv"]
        assert not re.search(rb"\d\.\d{9}", files["analysis.py"]), page


def test_an_establishment_rate_is_asked_for_and_then_holds_on_every_page():
    visitor = dropped("stages")
    assert "establish" in visitor.answer
    assert not visitor.merits
    rate = visitor.set("Establishment", 0.05).merits["Growth rate, λ"]
    assert visitor.go("matrix-model").merits["Growth rate, λ"] == rate


def test_defaults_are_marked_until_they_are_set():
    visitor = dropped("counts")
    assert visitor.control("Threshold").label.endswith("our default")
    assert "threshold, start and horizon are our defaults" in visitor.captions
    visitor.set("Threshold", 7.0)
    assert visitor.control("Threshold").label == "Threshold"
    assert "The start and horizon are our defaults" in visitor.captions


def test_no_risk_comes_from_an_invented_size_unmarked():
    visitor = Visitor("").upload("m.csv", "0,2\n0.3,0.5")
    assert "no interval" in visitor.answer
    assert list(visitor.merits) == ["Growth rate, λ"]
    assert "confirm them" in " ".join(visitor.set("Starting population", 40.0).shown("text"))
    assert "Risk" in visitor.finish().merits
    other = Visitor("extinction-risk").upload("m.csv", "0,2\n0.3,0.5").finish()
    assert "our placeholder" in other.warnings


def test_a_life_table_says_what_matters_where_counts_lead():
    alone, both = dropped("counts"), dropped("counts", "life_table")
    assert both.merits == alone.merits
    assert "cannot tell which rate" in " ".join(alone.shown("text"))
    assert "1% more survival" in " ".join(both.shown("text"))
    assert "`counts.csv` (for counts by year) and `life_table.csv`" in both.drawing.whose
    assert both.follow("The rates").drawing.view == "sensitivity"
    both.go("population").app.button(key="remove counts").click()
    assert "life table" in both.run().answer
    assert list(both.upload("new.csv", sample("life_table")).drawing.files) == ["life_table"]
    assert "`new.csv` replaces `life_table.csv`" in both.app.toast[0].value


def test_the_name_heads_every_page():
    visitor = dropped("counts").set("Name of the population", "Otters of the Tay")
    assert "`Otters of the Tay`" in visitor.go("extinction-risk").drawing.whose


def test_a_setting_of_a_file_is_shared_by_the_pages_and_stays_out_of_the_address():
    visitor = dropped("counts").go("lotka-trend").set("The counts may have error", False)
    rate = visitor.link(first_year=2005).merits["Its 95% interval"]
    assert visitor.query == "view=counts"
    assert visitor.go("population").merits["Its 95% interval"] == rate


def test_a_lecturers_link_shows_its_example_with_one_click_back():
    own = dropped("counts", "life_table")
    for link in ("extinction-risk?years=30", "lotka-trend?view=counts&first_year=2005"):
        opened = Visitor(link, own.visit)
        assert opened.merits == Visitor(link).merits
        assert opened.drawing.whose.startswith("**Example**")
        assert opened.reloaded().drawing.whose.startswith("**Example**")
        assert opened.press("Back to your population").drawing.whose.startswith("Your population")
    elsewhere = Visitor("vital-rates?plants=50", own.visit).press("Back to your population")
    assert elsewhere.merits == own.merits
    assert Visitor("matrix-model?view=what_if", own.visit).drawing.opened


def test_the_links_of_an_example_lead_to_the_same_example():
    for address in ("population?years=20", "population?data=bird&threshold=30"):
        risk = Visitor(address).merits["Risk"]
        assert Visitor(address).follow("The risk").finish().merits["Risk"] == risk
    rate = Visitor("population").merits["Growth rate, λ"]
    assert Visitor("population").follow("The trend").merits["Growth rate, λ"] == rate


def test_a_file_of_several_species_has_a_table_of_all():
    content = (ROOT / "tests/reading/cases/two_species.csv").read_bytes()
    visitor = Visitor("").upload("birds.csv", content)
    while not visitor.shown("answer"):
        visitor.set("Your answer", visitor.control("Your answer").options and "populations")
    rate = visitor.set("Which population", "Wood pigeon").merits["Growth rate, λ"]
    table = dict(visitor.view("each").shown("table"))["Every population"]
    assert list(table.index) == ["Marsh tit", "Wood pigeon"]
    assert figure(table.loc["Wood pigeon", "λ"]) == rate


def worked():
    """A visit with settings of every sort."""
    visitor = dropped("counts", "matrices").set("Name of the population", "Ösel")
    visitor.link(threshold=90, years=30, first_year=2003, counting_error=0)
    visitor.go("extinction-risk?own=matrices&view=scenarios").link(start=40, runs=400).finish()
    visitor.link(scenarios=3, name_3="Fence", survival_3=1.1, ceiling_3=80, seed=9)
    return visitor.go("plc-bias?shape=2").go("population")


def everything(visitor):
    pages = ("population", "extinction-risk", "lotka-trend", "plc-bias")
    found = [visitor.go(page).finish().merits for page in pages]
    assert not visitor.drawing.ignored
    return found


def test_a_reload_and_a_saved_file_bring_everything_back():
    visitor = worked()
    before = everything(visitor)
    assert "`Fence`" in before[0]
    assert everything(visitor.reloaded()) == before
    assert everything(Visitor("").upload("a.popcore", saving.content(visitor.visit))) == before


def test_a_population_saved_in_version_1_opens_whole():
    content = (ROOT / "tests/saved/population_v1.popcore").read_bytes()
    opened = Visitor("").upload("old.popcore", content)
    assert opened.visit.population.name == "Ösel"
    assert everything(opened) == everything(worked())


def test_a_damaged_saved_file_changes_nothing():
    visitor = dropped("counts")
    before, content = visitor.merits, saving.content(worked().visit)
    assert "damaged" in visitor.upload("a.popcore", content[:-200]).errors[0]
    assert visitor.press("Back to the page").merits == before


def test_the_report_has_what_a_manager_needs_and_only_the_methods_used():
    page = worked().drawing.report().split("</script>", 1)[1]
    assert re.findall("<h[12]>(.*?)<", page) == [
        "Ösel: will it last?",
        "Summary",
        "The data, and what was left out",
        "Trend",
        "Risk",
        "Red List thresholds",
        "Scenarios",
        "Warnings",
        "Methods",
        "Notes and settings",
    ]
    assert all(part in page for part in ("counts.csv", "matrices.csv", "Fence", "Dennis"))
    assert "Gross" not in page
    assert "Caswell" not in dropped("counts").drawing.report()
