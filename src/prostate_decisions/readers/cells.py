"""What a cell's text means: a heading without its punctuation, or a number with either decimal mark."""

import math
import re
import unicodedata

from .workbooks import UNCALCULATED

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?", re.I | re.A)
_THOUSANDS = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
OTHER_MARK = {".": ",", ",": "."}


def key(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading.casefold())


def plain(cell: str) -> str:
    """A label or a code, the same however it was typed: Male and MALE., or 1, 1.0 and 1.00e+00."""
    text = unicodedata.normalize("NFKC", cell).casefold()
    return re.sub(r"(?<=\d)([.,]0+)?(e\+0+)?$|(?<=\w)\.$", "", text)


def _bare(cell: str) -> str:
    """A number without its per cent sign, or spaces between its thousands."""
    joined = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", cell.lstrip("'"))
    return joined.replace("−", "-").removesuffix("%").strip()


def is_number(cell: str) -> bool:
    """A formula with no result counts, so that its row is refused and not skipped as a note."""
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_bare(cell))) or cell == UNCALCULATED


def ambiguous_mark(number: str) -> str | None:
    """The mark in a number such as 1,234, which could be a decimal or a thousand."""
    match = re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", _bare(number))
    return match[1] if match else None


def decimal_mark(number: str) -> str | None:
    """The decimal mark that this number proves, if any. A mark that comes twice separates thousands."""
    marks = re.findall("[.,]", number)
    if not marks or ambiguous_mark(number):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else OTHER_MARK[marks[-1]]


def value_of(number: str, mark: str) -> float:
    """The number read with this decimal mark. It is NaN if the other mark stands anywhere but between thousands."""
    bare, separator = _bare(number), OTHER_MARK[mark]
    whole = bare.lower().partition("e")[0].partition(mark)[0]
    if separator in bare and not _THOUSANDS[separator].fullmatch(whole):
        return math.nan
    try:
        return float(bare.replace(separator, "").replace(mark, "."))
    except ValueError:
        return math.nan
