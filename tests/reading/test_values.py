"""What cells mean, and what happens where that is in doubt."""

import numpy as np
import pytest
from pytest import approx

import popcore
from popcore import InputError
from popcore.reading import Undecided

NAN = np.nan


def read(rows, kind, **options):
    return popcore.read(rows.replace("|", "\n").encode(), kind, **options)


def same(values, expected):
    return values.tolist() == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    "cells",
    [('"1,234"', "987", '"12,001"'), ("1.234", "987", "12.001"), ("1 234", "987", "12\u202f001")],
)
def test_thousands_are_decided_for_the_column(cells):
    found = read("year,count|2000,{}|2001,{}|2002,{}".format(*cells), "counts")
    assert same(found.table["count"], [1234, 987, 12001])
    assert " " in cells[0] or "thousands" in " ".join(found.notes)


def test_where_both_readings_fit_there_is_a_question():
    rows = "year,count|2000,31.234|2001,35.100|2002,32.001"
    assert [question.pressing for question in read(rows, "counts").questions] == [True]
    for mark, first in ((",", 31234), (".", 31.234)):
        assert read(rows, "counts", answers={"decimal in count": mark}).table["count"][0] == first


def test_marked_counts_are_kept_with_a_note():
    found = read("year,count|2000,~120|2001,>50|2002,120*", "counts")
    assert same(found.table["count"], [120, 50, 120])
    assert all(cell in " ".join(found.notes) for cell in ("~120", ">50", "120*"))


def test_small_fractional_counts_may_be_logs():
    rows = "year,count|2000,4.61|2001,4.7|2002,4.85"
    assert [question.key for question in read(rows, "counts").questions if question.pressing] == [
        "scale"
    ]
    assert same(
        read(rows, "counts", answers={"scale": "ln"}).table["count"], np.exp([4.61, 4.7, 4.85])
    )


def test_sites_in_columns():
    table = read("year,north,south|2000,10,30|2001,11,NA", "counts", sites=["north", "south"]).table
    assert table.to_numpy().tolist() == [
        [2000, 10, "north"],
        [2000, 30, "south"],
        [2001, 11, "north"],
    ]


@pytest.mark.parametrize(
    ("rows", "kind", "message"),
    [
        ("year,count|2000,10|2001,many|2002,12", "counts", "Row 3, column `count`: `many`"),
        ("year,count|2000,10|2001,-4|2002,12", "counts", "Row 3, column `count`.*negative"),
        ("year,count|2000,1,234|2001,987|2002,12", "counts", "Row 2 has 3 cells"),
        ("year;count|2000;10,5|2001;11.5|2002;12,5", "counts", "Row 3.*decimal mark"),
        ("year,count|2000,10|,11|2002,12", "counts", "Row 3, column `year`"),
        ("year,count|98,10|99,11|00,12|01,13", "counts", "two-digit"),
        ("age,px,mx|0,0.5,0|1,80,1|2,0,1", "life_table", "Row 3, column `px`.*above 1"),
        ("age,lx,mx|0,1,0|1,0.5,1|2,0.6,1", "life_table", "Row 4.*cannot rise"),
        ("age,px,mx|0,0.5,0|1,0.5,1|5,0,1", "life_table", "Row 4.*skips"),
        ("size,size_next,survived|1,2,1|2,3,0", "size_records", "Row 3.*died"),
        ("size,size_next,survived|1,2,1|2,3,maybe", "size_records", "Row 3, column `survived`"),
        ("0,1,2|0.5,0,0", "matrix", "square"),
        ("size,size_next,survived|#DIV/0!,2,1|2,3,1", "size_records", "Row 2, column `size`"),
        ("size,size_next,survived|1,2,1|2,3,1|#REF!,,0", "size_records", "Row 4, column `size`"),
        ("a,b|0,NA|0.5,0.2", "matrix", "Row 2, column `b`"),
        ("size,size_next,survived|1,2,1", "counts", "records of individuals by size"),
        ("", "counts", "empty"),
        ("size,size_next,survived|1,2,1", "stage_records", "Which column holds the stage"),
    ],
)
def test_a_refusal_names_the_cause(rows, kind, message):
    with pytest.raises(InputError, match=message):
        read(rows, kind)


@pytest.mark.parametrize(
    "rows",
    [
        "age,px,fx|0,0.5,0|1,0.8,1|2,0,2",
        "x,l(x),F(x)|0,1,0|1,0.5,1|2,0.4,2",
        "age,px,fx|-,-,-|0,0.5,0|1,0.8,1|2,0,2",
        "age,qx,fx|0,0.5,0|1,0.2,1|2,1,2",
        "age,survival,fecundity|0-1,50%,0|1-2,80%,1|2-3,0%,2",
        "age,Survival (%),fecundity|2,0,2|0,50,0|1,80,1",
    ],
)
def test_life_tables(rows):
    found = read(rows, "life_table")
    assert found.table.to_numpy() == approx(np.array([[0, 0.5, 0], [1, 0.8, 1], [2, 0, 2]]))
    assert found.answer("fecundity") == "top_row"


def test_fecundity_beside_numbers_alive_is_births():
    found = read("Age,Number alive,Fecundity|0,200,0|1,100,1|2,80,2", "life_table")
    assert found.table.to_numpy() == approx(np.array([[0, 0.5, 0], [1, 0.8, 1], [2, 0, 2]]))
    assert found.answer("fecundity") == "births"


def test_life_tables_say_what_they_converted_and_ask_what_they_cannot_know():
    assert "l(x + 1) / l(x)" in " ".join(read("age,lx,mx|0,1,0|1,0.5,1", "life_table").notes)
    assert read("age,lx,mx|0,1,0|1,0.5,1", "life_table").answer("fecundity") == "births"
    assert "open-ended" in " ".join(read("age,px,mx|7,0.5,0|8+,0.6,1", "life_table").notes)
    with pytest.raises(Undecided):
        read("age,rate,mx|0,0.9,0|1,0.5,1|2,0.2,1", "life_table")


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("surv", "1", "0"),
        ("Survived", "yes", "no"),
        ("fate", "alive", "dead"),
        ("alive", "TRUE", "FALSE"),
        ("dead", "0", "1"),
        ("surv", "1.00", "0E+00"),
    ],
)
def test_fates(header, yes, no):
    found = read(f"Size (cm),sizeNext,{header}|−1.5,2,{yes}|3,,{no}|4,,|,0.5,", "size_records")
    assert same(found.table["survived"], [1, 0, NAN])
    assert same(found.table["size"], [-1.5, 3, NAN])
    assert (
        found.summary
        == "4 rows read, 2 used, 1 new recruits with no earlier size, 1 with an unknown fate"
    )
    assert found.left_out["row"].tolist() == [4, 5]


@pytest.mark.parametrize(("answer", "expected"), [("zero", [5, 0, 0]), ("missing", [5, NAN, NAN])])
def test_blank_offspring(answer, expected):
    rows = "size,size_next,survived,seeds|1,2,1,5|2,3,1,|3,4,1,"
    (question,) = read(rows, "size_records").questions
    assert question.pressing
    assert "2 rows" in question.text
    assert same(
        read(rows, "size_records", answers={"blank_offspring": answer}).table["offspring"], expected
    )


@pytest.mark.parametrize(
    "rows",
    [
        "id,size_2001,size_2002,size_2003|a,1,2,3|b,4,dead,|c,,5,6",
        "plant,2001,2002,2003|a,1,2,3|b,4,dead,|c,,5,6",
        "id,year,size|a,2001,1|a,2002,2|a,2003,3|b,2001,4|b,2002,dead|c,2003,6|c,2002,5",
    ],
)
def test_individuals_followed_over_years(rows):
    assert popcore.recognise(rows.replace("|", "\n").encode()) == "size_records"
    table = read(rows, "size_records").table.sort_values("size")[
        ["size", "size_next", "survived", "year"]
    ]
    assert same(
        table.to_numpy().ravel(),
        [1, 2, 1, 2001, 2, 3, 1, 2002, 4, NAN, 0, 2001, 5, 6, 1, 2002, NAN, 5, NAN, 2001],
    )


def test_those_never_seen_again_are_not_taken_for_dead():
    with pytest.raises(Undecided, match="never seen again"):
        read("id,year,size|a,2001,1|a,2002,2|b,2001,4", "size_records")


@pytest.mark.parametrize(
    "rows",
    [
        "0,1.2|0.3,0.7",
        "young,adult|0,1.2|0.3,0.7",
        "young,0,1.2|adult,0.3,0.7",
        ",young,adult|young,,1.2|adult,0.3,0.7",
        "stage;young;adult|adult;0,3;0,7|young;-;1,2",
        ",Class 1,Class 2|Class 1,0,1.2|Class 2,0.3,0.7",
        ",1,2|1,0,1.2|2,0.3,0.7",
        "stage1,stage2|0,1.2|0.3,0.7",
        "stage,y,a|,-,-|y,0,1.2|a,0.3,0.7",
        "stage,y,a,Remarks|y,0,1.2,ok|a,0.3,0.7,",
        "y,a,stage|0.3,0.7,a|0,1.2,y",
        "from,to,value|young,adult,0.3|Adult.,young,1.2|adult,adult,0.7",
        "young adult|young 0 1.2|adult 0.3 0.7",
        "from,to,value|young,adult,0.3|adult,young,1.2|adult,adult,0.7",
    ],
)
def test_one_matrix(rows):
    assert read(rows, "matrix").table.to_numpy().tolist() == [[0, 1.2], [0.3, 0.7]]


@pytest.mark.parametrize(
    "rows",
    [
        "2001|,y,a|y,0,1.2|a,0.3,0.7||2002|,y,a|y,0,0.9|a,0.2,0.8",
        "year,stage,y,a|2001,y,0,1.2|2001,a,0.3,0.7|2002,y,0,0.9|2002,a,0.2,0.8",
        "year,stage,y,a|2001,y,0,1.2|,a,0.3,0.7|2002,y,0,0.9|,a,0.2,0.8",
        "0,1.2|0.3,0.7||0,0.9|0.2,0.8",
        "year,from,to,value|2002,y,a,0.2|2002,a,y,0.9|2002,a,a,0.8|2001,y,a,0.3|2001,a,y,1.2|2001,a,a,0.7",
    ],
)
def test_yearly_matrices(rows):
    assert popcore.stochastic.YearlyMatrices(read(rows, "matrices").table).matrices.tolist() == [
        [[0, 1.2], [0.3, 0.7]],
        [[0, 0.9], [0.2, 0.8]],
    ]


@pytest.mark.parametrize(
    "rows",
    [
        "year,age,count|2001,0,5|2001,1+,7|2002,0,6|2002,1+,8",
        "year,0,1+|2001,5,7|2002,6,8",
        "age,2001,2002|0,5,6|1+,7,8",
    ],
)
def test_a_census_by_age(rows):
    assert read(rows, "age_census").table.to_numpy().tolist() == [
        [2001, 0, 5],
        [2001, 1, 7],
        [2002, 0, 6],
        [2002, 1, 8],
    ]


def test_an_empty_column_of_fecundity_is_not_a_column_of_zeros():
    assert list(read("age,px,fx|0,0.5,|1,0,", "life_table").table) == ["age", "survival"]


@pytest.mark.parametrize("role", ["from", "to", "value"])
def test_long_matrices_ask_for_a_column_with_an_unusual_name(role):
    rows = "year,from,to,value|2019,a,b,0.5|2019,b,a,2|2020,a,b,0.4|2020,b,a,3"
    renamed = rows.replace(role, "xyz")
    with pytest.raises(InputError, match=f"Which column holds the {role}"):
        read(renamed, "matrices")
    chosen = read(renamed, "matrices", columns={role: "xyz"})
    assert chosen.table.equals(read(rows, "matrices").table)


def test_a_square_may_have_a_class_named_like_a_column_of_values():
    found = read("to,transition,adult|transition,0.1,2|adult,0.5,0.9", "matrix")
    assert found.table.to_numpy().tolist() == [[0.1, 2], [0.5, 0.9]]
