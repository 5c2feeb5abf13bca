"""Tables laid out for the eye, made plain: blocks side by side or under titles, merged labels."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from popcore.errors import named
from popcore.reading import names, remarks
from popcore.reading.account import Account
from popcore.reading.cells import is_textual, is_word
from popcore.reading.sheet import Sheet

GROUP = "heading"  # the new column for the labels of blocks


def sections(body: pd.DataFrame, title: str, account: Account) -> tuple[pd.DataFrame, pd.Series]:
    """Where blocks of rows stand under titles: the rows without those, and each row's title.

    `title` is what stands alone just above the header, and may be the first block's.
    """
    lead, none = remarks.Columns.of(body).lead, pd.Series(dtype="str")
    rest = body.columns.drop(lead)
    suspects = body[body[rest[-1]].eq("")] if len(rest) else body[:0]
    if suspects.empty:
        return body, none
    suspects = suspects[suspects[rest].eq("").all(axis=1)]
    titles = suspects[lead][suspects[lead].map(is_word).astype(bool)]
    rows = body.index.difference(titles.index)
    titles = titles[titles.index < rows.max()]
    if titles.empty or is_textual(body[lead][rows[0]]):
        return body, none
    labels = titles.reindex(body.index).ffill().fillna(title)[rows]
    if labels.eq("").any() or labels.nunique() < 2 or not body[lead][rows].duplicated().any():
        return body, none
    account.set_aside(titles.index, "with the title of a block")
    return body.drop(titles.index), labels


def side_by_side(sheet: Sheet, written: Sequence[str], above: Sequence[str]) -> Sheet:
    """Where the header repeats, its blocks put under each other.

    `written` has the columns' names before they were made distinct, and `above` any labels over
    them. With no labels, only a table that repeats whole is taken to be set in halves.
    """
    plain = [re.sub(r"\.[1-9]$", "", name) for name in written]  # as R and pandas mark repeats
    places = defaultdict(list)
    for at, name in enumerate(plain):
        places[name].append(at)
    repeated = {name: at for name, at in places.items() if name and len(at) > 1}
    if len({len(at) for at in repeated.values()}) != 1:
        return sheet
    labels = [above[at] for at in next(iter(repeated.values()))] if above else []
    labelled = bool(labels) and all(labels) and len(set(labels)) == len(labels)
    if not labelled and (len(repeated) < 2 or not any(map(_is_key, repeated))):
        return sheet
    blocks = [
        dict(zip(repeated, (sheet.headers[at] for at in block), strict=True))
        for block in zip(*repeated.values(), strict=True)
    ]
    key = sheet.body[
        [block[next(filter(_is_key, repeated), next(iter(repeated)))] for block in blocks]
    ]
    values = Counter(cell for _, column in key.items() for cell in set(column) if cell)
    overlap = 2 * sum(times > 1 for times in values.values()) > len(values)
    if not labelled:
        labels = [f"block {number + 1}" for number in range(len(blocks))]
    sheet.account.note(f"The table is set in {len(blocks)} blocks side by side.")
    whole = sheet.stacked(
        GROUP if labelled or overlap else None, dict(zip(labels, blocks, strict=True))
    )
    return replace(whole, body=whole.body[whole.body[list(repeated)].ne("").any(axis=1)])


def _is_key(header: str) -> bool:
    return any(names.fits(header, role) for role in ("year", "age", "id", "size", "stage", "from"))


def merged_labels(sheet: Sheet) -> Sheet:
    """Where a label is written once for a run of rows, as merged cells are saved, fill it in."""
    body, sample = sheet.body, sheet.body.head(500)
    sparse = [
        column
        for column, cells in sample.items()
        if cells.iloc[0]
        and cells.eq("").mean() > 0.4
        and _is_label(str(column), cells[cells.ne("")].tolist())
    ]
    if not sparse:
        return sheet
    filled = body[sparse].mask(body[sparse].eq("")).ffill()
    for column in body.columns.drop(sparse):
        inner = body[column]
        # The inner column runs through its values once under each label, as years do by site.
        recurs = inner.ne("").all() and inner.nunique() <= 0.7 * len(inner)
        if recurs and not filled.assign(**{column: inner}).duplicated().any():
            sheet.account.note(f"In {named(sparse)}, a blank was taken to repeat the cell above.")
            return replace(sheet, body=body.assign(**dict(filled.items())))
    return sheet


def _is_label(header: str, cells: list[str]) -> bool:
    keyed = names.is_site(header) or names.is_year(header) or names.is_id(header)
    measured = any(names.fits(header, role) for role in ("stage_next", "survived"))
    return keyed or (
        all(map(is_word, cells)) and not measured and not names.about(header, "remark")
    )
