"""Find the life tables on a sheet: runs of rows with ages, each under its header and titles."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from ..cells import key
from ..directions import columns_called
from ..files import Row, Sheet
from ..tables import Table, headings_of
from ..workbooks import UNCALCULATED
from .labels import age_of, heads_ages, is_period, is_value, measure_of
from .sexes import sex_of_cell, sexes_named

_MOST_ABOVE = 30  # rows of titles and headings


@dataclass
class Block:
    """A run of rows with ages, under the rows that head it. `ages` holds the columns of ages."""

    sheet: Sheet
    number: int
    ages: list[int]
    titles: list[str]  # nearest last
    header: list[Row]
    rows: list[Row] = field(default_factory=list)

    @cached_property
    def table(self) -> Table:
        """Each column is named by the lowest heading that is a measure, or else by the lowest of all."""
        names = [
            next(filter(measure_of, cells[::-1]), "") or next(filter(key, cells[::-1]), "")
            for cells in headings_of(self.header, self.rows[:1])
        ]
        if self.header and not self.sheet.name:  # so that a row with more cells than the header is noticed
            names = names[: max(len(row.cells) for row in self.header)]
        number = (self.header[-1:] or self.rows)[0].number
        return Table(self.sheet, [], Row(number, names), self.rows, self.header)


def blocks_in(sheet: Sheet, age: str | None) -> list[Block]:
    """The sheet's tables. `age` is the user's heading or number for the column of ages."""
    sheet = _with_ages_down(sheet)
    blocks: list[Block] = []
    above: list[Row] = []  # the rows since the last one of a table
    for row in sheet.rows:
        last = blocks[-1] if blocks else None
        if _numbers_the_columns(row):
            continue
        if last and not any(map(_is_header, above)) and _continues(last, row):
            if _starts_again(last, row, above):
                titles = [*last.titles[-_MOST_ABOVE:], *(" ".join(each.filled) for each in above)]
                blocks.append(Block(sheet, len(blocks) + 1, last.ages, titles, last.header))
        elif found := _block_at(sheet, row, above, age, len(blocks) + 1):
            same_header = last and [r.cells for r in last.header] == [r.cells for r in found.header]
            if last and same_header and not _starts_again(last, row, above):  # a new page of one table
                last.rows += found.rows
            else:
                blocks.append(found)
        else:
            above = [*above[-_MOST_ABOVE:], row]
            continue
        blocks[-1].rows.append(row)
        above = []
    for block in blocks:
        for column in block.ages:
            _move_panels_below(block, column)
    return blocks


def _with_ages_down(sheet: Sheet) -> Sheet:
    """The sheet, turned if it has a column for each age."""
    for place, (number, cells) in enumerate(sheet.rows[:_MOST_ABOVE]):
        ages = enumerate(map(age_of, cells[1:]))
        if len(cells) > 20 and all(age and str(age.start - n) == cells[1] for n, age in ages):
            below = [row.cells for row in sheet.rows[place + 1 :] if len(row.cells) == len(cells)]
            columns = zip(["age", *cells[1:]], *below, strict=True)
            turned = [Row(number + n, list(column)) for n, column in enumerate(columns)]
            return replace(sheet, place=f"{sheet.place} (turned)", rows=[*sheet.rows[:place], *turned])
    return sheet


def _move_panels_below(block: Block, first: int) -> None:
    """To fit a page, a table may go on in a panel to its right, whose headings are those from column `first`."""
    names, printed = block.table.header.cells, block.rows[:]
    starts = [n for n in range(first + 1, len(names)) if key(names[n]) == key(names[first])]
    for start in starts:
        width, age = starts[0] - first, age_of(printed[0].text(start))
        so_far = [each.start for row in block.rows if (each := age_of(row.text(first)))]
        if not (age and so_far and age.start > max(so_far)):
            return
        for row in printed:
            row.cells.extend([""] * (len(names) - len(row.cells)))
            panel, blank = row.cells[start : start + width], [""] * len(names)
            block.rows.append(Row(row.number, [*row.cells[: block.ages[0]], *blank[block.ages[0] :]]))
            block.rows[-1].cells[first : first + len(panel)] = panel
            row.cells[start : start + width] = blank[: len(panel)]


def _values(row: Row, apart_from: list[int]) -> dict[int, str]:
    return {n: cell for n, cell in enumerate(row.cells) if n not in apart_from and is_value(cell)}


def _numbers_the_columns(row: Row) -> bool:
    cells = [cell.strip("()") for cell in row.filled]
    return len(cells) > 2 and cells[0] == "1" and cells == [str(n + 1) for n in range(len(cells))]


def _is_header(row: Row) -> bool:
    has_heading = any(heads_ages(cell) or measure_of(cell) for cell in row.filled)
    return has_heading and len(row.filled) > 1 and not any(map(age_of, row.filled))


def _continues(block: Block, row: Row) -> bool:
    """Whether the row belongs to the table, and is no title or footnote."""
    previous, first, others = block.rows[-1], block.ages[0], block.ages[1:]
    if not (age := age_of(row.text(first))):
        return any(age_of(row.text(column)) for column in others) or _has_unread_age(row, previous, first)
    if any(is_value(cell) for column, cell in enumerate(row.cells) if column != first):
        return True
    # It is an age whose values are missing, or else a numbered footnote.
    before = age_of(previous.text(first))
    follows = before is not None and age.start >= before.start
    is_prose = any(len(cell) > (40 if follows else 8) and cell not in previous.cells for cell in row.cells)
    return not is_prose and (follows or len(row.cells) == len(previous.cells) > 3)


def _has_unread_age(row: Row, neighbour: Row, column: int) -> bool:
    """Whether this is a row of values like its neighbour, with an age that is missing, mistyped or in words."""
    cell, values = row.text(column), _values(row, [column])
    if all(map(is_period, values.values())) or {"total", "sum"} & set(map(key, row.cells)):
        return False
    if cell in ("", UNCALCULATED) or (cell.lstrip("-")[:1].isdigit() and not is_period(cell)):
        return True
    return values.keys() == _values(neighbour, [column]).keys() and not heads_ages(cell)


def _starts_again(block: Block, row: Row, above: list[Row]) -> bool:
    """Whether the rows `above` are the titles of another table, and not the top of a new page."""
    first, last, now = (age_of(each.text(block.ages[0])) for each in (block.rows[0], block.rows[-1], row))
    titles = [cell for each in above if not _is_header(each) for cell in each.cells]
    if not (titles and first and last and now):
        return False
    if any(sexes_named(cell) or is_period(cell) for cell in titles):
        return now.start != last.start + 1 or last.is_open
    return now.start == first.start and len(block.rows) > 1


def _block_at(sheet: Sheet, row: Row, above: list[Row], age: str | None, number: int) -> Block | None:
    """The table that starts with this row, if it has an age under a heading of ages, or one given in words."""
    ages = [n for n, cell in enumerate(row.cells) if age_of(cell) or cell == UNCALCULATED]
    if not (ages := [n for n in ages if _values(row, [n])]):
        return None
    end = len(above)
    while end > 1 and _is_first_row(above[end - 1], row, ages):
        end -= 1
    header, titles = _header_and_titles(above[:end], row, sheet)
    headings = headings_of(header, [row])
    if age is not None:
        ages = [n for n in columns_called(age, headings) if n in ages]
    else:
        worded = [n for n in ages if (found := age_of(row.cells[n])) and found.worded]
        ages = [n for n in ages if any(map(heads_ages, headings[n]))] or worded[:1]
    return Block(sheet, number, ages, titles, header, above[end:]) if ages else None


def _is_first_row(earlier: Row, row: Row, ages: list[int]) -> bool:
    """A first row whose value or age cannot be read is still a row, and no part of the header."""
    in_words = (key(earlier.text(n)).isalpha() and _has_unread_age(earlier, row, n) for n in ages)
    has_age = any(age_of(earlier.text(n)) for n in ages) or any(in_words)
    return has_age and len(earlier.cells) == len(row.cells)


def _header_and_titles(above: list[Row], row: Row, sheet: Sheet) -> tuple[list[Row], list[str]]:
    """The header is the last run of up to six rows with several cells. Single cells above or below it are titles."""
    wide = [n for n, each in enumerate(above) if not _is_title(each, row, sheet)]
    places: list[int] = []
    for n in range(wide[-1], max(wide[-1] - 6, -1), -1) if wide else ():
        if n not in wide and (n < wide[-1] - 3 or len(above[n].cells[0]) > 20):
            break
        is_heading = n in wide or heads_ages(above[n].cells[0])
        # Text that is split on spaces lines up only in its last row, or in a row of sexes.
        if is_heading and (not sheet.aligned_by_count or n == wide[-1] or _names_sexes(above[n], row)):
            places.insert(0, n)
    titles = [" ".join(each.filled) for n, each in enumerate(above) if n not in places]
    return [_lined_up(above[n], row, sheet) for n in places], titles


def _is_title(above: Row, row: Row, sheet: Sheet) -> bool:
    """A single first cell, or a title whose commas were taken for separators, as in 'Death probabilities, males'."""
    first, *others = above.cells
    is_short = not sheet.name and all(above.cells) and len(above.cells) < len(row.cells) - 1
    return not any(others) or (is_short and bool(measure_of(first)) and not any(map(measure_of, others)))


def _names_sexes(heading: Row, row: Row) -> bool:
    sexes = [cell for cell in heading.cells if sex_of_cell(cell)]
    return len(set(sexes)) > 1 and len(heading.cells) <= min(len(sexes) + 2, len(row.cells))


def _lined_up(heading: Row, row: Row, sheet: Sheet) -> Row:
    """A pasted header may lack the cell over an empty column, or the one that the age's heading spans."""
    cells, filled = heading.filled, [n for n, cell in enumerate(row.cells) if cell]
    if sheet.name or len(heading.cells) >= len(row.cells) or not any(map(measure_of, cells)):
        return heading
    if len(cells) == len(filled) - 1 and measure_of(heading.cells[0]):
        filled = filled[1:]
    if len(cells) != len(filled) or len(filled) < 3:
        return heading
    placed = dict(zip(filled, cells, strict=True))
    return Row(heading.number, [placed.get(column, "") for column in range(len(row.cells))])
