"""What the pages ask and say about a life cycle."""

import numpy as np
import pytest

from tests.app.visitor import Visitor
from tests.coverage import yearly_records
from tests.shared import ROOT


def with_case(address, name):
    return Visitor(address).upload(
        "mine.csv", (ROOT / f"tests/core/life_cycles/{name}.csv").read_bytes()
    )


def tick(visitor, rate):
    box = next(box for box in visitor.app.checkbox if box.label == rate)
    box.set_value(not box.value)
    return visitor.run()


def test_r0_waits_for_the_cells_and_lambda_does_not():
    visitor = with_case("matrix-model", "seed_bank")
    assert "Growth rate, λ" in visitor.merits
    assert "Net reproductive rate, R0" not in visitor.merits
    assert [box.label for box in visitor.app.checkbox if box.value] == ["6"]
    assert visitor.view("sensitivity").answer
    assert (
        tick(visitor.view("cycle"), "0.45").press("Confirm").merits["Net reproductive rate, R0"]
        == "0.392"
    )


@pytest.mark.parametrize("carried", [False, True])
def test_a_simulation_waits_for_the_cells(carried):
    visitor = with_case("matrix-model" if carried else "extinction-risk", "yearlings_breed")
    visitor = visitor.press("Extinction risk") if carried else visitor
    assert not visitor.merits
    tick(visitor, "0.468").press("Confirm").link(by_class="[[60],[30],[10]]")
    assert visitor.finish().shown("merits")[0][0].result.risk == pytest.approx(0.42, abs=0.025)


def test_a_proposal_that_rules_out_demographic_chance_is_asked_about():
    visitor = Visitor("extinction-risk").upload("mine.csv", "0,0,3\n0.3,0.2,0.1075\n0,0.5,0.9")
    assert not visitor.merits
    assert "Survival sums above 1" in visitor.app.warning[0].value
    tick(visitor, "0.107").press("Confirm")
    assert "with demographic chance" in visitor.finish().answer


def test_what_does_not_hang_on_the_cells_needs_no_question():
    assert (
        "Risk"
        in with_case("extinction-risk", "yearlings_breed").set("Demographic chance", False).merits
    )


def test_a_link_that_names_the_cells_confirms_them():
    visitor = Visitor(
        "matrix-model?data=typed_matrix&classes=2&typed=[[0.5,1],[0.5,0.5]]&births=[[1,1],[0,0]]"
    )
    assert visitor.merits["Net reproductive rate, R0"] == "1.500"


@pytest.mark.parametrize("census", ["before", "after"])
def test_which_rate_matters_most_does_not_hang_on_the_census(census):
    visitor = with_case("matrix-model?view=sensitivity", "songbird").link(census=census)
    assert "`survival of 0` matters most" in visitor.answer


def test_the_songbird_counted_after_breeding():
    visitor = (
        with_case("extinction-risk", "songbird")
        .link(census="after")
        .link(by_class="[[62],[20],[18]]")
    )
    assert visitor.finish().shown("merits")[0][0].result.risk == pytest.approx(0.05, abs=0.01)


def test_a_survival_multiplier_says_what_it_leaves_out_until_the_census_is_given():
    visitor = Visitor("extinction-risk?data=bird&survival_1=0.9&runs=500").finish()
    before = visitor.shown("merits")[0][0].result.risk
    assert "leaves that one out" in visitor.warnings
    visitor.link(timing="before", first_year_survival=0.3).finish()
    assert "leaves that one out" not in visitor.warnings
    assert visitor.shown("merits")[0][0].result.risk > before


def test_ties_are_called_ties():
    assert (
        "a tie"
        in Visitor("extinction-risk?view=scenarios&data=bird&survival_2=1&runs=300").finish().answer
    )
    visitor = Visitor("matrix-model?view=sensitivity").upload(
        "m.csv", "0,0,12\n0.25,0,0\n0,0.5,0\n"
    )
    assert "matter alike" in visitor.answer


def test_yearly_matrices_are_shown_with_and_without_sampling_noise():
    visitor = (
        with_case("vital-rates?view=matrices", "constant_years")
        .set("Establishment", 1.0)
        .open_folds()
        .finish()
    )
    assert (
        float(visitor.merits["σe², without sampling noise"])
        < float(visitor.merits["σe², as estimated"]) / 2
    )
    assert "Sampling noise explains" in visitor.warnings


def test_years_count_in_the_interval_and_in_the_risk():
    records = yearly_records(np.random.default_rng(0), 4, 200, 0.2).to_csv(index=False)
    visitor = Visitor("vital-rates?view=uncertainty").upload("mine.csv", records)
    assert "differences between 4 years" in visitor.set("Establishment", 1.0).finish().captions
    curve = visitor.press("Extinction risk").link(runs=1000).finish().shown("merits")[0][0].result
    assert (curve.uncertainty, "years vary" in visitor.answer) == ("parameters", True)
