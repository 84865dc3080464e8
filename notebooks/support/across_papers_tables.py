"""The tables of the notebook that compares the four papers' utilities."""

from collections.abc import Mapping

import pandas as pd

from prostate_decisions import Decision, Run, joint_utility

PAPERS = ["lorent2019", "elliott2011", "wallis2017", "liu2012"]


def same_states(run: Run, radiotherapy: Decision, surveillance: Decision) -> None:
    """Each paper's utility of each state, joined by its own rule."""
    lorent, elliott = (pd.Series(run.study.shares(paper[:-4], paper)) for paper in PAPERS[:2])
    wallis, liu = pd.Series(radiotherapy.values), pd.Series(surveillance.values)

    def added(*codes: str) -> float:
        return float(joint_utility([run.study.utilities[code,].utility for code in codes], "additive"))

    metastasis = lorent.u_metastasis, elliott.u_metastasis, wallis.u_metastasis
    states = {
        "Living untreated": (lorent.u_monitoring_stress, None, None, liu.u_surveillance),
        "Erectile dysfunction (ED)": (lorent.u_ed, added("ED"), wallis.u_ed, liu.u_ed),
        "Incontinence": (None, added("UI"), wallis.u_incontinence, liu.u_incontinence),
        "Bowel dysfunction": (None, added("BD"), wallis.u_bowel, None),
        "ED and incontinence": (
            lorent.u_ed_ui,
            added("ED", "UI"),
            wallis.u_ed * wallis.u_incontinence,
            liu.u_ed * liu.u_incontinence,
        ),
        "ED and bowel dysfunction": (lorent.u_ed_bd, added("ED", "BD"), wallis.u_ed * wallis.u_bowel, None),
        "All three": (
            lorent.u_ed_ui_bd,
            added("ED", "UI", "BD"),
            wallis.u_ed * wallis.u_incontinence * wallis.u_bowel,
            None,
        ),
        "During treatment": (None, elliott.u_radiation, wallis.u_radiotherapy, liu.u_surgery),
        "After treatment, with no side effect": (1, 1, wallis.u_after_radiotherapy, liu.u_no_disease),
        "Recurrence": (
            lorent.u_local_progression,
            joint_utility([elliott.u_spread_risk, elliott.u_hormone_therapy], "additive"),
            wallis.u_recurrence,
            liu.u_biochemical,
        ),
        "Metastasis": (*metastasis, liu.u_responsive * liu.u_hormone_therapy),
        "Metastasis that no longer responds": (*metastasis, liu.u_unresponsive * liu.u_hormone_therapy),
    }
    table = pd.DataFrame(states, index=PAPERS, dtype=float).T
    run.table(
        "utilities_across_papers",
        table.reset_index(names="state"),
        "The same states in the four papers",
        "Utilities, from 0 (dead) to 1. Each paper joins states by its own rule; an empty cell is a state that it"
        " lacks. Lorent also multiplies all by the utility of a man of 60. Treatment is surgery for Liu, and"
        " radiotherapy for Elliott and Wallis. Recurrence is local progression for Lorent, includes hormone"
        " therapy for Elliott, and is a PSA rise alone for Liu.",
        digits=3,
    )


def by_rule(run: Run, gains: pd.DataFrame) -> None:
    run.table(
        "decisions_by_rule",
        gains.reset_index(names="difference"),
        "Differences in QALYs under each rule",
        "Liu multiplies. Wallis's appendix names no rule, and we multiply there too. Surveillance is for a man of 65 in"
        " average health.",
        digits=3,
        headings={"difference": "Comparison"} | {rule: f"{rule.capitalize()} (QALYs)" for rule in gains},
    )
    switched = gains.index[gains.min(axis=1) * gains.max(axis=1) < 0]
    run.finding(
        f"The rule for joining utilities changes the choice in: {'; '.join(switched).lower()}."
        if len(switched)
        else "Neither decision changes with the rule for joining utilities: minimum, multiplicative or additive."
    )


def swapped(run: Run, rows: Mapping[tuple[str, str, int], Mapping[str, float]], years: int) -> None:
    table = pd.DataFrame(rows).T.rename_axis(["model", "utilities", "years"])
    table["difference"] = gap = table["salvage"] - table["adjuvant"]
    run.table(
        "elliott_utilities",
        table.reset_index(),
        "QALYs under Elliott's utilities",
        "The first row is from Elliott's abstract. The others are ours, with this study's discounting and cohort.",
        digits=3,
        headings={
            "years": "Horizon (years)",
            "adjuvant": "Adjuvant (QALYs)",
            "salvage": "Salvage (QALYs)",
            "difference": "Salvage minus adjuvant (QALYs)",
        },
    )
    run.finding(
        f"Over {years} years, salvage minus adjuvant radiotherapy is {gap['Wallis', 'Wallis', years]:+.2f} QALYs"
        f" with the radiotherapy model's own utilities and {gap['Wallis', 'Elliott', years]:+.2f} with Elliott's"
        f" (his abstract gives {gap['Elliott', 'Elliott', years]:+.2f} from his own model). Over 40 years ours are"
        f" {gap['Wallis', 'Wallis', 40]:+.2f} and {gap['Wallis', 'Elliott', 40]:+.2f}.",
        assumed="the stand-ins of the radiotherapy model"
        + ", and the utility of urinary obstruction" * (run.study.utilities["UO",].status == "assumed"),
    )
