"""The names that field biologists give their columns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_SIZE = _words("size area height length diameter dbh mass weight biomass volume taille grosse")
_STAGE = _words("stage class state stageclass sizeclass stade stadium")
_NEXT = _words("{}next next{} {}t1 {}tplus1 {}2 {}1 final{} {}final {}end new{} {}nextyear")
_FIRST = _words("{} {}t {}t0 {}0 {}1 initial{} {}initial {}start {}now {}thisyear")


def _forms(patterns: Sequence[str], stems: Sequence[str]) -> tuple[str, ...]:
    return tuple(pattern.format(stem) for stem in stems for pattern in patterns)


_BIRTHS = _words("mx m bx births birthrate maternity femalebirths daughters litter littersize")
_DEAD = _words("dead died death deaths mortality mort")

# For each role its names, the likeliest first.
ALIASES: Mapping[str, tuple[str, ...]] = {
    "year": _words(
        "year yr years surveyyear censusyear date surveydate censusdate season winter census "
        "time t annee an jahr ano anno jaar ar vuosi rok datum fecha"
    ),
    "count": _words(
        "count counts n nt abundance number numbers total totalcount population populationsize "
        "popsize pop estimate individuals animals index nombre effectif anzahl bestand conteo "
        "numero abundancia logn lnn logcount lncount logabundance log10count log10n"
    ),
    "site": _words("site sites location locality colony region plot station standort sitio"),
    "age": _words("age ageclass ages x alter edad eta"),
    "survival": _words(
        "survival px sx p s surv survivalrate annualsurvival survivalprobability phi survie "
        "supervivencia uberleben"
    ),
    "survivorship": _words("lx survivorship l nx ax alive numberalive survivors count n number"),
    "mortality": _words("qx mortality q mortalityrate deathrate"),
    "fecundity": _words("fecundity fx f fertility fec fecondite fecundidad offspring") + _BIRTHS,
    "survival_variance": _forms(
        _words("{}variance {}var var{} variance{}"), _words("survival px surv p s")
    ),
    "fecundity_variance": _forms(
        _words("{}variance {}var var{} variance{}"), _words("fecundity fx mx fec f m")
    ),
    "size": _forms(_FIRST, _SIZE) + _words("z logsize"),
    "size_next": _forms(_NEXT, _SIZE) + _words("z1 logsizenext"),
    "stage": _forms(_FIRST, _STAGE),
    "stage_next": _forms(_NEXT, _STAGE),
    "survived": _words("survived surv survival alive survives fate status survie") + _DEAD,
    "offspring": _words(
        "offspring daughters seeds fruits flowers flowern nflowers nseeds nfruits seedcount fec1 "
        "fecundity fec recruits young calves eggs births"
    ),
    "flowered": _words("flowered flowering repro reproductive reproduced fec0 bred"),
    "id": _words("id individual animal plant tag plantid animalid individualid ind name"),
    "from": _words("from fromstage fromclass source stagefrom"),
    "to": _words("to tostage toclass destination target stageto"),
    "value": _words("value rate aij entry element transition"),
    "sample": _words("sample group type"),
    "years": _words("years animalyears femaleyears yearsmonitored exposure"),
    "events": _words("events event"),
}


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, ...]:
    """A header in bare lower-case letters and digits: whole, then without its unit."""
    text = unicodedata.normalize("NFKD", header[:200].casefold().replace("+", "plus"))
    no_unit = re.sub(r"[(\[].*|[ _.,]+(?:in )?(?:[mck]?m2?|k?g|yrs?|years|%)$", "", text)
    return tuple(re.sub(r"[^a-z0-9]", "", form) for form in (text, no_unit))


def rank(header: str, role: str) -> int | None:
    """How likely a name this is for the role, 0 being the likeliest; None if it is not one."""
    aliases = ALIASES[role]
    for offset, spelling in enumerate(_spellings(header)):
        if spelling in aliases:
            return 2 * aliases.index(spelling) + offset
    return None


def match(headers: Sequence[str], roles: Iterable[str]) -> dict[str, str]:
    """Give each role, in order, the likeliest header that is still free."""
    found: dict[str, str] = {}
    for role in roles:
        ranks = {header: rank(header, role) for header in headers if header not in found.values()}
        known = {header: place for header, place in ranks.items() if place is not None}
        if known:
            found[role] = min(known, key=known.__getitem__)
    return found


def means_births(header: str) -> bool:
    return any(spelling in _BIRTHS for spelling in _spellings(header))


def means_dead(header: str) -> bool:
    return bool(re.search(r"dead|died|death|mort", header.lower()))


def year_in(header: str) -> tuple[str, int] | None:
    """`size_1998` as ("size", 1998); `1998/99` or `X1998` as ("", 1998)."""
    found = re.fullmatch(
        r"(\D*?)[ _.(]*((?:1[6-9]|2[01])\d\d)(?:[-/–]\d{2,4})?\)?[ _.]*(\D*)", header
    )
    if not found:
        return None
    stem = (found[1] + found[3]).strip()
    return ("" if stem.lower() in ("x", "y", "yr", "year") else stem), int(found[2])
