"""A frame of a drag is the view at that value, and changes nothing."""

from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from pages.parts.live import following, mount, record
from pages.parts.state import work
from popcore import InputError
from tests.app.test_population import sample
from tests.app.visitor import PAGES, Visitor


def frame(visitor, name, value):
    lead = visitor.app.session_state["tab"].lead
    key = next((key for key, one in lead.drawing.sliders.items() if one.name == name), name)
    with ThreadPoolExecutor(1, mount.FRAME_THREAD) as pool:
        return pool.submit(following.frame, lead, {key: str(value)}).result()


@pytest.fixture
def unhurried():
    with mock.patch.object(work, "_IN_A_FRAME", 1000):
        yield


@pytest.mark.usefixtures("unhurried")
@pytest.mark.parametrize(
    "address", [f"{address}?view={view}" for address, page in PAGES.items() for view in page.views]
)
def test_a_frame_is_what_the_page_then_shows(address):
    waits = address.endswith(("variation", "uncertainty", "study"))
    visitor = Visitor(address + "&seed=977" * waits)  # or another test may have pressed its button
    if not (visitor.shown("answer") and visitor.drawing.sliders):
        assert not visitor.errors
        return
    key, slider = next(iter(visitor.drawing.sliders.items()))
    widget = visitor.app.slider(key=key)
    value = f"{slider.value + widget.step * (1 if slider.value < widget.max else -1):.10g}"
    found = frame(visitor, slider.name, value)
    assert found["figures"]
    assert found == record.of(visitor.link(**{slider.name: value}).drawing, figures=True)


@pytest.mark.usefixtures("unhurried")
def test_a_frame_of_a_users_file_leaves_its_settings_alone():
    visitor = Visitor("").upload("mine.csv", sample("counts"))
    before = visitor.merits
    assert "within 7 years" in frame(visitor, "years", 7)["said"]["text"]
    assert not visitor.drawing.files["counts"].settings.texts
    assert visitor.run().merits == before


@pytest.mark.parametrize(
    ("name", "value"),
    [("shape", 99), ("shape", "nan"), ("shape", "a"), ("view", "why"), ("seed", 1)],
)
def test_only_a_slider_on_screen_can_be_moved_and_only_within_its_range(name, value):
    with pytest.raises(InputError):
        frame(Visitor("plc-bias"), name, value)


def test_a_frame_starts_no_long_work():
    waiting = Visitor("plc-bias?view=variation&replicates=100&seed=5").finish()
    assert not frame(waiting, "correlation", 0.35)["figures"]
    slow = Visitor("extinction-risk?data=bird&seed=12")
    with (
        mock.patch.object(work, "_IN_A_FRAME", 0),
        mock.patch.object(work, "_reports_progress") as run,
    ):
        assert not frame(slow, "years", 61)["said"]
    run.assert_not_called()


def test_a_preset_is_custom_once_its_sliders_move_and_can_be_chosen_again():
    visitor = Visitor("plc-bias")
    first = visitor.merits
    assert visitor.set("Weibull shape", 2.7).control("Example").value == "Custom"
    assert visitor.drawing.whose == "**Example** Custom"
    assert visitor.set("Example", "Type III: the young die most").merits == first
    assert Visitor("lotka-trend?adult_survival=0.8").control("Population").value == "Custom"


def test_the_life_cycle_has_its_values_on_its_arrows():
    visitor = Visitor("matrix-model").upload("m.csv", "0,1.25\n0.375,0.5")
    (values,) = (one for one in visitor.shown("figure")[0][1].data if one["name"] == "Values")
    assert sorted(values["text"]) == ["0.375", "0.5", "1.25"]
