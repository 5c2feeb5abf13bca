"""The trend and risk pages, on counts that once misled."""

import pytest

from tests.app.visitor import Visitor
from tests.shared import ROOT


def with_counts(address, name):
    return Visitor(address).upload(
        "mine.csv", (ROOT / f"tests/core/counts/{name}.csv").read_bytes()
    )


def test_one_estimate_stands_alone_until_methods_are_compared():
    visitor = with_counts("lotka-trend", "noisy_decline")
    assert "**is declining**" in visitor.answer
    assert list(visitor.merits.values())[:2] == ["0.944", "0.897 to 0.971"]
    assert len(visitor.merits) == 3
    assert {"Regression λ", "Diffusion interval", "Durbin–Watson P"} <= set(
        visitor.open_folds().merits
    )


def test_both_pages_lead_with_the_recent_trend():
    visitor = with_counts("lotka-trend", "boom_then_crash")
    assert visitor.merits["Growth rate, λ since 2016"] == "0.846"
    assert "changed in about 2016" in visitor.warnings
    visitor.press("Extinction risk")
    assert (visitor.merits["Risk"], visitor.merits["Risk from all years"]) == (
        "above 99.9%",
        "7.4%",
    )
    assert "since 2016" in visitor.answer
    assert "changed in about 2016" in visitor.view("viable").warnings
    assert "Growth has stopped" in with_counts("lotka-trend", "levelled_off").answer


def test_zeros_at_the_end_give_no_risk_until_there_is_a_start():
    assert "None found since 2021" in with_counts("lotka-trend", "ends_in_zeros").answer
    visitor = with_counts("extinction-risk", "ends_in_zeros")
    assert "None found since 2021" in visitor.answer
    assert not visitor.merits
    assert "Risk" in visitor.set("Starting population", 40.0).merits


def test_a_short_series_is_too_imprecise_to_compare():
    assert (
        "too imprecise to compare" in with_counts("lotka-trend?view=agree", "short_decline").answer
    )


def test_the_textbook_figure_stands_beneath():
    visitor = with_counts("extinction-risk", "noisy_decline")
    assert "Dennis" in visitor.shown("caption")[0]


@pytest.mark.parametrize("exact", [False, True])
def test_standard_errors_are_drawn_and_go_with_the_counts_to_the_risk(exact):
    content = (ROOT / "tests/reading/cases/count_beside_date.csv").read_bytes()
    visitor = (
        Visitor("lotka-trend")
        .upload("mine.csv", content)
        .set("The counts may have error", not exact)
    )
    assert ("error_y" in visitor.shown("figure")[0][1].to_json()) != exact
    direct = (
        Visitor("extinction-risk")
        .upload("mine.csv", content)
        .set("The counts may have error", not exact)
    )
    assert visitor.press("Extinction risk").merits == direct.merits
    assert ("standard_error" in visitor.drawing.steps[-1].kwargs) != exact


def test_plain_facts_are_captions_and_not_yellow():
    content = (ROOT / "tests/reading/cases/three_sites.csv").read_bytes()
    visitor = Visitor("lotka-trend").upload("mine.csv", content)
    assert "3 sites were added up" in visitor.captions
    assert not visitor.app.warning
