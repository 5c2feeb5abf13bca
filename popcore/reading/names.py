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
_YEAR = _words("year yr years surveyyear censusyear annee an jahr ano anno jaar ar vuosi rok")
_DEAD = _words("dead died death deaths mortality mort")

# For each role its names, the likeliest first.
ALIASES: Mapping[str, tuple[str, ...]] = {
    "year": _YEAR + _words("date surveydate censusdate season winter census time t datum fecha"),
    "count": _words(
        "count counts n nt abundance number numbers total totalcount population populationsize "
        "popsize pop estimate individuals animals index nombre effectif anzahl bestand conteo "
        "numero abundancia logn lnn logcount lncount logabundance log10count log10n"
    ),
    "site": _words("site sites location locality colony region plot station standort sitio"),
    "age": _words("age ageclass agegroup ageinterval ages x alter edad eta"),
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
    "id": _words(
        "id individual animal plant tag plantid animalid individualid ind name tree stem genet"
    ),
    "from": _words("from fromstage fromclass source stagefrom"),
    "to": _words("to tostage toclass destination target stageto"),
    "value": _words("value rate aij entry element transition"),
    "sample": _words("sample group type"),
    "years": _words("years animalyears femaleyears yearsmonitored exposure"),
    "events": _words("events event"),
}


_KNOWN = frozenset(alias for aliases in ALIASES.values() for alias in aliases)

# Words that show what a header is about, wherever they stand in it.
_TOPICS = {
    topic: frozenset(_words(text))
    for topic, text in {
        "count": "count counts counted n nt no number numbers num abundance abund total pop "
        "population est estimate estimated nhat individuals ind animals pairs nests territories "
        "index density seen observed census anzahl bestand nombre effectif conteo abundancia "
        "aantal",
        "loose": "n no number numbers num total pop index census seen observed density",
        "vague": "n number index numero",
        "mean": "mean average avg median mittel moyenne promedio",
        "rate": "per density index cpue rate est estimate estimated",
        "site": "site location locality colony region plot station standort sitio transect route "
        "quadrat island lake pond reach stream river beach area subpopulation patch parcelle "
        "parcela gebiet lieu localite localidad",
        "species": "species spp sp taxon taxa art espece especie specie soort laji",
        "repeat": "visit visits replicate rep repeat pass round observer occasion session",
        "id": "id ids tag ring band collar genet ramet row record rowid objectid fid key code",
        "date": "date day doy jday yday julian moday month week time ordinal datum fecha",
        "effort": "effort hours hrs hour minutes nights trapnights days km kilometres miles traps "
        "nets observers surveyors parties visits surveys transects routes sites plots quadrats "
        "samples searched surveyed sampled",
        "measure": "temp temperature precip precipitation rainfall depth humidity salinity ndvi "
        "nao enso soi pdo sst elevation altitude latitude longitude lat lon severity mm cm kg ha",
        "condition": "snow rain wind weather winter summer spring cover water level flow fire "
        "drought area size long x y weight mass length age harvest harvested culled quota released "
        "removed killed deaths births mean max min total annual speed index days",
        "remark": "note notes comment comments remark remarks bemerkung",
    }.items()
}
_SUMMARY = (
    r"(?i)(?:grand |sub-?)?(?:totals?|sum|summe|mean|average|avg|pooled|overall|combined|gesamt"
)
SUMMARY = _SUMMARY + r"|all)(?: (?:of )?(?:all )?(?:sites|plots|years|matrix))?:?"
SUMMARY_START = _SUMMARY + r"|all)(?: .*|:)?"  # may be a name: Mean Creek
_NUMBER = r"(?:id|name|no|nr|num|number|code)"


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, ...]:
    """A header in bare lower-case letters and digits: whole, then without its unit."""
    text = unicodedata.normalize("NFKD", header[:200].casefold().replace("+", "plus"))
    unit = r"[mck]?m2?|k?g|yrs?|years|months|weeks|days|%"
    no_unit = re.sub(rf"[(\[].*|[ _.,]+(?:in[ _.])?(?:{unit})$", "", text)
    return tuple(re.sub(r"[^a-z0-9]", "", form) for form in (text, no_unit))


def bare(header: str) -> str:
    """A header in lower-case letters and digits, without its unit."""
    return _spellings(header)[1]


@lru_cache(maxsize=4096)
def tokens(header: str) -> tuple[str, ...]:
    """A header's words and numbers, in lower case: `PopSE_95` has "pop", "se" and "95"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", header[:200])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    text = re.sub(r"\b(pop|count|abund)(est|se|sd|cv|var|lcl|ucl|count)\b", r"\1 \2", text)
    return tuple(re.findall(r"[^\W\d_]+|\d+|[%±]", text))


def about(header: str, topic: str) -> bool:
    return not _TOPICS[topic].isdisjoint(tokens(header))


def fits(header: str, role: str) -> bool:
    return rank(header, role) is not None


def is_known(header: str) -> bool:
    return not _KNOWN.isdisjoint(_spellings(header))


def is_year(header: str) -> bool:
    """Named for the year outright, and not for a date, a season or a census."""
    return bare(header) in _YEAR


def is_site(header: str, *, singular: bool = False) -> bool:
    """`site`, `Plot_ID` or `study site name`. A column of `sites` may hold how many there were."""
    places = "|".join(_TOPICS["site"] - ({"area"} if singular else set()))
    plural = "" if singular else "s?"
    return bool(re.fullmatch(rf"(?:study|survey|sub)?(?:{places}){plural}{_NUMBER}?", bare(header)))


def is_species(header: str) -> bool:
    kinds = "|".join(_TOPICS["species"])
    return bool(
        re.fullmatch(rf"(?:{kinds}){_NUMBER}?|(?:common|scientific|latin)name", bare(header))
    )


def is_id(header: str) -> bool:
    """Named as an individual's or a row's label. `animal number` is; `number of animals` is not."""
    last = next(reversed(tokens(header)), "")
    things = "|".join([*ALIASES["id"], *_TOPICS["id"], "obs", "sample", "serial"])
    numbered = re.fullmatch(rf"(?:{things}){_NUMBER}?", bare(header)) and bare(header) not in (
        "obs",
        "sample",
    )
    return bool(last in ("id", "code") or numbered or header.strip() == "#")


def is_date(header: str) -> bool:
    """`survey date` and `day number` are; `peak day count` is not."""
    counted = not (_TOPICS["count"] - {"n", "no", "num", "number"}).isdisjoint(tokens(header)[-1:])
    return about(header, "date") and not (counted or is_per_effort(header))


def is_per_effort(header: str) -> bool:
    """A rate such as `birds_per_hour` or `birds/km`."""
    return bool({"per", "cpue"} & set(tokens(header)) or re.search(r"[a-z] ?/ ?\d* ?[a-z]", header))


def is_effort(header: str) -> bool:
    """Time, distance or places searched, but not a total over them such as `total, all sites`."""
    others = set(tokens(header)) & _TOPICS["count"] - {
        "n",
        "no",
        "num",
        "number",
        "total",
        "counted",
    }
    weather = about(header, "measure") or bool(
        {"snow", "rain", "frost", "degree", "all"} & set(tokens(header))
    )
    return about(header, "effort") and not (others or weather or is_per_effort(header))


def is_letter_n(header: str) -> bool:
    """N is a population's size, and n a sample's, but not everyone keeps them apart."""
    return bare(header) == "n"


def is_sample_size(header: str) -> bool:
    units = "samples?|plots|quadrats|transects|visits|surveys|counts|obs|reps|replicates"
    pattern = rf"n|samplesize|(?:n|no|num|number)(?:of)?(?:{units})|samples|replicates|plots|visits"
    return bool(re.fullmatch(pattern, bare(header)))


def is_covariate(header: str) -> bool:
    """`snow` and `snow depth` are covariates, and `snow goose` is not."""
    words = set(tokens(header))
    general = words <= _TOPICS["condition"] and not words <= _TOPICS["count"] | _TOPICS["mean"] | {
        "max",
        "x",
        "size",
    }
    return about(header, "measure") or general or is_sample_size(header) > is_letter_n(header)


def hints_count(header: str) -> bool:
    """`PopEst` and `birds_counted` do. `n_wolves` says no more than `wolves` does."""
    words = set(tokens(header)) - {"of", "size"}
    firm = words & _TOPICS["count"] - _TOPICS["loose"]
    return bool(firm) or (bool(words) and words <= _TOPICS["count"] | _TOPICS["mean"])


def count_word(header: str) -> str:
    """The first word that marks a header as a count."""
    return next((word for word in tokens(header) if word in _TOPICS["count"]), "")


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


def years_across(headers: Sequence[str]) -> dict[str, tuple[str, int]]:
    """The stem and the year of each header that names a year, where several years are named.

    Two digits are a year only after a size or a stage: `Volume88`, but not `Site12`.
    """
    found = {header: year for header in headers if (year := year_in(header))}
    short = [m for h in headers if (m := re.fullmatch(r"(\D+?)[ _.']?(\d\d)", h))]
    suffixes = {m[2] for m in short if fits(m[1], "size") or fits(m[1], "stage")}
    for m in (m for m in short if m[2] in suffixes):
        found[m[0]] = m[1], int(m[2]) + (1900 if int(m[2]) > 50 else 2000)
    return found if len({year for _, year in found.values()}) > 1 else {}


_CLOCK = (
    r"(?<![a-z])(?:t|time|year|yr)[ _.]*(?:([-−–+]|plus|minus|[pm](?=\d))?[ _.]*(\d+))?(?![a-z])"
)
_TIMES = {
    **dict.fromkeys(_words("initial first start begin"), -2.0),
    **dict.fromkeys(_words("prev previous before prior last old earlier"), -1.0),
    **dict.fromkeys(_words("now current this"), 0.0),
    **dict.fromkeys(_words("next after final end new later second following"), 1.0),
}


def timed(header: str) -> tuple[str, float]:
    """What a column measures, and when: `Size (t-1)` is ("size", −1), `sizeNext` ("size", 1)."""
    text = re.sub(r"(?i)[(\[]\s*(?:[mck]?m[2²]?|k?g)\s*[)\]]", "", header)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    words = [
        word for word in tokens(re.sub(_CLOCK, " ", text)) if word not in ("at", "in", "cm", "mm")
    ]
    stem = "".join(word for word in words if word not in _TIMES and not word.isdigit())
    said = [
        _TIMES.get(word) if not word.isdigit() else float(word)
        for word in words
        if word in _TIMES or word.isdigit()
    ]
    if (found := re.search(_CLOCK, text)) and not said:
        return stem, float(found[2] or 0) * (-1 if found[1] in ("-", "−", "–", "minus", "m") else 1)
    return stem, next((time for time in said if time is not None), 0.25)  # between size0 and size1
