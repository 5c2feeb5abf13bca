"""The files in cases/ and further/, each with its right result. All their numbers are made up.

A file's `answers` are to exactly the pressing questions that it must raise.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from popcore import matrix, stochastic, trend

HERE = Path(__file__).parent


@dataclass
class Case:
    kind: str
    right: dict
    answers: dict = field(default_factory=dict)


def counts(rate=None, answers=None, **more):
    return Case("counts", ({"λ": rate} if rate else {}) | more, answers or {})


def life(rate, answers=None, **more):
    return Case("life_table", {"λ": rate} | more, answers or {})


def records(survival, answers=None, kind="size_records", **more):
    return Case(kind, {"survival": survival} | more, answers or {})


def one(cells, answers=None, **more):
    return Case("matrix", {"cells": cells} | more, answers or {})


def yearly(*cells, answers=None, **more):
    return Case("matrices", {"cells": cells} | more, answers or {})


THREE = [[0, 1.5, 2], [0.5, 0, 0], [0, 0.4, 0.8]]
TOP_ROW = [[0, 1, 1], [0, 0, 0], [0, 0, 0]]
TWO = [[0, 1.5], [0.5, 0.8]], [[0, 1.2], [0.4, 0.7]]
RANGES = [[0, 0.9, 1.6], [0.7, 0, 0], [0, 0.85, 0]]
N = np.array([400, 360, 324, 292, 262, 236])

CASES = {
    "count_beside_date.csv": counts(0.816, errors=[60, 55, 50, 41, 38, 30]),
    "count_beside_sample_size.csv": counts(count=[120, 131, 118, 100], errors=[5, 6, 4, 5]),
    "count_beside_row_number.csv": counts(count=[120, 131, 118, 100]),
    "count_with_effort.csv": counts(0.958, {"effort": "per_effort"}),
    "life_total_eggs.csv": life(1.0895),
    "life_capital_L.csv": life(1.0895),
    "life_numbers_alive.csv": life(1.0895),
    "life_fecundity.csv": life(1.0895),
    "life_from_age_1.csv": life(1.0895),
    "life_death_rate.csv": life(None),
    "life_symbols.csv": life(1.0518),
    "life_two_sexes.csv": life(0.9894),
    "size_before_and_now.csv": records(1, size=[1.2, 2.1, 8.5], size_next=[2, 3.4, 9.1]),
    "matrix_from_in_rows.csv": one([[0.5, 0.2, 0.6], [0.3, 0.5, 0.2], [0.05, 0.25, 0.7]]),
    "r_vector.csv": counts(None, {"order": "oldest_first"}, count=[40, 36, 44, 12, 25, 38, 41, 35]),
    "matrices_headed_A1.csv": yearly(
        [[0, 2], [0.3, 0.7]],
        [[0, 1.8], [0.3, 0.75]],
        [[0, 1.9], [0.35, 0.7]],
        [[0, 2.1], [0.3, 0.65]],
    ),
    "size_t_in_brackets.csv": records(2 / 3, size=[1.2, 2.1, 8.5], size_next=[3.4, 9.1]),
    "plants_wide.csv": records(2 / 3, size=[12, 20, 30], size_next=[25]),
    "two_species.csv": counts(0.899, {"groups in species": "populations"}, last_population=1.051),
    "site_joins_late.csv": counts(count=[2046, 1798, 1643, 1457], sites=2),
    "three_sites.csv": counts(0.922, sites=3),
    "empty_site.csv": counts(0.899, notes="Site `A` has only zeros"),
    "total_among_sites.csv": counts(count=[120, 131], sites=2),
    "matrices_by_plot.csv": yearly([[0, 1.1], [0.2, 0.6]], answers={"which plot": "b"}),
    "matrix_U_and_F.csv": one(
        [[0.1, 0, 1.2], [0.4, 0.3, 0], [0, 0.5, 0.85]], λ=1.1305, births=np.eye(3, k=2)
    ),
    "pooled_among_years.csv": yearly([[0, 2.2], [0.5, 0.8]], [[0, 0.2], [0.15, 0.55]]),
    "tags_restart_in_plots.csv": records(197 / 217, recruits=0),
    "gap_of_two_years.csv": records(0.5, step=2),
    "five_year_census.csv": records(98 / 120, step=5),
    "census_skipped.csv": records(None, years=[2018, 2021]),
    "gap_in_age_records.csv": records(1, kind="age_records", years=[2018], offspring=0),
    "plot_added.csv": records(163 / 177, recruits=0),
    "life_and_older.csv": life(1.037),
    "remark_in_last_year.csv": counts(count=[120, 131, 118, 60], notes="partial survey only"),
    "site_named_mean.csv": counts(count=[132, 144], sites=2),
    "plus_minus.csv": counts(count=[120, 131, 118], errors=[12, 10, 9]),
    "five_year_classes.csv": one(RANGES, {"step": "5"}, step=5, yearly=1.036),
    "matrix_from_r.txt": one(THREE),
    "matrix_from_matlab.txt": one(THREE),
    "matrix_fractions.csv": one([[0, 1.5, 2], [0.75, 0, 0], [0, 0.5, 0.25]]),
    "matrix_size_ranges.csv": one(RANGES),
    "matrices_side_by_side.csv": yearly(*TWO),
    "life_rounding.csv": life(1.0615),
}

FURTHER = {
    "otters_german.csv": counts(0.9, {"several columns": "populations", "count": "Fischotter"}),
    "geese_and_weather.csv": counts(count=N),
    "quadrat_means.csv": counts(count=N, errors=[10] * 6),
    "distance_sampling.csv": counts(count=N, errors=N / 10),
    "limits_only.csv": counts(count=N, errors=[33 / 1.64485] * 6),
    "limits_in_brackets.csv": counts(count=N, errors=[49 / 1.95996] * 6),
    "trap_nights.csv": counts(0.9, {"effort": "per_effort"}),
    "spreadsheet_dates.csv": counts(count=N),
    "lakes_finnish.csv": counts(None, {"groups in järvi": "sites"}, count=4 * N),
    "numbered_areas_dutch.csv": counts(None, {"groups in telgebied": "sites"}, count=6 * N + 1),
    "species_by_site.csv": counts(
        None, {"groups in Species": "populations"}, count=3 * N, last_population=1.111
    ),
    "three_visits.csv": counts(None, {"several columns": "repeats"}, count=N),
    "colonies_and_their_sum.csv": counts(count=N),
    "sum_among_sites_spanish.csv": counts(count=N, sites=2),
    "sites_down_years_across.csv": counts(count=N, sites=2),
    "two_halves.csv": counts(count=N),
    "two_header_rows.csv": counts(None, {"groups in heading": "sites"}, count=N, errors=[5] * 6),
    "header_split_in_two.csv": counts(count=N, errors=[20] * 6),
    "merged_site_cells.csv": counts(count=3 * N, sites=2),
    "merged_year_cells.csv": counts(count=3 * N, sites=2),
    "blocks_under_titles.csv": counts(None, {"groups in heading": "sites"}, count=3 * N),
    "bare_list.txt": counts(None, {"order": "newest_first"}, count=N[::-1]),
    "sum_in_swedish.csv": counts(count=N),
    "starred_last_year.csv": counts(count=N, notes="after the storm"),
    "life_textbook.csv": life(1.0895),
    "life_cohort_totals.csv": life(1.0895, {"what is Eggs laid": "fecundity", "totals": "totals"}),
    "life_sexes_in_rows.csv": life(1.0895),
    "life_sexes_in_names.csv": life(1.0895),
    "life_five_year_ages.csv": life(1.0895, {"births per": "class"}, step=5, yearly=1.0895**0.2),
    "life_in_weeks.csv": life(1.0895, step=7 / 365.25),
    "life_two_halves.csv": life(1.0895),
    "life_open_in_french.csv": life(1.037),
    "life_survival_to_age.csv": life(1.0895),
    "numpy_array.txt": one(THREE),
    "numpy_print.txt": one(THREE),
    "matlab_literal.m": one(THREE),
    "matlab_wrapped.txt": one(THREE),
    "r_wrapped.txt": one(THREE),
    "r_named_rows.txt": one(THREE),
    "matrix_and_start.csv": one(THREE, start=[100, 40, 25]),
    "matrix_start_below.csv": one(THREE, start=[100, 40, 25]),
    "matrix_to_over_columns.csv": one(THREE),
    "matrix_with_sums.csv": one(THREE),
    "compadre_sheet.csv": one(THREE, births=TOP_ROW),
    "compadre_flat.csv": one(THREE, births=TOP_ROW),
    "r_list_of_parts.txt": one(THREE, births=TOP_ROW),
    "parts_in_german.csv": one(THREE, {"parts": "parts"}, births=TOP_ROW),
    "parts_side_by_side.csv": one(THREE, births=TOP_ROW),
    "one_matrix_to_a_row.csv": yearly(*TWO),
    "r_array.txt": yearly(*TWO),
    "transitions_by_year_across.csv": yearly(*TWO),
    "mean_matrix_in_french.csv": yearly(*TWO),
    "parts_by_year.csv": yearly(*TWO, births=[[0, 1], [0, 0]]),
    "matrices_of_two_meadows.csv": yearly(*TWO, answers={"which title": "Upper meadow"}),
    "matrices_over_five_years.csv": yearly(*TWO, step=5),
    "trees_found_dead.csv": records(0.75, {"died": "found"}, step=10),
    "trees_with_one_fate.csv": records(0.75, step=10),
    "previous_height.csv": records(0.75, growth=3),
    "rosettes_in_german.csv": records(0.75, growth=3),
    "years_over_measures.csv": records(0.75, growth=3, offspring=40),
    "plot_missed_a_year.csv": records(0.75, growth=3, years=[2019]),
}

REFUSED = {
    "cases/collared_deer.csv": "holds no counts",
    "cases/error_cell.xlsx": "Cell C3 .*#DIV/0!",
    "further/ringed_birds.csv": "holds no counts",
}
ALL = {f"cases/{name}": case for name, case in CASES.items()}
ALL |= {f"further/{name}": case for name, case in FURTHER.items()}


def _of_counts(table):
    names = table["population_name"].unique() if "population_name" in table else [None]
    found = {"sites": table["site"].nunique() if "site" in table else 1}
    if table["year"].nunique() < 3:
        return found | {"count": table.groupby("year")["count"].sum()}
    first, last = (trend.series(table, population=names[at]) for at in (0, -1))
    return found | {
        "λ": trend.fit(first.year, first.count).growth_rate,
        "last_population": trend.fit(last.year, last.count).growth_rate,
        "count": first.count,
        "errors": first.standard_error,
        "notes": first.notes,
    }


def _of_records(table):
    found = {"survival": table["survived"].mean()}
    found |= {"years": sorted(set(table["year"]))} if "year" in table else {}
    found |= {"offspring": table["offspring"].sum()} if "offspring" in table else {}
    if "size" in table:
        found |= {name: sorted(table[name].dropna()) for name in ("size", "size_next")}
        found["growth"] = (table["size_next"] - table["size"]).mean()
        found["recruits"] = table["size"].isna().sum()
    return found


def _of_model(reading):
    if reading.kind == "life_table":
        if "fecundity" not in reading.table:
            return {"λ": None}
        table = matrix.life_table(reading.table, fecundity=reading.answer("fecundity"))
        model, cells = matrix.analyse(table.matrix, step=table.step), table.matrix
    elif reading.kind == "matrix":
        model, cells = matrix.analyse(reading.table), reading.table.to_numpy()
    else:
        years = stochastic.YearlyMatrices(reading.table)
        model, cells = matrix.analyse(years.mean, years.reproduction), years.matrices
    return {
        "λ": model.growth_rate,
        "yearly": model.annual_growth_rate,
        "cells": cells,
        "births": model.reproduction,
        "start": reading.start,
    }


def results(reading):
    """Everything that a case may name, from one reading."""
    if reading.kind == "counts":
        found = _of_counts(reading.table)
    elif reading.kind.endswith("records"):
        found = _of_records(reading.table)
    else:
        found = _of_model(reading)
    notes = " ".join([*reading.notes, *found.get("notes", ())])
    return found | {"step": reading.step, "notes": notes}


def check(reading, case):
    found = results(reading)
    for name, right in ({"step": 1} | case.right).items():
        if name == "notes":
            assert right in found[name]
        elif right is None:
            assert name == "survival" or found[name] is None
        else:  # a growth rate is given to three or four decimals
            slack = 5e-4 if name in ("λ", "last_population", "yearly") else 1e-9
            np.testing.assert_allclose(found[name], right, 1e-5, slack, err_msg=name)
