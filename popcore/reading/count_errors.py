"""The standard errors of counts: from a column of their own, interval limits, or `120 ± 12`."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import special

from popcore.errors import quote
from popcore.reading import names, values
from popcore.reading.cells import WITH_ERROR
from popcore.reading.sheet import Sheet

ROLES = ("standard_error", "lower", "upper", "sample_size")
# The words of a header that say what sort of error it holds. The first that fits counts.
_SORTS = {
    "lower": r"lower|low|lo|lwr|lcl|lci|lb|ll|lcb|lowerci|cilow|inf|2 5|025",
    "upper": r"upper|high|hi|upr|up|ucl|uci|ub|ul|ucb|upperci|cihigh|sup|97 5|975",
    "cv": r"cv|coef\w* (?:of )?var\w*|rse",
    "sd": r"sd|st(?:d|andard)? ?dev\w*|std(?! ?err)|ecart type|standardabweichung",
    "se": r"se|sem|st(?:d|andard)? ?err\w*|s e|err|error|standardfehler|erreur|±",
    "variance": r"var|variance|varianz",
    "interval": r"ci|cl|ki|ic|conf\w*|interval|moe|margin",
}
_FILLER = re.compile(r"\b(?:\d+|of|the|limits?|bounds?|percent|pct|q|x|level|credible|boot\w*)\b|%")
_MEANINGS = {
    "se": "a standard error",
    "sd": "a standard deviation, to be divided by the root of the sample size",
    "interval": "half the width of a confidence interval",
    "cv": "a coefficient of variation",
    "variance": "the variance of the estimate",
    "none": "something else, so leave it out",
}
_LIMITS = r"[(\[]?\s*([\d.,]*\d)\s*(?:[-–;]|to|,\s)\s*([\d.,]*\d)\s*[)\]]?"


def _parts(header: str) -> tuple[str | None, set[str]]:
    """The sort of error that a header names, and its other words: what it is the error of."""
    text, found = " ".join(names.tokens(header)), None
    for sort, pattern in _SORTS.items():
        text, times = re.subn(rf"(?<!\S)(?:{pattern})(?!\S)", "", text)
        found = found or (sort if times else None)
    return found, set(_FILLER.sub("", text).split())


def named_columns(headers: Sequence[str]) -> dict[str, str]:
    """The sort of each column that holds the error of another. "Lower Creek" is no such column."""
    compass = {"ne", "nw", "sw"} & set(map(names.bare, headers))
    words = {word for header in headers if not _parts(header)[0] for word in names.tokens(header)}
    found = {}
    for header in headers:
        sort, rest = _parts(header)
        of_counts = not rest or rest & words or names.about(" ".join(rest), "count")
        if sort and of_counts and not (compass and names.bare(header) == "se"):
            found[header] = sort
    return found if len(found) < len(headers) else {}


def partners(headers: Sequence[str], count: str, *, alone: bool = True) -> dict[str, str]:
    """The columns with the errors of one column of counts, by role.

    An error that names no column belongs to the counts only if they are `alone`.
    """
    errors, own = named_columns(headers), set(names.tokens(count))
    others = [set(names.tokens(h)) for h in headers if h != count and h not in errors]
    found: dict[str, str] = {}
    for sort in ("se", "sd", "cv", "variance", "lower", "upper", "interval"):
        for header in sorted(
            header for header in errors if errors[header] == sort and header != count
        ):
            rest = _parts(header)[1]
            closest = max((len(rest & words) for words in others), default=0)
            shared = len(rest & own)
            if shared > closest or (alone and not closest):
                found.setdefault(sort if sort in ROLES else "standard_error", header)
    sizes = [h for h in headers if h != count and names.is_sample_size(h)]
    return found | ({"sample_size": min(sizes)} if sizes else {})


def split(text: pd.Series) -> tuple[pd.Series, pd.Series | None]:
    """`120 ± 12` and `120 (12)` as the count and what follows it."""
    marked = text.str.contains(r"[±(\[]|\+/?[-−]")
    if not marked.any():
        return text, None
    parts = text[marked].str.extract(f"^{WITH_ERROR}$").dropna(subset=0)
    if parts.empty:
        return text, None
    error = parts[1].fillna(parts[2]).reindex(text.index, fill_value="").rename(text.name)
    return parts[0].reindex(text.index).fillna(text).rename(text.name), error


def standard_errors(
    sheet: Sheet, found: Mapping[str, str], count: pd.Series, beside: pd.Series | None
) -> pd.Series | None:
    """From the first source that there is. `beside` is what followed each count in its cell."""
    body = sheet.body
    if "standard_error" in found:
        return _from_one(sheet, found, count, body[found["standard_error"]], sure=True)
    if "lower" in found and "upper" in found:
        return _from_limits(sheet, count, body[found["lower"]], body[found["upper"]])
    return None if beside is None else _from_one(sheet, found, count, beside, sure=False)


def _from_one(
    sheet: Sheet, found: Mapping[str, str], count: pd.Series, text: pd.Series, *, sure: bool
) -> pd.Series | None:
    account, header = sheet.account, str(text.name)
    limits = text.str.extract(f"^{_LIMITS}$")
    if limits[0].notna().any():
        values.refuse(text, limits[0].isna() & ~values.missing(text), "is not an interval")
        return _from_limits(
            sheet, count, *(limits[end].fillna("").rename(header) for end in (0, 1))
        )
    sort = _parts(header)[0]
    percent = text.str.endswith("%").any()
    sort = sort if sort in _MEANINGS else "cv" if percent else "se"
    meanings = dict(_MEANINGS)
    if "sample_size" not in found:
        meanings["sd"] = "the standard deviation of the estimate, which is its standard error"
    if sure and sort == "se" and "errors" not in account.answers:
        account.note(f"Column {quote(header)} gives the standard errors of the counts.")
    else:
        what = f"column {quote(header)}" if sure else f"the second number in {quote(header)}"
        sort = account.ask("errors", f"What is {what}?", meanings, sort, columns=[header])
    if sort == "none":
        return None
    error = values.numbers(
        text.str.lstrip("± "), sheet, low=0, whole=sort != "cv" and not _decimals(text)
    )
    if sort == "sd" and "sample_size" in found:
        size = values.numbers(sheet.body[found["sample_size"]], sheet, low=0)
        return error / np.sqrt(size.where(size > 0))
    if sort == "cv":
        in_percent = not percent and (
            error.median() > 1.5 or re.search("(?i)%|percent|pct", header)
        )
        if in_percent:
            account.note(f"The coefficients of variation in {quote(header)} are percentages.")
        return count * error / (100 if in_percent else 1)
    return (
        np.sqrt(error) if sort == "variance" else error / (_z(header) if sort == "interval" else 1)
    )


def _decimals(text: pd.Series) -> bool:
    """An error of 12.345 is hardly twelve thousand, though one of 12,345 may be."""
    return bool(text.str.contains(".", regex=False).any())


def _from_limits(
    sheet: Sheet, count: pd.Series, lower: pd.Series, upper: pd.Series
) -> pd.Series | None:
    account, about = sheet.account, list(dict.fromkeys([str(lower.name), str(upper.name)]))
    low, high = (values.numbers(end, sheet, whole=not _decimals(end)) for end in (lower, upper))
    outside = (count < low) | (count > high)
    if outside.mean() > 0.5:
        account.note(
            f"Columns {quote(lower.name)} and {quote(upper.name)} do not enclose the "
            "counts, and were not taken for their limits."
        )
        return None
    values.refuse(lower, outside, "gives an interval that does not hold its count")
    stated = _level(" ".join(about))
    levels = {
        f"{level}": f"a {level}% confidence interval"
        for level in sorted({95, 90, 80, stated}, reverse=True)
    }
    text = "What do the lower and upper limits of the counts span?"
    level = account.ask(
        "limits", text, levels | {"none": _MEANINGS["none"]}, str(stated), columns=about
    )
    return None if level == "none" else (high - low) / (2 * _z(level))


def _level(header: str) -> int:
    found = re.search(r"(?<![\d.])(50|68|80|85|90|99)(?![\d.])", header)
    return int(found[1]) if found else 95


def _z(header: str) -> float:
    return float(special.ndtri(0.5 + _level(header) / 200))
