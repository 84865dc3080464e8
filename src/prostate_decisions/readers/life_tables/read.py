"""Read a life table as a statistical agency publishes it, and say what was picked."""

import re
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from pathlib import Path

from ...errors import InputError
from ...methods.life_table import OLDEST_AGE, LifeTable
from ..directions import Columns, Where, conditions, named_columns
from ..tables import write_rows
from .checks import check_against_women, check_human, check_label, fit_to_expectancy
from .choose import all_series, of_men, of_year, one_population
from .risks import Mortality

_ROLES = ("age", "qx", "mx", "lx", "deaths", "population", "ex")
_WHOM = {
    None: "sex not stated, taken as males",
    "both sexes": "both sexes together, although the models are of men",
}
_SAVE_HINT = "'prostate-decisions life-table' takes that option, and its --save writes a file that needs none"


@dataclass(frozen=True)
class ReadLifeTable:
    """What `read_life_table` gives. Pass it wherever a `life_table` is asked for.

    Attributes
    ----------
    table : LifeTable
        Yearly death probabilities `qx` from `first_age`, with `life_expectancy(age)` in years.
    notes : tuple of str
        What was picked from the file, in plain words.
    warnings : tuple of str
        Those notes that are reasons for doubt.
    """

    table: LifeTable
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def read_life_table(
    path: str | Path,
    year: int | str | None = None,
    sheet: str | None = None,
    option_prefix: str = "--",
    *,
    columns: Columns = None,
    where: Where = None,
    per: float | None = None,
    save: str | Path | None = None,
) -> ReadLifeTable:
    """Read men's mortality by single year of age, from a life table as an agency publishes it.

    Parameters
    ----------
    path : str or Path
        A text file or a workbook. docs/files.md gives the layouts.
    year : int or str, optional
        Which period, if the file has several.
    sheet : str, optional
        Which sheet of a workbook.
    option_prefix : str, default "--"
        What an error puts before "year" or "sheet" when it asks for one.
    columns : mapping or str, optional
        A heading, or a number from 1, for `age`, and for `qx`, `mx`, `lx`, or `deaths` and `population`.
    where : mapping or list of str, optional
        For each column named, the value of the rows to keep.
    per : float, optional
        The number of people that `qx` or `mx` is per, such as 1000.
    save : str or Path, optional
        A new file for the tidy table, which then needs no options.

    Returns
    -------
    ReadLifeTable
        Its `table`, the `notes` on what was picked, and `warnings`. Pass it as any `life_table`.

    Examples
    --------
    >>> read = read_life_table("data/life_tables/us_males_2005.csv")
    >>> round(read.table.life_expectancy(65), 1)
    16.7
    """
    path, named, wanted = Path(path), named_columns(columns, _ROLES), conditions(where)
    if per is not None and not (isinstance(per, Real) and 1 <= per <= 10**6):
        raise InputError(f"--per is {per!r:.40}, but must be from 1 to 1,000,000")
    try:
        everyone = all_series(path, sheet, named, wanted)
        candidates = of_year(of_men(everyone, named, wanted), year, f"{option_prefix}year")
        men = Mortality(one_population(path, candidates, f"{option_prefix}sheet"), per)
        table = men.life_table(path.name)
        check_human(men, table)
        check_label(men)
        table, expectancy = fit_to_expectancy(men, table)
        check_against_women(men, table, everyone, is_named=bool(set(named) - {"age"}))
    except InputError as error:  # params.yaml and the other commands lack the options that a hint may name
        if re.search("--(columns|where|per) ?", str(error)):
            raise InputError(f"{error}. {_SAVE_HINT}") from None
        raise
    if per not in (None, 1) and men.measure not in ("qx", "mx"):
        raise InputError(f"{path}: --per applies to qx or mx, but {men.measure} is read")
    read = ReadLifeTable(table, (*_notes(men, table, wanted), expectancy, *men.warnings), tuple(men.warnings))
    if save is not None:
        save_life_table(read, Path(save))
    return read


def _notes(men: Mortality, table: LifeTable, wanted: dict[str, str]) -> list[str]:
    series = men.main.series
    notes = [
        *([f"sheet '{series.table.sheet.name}'"] if series.table.sheet.name else []),
        _WHOM.get(series.sex, str(series.sex)),
        *([f"year {series.period}"] if series.period else []),
        *(f"{name} {value}" for name, value in wanted.items()),
        *men.notes,
        f"ages {table.first_age} to {table.last_age}",
    ]
    if table.qx[-1] == 1:
        notes.append(f"qx is 1 at {table.last_age}, so nobody lives past that age")
    elif table.last_age < OLDEST_AGE - 1:
        notes.append(f"after {table.last_age} the hazard keeps its recent growth, up to age {OLDEST_AGE}")
    return notes


def save_life_table(read: ReadLifeTable, path: Path) -> None:
    """Write the tidy table that needs no options. If it drew a warning, its heading says that it is meant."""
    about = [note for note in read.notes if note.startswith(("males", "both sexes", "year "))]
    title = " ".join(["Life table:", *(note.partition(",")[0] for note in about)])
    header = ["age", "qx (per 1)" if read.warnings else "qx"]
    write_rows(path, [[title], header, *enumerate(read.table.qx, read.table.first_age)])


AnyLifeTable = LifeTable | ReadLifeTable | str | PathLike[str]


def as_life_table(table: AnyLifeTable) -> LifeTable:
    if isinstance(table, LifeTable):
        return table
    if not isinstance(table, ReadLifeTable | str | PathLike):
        raise InputError(
            f"life_table is {table!r:.40}, but must be a file's path or what read_life_table gives"
        )
    return (table if isinstance(table, ReadLifeTable) else read_life_table(Path(table))).table
