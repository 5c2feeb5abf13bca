"""Files as other people keep them, dropped on Home."""

import pytest

from tests.app.visitor import Visitor
from tests.reading.answers import ALL, CASES, HERE, REFUSED, check


def dropped(name, answers=None, *, stay=False):
    """A visitor who has dropped a file on Home, and has answered what it asked.

    Unless they `stay` on the population's page, they go on to that of the file's method.
    """
    visitor = Visitor("").upload(name.split("/")[1], (HERE / name).read_bytes())
    for answer in (ALL[name].answers if answers is None else answers).values():
        assert not visitor.shown("answer")
        visitor.set("Your answer", answer)
    return visitor if stay else visitor.explained()


@pytest.mark.parametrize("name", [f"cases/{name}" for name in CASES])
def test_a_file_dropped_on_home_is_read_rightly(name):
    visitor = dropped(name, stay=True)
    ((_, reading),) = visitor.drawing.readings
    check(reading, ALL[name])
    assert visitor.shown("answer") or visitor.errors  # some are too short for any analysis


@pytest.mark.parametrize("name", REFUSED)
def test_home_says_why_a_file_is_refused(name):
    (error,) = dropped(name, {}, stay=True).errors
    assert REFUSED[name].split(" .*")[0] in error


def test_a_question_shows_the_first_rows_with_its_columns_marked():
    visitor = dropped("cases/count_with_effort.csv", {})
    rows = visitor.app.dataframe[0].value
    assert list(rows) == ["year", "▶ birds_counted", "▶ party_hours", "birds_per_hour"]
    assert rows.iloc[0].tolist() == ["2004", "59", "10.0", "5.9"]


def test_the_answer_names_its_population_or_site():
    visitor = dropped("cases/two_species.csv")
    assert visitor.answer.startswith("For `Marsh tit`: ")
    assert visitor.open_folds().merits["Regression λ"] == "0.899"
    assert visitor.set("Which population", "Wood pigeon").merits["Regression λ"] == "1.051"
    assert visitor.press("Extinction risk").answer.startswith("For `Wood pigeon`: ")
    assert dropped("cases/matrices_by_plot.csv").finish().answer.startswith("For `plot` `b`: ")


def test_sites_open_as_their_total():
    visitor = dropped("cases/three_sites.csv")
    assert visitor.answer.startswith("For the total of 3 sites: ")
    assert visitor.open_folds().merits["Regression λ"] == "0.922"
    assert visitor.set("Site", "Ash").answer.startswith("For site `Ash`: ")
    risk = Visitor("extinction-risk").upload(
        "sites.csv", (HERE / "cases/three_sites.csv").read_bytes()
    )
    assert risk.shown("merits")[0][0].result.risk > 0.99


def test_a_step_of_five_years_holds_on_every_page():
    visitor = dropped("cases/five_year_classes.csv").finish()
    assert "grows by 3.6% a year" in visitor.answer
    assert visitor.merits["Growth rate, λ (in 5 years)"] == "1.195"
    assert visitor.merits["Growth rate, λ (a year)"] == "1.036"
    assert visitor.merits["Generation time, ln R0 / ln λ (years)"] == "12.9"
    visitor.view("projection").link(structure="stable", years=50)
    assert "From 100 it goes to 592 in 50 years" in visitor.answer
    fan = (
        visitor.press("Extinction risk")
        .link(runs=200, demographic=0)
        .shown("merits")[0][0]
        .result.fan
    )
    assert fan["median"][50] / fan["median"][0] == pytest.approx(5.92, rel=0.02)
    visitor = Visitor("stochastic-growth").upload(
        "five.csv", (HERE / "cases/five_year_classes.csv").read_bytes()
    )
    visitor.set("Your answer", "5").link(survival_cv=0, reproduction_cv=0)
    assert "grows by 3.62% a year" in visitor.answer


@pytest.mark.parametrize(
    "page", ["plc-bias", "lotka-trend", "matrix-model", "stochastic-growth", "extinction-risk"]
)
@pytest.mark.parametrize("name", ["life_five_year_ages", "life_in_weeks"])
def test_every_view_takes_a_life_table_whose_step_is_no_year(page, name):
    visitor = Visitor(page)
    visitor.upload("table.csv", (HERE / f"further/{name}.csv").read_bytes())
    if name == "life_five_year_ages":
        visitor.set("Your answer", "class")
    if page == "extinction-risk":  # fifty years are 2,600 weeks
        visitor.link(runs=200, years=10)
    for view in visitor.page.views:
        visitor.view(view).finish()
        if any(file == "table.csv" for file, _ in visitor.drawing.readings):
            words = " ".join([visitor.answer, *visitor.merits])
            assert "8.9% a year" not in words
            assert "1.089" not in [
                text for label, text in visitor.merits.items() if "(" not in label
            ]


def test_five_year_records_give_a_yearly_rate():
    visitor = dropped("cases/five_year_census.csv").view("survival")
    assert "Survival (in 5 years)" in dict(visitor.shown("table"))


def test_the_step_can_be_set_for_any_matrix():
    visitor = dropped("cases/matrix_from_r.txt").open_folds()
    before = visitor.shown("merits")[0][0].result.growth_rate
    assert (
        visitor.set("Years from one census", 2.0).merits["Growth rate, λ (a year)"]
        == f"{before**0.5:.3f}"
    )


def test_a_start_beside_a_matrix_is_the_start():
    visitor = Visitor("extinction-risk?runs=100").upload(
        "m.csv", (HERE / "further/matrix_and_start.csv").read_bytes()
    )
    assert "falling from 165 " in visitor.finish().answer
    assert visitor.drawing.inputs["Numbers at the start"]["Number"].tolist() == [100, 40, 25]


def test_known_reproduction_needs_no_question():
    assert "Net reproductive rate, R0" in dropped("cases/matrix_U_and_F.csv").merits
