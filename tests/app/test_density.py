"""The page on crowding, and the notice that the others take."""

import pytest

from tests.app.test_counts import with_counts
from tests.app.test_population import sample
from tests.app.visitor import Visitor


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("r=0.5", "smoothly"),
        ("r=1.8", "overshoots"),
        ("r=2.3", "every 2 years"),
        ("preset=insect", "chaotic"),
        ("preset=allee&first_size=3", "dies out"),
        ("model=exponential", "without limit"),
    ],
)
def test_a_student_can_find_each_behaviour(query, words):
    assert words in Visitor(f"density?{query}").answer


@pytest.mark.parametrize(
    "address", ["population", "extinction-risk", "extinction-risk?view=viable"]
)
def test_the_other_pages_warn_and_link_but_keep_their_own_risk(address):
    visitor = Visitor(address).upload("mine.csv", sample("crowded_counts"))
    visitor.set("Threshold", 150.0)
    assert "Crowding seems to hold" in visitor.warnings
    assert "crowding plays no part" in visitor.answer + visitor.captions
    spread = visitor.warnings.rpartition(" years is ")[2].rstrip(".")
    assert f"**{spread}**" in visitor.follow("each model of crowding").answer


def test_a_doubtful_case_is_a_caption_and_a_plain_walk_gets_nothing():
    visitor = with_counts("extinction-risk?view=viable", "bounces_back")
    assert "Crowding may hold" in visitor.captions
    assert "Crowding" not in visitor.warnings
    plain = with_counts("extinction-risk", "collapse")
    assert "Crowding" not in plain.warnings + plain.captions


def test_a_fitted_model_goes_to_the_harvest_and_a_ceiling_joins_the_risks():
    visitor = Visitor("density").upload("mine.csv", sample("crowded_counts"))
    assert visitor.press("Take a fitted model").drawing.view == "harvest"
    assert "mine.csv" in visitor.drawing.whose
    assert "Ceiling" in visitor.view("risk").set("Ceiling", 320.0).merits


def test_counts_in_alternate_years_get_the_state_space_fit_alone():
    rows = "".join(
        f"{2000 + 2 * at},{n}\n" for at, n in enumerate([40, 52, 47, 39, 55, 44, 50, 46])
    )
    visitor = Visitor("density").upload("mine.csv", f"year,count\n{rows}")
    assert "consecutive years" in visitor.answer
    assert "State-space K" in visitor.merits
