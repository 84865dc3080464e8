"""Simulated trials, whose true curve and censoring are known, in the forms that researchers have them."""

import json

import numpy as np
import pytest
from helpers import workbook
from scipy import stats

from prostate_decisions import InputError, fit_censoring, read_trial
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
