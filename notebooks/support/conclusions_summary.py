"""For each paper, in words: what it claimed, what we get, and what would change the decision."""

from collections.abc import Mapping

import pandas as pd

from prostate_decisions import Decision, Run, joint_utility, plots
from support.conclusions_tables import FASTER_SPREAD, FULL_RECOVERY, STAND_IN, WORST_ONLY
from support.surveillance_design import listed

QUESTIONS = {
    "wallis2017": "After surgery with adverse findings, irradiate at once (adjuvant) or only on recurrence (salvage)?",
    "liu2012": "For low-risk cancer, surgery now or active surveillance?",
    "elliott2011": "How should quality of life be scored for a man with several side effects?",
    "lorent2019": "How good is life under monitoring, surgery, or radiotherapy with hormones?",
}
_UNTESTED = "We lack its main model, so we test no conclusion about treatment."
_JUDGED = ["claimed", "we_get", "turns_on", "holds", "reversed_by"]


def _thresholds(switches: pd.DataFrame) -> list[str]:
    return [
        f"{'the utility of ' * row.parameter.startswith('u_')}{row.description.lower().replace('utility ', 'life ')} is"
        f" {'above' if row.break_even > row.value else 'below'} {row.break_even:.2f} instead of {row.value:g}"
        for row in switches.itertuples()
    ]


def _changes_if(conditions: list[str], subject: str) -> str:
    if not conditions:
        return f"{subject} survives every single change that we tried."
    return f"{subject} is reversed if {', or if '.join(conditions)}."


def _holds(as_written: bool, otherwise: bool) -> str:
    """`otherwise`: whether some single change gives the other answer."""
    return "depends" if otherwise else "yes" if as_written else "no"


def _liu(ages: pd.DataFrame, gains: pd.Series, switches: pd.DataFrame) -> list[str]:
    text, match = ages.loc["as_written"], ages.loc["unweighted"]
    poor, average, excellent = text["printed"]
    base, conditions = gains.iloc[0], _thresholds(switches)
    conditions += [FASTER_SPREAD.lower()] * bool(gains[FASTER_SPREAD] * base < 0)
    winner = "surveillance" if base < 0 else "surgery"
    reversed_by = _changes_if(
        conditions, f"As the text describes the model, {winner}'s lead of {abs(base):.2f} QALYs at 65"
    )
    sure, sure_if_fixed = ((text[column] > 95).all() for column in ("won_varied", "won"))
    return [
        f"Surveillance gives more QALYs than surgery, with over 95% probability, for men older than {poor:g} in poor"
        f" health, {average:g} in average health and {excellent:g} in excellent health.",
        f"With the model as the text describes it and Table 2's ranges, the ages are"
        f" {listed(text['with_noise_varied'])}."
        f" At ages {listed(text['printed'] + 1)}, the probabilities are"
        f" {listed(text['won_varied'], '{:.0f}%')}. Our closest match, chosen for its fit, gives ages"
        f" {listed(match['with_noise_varied'])}.",
        "If the utility with no evidence of disease varies too, as his text allows, the ages are"
        f" {listed(text['with_noise_per_text'])}. If no symptom-free utility varies, they are"
        f" {listed(text['with_noise'])}. {reversed_by}",
        _holds(sure, sure != sure_if_fixed),
        reversed_by,
    ]


def _wallis(run: Run, decision: Decision, months: pd.Series, switches: pd.DataFrame) -> list[str]:
    salvage, adjuvant, lead = (
        run.printed(f"abstract.{name}", "wallis2017") for name in ("salvage", "adjuvant", "difference")
    )
    ours, base = 12 * decision.outcomes().set_index("strategy")["qalys"], months.iloc[0]
    recovered, worst_only = months.droplevel("kind")[[FULL_RECOVERY, WORST_ONLY]]
    conditions = _thresholds(switches)
    if recovered * base < 0:
        conditions.append("men recover fully within a year, which the appendix never mentions")
    reversed_by, stand_ins = _changes_if(conditions, "The choice"), months[STAND_IN]
    return [
        f"Salvage radiotherapy gives {lead:g} more quality-adjusted months than adjuvant: {salvage:g} against"
        f" {adjuvant:g}.",
        f"{decision.preferred(base).capitalize()} leads by {abs(base):.1f} such months in our base case, with stand-ins"
        f" for inputs that we lack. Salvage gives about {ours['salvage']:.0f} months and adjuvant"
        f" {ours['adjuvant']:.0f}. We cannot explain the printed totals.",
        f"{reversed_by} Our stand-ins for discounting, metastasis and cancer death move the lead between"
        f" {stand_ins.min():.0f} and {stand_ins.max():.0f} months, all with our lifelong loss of utility."
        f" We multiply a man's utilities; counting only his worst gives {worst_only:.0f} months.",
        _holds(base > 0, bool(conditions)),
        reversed_by,
    ]


def _elliott(run: Run) -> list[str]:
    v = run.study.shares("elliott", "elliott2011")
    ours = [
        joint_utility([v[name], v["u_hormone_therapy"]], "additive")
        for name in ("u_spread_risk", "u_metastasis")
    ]
    claims = ("recurrence_ceiling", "metastasis_with_hormones")
    printed = [run.printed(f"final_utilities.{name}", "elliott2011") for name in claims]
    agree = all(abs(each - its) <= 0.005 for each, its in zip(ours, printed, strict=True))
    return [
        "The appendix derives utilities by adding the losses from four side effects.",
        f"The two derived utilities that it prints, {listed(printed, '{:.2f}')}, "
        + (
            "both reproduce, though the first only fixed our reading of the rule."
            if agree
            else f"come to {listed(ours, '{:.2f}')}."
        )
        + f" The authors reject the second as too low. Their others are not printed. {_UNTESTED}",
        "",
        "not judged",
        "",
    ]


def _lorent(run: Run) -> list[str]:
    six = run.stored("lorent2019", "six_utilities")
    missed = int(((six["recomputed"] - six["printed"]).abs() > 0.005).sum())
    result = f"We miss {missed} of the six." if missed else "All six reproduce, to the two decimals printed."
    return [
        "The appendix derives six utilities, two for each of three treatments.",
        f"{result} {_UNTESTED}",
        "",
        "not judged",
        "",
    ]


def store(
    run: Run,
    ages: pd.DataFrame,
    liu: pd.DataFrame,
    wallis: pd.DataFrame,
    switches: Mapping[str, pd.DataFrame],
    radiotherapy: Decision,
) -> None:
    rows = {
        "wallis2017": _wallis(run, radiotherapy, wallis["qalys"], switches["wallis2017"]),
        "liu2012": _liu(ages, liu["as_written"], switches["liu2012"]),
        "elliott2011": _elliott(run),
        "lorent2019": _lorent(run),
    }
    table = pd.DataFrame(rows, _JUDGED).T.reset_index(names="paper")
    if not run.as_released:
        table = table.assign(we_get="", turns_on="", holds="not judged", reversed_by="")
        run.say("The inputs are not the released ones, so no paper is judged.")
    table = table.assign(
        question=table["paper"].map(QUESTIONS),
        conclusion=table["claimed"],
        rests_on=table["turns_on"],
        share_of_readings=float("nan"),
    )
    for row in table.itertuples() if run.as_released else ():
        run.say(f"{plots.words(row.paper)}. {row.claimed} We get: {row.we_get} {row.turns_on}".strip())
    run.conclusions(table[["paper", "conclusion", "holds", "share_of_readings", "reversed_by"]])
    run.table(
        "conclusions_in_brief",
        table[["paper", "question", "conclusion", "holds", "rests_on", "claimed", "we_get", "turns_on"]],
        "The four papers in brief",
        "What each claimed, what we get from its text, and what would change the decision.",
        rows=0,
    )
    run.leave_out("conclusions_in_brief")
