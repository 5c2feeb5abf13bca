"""What every page shares: links, memory, the cache, errors, and users' text."""

import json
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import popcore
from pages.parts.display import charts
from pages.parts.export import exports, report
from pages.parts.state import cache, work
from popcore import risk, stochastic
from tests.app.test_views import printed_by_script
from tests.app.visitor import PAGES, Visitor
from tests.shared import ROOT

COUNTS = "year,count\n" + "".join(
    f"{2000 + i},{n}\n" for i, n in enumerate([100, 104, 99, 115, 121, 118, 130])
)


def test_the_address_holds_the_view_and_the_settings():
    visitor = Visitor("plc-bias").view("split").set("Weibull shape", 2.0).set("Lifespan", 9)
    assert (
        Visitor(f"plc-bias?{visitor.query}").merits
        == visitor.merits
        != Visitor("plc-bias?view=split").merits
    )
    assert visitor.press("Reset").query == "view=split"


@pytest.mark.parametrize(
    "query",
    [
        "shape=banana",
        "shape=nan",
        "shape=1e999",
        "lifespan=99999999",
        "view=gone",
        "old=1",
        "type=IV",
    ],
)
def test_a_mangled_link_falls_back_with_a_note(query):
    visitor = Visitor(f"plc-bias?{query}")
    assert visitor.merits["PLC λ"] == "1.111"
    assert "stale or damaged" in visitor.app.info[0].value


RELEASED = json.loads((ROOT / "tests/saved/addresses.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("address", "released"), RELEASED.items())
def test_released_addresses_keep_their_views_and_settings(address, released):
    assert set(released["views"].split()) <= set(PAGES[address].views)
    assert set(released["settings"].split()) <= PAGES[address].settings


def test_settings_and_uploads_survive_moving_between_pages():
    visitor = Visitor("lotka-trend").upload("mine.csv", COUNTS).set("First year", 2001)
    before = visitor.merits
    shape = visitor.go("plc-bias").set("Weibull shape", 2.0).merits
    assert visitor.go("lotka-trend").merits == before
    assert visitor.query == "view=counts"
    assert visitor.go("plc-bias").merits == shape


@pytest.mark.parametrize("address", PAGES)
def test_going_back_to_a_slider_position_recomputes_nothing(address):
    visitor = Visitor(address)
    slider = visitor.app.slider[0]
    label, first = slider.label.split(" · ")[0], slider.value
    visitor.set(label, type(first)(first + slider.step))
    with mock.patch.object(work, "_run", side_effect=AssertionError):
        assert visitor.set(label, first).answer


def test_two_files_never_share_a_result_and_visitors_never_share_a_file():
    first, second = (
        Visitor("lotka-trend").upload("same.csv", text)
        for text in (COUNTS, COUNTS.replace("130", "131"))
    )
    assert first.merits != second.merits
    assert "same.csv" not in Visitor("lotka-trend?view=counts").control("Counts").options
    large = np.zeros(2_000_000)
    assert cache.digest(large, {}) != cache.digest(
        np.where(np.arange(len(large)) == 1_234_567, 1, large), {}
    )


def test_an_older_plotly_is_given_the_places_of_its_log_ticks(monkeypatch):
    monkeypatch.setattr(charts, "_MINOR_LABELS", False)
    assert {20, 50, 100, 200, 500} <= set(charts.log_axis("N", [15, 600])["tickvals"])
    assert charts.log_axis("N", [100, 300])["dtick"] == "L50"


def test_nothing_that_a_view_does_changes_a_cached_result():
    given = np.array([[0, 2], [0.5, 0.5]])
    own, held = stochastic.YearlyMatrices([given]), cache.Cache()
    table = pd.DataFrame({"count": [1.0, 2.0]})
    for got in (held.put("key", {"years": own, "table": table, "given": given}), held.get("key")):
        with pytest.raises(ValueError, match="read-only"):
            got["years"].mean *= 0.9
        got["years"].notes += ("mine",)
        got["table"].loc[0, "count"] = 9
        got["table"]["more"] = 1
        got.clear()
    given *= 2
    own.mean *= 0.9  # popcore's own results stay writable
    table.loc[1, "count"] = 9
    now = held.get("key")
    assert now["years"].mean.tolist() == now["given"].tolist() == [[0, 2], [0.5, 0.5]]
    assert "mine" not in now["years"].notes
    assert now["table"].to_dict("list") == {"count": [1, 2]}


def test_the_cache_is_bounded_and_drops_the_least_used():
    held = cache.Cache(entries=3, size=10_000)
    for key in "abcad":
        held.put(key, 1)
    with pytest.raises(KeyError):
        held.get("b")
    for key in range(9):
        held.put(str(key), np.zeros(500))
    assert (len(held), held.size < 10_000) == (2, True)


def test_bad_input_gives_one_sentence_in_place_of_the_result():
    visitor = Visitor("lotka-trend").upload("bad.csv", COUNTS.replace("115", "lots"))
    assert visitor.errors == ["Row 5, column `count`: `lots` is not a number."]
    assert not visitor.merits


def test_a_file_of_the_wrong_kind_is_sent_to_its_page():
    visitor = Visitor("plc-bias").upload("mine.csv", COUNTS)
    assert "Lotka and trend" in visitor.errors[0]
    assert "Growth rate, λ" in visitor.press("Open it in").merits


def test_a_column_can_be_changed():
    visitor = (
        Visitor("lotka-trend")
        .upload(
            "two.csv", "year,wolf,moose\n2000,10,100\n2001,20,110\n2002,40,121\n2003,80,133.1\n"
        )
        .set("Your answer", "wolf")
        .open_folds()
    )
    assert visitor.merits["Regression λ"] == "2.000"
    assert visitor.set("Column for count", "moose").merits["Regression λ"] == "1.100"
    assert visitor.merits["Durbin–Watson P"] == "not defined"


def test_zeros_and_empty_classes_offer_a_way_out():
    visitor = Visitor("lotka-trend").upload("zero.csv", COUNTS.replace("99", "0"))
    assert "zero in 2002 was left out" in visitor.warnings
    assert "was taken as 1" in visitor.set("Leave out counts of zero", False).warnings
    assert Visitor("vital-rates?edges=10,20,5000").press("Merge it").answer


def test_a_transposed_matrix_can_be_flipped():
    visitor = Visitor("matrix-model").upload("t.csv", "0,0.5,0\n0,0,0.5\n6,0,0.5\n")
    assert "transposed" in visitor.warnings
    assert visitor.set("Flip", True).finish().merits["Net reproductive rate, R0"] == "3.000"


def test_two_files_are_compared():
    visitor = (
        Visitor("matrix-model?view=compare")
        .upload("a.csv", ",y,a\ny,0,1\na,0.5,0.5\n")
        .press("Keep this matrix")
    )
    visitor.upload("b.csv", ",y,a\ny,0,3\na,0.5,0.5\n")
    assert (visitor.merits["Treatment λ"], visitor.merits["Reference λ"]) == ("1.500", "1.000")


@pytest.mark.parametrize(
    "address",
    [
        "plc-bias",
        "plc-bias?view=table",
        "stochastic-growth",
        "lotka-trend",
        "vital-rates?view=matrices",
        "vital-rates?view=uncertainty&resamples=100",
    ],
)
def test_a_result_is_carried_through_the_matrix_page_to_risk(address, tmp_path):
    visitor = Visitor(address).finish()
    rates = [text for label, text in visitor.merits.items() if "λ" in label] + ["1.000"]
    assert visitor.press("Matrix model").merits["Growth rate, λ"] in rates
    assert "Risk" in visitor.press("Extinction risk").link(runs=200).finish().merits
    assert printed_by_script(visitor, tmp_path)[0] == f"Risk: {visitor.merits['Risk']}"


def test_counts_are_carried_to_risk():
    carried = Visitor("lotka-trend").upload("mine.csv", COUNTS).press("Extinction risk")
    assert carried.merits == Visitor("extinction-risk").upload("mine.csv", COUNTS).merits


def test_saved_scenarios_give_the_numbers_that_they_were_saved_with():
    path = ROOT / "tests/saved/scenarios_v1.json"
    visitor = Visitor("").upload("saved.json", path.read_bytes()).finish()
    (shown,) = (merit.result for merit in visitor.shown("merits")[0][:1])
    pd.testing.assert_frame_equal(shown.table, risk.compare(risk.load(path)).table)


def test_slow_work_waits_for_its_button():
    visitor = Visitor("plc-bias?view=variation&replicates=100&seed=77")
    assert not visitor.merits
    assert visitor.press("Run the experiment").merits
    assert not visitor.set("Correlation", 0.4).merits


def test_a_pin_keeps_a_ghost_until_reset():
    visitor = Visitor("plc-bias").press("Pin this").set("Weibull shape", 2.0)
    assert "Pinned" in str(visitor.drawing.on_screen)
    assert "Pinned" not in str(visitor.press("Reset").drawing.on_screen)


NAMES = ["=1+1", "<img src=x>", "**b** [a](b) `c`", "'); print('ran') #"]


@pytest.mark.parametrize("view", ["cycle", "sensitivity", "projection", "what_if", "compare"])
def test_users_text_stays_text(view, tmp_path):
    table = pd.DataFrame(np.eye(4, k=-1) * 0.5 + np.eye(4, k=3) * 9 + np.eye(4) * 0.1, NAMES, NAMES)
    visitor = (
        Visitor(f"matrix-model?view={view}").upload("<b>**x**.csv", table.to_csv()).open_folds()
    )
    outside = " ".join(
        part
        for text in [visitor.answer, visitor.warnings, *(one.value for one in visitor.app.caption)]
        for part in text.split("`")[::2]
    )
    assert not any(piece in outside for piece in ("<img", "[a](b)", "<b>"))
    assert "<img src=x" not in report.page(visitor.drawing, view, "") + "".join(
        figure.to_json() for _, figure in visitor.shown("figure")
    ).replace("\\u003c", "<")
    assert "ran" not in printed_by_script(visitor, tmp_path)
    for frame in [one for _, one in visitor.shown("table")] + [
        exports.numbers(figure) for _, figure in visitor.shown("figure")
    ]:
        assert b",=" not in exports.csv(frame).replace(b"\n", b",")


def test_a_downloaded_matrix_reads_back():
    table = dict(Visitor("vital-rates?view=matrices").shown("table"))["Averaged matrix"]
    again = popcore.read(exports.csv(table), "matrix").table
    assert list(again) == list(table)
    assert again.to_numpy() == pytest.approx(table.to_numpy())


def test_a_table_keeps_an_index_that_merely_counts_up():
    table = dict(Visitor("plc-bias?view=split").shown("table"))["Every split"]
    assert "Ages in the first stage" in exports.csv(table).decode()
    assert "Ages in the first stage" in report.table(table)


@pytest.mark.parametrize("view", ["risk", "viable"])
def test_the_quotable_sentence_names_the_management_that_it_assumes(view):
    visitor = Visitor(f"extinction-risk?view={view}&data=bird&runs=200&survival_1=1.1").finish()
    assert visitor.answer.endswith("(survival ×1.1).")


def test_the_weibull_scale_is_a_rate():
    table = "age,px\n" + "".join(f"{age},{np.exp(-0.25)}\n" for age in range(8))
    merits = Visitor("plc-bias").upload("mine.csv", table).merits
    assert merits["Weibull scale, a (per year)"] == "0.25"


def test_each_matrix_from_vital_rates_shows_its_elasticities():
    drawn = dict(Visitor("vital-rates?view=matrices").shown("figure"))
    for name in ("separate", "best curve", "averaged"):
        cells = exports.numbers(drawn[f"Elasticities of the {name} matrix"])
        assert cells["value"].sum() == pytest.approx(1)
