"""Which columns hold counts: find the candidates, weigh their names and values, and ask."""

from collections.abc import Mapping, Sequence
from enum import IntEnum

import pandas as pd

from popcore import checks
from popcore.errors import InputError, named, quote
from popcore.reading import count_errors, names, profiles, values
from popcore.reading.cells import roughly
from popcore.reading.sheet import Sheet

SEVERAL = "several columns"  # the key of the question on what they are
MEANINGS = {
    "sites": "sites, or other parts, of one population: add them up",
    "populations": "separate populations, such as species: analyse one at a time",
    "repeats": "repeated counts of the same individuals",
}


class NoCounts(InputError):
    """No column of a table could be counts."""


class Weight(IntEnum):
    """How strongly a column claims to hold the counts."""

    NEVER = 0  # an id, a row number, a date, a code or an error
    COVARIATE = 1  # weather, effort or a sample size
    UNNAMED = 2
    HINTED = 3  # "PopEst", "birds_counted"
    NAMED = 4  # "count"


def candidates(sheet: Sheet, taken: Sequence[str]) -> dict[str, pd.Series]:
    """The free columns of numbers, each with its first values."""
    return {
        column: roughly(sheet.body[column].head(profiles.SAMPLE))
        for column in sheet.headers
        if column not in taken and profiles.is_numeric(sheet.body[column])
    }


def weigh(sheet: Sheet, numbers: Mapping[str, pd.Series], year: pd.Series) -> dict[str, Weight]:
    """Each candidate on its own, and then the letter n against the rest."""
    first = sheet.body.head(profiles.SAMPLE)
    inline = [column for column in numbers if count_errors.split(first[column])[1] is not None]
    errors = [c for c in count_errors.named_columns(list(numbers)) if c not in inline]
    weights = {
        column: Weight.NEVER if column in errors else _alone(sheet, column, numbers[column], year)
        for column in numbers
    }
    for column in [c for c in weights if names.is_letter_n(c) and weights[c]]:
        rivals = [c for c in weights if c != column and weights[c] >= Weight.UNNAMED]
        smaller = any(numbers[column].median() < numbers[c].median() for c in rivals)
        dwarfed = any(10 * numbers[column].max() < min(numbers[c].median(), 500) for c in rivals)
        if ((errors or inline) and smaller) or any(names.about(c, "mean") for c in rivals):
            weights[column] = Weight.COVARIATE  # a sample size
        elif rivals and (column.startswith("n") or dwarfed):  # perhaps one: to be asked about
            weights[column] = min(max(weights[c] for c in rivals), Weight.HINTED)
    return weights


def _alone(sheet: Sheet, column: str, numbers: pd.Series, year: pd.Series) -> Weight:
    by_name = _by_name(column)
    if by_name == Weight.NAMED:
        return by_name
    if profiles.is_serial(sheet.body[column]):
        # Counts can go 10, 11, 12 too; they seldom go 1, 2, 3.
        return min(by_name, Weight.NEVER if numbers.min() <= 1 else Weight.COVARIATE)
    if profiles.is_date_number(numbers, year) or numbers.equals(year):
        return Weight.NEVER
    if by_name == Weight.HINTED:
        return by_name
    if _is_code(numbers, year) or _is_tag(sheet, numbers, year):
        return Weight.NEVER
    return min(by_name, Weight.COVARIATE) if numbers.min() < 0 else by_name


def _by_name(column: str) -> Weight:
    if names.is_id(column) or names.is_date(column) or names.is_site(column, singular=True):
        return Weight.NEVER
    if names.fits(column, "count") and not names.about(column, "vague"):
        return Weight.NAMED
    if names.is_effort(column) or names.is_covariate(column) or names.is_per_effort(column):
        return Weight.COVARIATE
    return (
        Weight.HINTED
        if names.fits(column, "count") or names.hints_count(column)
        else Weight.UNNAMED
    )


def _is_code(numbers: pd.Series, year: pd.Series) -> bool:
    """A site's number comes once in a year, and again in the other years."""
    pairs = pd.DataFrame({"year": year, "number": numbers})
    if year.is_unique or year.nunique() < 2 or numbers.isna().any():
        return False
    crossed = len(pairs.drop_duplicates()) / (year.nunique() * numbers.nunique())
    return bool(numbers.nunique() > 1 and crossed > (0.9 if pairs.duplicated().any() else 0.6))


def _is_tag(sheet: Sheet, numbers: pd.Series, year: pd.Series) -> bool:
    """Beside fates, or rising down rows that share years, distinct numbers name individuals."""
    if not numbers.is_unique or not profiles.is_whole(numbers):
        return False
    rising = numbers.is_monotonic_increasing and len(year) > 5 and 2 * year.nunique() <= len(year)
    return bool(rising) or holds_fates(sheet)


def holds_fates(sheet: Sheet) -> bool:
    """Whether some column says of its rows that they are alive or dead."""
    fates = (values.ALIVE | values.DEAD) - {"a", "d"}
    for _, column in sheet.body.items():
        cells = profiles.filled(column)
        if 2 * sum(cell.lower() in fates for cell in cells) > len(cells):
            return True
    return False


def choose(sheet: Sheet, taken: Sequence[str], year: pd.Series) -> tuple[list[str], str]:
    """The column of counts; or several, with what they are to each other."""
    account, numbers = sheet.account, candidates(sheet, taken)
    if "count" in account.answers and SEVERAL not in account.answers:
        return [sheet.ask_column("count", list(numbers), "counts")], ""
    weights = weigh(sheet, numbers, year)
    # A column that is named for counts holds them, even where its cells need mending.
    faulty = [c for c in sheet.headers if names.fits(c, "count") and c not in (*taken, *numbers)]
    if faulty and (
        names.bare(faulty[0]) == "count" or max(weights.values(), default=0) < Weight.UNNAMED
    ):
        return faulty[:1], ""
    plausible = [column for column in weights if weights[column] >= Weight.UNNAMED]
    if summary := _summary(plausible, numbers):
        parts = [column for column in plausible if column != summary]
        if not sheet.body[parts].apply(values.missing).any(axis=None):
            account.note(f"Took {quote(summary)} as the count: it sums up {named(parts)}.")
            return [summary], ""
        account.note(f"Column {quote(summary)} sums up the others, gaps and all, and is not used.")
        del weights[summary]
    top = max(weights.values(), default=Weight.NEVER)
    best = [column for column in weights if weights[column] == top]
    if top == Weight.NEVER or (top == Weight.COVARIATE and holds_fates(sheet)):
        raise NoCounts(_no_counts(sheet, list(numbers)))
    if len(best) > 1:
        return _ask(sheet, best, numbers, top)
    if _is_doubtful(sheet, best[0], top, year, taken):
        _confirm(sheet, best[0])
    if rivals := [column for column in plausible if column not in (*best, summary)]:
        account.note(f"Took {quote(best[0])} as the count, not {named(rivals)}.")
        if top < Weight.NAMED and not names.is_letter_n(best[0]):
            account.subject.append(quote(best[0]))
    return best, ""


def _is_doubtful(
    sheet: Sheet, column: str, weight: Weight, year: pd.Series, taken: Sequence[str]
) -> bool:
    """The only candidate is named as a measurement, or its rows may be individuals."""
    if weight == Weight.COVARIATE:
        return not names.is_per_effort(column)
    tagged = any(names.is_id(c) and sheet.body[c].is_unique for c in sheet.headers)
    return weight == Weight.UNNAMED and tagged and len(taken) == 1 and not year.is_unique


def _confirm(sheet: Sheet, column: str) -> None:
    text = f"No column is named for counts. Does {quote(column)} measure the population's size?"
    choices = {"yes": "yes", "no": "no"}
    if (
        sheet.account.ask("abundance", text, choices, "yes", pressing=True, columns=[column])
        == "no"
    ):
        raise NoCounts(_no_counts(sheet, [column]))


def _no_counts(sheet: Sheet, numeric: Sequence[str]) -> str:
    if not numeric:
        return f"This file holds no counts: none of {named(sheet.headers)} is a column of them."
    rows = " Its rows seem to be individuals." if holds_fates(sheet) else ""
    return (
        f"This file holds no counts: the numbers in {named(numeric)} look like ids, dates or "
        f"other measures.{rows} If they are counts, choose the column."
    )


def _summary(columns: Sequence[str], numbers: Mapping[str, pd.Series]) -> str | None:
    """The column that is the sum or the mean of all the others."""
    table = pd.DataFrame({column: numbers[column] for column in columns}).dropna(how="all")
    if len(columns) < 3 or len(table) < 3:
        return None
    total, filled = table.sum(axis=1), table.count(axis=1)
    units = {column: checks.last_digit(table[column]) for column in columns}
    for column in columns:
        if ((2 * table[column] - total).abs() <= 0.51 * units[column]).all():
            return column
    for column in columns:  # of sites in even steps the middle one is the mean, so more is needed
        mean = (total - table[column]) / (filled - 1)
        marked = names.about(column, "mean") or units[column] < max(units.values())
        if marked and ((table[column] - mean).abs() <= 0.51 * units[column]).all():
            return column
    return None


def _ask(
    sheet: Sheet, columns: list[str], numbers: Mapping[str, pd.Series], weight: Weight
) -> tuple[list[str], str]:
    """Columns of one sort may be sites, species or repeats. Of others, only one is the count."""
    stems = {names.count_word(column) for column in columns}
    alike = len({profiles.is_whole(numbers[column]) for column in columns}) == 1
    alike &= weight == Weight.UNNAMED or (weight > Weight.UNNAMED and len(stems) == 1)
    columns = sorted(columns, key=lambda c: names.is_letter_n(c) or _could_be_days(numbers[c]))
    meaning = "populations"
    if alike and not any(map(names.is_letter_n, columns)):
        text = f"Columns {named(columns)} all look like counts. What are they?"
        meanings = MEANINGS | {"populations": "separate populations, or other things: analyse one"}
        guess = _likely_meaning(columns, len(columns) > max(2, len(numbers) / 2))
        meaning = sheet.account.ask(SEVERAL, text, meanings, guess, pressing=True, columns=columns)
    if meaning != "populations":
        return columns, meaning
    chosen = sheet.ask_column("count", columns, "counts to analyse")
    sheet.account.subject.append(quote(chosen))
    return [chosen], ""


def _could_be_days(numbers: pd.Series) -> bool:
    """Days of the year, or months and days such as 612, keep within one season."""
    dates = (
        numbers.between(60, 366).all() or (numbers.between(101, 1231) & (numbers % 100 < 32)).all()
    )
    return bool(dates and numbers.max() - numbers.min() <= min(30, 0.2 * numbers.min()))


def _likely_meaning(columns: Sequence[str], nothing_else: bool) -> str:
    if any(names.about(column, "repeat") for column in columns):
        return "repeats"
    placed = any(names.about(column, "site") for column in columns)
    return "sites" if placed or nothing_else else "populations"
