"""Refuse to pool an arm's rows where a column that has no role splits them, as by endpoint."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
from scipy.special import bdtrc

from ...errors import InputError, listed
from ..cells import key
from ..directions import choice_of_group, splitting_column, values_in
from .arms import ArmRows
from .curves import SEVERAL_CURVES

_MAN = r"u?subj(ect)?id|(patient|pat|pt|subject)(id|no|number)|id|patient|subject"
_SITE = r"(site|cent(re|er)|inst(itution)?|hospital|study)(id|no)?"
_ENDPOINT = r"param(cd|n)?|endpoint|etype"
_ENDPOINTS = r"os|b?[pdrem]fs|css|.*survival|timeto.*"
_COVARIATE = r".*(stage|grade|gleason|margin).*|age(group)?|psa|risk(group)?|country|region"
_MOST_GROUPS, _BEYOND_CHANCE = 8, 1e-4


def _unused(arm: ArmRows) -> list[int]:
    return [n for n in range(len(arm.table.headings)) if n not in arm.columns.values()]


def _refusal(arm: ArmRows, column: int, what: str) -> InputError:
    hint = choice_of_group(arm.table, arm.rows, column) + " (the models' event is first recurrence or death)"
    if "arm" not in arm.columns:
        hint += f". If these are arms, give --columns arm={arm.table.header.text(column) or column + 1}"
    return arm.table.header_error(f"arm '{arm.name}' has {what}, as {hint}")


def require_one_curve(arm: ArmRows) -> None:
    """Curves show by each having a row at the first time, or by the time starting again with each."""
    first = np.flatnonzero(arm.time == arm.time.min()).tolist()
    starts = [0, *np.flatnonzero(np.diff(arm.time) < -arm.time.max() / 10) + 1]
    runs = [arm.rows[start:end] for start, end in pairwise([*starts, None])]
    in_step = [n for n in _unused(arm) if all(len(values_in(run, n)) == 1 for run in runs)]
    for places, columns in ((first, _unused(arm)), (starts, in_step)):
        if (column := splitting_column(arm.rows, [arm.rows[n] for n in places], columns)) is not None:
            raise _refusal(arm, column, "several curves")
    if len(starts) > 1 and starts == first:
        raise arm.table.error(arm.rows[starts[1]], f"arm '{arm.name}' starts again. {SEVERAL_CURVES}")


def require_one_row_a_man(arm: ArmRows) -> None:
    """Endpoints show by their names, or by the same men having a row in each: the same IDs, or the same times."""
    table, rows = arm.table, arm.rows
    sites, men = table.columns(_SITE), table.columns(_MAN)
    unused = [n for n in _unused(arm) if n not in sites]
    for column in unused:
        values = values_in(rows, column)
        are_endpoints = all(re.fullmatch(_ENDPOINTS, key(value)) for value in values)
        if len(values) > 1 and (are_endpoints or column in table.columns(_ENDPOINT)):
            raise _refusal(arm, column, "several endpoints")
    for column in unused:
        ids = [(row.text(column), *map(row.text, sites)) for row in rows]  # each site may number its own men
        counts = Counter(each for each in ids if each[0])
        if len(counts) < 5 or (most := counts.most_common(1)[0])[1] == 1:
            continue
        his = [row for row, each in zip(rows, ids, strict=True) if each == most[0]]
        split = splitting_column(rows, his, [n for n in unused if n != column])
        pairs = set() if split is None else {(row.text(column), row.text(split)) for row in rows}
        is_crossed = len(pairs) == len(rows) == len(counts) * len(his) and len(his) < len(counts)
        if split is not None and (is_crossed or column in men):
            raise _refusal(arm, split, "several rows for each man")
        if column in men:
            cause = f"{table.name_of(column)} '{most[0][0]}' is already in row {his[0].number}"
            raise table.error(his[1], f"{cause}; keep one row for each man, up to his first event")
    for column in () if men else _grouping(arm):
        if _same_men_in_groups(arm, column):
            raise _refusal(arm, column, "groups whose times match, like those of the same men's endpoints")


def pooled_over(arm: ArmRows, status: int) -> list[str]:
    """A warning for columns that could be arms or endpoints. They may as well be covariates, so are not refused.

    With a column of arms, none is needed where an ID shows each row to be one man, or for a well-known covariate.
    """
    table, names = arm.table, []
    for column in _grouping(arm):
        pairs = {(row.text(column), row.text(status)) for row in arm.rows}
        restates_status = len(pairs) == len({group for group, _ in pairs})
        is_covariate = table.columns(_MAN) or column in table.columns(f"{_SITE}|{_COVARIATE}")
        if not restates_status and not ("arm" in arm.columns and is_covariate):
            names.append(table.name_of(column))
    hint = (
        "Choose an endpoint with --where COLUMN=VALUE, name the arms with --columns arm=COLUMN, or show that each"
        " row is one man with a column id"
    )
    return [f"its rows are pooled over {listed(names)}, as covariates. {hint}"] if names else []


def _grouping(arm: ArmRows) -> list[int]:
    """The unused columns that sort the rows into a few groups."""
    most = min(_MOST_GROUPS, len(arm.rows) / 4)
    return [n for n in _unused(arm) if 2 <= len({row.text(n) for row in arm.rows} - {""}) <= most]


def _same_men_in_groups(arm: ArmRows, column: int) -> bool:
    """Whether rows that share a time fall in different groups far more often than those of different men would.

    A man's follow-up ends on one day for all his endpoints. Among k groups, two different men are in different ones
    with a chance of at most 1 - 1/k. Times that many rows share, such as whole years, say nothing.
    """
    groups_at = defaultdict(list)
    for time, row in zip(arm.time, arm.rows, strict=True):
        groups_at[time].append(row.text(column))
    k = len({row.text(column) for row in arm.rows})
    apart = [len(set(groups)) == len(groups) for groups in groups_at.values() if 2 <= len(groups) <= k]
    return bool(bdtrc(sum(apart) - 1, len(apart), 1 - 1 / k) < _BEYOND_CHANCE)
