"""A list of counts with no years."""

from dataclasses import replace

import numpy as np

from popcore.reading import profiles
from popcore.reading.cells import is_quantity
from popcore.reading.sheet import Sheet

YEAR = "(year)"  # the new column
_ORDERS = {
    "oldest_first": "one a year, the oldest first",
    "newest_first": "one a year, the newest first",
}


def is_list(sheet: Sheet) -> bool:
    """Whether a sheet is one row or one column of numbers, apart from any that number its rows."""
    if len(sheet.body) == 1:
        cells = sheet.body.iloc[0]
        return not sheet.has_header and len(cells) > 2 and all(map(is_quantity, cells))
    numbering = [c for c in sheet.headers if sheet.has_header and profiles.is_serial(sheet.body[c])]
    rest = [column for column in sheet.headers if column not in numbering] or numbering
    return len(rest) == 1 and profiles.is_numeric(sheet.body[rest[0]])


def with_years(sheet: Sheet) -> Sheet:
    """The list with years from 1, in the order that the user gives."""
    text = "The file gives no years. In what order are its counts?"
    about = sheet.headers[-1:]
    order = sheet.account.ask("order", text, _ORDERS, "oldest_first", pressing=True, columns=about)
    if len(sheet.headers) == 1:  # a blank line in a single column is a year with no count
        place = sheet.body.index.to_numpy()
    else:
        if len(sheet.body) == 1:
            sheet = sheet.stacked(None, {column: {"count": column} for column in sheet.headers})
        place = np.arange(len(sheet.body))
    place = place - place[0] if order == "oldest_first" else place[-1] - place
    years = 1 + place // max(np.gcd.reduce(place), 1) * (sheet.account.step or 1)
    return replace(sheet, body=sheet.body.assign(**{YEAR: [f"{year:.10g}" for year in years]}))
