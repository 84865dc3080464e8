"""What the words in a life table mean: ages, measures, periods and scales."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..cells import is_number, key
from .sexes import SEX_WORD

_YEARS = r"(?:years?|yrs?|y|ans?|jahre?|años?|anni|anos?|jaar|år|歳)"
_AGE_CELL = re.compile(
    rf"(?P<word>(?:agegroup_)?(?:age|y|years) ?|y_ge|de )?(?P<start>\d{{1,3}})(?:[.,]0+)?"
    rf"(?: ?(?:[-–—]|to|bis|a|à) ?(?P<end>\d{{1,3}}))? ?(?P<unit>{_YEARS}(?: old)?)? ?"
    r"(?P<open>\+|plus|(?:and|or|&|und|oder|et|ou|y|e|of) (?:over|older|above|more|up|älter|mehr|plus|más|più|ouder))?"
    rf" ?{_YEARS}?",
    re.I,
)
# Years in a language that we lack: a short word after the number. Any further words mean "and over".
_AGE_IN_OTHER_WORDS = re.compile(
    r"(?P<start>\d{1,3})(?: ?[-–—~] ?(?P<end>\d{1,3}))? ?(?!months?|weeks?|days?|\w+x\b)[^\W\d]{1,6}\.?"
    r"(?P<open>\+|(?<=以上)|(?: [^\W\d]{1,8}){1,3})?",
    re.I,
)
_INFANTS = re.compile(rf"(<|under|less than|unter|(agegroup_)?agelt|y_lt) ?1 ?{_YEARS}?", re.I)
_AGE_HEADING = re.compile(
    r"x|rowcolumn|(exact|attained|vollendetes)?(ages?|âge|alter|edad|età|eta|leeftijd|idade|ålder|alder|wiek|年齢)"
    r"(?!.*(span|width|end$|id$|specific|standard|adjusted|ncy)).*"
)
_YEAR_HEADING = re.compile(
    r"(calendar|ref)?(years?|period[eo]?n?|date)|time(period|dim)?|jahr|année|año|anno|jaar"
)
# The first pattern to match a heading's letters decides. Symbols are matched whole.
_MEASURES = {
    "other": r"n?[adpt]x|.*(error|confidence|variance|personyears|numberdying|probabilityofsurviv|probsurv).*"
    r"|[ms]e[qe]x|pyliv",
    "qx": r"[n15]?qxn?|q|qxx1|probdeath|.*(death|mortality|dying)prob.*|.*prob(ability|abilities)?(of)?(death|dying).*"
    r"|sterbewahrscheinlichkeit.*|quotients?demortalité.*|(death|mortality)rates?n?qx",
    "mx": r"[n15]?mxn?|(age(specific)?|central)?(death|mortality)rates?.*",
    "ex": r"e[o0]?x|lifeexp.*|.*(expectationoflife|lifeexpectancy|lebenserwartung|espérancedevie).*",
    "lx": r"lx|(numberof)?survivors.*|numbersurviving.*|numberoflives.*|überlebende.*|survivants.*",
    "deaths": r"(numberof|observed)?deaths",
    "population": r"(midyear)?(population|pop|exposures?)",
}
_SYMBOL = re.compile(r"(?<![^\W\d])n?[qmlLedpaT](?:x|\(x\))(?![^\W\d])")
_PERIOD = re.compile(r"(?<![\d.,])((?:1[789]|2[01])\d\d)(?: ?(?:[-–/]|to) ?(\d{4}|\d\d))?(?![\d]|[.,]\d)")
# A date, and whatever follows a word of publishing, says when the table was made and not which year it is of.
_NOT_THE_PERIOD = re.compile(
    r"\b(publi|releas|updat|revis|source|copyright|download|retriev|access|extract|generat|creat|print|last modif"
    r"|stand\b|quelle|veröffentl)\w*.*|©.*|\d{4}\W+(trustees|edition|revision|report|release|census|based)"
    r"|\b\d\d?\W+[^\W\d]{3,9}\W+\d{4}|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*\W+(\d\d?\W+)?\d{4}"
    r"|\d\d?[./]\d\d?[./]\d{4}|\d{4}-\d\d-\d\d",
    re.I,
)


class Age(NamedTuple):
    """`end` is the second number of a range. An age is `worded` if its cell could be nothing else."""

    start: int
    end: int | None
    is_open: bool
    worded: bool


@lru_cache(maxsize=4096)
def age_of(cell: str) -> Age | None:
    if _INFANTS.fullmatch(cell):
        return Age(0, None, False, True)
    if re.fullmatch(r"\d+([.,]\d+)?e[+-]?\d+", cell, re.I | re.A):
        cell = f"{float(cell.replace(',', '.')):.15g}"
    match = _AGE_CELL.fullmatch(cell.lstrip("'")) or _AGE_IN_OTHER_WORDS.fullmatch(cell)
    if not match or int(match["start"]) > 150:
        return None
    is_open = match["open"] is not None or cell.casefold().startswith("y_ge")
    worded = match.re is _AGE_CELL and any(match.group("word", "end", "unit", "open"))
    return Age(int(match["start"]), int(match["end"]) if match["end"] else None, is_open, worded)


def unflagged(cell: str) -> str:
    """A number without the letter or star by which an agency marks it as an estimate."""
    return re.sub(r"(?<=\d)( [a-z]{1,3}|\*+)$", "", cell) if cell[-1:].isalpha() or cell[-1:] == "*" else cell


def is_value(cell: str) -> bool:
    return is_number(unflagged(cell))


def heads_ages(heading: str) -> bool:
    return bool(_AGE_HEADING.fullmatch(key(heading))) and not measure_of(heading)


def heads_years(heading: str) -> bool:
    return bool(_YEAR_HEADING.fullmatch(key(heading)))


@lru_cache(maxsize=4096)
def measure_of(heading: str) -> str | None:
    """qx, mx, lx, ex, deaths or population; Lx or other for what is known to be none of them."""
    scale_or_year = r"(per|pour|je) ?(cent|1[\d,. ]*)|^10+|\b(1[789]|2[01])\d\d\b"
    bare = re.sub(scale_or_year, " ", heading.replace("_", " "))
    bare = re.sub(rf"(?i)\b({SEX_WORD}|sexes)\b|^[mf] (?=\w)|[ .(][mfw]\)?$", " ", bare)
    if re.fullmatch(r"n?Lx", re.sub(r"\W", "", bare)):
        return "Lx"
    without_joined_sex = re.sub(r"^((fe)?males?|(wo)?men)|((fe)?males?|(wo)?men|[mf])$", "", key(bare))
    for letters in (key(bare), without_joined_sex):
        for measure, pattern in _MEASURES.items():
            if re.fullmatch(pattern, letters):
                return measure
    symbols = set(_SYMBOL.findall(bare))
    return measure_of(symbol) if len(symbols) == 1 and (symbol := symbols.pop()) != heading else None


def measure_in_title(title: str) -> str | None:
    """The one measure that a title names in any of its phrases."""
    named = {measure_of(phrase.strip()) for phrase in re.split(r"[,.:;]| - | and ", title)}
    return next(iter(named)) if len(named := named - {None, "other", "population", "deaths"}) == 1 else None


def period_in(text: str) -> str | None:
    """The first year or run of years that `text` gives as its subject, as 2019 or 2016-2018."""
    if not (match := _PERIOD.search(_NOT_THE_PERIOD.sub(" ", text))):
        return None
    return f"{match[1]}-{match[1][: 4 - len(match[2])]}{match[2]}" if match[2] else match[1]


def is_period(cell: str) -> bool:
    """Whether the cell is a period and little else."""
    other_letters = re.sub(r"(?i)based on data for the|calendar|years?|period|to|[\W\d]", "", cell)
    return len(other_letters) < 3 and bool(period_in(cell))


def scale_in(text: str) -> float | None:
    """The number of people that the values are per."""
    if match := re.search(r"\b(?:per|pour|je|por|auf) ?(1(?:[,. ]?0)*)(?!\d)|^(10+) ?n?[qm]", text, re.I):
        return float(re.sub(r"\D", "", match[1] or match[2]))
    for pattern, scale in ((r"‰|per (thousand|mille?)\b", 1000.0), (r"%|per ?cent", 100.0)):
        if re.search(pattern, text, re.I):
            return scale
    return None
