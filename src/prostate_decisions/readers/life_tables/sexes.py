"""Work out whom a life table, or one of its columns or rows, is about."""

import re
from functools import lru_cache
from typing import Literal

Sex = Literal["males", "females", "both sexes"]

_WORDS: dict[Sex, str] = {
    "males": (
        r"males?|men|hommes?|masculin[eoi]?s?|m(ä|ae)nn(er|lich\w*)|hombres?|varones|maschi(le)?|uomini|mannen|homens"
        r"|män|mænd|menn|miehet|mężczy\w+|muži|férfi\w*|мужчины|erkek|mlt(per|coh)|\w*男\w*"
    ),
    "females": (
        r"females?|wom[ae]n|femmes?|f[eé]m[ei]nin[eoi]?s?|frauen|weiblich\w*|mujer(es)?|femmin(e|ile)|donne|vrouwen"
        r"|mulheres|kvinn(or|er)|kvinder|naiset|kobiet\w*|ženy|nők?|женщины|kad\u0131n|flt(per|coh)|\w*女\w*"
    ),
    "both sexes": r"both|persons|total[et]?|ensemble|insgesamt|ambos|totaal|blt(per|coh)|btsx",
}
_CODES: dict[str, Sex] = {"m": "males", "mle": "males", "t": "both sexes", "b": "both sexes"}
_CODES |= dict.fromkeys(("f", "w", "v", "fmle"), "females")
SEX_WORD = "|".join(_WORDS.values())


@lru_cache(maxsize=4096)
def sexes_named(text: str) -> list[Sex]:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text).casefold())
    return [sex for sex, names in _WORDS.items() if any(re.fullmatch(names, word) for word in words)]


def sex_in(text: str) -> Sex | None:
    """The one sex that `text` names, if it names just one."""
    named = sexes_named(text)
    single = [sex for sex in named if sex != "both sexes"] or named
    return single[0] if len(single) == 1 else None


def sex_of_cell(cell: str) -> Sex | None:
    """A label or a code. 'Men and women' means both together."""
    if {"males", "females"} <= set(sexes_named(cell)):
        return "both sexes"
    return _CODES.get(cell.casefold().removeprefix("sex_")) or sex_in(cell)


def sex_of_heading(heading: str) -> Sex | None:
    """Also from a code at its end, as in qx_m."""
    code = re.fullmatch(r"(?:.*[\s_.(])?([mfw])\)?", heading.casefold())
    return sex_of_cell(heading) or (_CODES[code[1]] if code else None)


def sex_of_title(title: str) -> Sex | None:
    """A title's 'total' or 'persons' is too weak to count."""
    sex = sex_of_cell(title) if title in ("M", "F") else sex_in(title)
    return sex if sex != "both sexes" or re.search("both|blt", title, re.I) or " " not in title else None


def sex_of_file(name: str) -> Sex | None:
    code = re.search(r"(?:^|[_-])([MF])(?:[_-]|$)", name)
    return sex_in(name) or (_CODES[code[1].lower()] if code else None)
