"""The kinds of table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from popcore import checks
from popcore.reading import census, counts, life_tables, matrices, record_columns, records
from popcore.reading.account import Account
from popcore.reading.cells import Grid


@dataclass(frozen=True)
class Kind:
    title: str
    roles: tuple[str, ...]  # the keys that `columns` takes
    read: Callable[[Grid, Account], pd.DataFrame]
    family: str  # one file can serve several kinds of a family
    template: str  # made-up rows, separated by spaces


def _records(state: str, template: str) -> Kind:
    title = f"records of individuals by {state}"
    return Kind(
        title, record_columns.roles(state), partial(records.read, state), "records", template
    )


KINDS = {
    "counts": Kind(
        "counts by year",
        counts.ROLES,
        counts.read,
        "counts",
        "year,count 2001,120 2002,131 2003,118 2004, 2005,140 2006,152",
    ),
    "life_table": Kind(
        "a life table",
        life_tables.ROLES,
        life_tables.read,
        "life_table",
        "age,survival,fecundity 1,0.5,0 2,0.8,0 3,0.85,0.9 4,0.7,1.1 5,0,0.8",
    ),
    "matrix": Kind(
        "a projection matrix",
        matrices.ROLES,
        matrices.read_one,
        "matrix",
        "stage,young,adult young,0,1.2 adult,0.3,0.7",
    ),
    "matrices": Kind(
        "yearly matrices",
        matrices.ROLES,
        matrices.read_several,
        "matrix",
        "year,from,to,value 2001,young,adult,0.3 2001,adult,young,1.2 2001,adult,adult,0.7 "
        "2002,young,adult,0.2 2002,adult,young,0.9 2002,adult,adult,0.75",
    ),
    "size_records": _records(
        "size",
        "size,size_next,survived,offspring,year 2.1,3.4,1,0,2001 1.2,,0,0,2001 8.5,9.1,1,12,2001 "
        ",0.6,,,2001",
    ),
    "stage_records": _records(
        "stage",
        "stage,stage_next,survived,offspring,year small,large,1,0,2001 small,,0,0,2001 "
        "large,large,1,4,2001",
    ),
    "age_records": _records(
        "age", "year,age,survived,offspring 2001,1,1,0 2001,2,1,1 2002,1,1,0 2002,2,0,0 2002,3,1,1"
    ),
    "age_census": Kind(
        "a census by year and age",
        census.ROLES,
        census.read,
        "age_census",
        "year,age,count 2001,1,12 2001,2,30 2002,1,14 2002,2,33",
    ),
    "monitoring": Kind(
        "monitoring records",
        ("sample", "years", "events"),
        records.read_monitoring,
        "monitoring",
        "sample,years,events adult,4,0 adult,2.5,1 early,4,0 early,1,1 reproduction,5,2 "
        "reproduction,3,1",
    ),
}


def template(kind: str) -> bytes:
    """A small CSV file of made-up rows, to fill in.

    Parameters
    ----------
    kind
        A key of `KINDS`, such as "counts".
    """
    rows = KINDS[checks.one_of(kind, "The kind of table", list(KINDS))].template
    return (rows.replace(" ", "\n") + "\n").encode()
