"""Simulated trials, whose true curve and censoring are known, in the forms that researchers have them."""

import json

import numpy as np
import pytest
from helpers import workbook
from made_up import MEN, men
from scipy import stats

from prostate_decisions import InputError, Study, fit_censoring, read_trial
from prostate_decisions.calibration.grid import still_followed
from prostate_decisions.methods.survival import implied_censoring

TIDY = "arm,time,survival,at_risk\nA,0,1,100\nA,1,0.9,80\nA,2,0.45,10\n"  # mean censoring time 1.75, by hand
MONTHLY = "time,survival,at_risk\n0,1,100\n12,0.9,80\n24,0.45,10\n"


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


class Trial:
    """One arm, followed for up to 12 years."""

    def __init__(self, seed, men=400, hazard=0.08):
        self.rng = np.random.default_rng(seed)
        event, leaves = self.rng.exponential(1 / hazard, men), self.rng.gamma(6, 1, men).clip(max=11.9)
        self.time, self.event = np.minimum(event, leaves).round(4), event < leaves
        self.curve = stats.ecdf(stats.CensoredData.right_censored(self.time, ~self.event)).sf.evaluate
        self.years = np.arange(13)
        self.at_risk = (self.time > self.years[:, None]).sum(axis=1)
        self.censored = self.time[~self.event]

    def clicks(self, count=150):
        """Months and per cents, each a little off, with no point at time 0."""
        time = np.sort(self.rng.uniform(0.05, 12, count))
        return (12 * time).round(2), (100 * self.curve(time) + self.rng.uniform(-0.4, 0.4, count)).round(2)


@pytest.mark.parametrize("seed", range(20))
def test_a_digitised_curve_and_its_risk_table_give_the_true_censoring(saved, seed):
    trial = Trial(seed)
    curve = saved(table("x,y", *trial.clicks()), "curve.csv")
    risk = saved(table("time,at risk", 12 * trial.years, trial.at_risk), "risk.csv")
    (arm,) = read_trial(curve, at_risk=risk, unit="months")
    fit = implied_censoring(arm)
    assert arm.survival[:8] == pytest.approx(trial.curve(trial.years[:8]), abs=0.03)
    assert fit.mean == pytest.approx(np.ceil(trial.censored).mean(), abs=0.15)  # placed at their year's end
    assert fit.table["censored"].sum() == pytest.approx(len(trial.censored), rel=0.08)
    assert any("jitter" in note for note in arm.notes) and any("no point at time 0" in n for n in arm.notes)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("form", ["men", "men as in R", "survfit"])
def test_recorded_censoring_is_used_as_it_is(saved, form, seed):
    trial = Trial(seed, men=80)
    times = np.unique(trial.time)
    at = trial.time == times[:, None]
    content = {
        "men": table("time,event", trial.time, trial.event.astype(int)),
        "men as in R": table("time,status", trial.time, trial.event + 1),
        "survfit": table(
            "time,n.risk,n.event,n.censor,surv",
            times,
            (trial.time >= times[:, None]).sum(axis=1),
            (at & trial.event).sum(axis=1),
            (at & ~trial.event).sum(axis=1),
            trial.curve(times).round(5),
        ),
    }[form]
    (arm,) = read_trial(saved(content))
    fit = implied_censoring(arm)
    assert (fit.mean, fit.sd) == pytest.approx((trial.censored.mean(), trial.censored.std()))
    assert arm.survival == pytest.approx(trial.curve(arm.time), abs=1e-5)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (TIDY + "Total,,,190\n", ""),
        (TIDY + "Total,3,2.35,190\n", ""),
        ("time,survival,at_risk\n0,100,100\n1,90,80\n2,45,10\n", ""),
        ("Time in months\n" + MONTHLY, ""),
        ("Survival by months since surgery\n" + MONTHLY, ""),
        ("Figure 2. Months after surgery\n" + MONTHLY, ""),
        ("Median follow-up 36 months\n" + TIDY, ""),
        (TIDY.replace(",80", ",80 (10)"), ""),
        (TIDY + "A,0.5,0.95,\nA,1.5,0.6,\n", ""),
        (TIDY + "A,0.3,0.97,100\nA,0.6,0.94,100\nA,1.3,0.7,80\nA,1.6,0.6,80\n", "filled down"),
        (TIDY + "A,1,1,\nA,2,0.9,\n", "corners of a step"),
    ],
)
def test_each_repair_gives_the_tidy_trial_and_says_so(saved, content, note):
    (arm,) = read_trial(saved(content))
    assert implied_censoring(arm).mean == pytest.approx(1.75)
    assert note in " ".join(arm.notes) and bool(note) == bool(arm.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TIDY + "A,1.5,0.95,\n", "row 5: survival in arm 'A' rises from 0.9 to 0.95"),
        ("time,survival,at_risk\n0,1,100\n60,0.9,80\n120,0.45,10\n", "--unit"),
        ("time,survival,at_risk\n0,0,100\n1,0.1,80\n", "give 1 minus it"),
        ("Estimates every 12 months\n" + MONTHLY, "--unit"),
        ("time,event\n1,1\n2,3\n3,0\n", "row 3: event is '3'"),
        (
            workbook(A=[["time", "survival", "at_risk"], [0, 1, 99], [1, "=B2*0.9", 80], [2, 0.4, 9]]),
            "formula",
        ),
    ],
)
def test_what_cannot_be_repaired_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_trial(saved(content))


def product_limit_listing():
    """As SAS lists it: the origin, then each man, with survival only at the last event of each time."""
    ordered, alive, lines = sorted(MEN, key=lambda man: (man[0], -man[1])), 1, ["0,0,1,12"]
    for n, (time, event) in enumerate(ordered, 1):
        alive *= 1 - event / (13 - n)
        shown = f"{alive:.4f}" if event and ordered[n] != (time, 1) else "."
        lines.append(f"{time},{1 - event},{shown},{12 - n}")
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ('"time"\t"event"\n' + men('"{n}"\t{t}\t{e}'), None),
        ('"time","event"\n' + men('"man {n}",{t},{e}'), None),
        ("time event\n" + men("{n} {t} {e}"), None),
        ("time event\n" + men("{t:.18e} {e:.18e}"), None),
        ("AVAL,CNSR\n" + men("{t},{e}", ("2", "0")).replace("8,2", "8,1"), None),
        ("arm,id,stage,number,time,event\n" + men("A,{n},T{odd},{t},{t},{e}"), None),
        ("site,id,time,event\n" + men("{odd},{n},{t},{e}").replace("1,1,1,1", "1,2,1,1"), None),
        ("arm,time,event\n" + men("Early,{t},{e}").replace("Early", "EARLY.", 3), None),
        ("time,os,relapse\n" + men("{t},{m},{e}"), "event=relapse"),
        ("time,Censor,Survival,Left\n" + product_limit_listing(), None),
        ("time,Censor,Survival,Left\n" + product_limit_listing(), "censored=2,at_risk=4"),
    ],
    ids=range(11),
)
def test_every_listing_of_men_gives_their_curve_and_censoring(saved, content, columns):
    (arm,) = read_trial(saved(content), columns=columns)
    assert (arm.at_risk[0], implied_censoring(arm).mean) == (12, 5)
    assert arm.survival[-1] == pytest.approx(11 / 12 * 10 / 11 * 7 / 9 * 4 / 5 * 1 / 2)


def test_a_curve_with_counts_of_events_is_not_taken_for_men(saved):
    with pytest.raises(InputError, match="no column is headed at_risk"):
        read_trial(saved("time,survival,event\n1,0.98,1\n2,0.96,1\n3,0.96,0\n4,0.93,1\n"))


@pytest.mark.parametrize(
    ("content", "warns"),
    [
        ("Gruppe,time,event\n" + men("{odd},{t},{e}") + "1,9,0\n", True),
        ("arm,Gruppe,time,event\n" + men("A,Rezidiv,{t},{e}") + men("A,Tod,{t},{e}", later=2), True),
        ("arm,Gruppe,time,event\n" + men("A,Rezidiv,{t},{e}") + "A,Tod,9,0\n", True),
        ("arm,id,Gruppe,time,event\n" + men("A,{n},{odd},{t},{e}"), False),
        ("arm,pT stage,time,event\n" + men("A,{odd},{t},{e}"), False),
        ("Gruppe,time,event\n" + men("{c},{t},{e}"), False),
    ],
    ids=["arms", "endpoints", "unequal endpoints", "each man once", "a known covariate", "the status again"],
)
def test_men_are_not_pooled_over_possible_arms_or_endpoints_without_a_word(saved, content, warns):
    (arm,) = read_trial(saved(content))
    assert any("pooled over" in note for note in arm.notes) == warns


@pytest.mark.parametrize("seed", range(10))
def test_endpoints_with_unknown_names_and_no_ids_are_known_by_their_times(saved, seed):
    rng = np.random.default_rng(seed)
    death, relapse = rng.exponential([[7000], [4000]], (2, 100)).round()
    leaves = rng.uniform(700, 4000, 100).round()
    first = np.minimum(relapse, death)
    rows = [("Rezidiv", min(pair), int(pair[0] < pair[1])) for pair in zip(first, leaves, strict=True)]
    rows += [("Tod", min(pair), int(pair[0] < pair[1])) for pair in zip(death[9:], leaves[9:], strict=True)]
    path = saved(table("Ziel,time (days),event", *zip(*rng.permutation(rows), strict=True)))
    with pytest.raises(InputError, match=r"Ziel takes the values .* --where .Ziel="):
        read_trial(path)
    (arm,) = read_trial(path, where={"Ziel": "Rezidiv"})
    assert implied_censoring(arm).mean == pytest.approx(leaves[first >= leaves].mean() / 365.25)


@pytest.mark.parametrize("step", [1, 7, 30, 365])
@pytest.mark.parametrize("shares", [(0.5, 0.5), (0.8, 0.2), (0.3, 0.3, 0.4)])
def test_a_covariate_is_not_refused_however_times_are_rounded(saved, step, shares):
    rng = np.random.default_rng(step)
    group = rng.choice(len(shares), 1000, p=shares)
    event, leaves = rng.exponential(5000 / (1 + group)), rng.uniform(700, 5000, 1000).clip(max=3650)
    days = step * np.ceil(np.minimum(event, leaves) / step)
    (arm,) = read_trial(saved(table("Gruppe,time (days),event", group, days, 1 * (event < leaves))))
    assert arm.at_risk[0] == 1000


@pytest.mark.parametrize("seed", range(5))
def test_the_points_of_a_traced_drop_may_come_in_any_order(saved, seed):
    rng, points = np.random.default_rng(seed), [(0, 1)]
    for time, top, bottom in ((0.5, 1, 0.9), (1.5, 0.9, 0.45)):
        points += zip(time + rng.uniform(-0.005, 0.005, 9), np.linspace(top, bottom, 9), strict=True)
    curve = saved(table("x,y", *zip(*points, (2, 0.45), strict=True)), "curve.csv")
    (arm,) = read_trial(curve, at_risk=saved("time,at risk\n0,100\n1,80\n2,10\n"))
    assert [*arm.survival] == [1, 0.9, 0.45]


def test_an_arm_with_no_censoring_does_not_stop_the_others_fit(saved, cli):
    uncensored = "arm,time,event\n" + men("Control,{t},1")
    path = saved(uncensored + men("Treated,{t},{e}"))
    fit = fit_censoring(path)
    assert fit.gamma[["arm", "mean_years"]].to_numpy().tolist() == [["Treated", 5]]
    status, printed, errors = cli("censoring", path, "--json")
    assert (status, [*json.loads(printed)]) == (0, ["Treated"])
    assert "'Control'" in fit.warnings[0] and fit.warnings[0] in errors
    assert cli("censoring", saved(uncensored))[0] == 2


def test_a_study_simulates_an_arm_with_no_censoring_as_uncensored(saved):
    saved("arm,time,event\n" + men("Salvage,{t},1") + men("Adjuvant,{t},{e}"), "trial.csv")
    study = Study.open(saved("trial_file: trial.csv\n", "params.yaml").parent)
    followed = dict(zip(study.arms, still_followed(study.targets, np.array([60, 240])), strict=True))
    assert followed["salvage"].tolist() == [1, 1]
    assert followed["adjuvant"] == pytest.approx(stats.gamma.sf([5, 20], 25 / (11 / 3), scale=11 / 15))
    assert any("'Salvage'" in text and "uncensored" in text for text in study.trial_warnings)


def test_rs_printed_summary_gives_an_arm_for_each_stratum(saved):
    block = """
                rx={}
 time n.risk n.event survival std.err lower 95% CI upper 95% CI
    1      5       1    0.800   0.179        0.516        1.000
    2      4       0    0.800   0.179        0.516        1.000
    3      3       1    0.533   0.248        0.214        1.000
    5      2       0    0.533   0.248        0.214        1.000
"""
    text = (
        "Call: survfit(formula = Surv(time, status) ~ rx, data = d)\n" + block.format("A") + block.format("B")
    )
    means = {arm.name: implied_censoring(arm).mean for arm in read_trial(saved(text))}
    assert means == {"A": 4, "B": 4}  # censored at 2, 5 and 5


def test_men_still_at_risk_at_the_end_draw_a_warning(saved):
    fit = fit_censoring(saved("time,survival,at_risk\n0,1,200\n1,0.95,180\n2,0.9,140\n"))
    assert "140 of its 200 men are still at risk" in fit.warnings[0]


def test_a_digitised_trial_is_saved_tidy_and_flows_on_to_calibration(saved, cli, tmp_path):
    arms = {"Adjuvant": Trial(1, hazard=0.05), "Salvage": Trial(2, hazard=0.1)}
    clicks = [(name, *point) for name, arm in arms.items() for point in zip(*arm.clicks(), strict=True)]
    counts = [(name, 12 * n, men) for name, arm in arms.items() for n, men in enumerate(arm.at_risk)]
    curve = saved(table("arm,time,survival", *zip(*clicks, strict=True)), "curve.csv")
    risk = saved(table("arm,time,at risk", *zip(*counts, strict=True)), "risk.csv")
    first = cli("censoring", curve, "--at-risk", risk, "--unit", "months", "--save", "tidy.csv", "--json")
    assert (first[0], first[1]) == cli("censoring", "tidy.csv", "--json")[:2]
    status, printed, _ = cli(
        "calibrate", "radiotherapy", curve, "--at-risk", risk, "--unit", "months", "--json"
    )
    last = json.loads(printed)["targets"][-1]
    assert (status, last["observed"]) == (0, pytest.approx(100 * arms["Salvage"].curve(last["years"]), abs=3))
