"""Incremental cost-effectiveness ratios."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

_EQUAL = 1e-9


class Standing(NamedTuple):
    """A strategy's place. On the frontier it has an `icer`, in cost per QALY, `against` the next cheaper one."""

    status: str  # cheapest, dominant, on the frontier, dominated, extendedly dominated or equal
    against: str = ""
    icer: float = float("nan")


def frontier(qalys: Mapping[str, float], costs: Mapping[str, float]) -> dict[str, Standing]:
    """Each strategy's standing, from the cheapest up. Dominance is named, so no ratio is ever negative."""

    def ratio(cheaper: str, dearer: str) -> float:
        return (costs[dearer] - costs[cheaper]) / (qalys[dearer] - qalys[cheaper])

    order = sorted(qalys, key=lambda name: (round(costs[name], 6), -qalys[name]))
    found, kept = {}, order[:1]
    for name in order[1:]:
        if qalys[name] <= qalys[kept[-1]] + _EQUAL:
            same = max(abs(both[name] - both[kept[-1]]) for both in (qalys, costs)) <= _EQUAL
            found[name] = Standing("equal" if same else "dominated", kept[-1])
            continue
        while len(kept) > 1 and ratio(kept[-1], name) < ratio(kept[-2], kept[-1]):
            found[kept.pop()] = Standing("extendedly dominated", name)
        kept.append(name)
    beats_all = all(name in found and found[name].status == "dominated" for name in order[1:])
    found[kept[0]] = Standing("dominant" if beats_all else "cheapest")
    found |= {name: Standing("on the frontier", last, ratio(last, name)) for last, name in pairwise(kept)}
    return {name: found[name] for name in order}


def in_words(qalys: Mapping[str, float], costs: Mapping[str, float]) -> str:
    """The ICER of two strategies, or the dominance that stands in its place."""
    (cheaper, _), (dearer, standing) = frontier(qalys, costs).items()
    if standing.status == "equal":
        return "the strategies are equal"
    if standing.status == "dominated":
        return f"{cheaper} dominates"
    return f"{standing.icer:,.0f} per QALY gained with {dearer}"
