"""Files as other people keep them: each gives its right result, or asks first."""

import csv
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import popcore
from popcore import GuessWarning, InputError, stochastic, trend
from tests import shared
from tests.reading.answers import ALL, HERE, REFUSED, check, results


def pressing(reading):
    return {question.key for question in reading.questions if question.pressing}


def read(rows, kind, **options):
    return popcore.read(rows.replace("|", "\n").encode(), kind, **options)


def test_every_file_has_its_result():
    files = {f"{path.parent.name}/{path.name}" for path in HERE.glob("[cf]*/*.*")}
    assert files == {*ALL, *REFUSED}


@pytest.mark.parametrize("name", ALL)
def test_a_file_gives_its_right_result(name):
    case = ALL[name]
    assert popcore.recognise(HERE / name) == case.kind
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        guess = popcore.read(HERE / name, case.kind)
    assert pressing(guess) == set(case.answers)
    assert [one.category for one in caught] == [GuessWarning] * len(case.answers)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check(popcore.read(HERE / name, case.kind, answers=case.answers), case)


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_is_refused_for_its_cause(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        popcore.read(HERE / name, popcore.recognise(HERE / name) or "counts")


@pytest.mark.parametrize("name", [name for name in ALL if "matri" not in ALL[name].kind])
def test_the_summary_accounts_for_every_row(name):
    reading = popcore.read(HERE / name, ALL[name].kind)
    total, *parts = (int(part.split()[0].replace(",", "")) for part in reading.summary.split(", "))
    lines = [line for line in (HERE / name).read_text(encoding="utf-8").splitlines() if line]
    above = {"bare_list": 0, "two_header_rows": 2, "header_split_in_two": 2, "life_two_sexes": 2}
    above |= {"blocks_under_titles": 2, "years_over_measures": 2}
    assert sum(parts) == total == len(lines) - above.get((HERE / name).stem, 1)


@pytest.mark.parametrize(
    "name",
    [
        "counts_grizzly",
        "counts_gray_whales",
        "counts_wild_dogs",
        "lifetable_red_deer",
        "matrices_hudsonia",
        "size_iceplant",
        "size_hypericum_years",
        "sites_skylark",
    ],
)
def test_a_clean_field_file_raises_no_question(name):
    path = shared.field(f"{name}.csv")
    assert not pressing(popcore.read(path, popcore.recognise(path)))


@pytest.mark.parametrize(
    "path", sorted((shared.ROOT / "sample_data").glob("si*.csv")), ids=lambda p: p.stem
)
def test_an_example_raises_no_question(path):
    assert not pressing(popcore.read(path, popcore.recognise(path)))


def test_the_penguins_colonies_are_asked_about():
    found = popcore.read(shared.field("sites_african_penguin.csv"), "counts")
    assert (pressing(found), found.table["site"].nunique()) == ({"several columns"}, 11)


def test_an_interval_before_a_gap_is_left_out_against_a_plain_count():
    rows = pd.read_csv(HERE / "cases/census_skipped.csv", dtype=str)
    size = rows.pivot(index="id", columns="year", values="size")
    pairs = pd.concat(
        size[[a, b]].set_axis(["a", "b"], axis=1) for a, b in (("2018", "2019"), ("2021", "2022"))
    )
    alive = pairs[pairs["a"].notna() & (pairs["a"] != "dead")]
    table = popcore.read(HERE / "cases/census_skipped.csv", "size_records").table
    assert table["survived"].mean() == approx((alive["b"] != "dead").mean())
    assert (
        table["offspring"].sum()
        == rows["fruits"][rows["year"].isin(["2018", "2021"])].astype(float).sum()
    )


def test_those_that_a_census_missed_are_treated_alike_whatever_came_later():
    rows = "id,year,size|a,1,5|a,2,6|b,1,5|b,2,dead|c,1,5|c,3,7|d,1,5|d,3,dead|a,3,dead"
    table = read(rows, "size_records").table
    assert table["survived"][table["year"] == 1].tolist() == [1, 0]


def test_many_large_newcomers_are_asked_about():
    old = [f"a{i},{year},{10 + i % 5}" for i in range(20) for year in (2018, 2019, 2020, 2021)]
    new = [f"b{i},{year},{10 + i % 5}" for i in range(20) for year in (2020, 2021)]
    found = read("|".join(["id,year,size", *old, *new]), "size_records")
    assert (pressing(found), found.table["size"].isna().sum()) == ({"newcomers"}, 0)


def test_the_pooled_matrix_is_no_year():
    table = popcore.read(HERE / "cases/pooled_among_years.csv", "matrices").table
    assert stochastic.growth_rate(stochastic.YearlyMatrices(table)).growth_rate == approx(
        0.939, abs=2e-3
    )


def test_separate_populations_are_never_one_series():
    table = popcore.read(HERE / "cases/two_species.csv", "counts").table
    assert set(table["species"]) == {"Marsh tit", "Wood pigeon"}
    with pytest.raises(InputError, match="separate populations"):
        trend.series(table)


@pytest.mark.parametrize(
    ("header", "cell", "answers", "error"),
    [
        ("count", "100 ± 12", {}, 12),
        ("count", "100 +/- 12", {"errors": "interval"}, 12 / 1.959964),
        ("count", "100 (12)", {}, 12),
        ("count", "100 (12%)", {}, 12),
        ("count ± SD,n", "100 ± 12,9", {}, 4),
        ("count,SD", "100,12", {}, 12),
        ("count,Std. Dev.,plots", "100,12,16", {}, 3),
        ("count,CV", "100,0.12", {}, 12),
        ("count,variance", "100,144", {}, 12),
        ("count,2.5%,97.5%", "100,80,120", {}, 20 / 1.959964),
        ("count,95% CI", "100,80-120", {}, 20 / 1.959964),
        ("count,temp,temp_sd", "100,8,2", {}, None),
        ("count", "100 (12)", {"errors": "none"}, None),
    ],
)
def test_errors_become_standard_errors(header, cell, answers, error):
    found = read(f"year,{header}|2001,{cell}|2002,{cell}|2003,{cell}", "counts", answers=answers)
    assert not pressing(found)
    assert found.table["count"].tolist() == [100] * 3
    assert found.table.get("standard_error", [None])[0] == approx(error)
    assert set(header.split(",")[1:]) <= set(found.table)


def test_a_site_named_se_is_no_standard_error():
    found = read("year,NE,SE,SW|2001,10,25,31|2002,12,22,36|2003,11,27,30", "counts")
    assert set(found.table["site"]) == {"NE", "SE", "SW"}


@pytest.mark.parametrize(
    "lead", ["Data Creek", "End Point", "#A", "Total Bay", "*North", "All Saints"]
)
def test_a_row_with_numbers_is_no_footnote(lead):
    found = read(
        f"site,year,count|Lake,2001,12|Lake,2002,13|{lead},2001,120|{lead},2002,131", "counts"
    )
    assert found.summary == "4 rows read, 4 used"


PLAIN = [
    name
    for name in ALL
    if name.endswith(".csv")
    and re.match(r'[^,\n"]+(,[^,\n"]+)+\n(?!,)', text := (HERE / name).read_text(encoding="utf-8"))
    and len(set(header := text.split("\n")[0].split(","))) == len(header)
    and name not in ("cases/matrix_fractions.csv", "further/starred_last_year.csv")
]
EXTRAS = {
    "id": lambda rng, rows: rng.choice(10_000, rows, replace=False),
    "Record ID": lambda rng, rows: [f"R{n}" for n in rng.permutation(rows)],
    "No": lambda rng, rows: np.arange(rows) + 1,
    "Zeile": lambda rng, rows: np.arange(rows) + 1,
    "date": lambda rng, rows: [
        f"2023-{rng.integers(1, 13):02}-{rng.integers(1, 29):02}" for _ in range(rows)
    ],
    "entered": lambda rng, rows: [
        f"{rng.integers(1, 29)}/6/{rng.integers(2020, 2024)}" for _ in range(rows)
    ],
    "day of year": lambda rng, rows: rng.integers(120, 180, rows),
}


def disturbed(name, rng):
    """A file with one more column and, unless it holds square matrices, in a new order."""
    rows = list(csv.reader(io.StringIO((HERE / name).read_text(encoding="utf-8"))))
    extra = rng.choice(list(EXTRAS))
    columns = [list(column) for column in zip(*rows, strict=True)]
    added = [extra if extra not in rows[0] else "row", *map(str, EXTRAS[extra](rng, len(rows) - 1))]
    if ALL[name].kind.startswith("matri") and "from" not in rows[0]:
        columns.insert(rng.choice([0, len(columns)]), added)
    else:
        columns = [[*columns, added][at] for at in rng.permutation(len(columns) + 1)]
    csv.writer(stream := io.StringIO()).writerows(zip(*columns, strict=True))
    return stream.getvalue().encode()


def outcome(content, kind, answers):
    found = results(popcore.read(content, kind, answers=answers))
    if "cells" in found:  # the order of classes may differ
        found |= {name: np.sort(np.ravel(found[name])) for name in ("cells", "births")}
    return {name: value for name, value in found.items() if name != "notes" and value is not None}


@pytest.mark.parametrize("name", PLAIN)
def test_order_and_further_columns_change_no_result_without_a_question(name, rounds=3):
    case, rng = ALL[name], np.random.default_rng(list(name.encode()))
    before = outcome((HERE / name).read_bytes(), case.kind, case.answers)
    for _ in range(rounds):
        content = disturbed(name, rng)
        assert popcore.recognise(content) == case.kind, content
        if not pressing(popcore.read(content, case.kind, answers=case.answers)):
            after = outcome(content, case.kind, case.answers)
            for key, value in before.items():
                np.testing.assert_allclose(after[key], value, err_msg=f"{key}: {content}")


@pytest.mark.parametrize(
    ("rows", "key"),
    [
        ("Year,N,Deer|2001,4,500|2002,5,450|2003,4,400|2004,6,380", "count"),
        ("year,rainfall|2001,640|2002,710|2003,590", "abundance"),
        ("Tier ID,Jahr,Gewicht|12,2001,30|15,2001,32|19,2002,28|25,2003,35", "abundance"),
    ],
)
def test_a_column_that_may_be_no_count_is_asked_about(rows, key):
    assert pressing(read(rows, "counts")) == {key}


def test_halves_with_no_header():
    table = read("2001,120,2004,100|2002,131,2005,90|2003,118,,", "counts").table
    assert table["count"].tolist() == [120, 131, 118, 100, 90]


def test_a_last_class_of_adults_is_the_next_age():
    table = read("age,px,fx|0,0.5,0|1,0.8,0|adult,0.9,0.4", "life_table").table
    assert table.to_numpy().tolist()[-1] == [2, 0.9, 0.4]
