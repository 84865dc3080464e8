"""Doing what a refusal says must give the right answer."""

import gzip
import io
import json
import re
import shlex
import zipfile

import pytest
from helpers import workbook
from made_up import banded, gompertz, men, years_left

OPTION = r'--(?:columns|where|per|year|sheet|unit) (?:"[^"]+"|[\w=,]*\w)'
HINT = re.compile(rf"{OPTION}(?: {OPTION})*")
MEN, WOMEN = gompertz("{age},{q}"), gompertz("{age},{w}")
CURVE = "{0}0,1,100\n{0}1,0.9,80\n{0}2,0.45,10\n"  # its mean censoring time is 1.75 years, by hand
OTHER_CURVE = "{0}0,1,100\n{0}1.5,0.89,50\n{0}2.5,0.44,5\n"
SURVFIT = "{0},1,5,1,0.8\n{0},2,4,0,0.8\n{0},3,3,1,0.533\n{0},5,2,0,0.533\n"  # censored at 2, 5 and 5
LATER_SURVFIT = "{0},1.5,5,1,0.8\n{0},4,4,0,0.8\n{0},6,3,1,0.533\n{0},7,2,0,0.533\n"


def sheet(text):
    return [line.split(",") for line in text.split()]


def followed(cli, command, path, steps):
    """The result of taking each refusal's hint in turn.

    A step is the place of a hint among those offered, and what the user knows to put for each COLUMN or VALUE. Where
    a hint names only an option, the step is that option with the user's value.
    """
    options = []
    for step in steps:
        status, _, errors = cli(command, path, *options)
        assert status == 2, errors
        if isinstance(step, str):
            assert step.split()[0] in errors
            hint = step
        else:
            hint = [each for each in HINT.findall(errors) if "=" in each or each.startswith("--unit")][
                step[0]
            ]
            for known in step[1:]:
                hint = re.sub("COLUMN|VALUE", str(known), hint, count=1)
        options += shlex.split(hint)
    status, printed, errors = cli(command, path, *options, "--json")
    assert status == 0, errors
    return json.loads(printed)


LIFE_TABLES = {
    "unknown headings": ("Aois,Tréimhse,Fir\n" + gompertz("{age},2019,{q}"), [(0, 1, 3)]),
    "unknown headings and unit": ("연령,남자\n" + gompertz("{age}세,{q}"), [(0, 1, 2)]),
    "no headings": (MEN, [(0, 1, 2)]),
    "two columns of qx": (",Mná,Fir\nage,qx,qx\n" + gompertz("{age},{w},{q}"), [(1,)]),
    "two columns of deaths": (
        "age,deaths,population,deaths,population\n" + gompertz("{age},{d:.0f},2000000,{d:.0f},1000000"),
        [(1,), (0, 5)],
    ),
    "two tables": (f"North\nage,qx\n{WOMEN}South\nage,qx\n{MEN}", [(1,)]),
    "two kinds of rows": (
        "item,age,value\n" + gompertz("qx smokers,{age},{w}") + gompertz("qx all,{age},{q}"),
        [(1,)],
    ),
    "regions": ("home area,age,qx\n" + gompertz("Far North,{age},{q}") + gompertz("S,{age},{w}"), [(0,)]),
    "regions under no heading": (",age,qx\n" + gompertz("N,{age},{q}") + gompertz("S,{age},{w}"), [(0,)]),
    "regions and classes": (
        "area,class,age,qx\n"
        + gompertz("N,1,{age},{q}")
        + "".join(gompertz(group + ",{age},{w}") for group in ("N,2", "S,1", "S,2")),
        [(0,), (0,)],
    ),
    "codes for the sexes": (
        "1 men 2 women,years,\nsex,age,qx\n" + gompertz("1,{age},{q}") + gompertz("2,{age},{w}"),
        [(0, 1)],
    ),
    "a header that names only females": ("age,qx females,qx\n" + gompertz("{age},{w},{q}"), [(0, 3)]),
    "a wrong title": ("Females\nage,mx,qx\n" + gompertz("{age},{m:.2f},{q}"), [(0,)]),
    "swapped columns": ("age,male qx,female qx\n" + gompertz("{age},{w},{q}"), [(0,)]),
    "swapped rows": ("sex,age,qx\n" + gompertz("M,{age},{w}") + gompertz("F,{age},{q}"), [(0,)]),
    "swapped tables": (f"Males\nage,qx\n{WOMEN}Females\nage,qx\n{MEN}", [(0,)]),
    "women who do die sooner": ("age,male qx,female qx\n" + gompertz("{age},{q},{m}"), [(1,)]),
    "wrong qx": ("age,qx,lx\n" + gompertz("{age},{w},{l}"), [(1,)]),
    "wrong lx": ("age,qx,lx\n" + gompertz("{age},{q},{l}").replace(",100000.0", ",110000"), [(0,)]),
    "lx that rises": ("age,qx,lx\n" + gompertz("{age},{q},{d}"), [(0,)]),
    "wrong ex": ("age,qx,ex\n" + gompertz("{age},{q},{age}"), [(0,)]),
    "survivors headed Lx": ("age,Lx\n" + gompertz("{age},{l}", range(30, 101)).partition("\n")[2], [(0,)]),
    "rates of bands headed qx": ("age,qx\n" + banded("{age},{m}"), [(0,)]),
    "rates of bands named as qx": (
        "Aois,mx\n" + re.sub(r"-\d+,", ",", banded("{age},{m}")),
        [(0, 1, 2), (0,)],
    ),
    "a wrong scale": ("age,qx per 100\n" + gompertz("{age},{k}"), ["--per 1000"]),
    "years": ("year,age,qx\n" + gompertz("2018,{age},{w}") + gompertz("2019,{age},{q}"), ["--year 2019"]),
    "sheets": (workbook(N=sheet("age,qx\n" + WOMEN), S=sheet("age,qx\n" + MEN)), ["--sheet S"]),
}


@pytest.mark.parametrize("case", LIFE_TABLES)
def test_a_life_tables_hints_lead_to_the_right_life_expectancy(saved, cli, case):
    content, steps = LIFE_TABLES[case]
    found = followed(cli, "life-table", saved(content), steps)
    assert found["life_expectancy"] == pytest.approx(years_left(65), abs=0.03)


CURVES = "which,time,survival,at_risk\n" + CURVE.format("a,") + OTHER_CURVE.format("b,")
TRIALS = {
    "unknown headings": ("Nr,Zeit,Anteil,Rest\n" + CURVE.format("7,"), [(0, 2, 3, 4)], 1.75),
    "two columns of time": ("os_time,pfs_time,event\n" + men("{m},{t},{e}"), [(1, 2, 3)], 5),
    "no unit": ("time,event\n" + men("{m},{e}"), [(0,)], 5),
    "two units": ("Time in days\nTime in months\ntime,event\n" + men("{m},{e}"), ["--unit months"], 5),
    "endpoints by name": ("what,time,event\n" + men("PFS,{t},{e}") + men("OS,{t},{e}", later=2), [(0,)], 5),
    "endpoints by code": ("etype,time,status\n" + men("1,{t},{e}") + men("2,{t},{e}", later=2), [(0,)], 5),
    "endpoints in another language": (
        "arm,Nr,Ziel,time,event\n" + men("A,{n},Rezidiv,{t},{e}") + men("A,{n},Tod,{t},{e}", later=2),
        [(0,)],
        5,
    ),
    "an endpoint that some men lack": (
        "id,Ziel,time,event\n" + men("{n},Rezidiv,{t},{e}") + "1,Tod,9,0\n2,Tod,9,1\n",
        [(0,)],
        5,
    ),
    "curves, of which one is wanted": (CURVES, [(0,)], 1.75),
    "curves that are arms": (CURVES, [(1,)], 1.75),
    "summaries with no time 0": (
        "Gruppe,time,n.risk,n.event,surv\n" + SURVFIT.format("a") + LATER_SURVFIT.format("b"),
        [(1,)],
        4,
    ),
    "sheets": (
        workbook(A=sheet("time,event\n" + men("{t},1")), B=sheet("time,event\n" + men("{t},{e}"))),
        ["--sheet B"],
        5,
    ),
}


@pytest.mark.parametrize("case", TRIALS)
def test_a_trials_hints_lead_to_the_right_censoring(saved, cli, case):
    content, steps, mean = TRIALS[case]
    first, *_ = followed(cli, "censoring", saved(content), steps).values()
    assert first["mean"] == pytest.approx(mean)


TIDY, BARE = "time,survival,at_risk\n" + CURVE.format(""), "x,y\n0,1\n1,0.9\n2,0.45\n"
COUNTS = "0,100\n1,80\n2,10\n"

WITH_FORMULA = workbook(A=sheet(TIDY.replace("0.45", "=B3/2")))


def zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def recalculated(book, result):
    """As a spreadsheet saves it: the formula stays, and its result is stored beside it."""
    parts, stored = zipfile.ZipFile(io.BytesIO(book)), b"</f><v>%g</v>" % result
    empty = re.compile(rb"</f><v ?/>|</f><v></v>")
    return zipped({name: empty.sub(stored, parts.read(name)) for name in parts.namelist()})


EDITS = {
    "recalculate it and save it": (WITH_FORMULA, recalculated(WITH_FORMULA, 0.45), 1.75),
    "ZIP archive of trial.csv; unzip it": (zipped({"trial.csv": TIDY}), TIDY, 1.75),
    "gzip archive; unzip it": (gzip.compress(TIDY.encode()), TIDY, 1.75),
    "save it as .xlsx or CSV": (zipped({"xl/workbook.bin": b""}), workbook(A=sheet(TIDY)), 1.75),
    "save it as CSV or .xlsx": (b"\x89PNG\r\n\x1a\n" + bytes(range(32)), TIDY, 1.75),
    "Write 1 for recurrence or death": (
        "time,status\n" + men("{t},{e}").replace("3,1", "3,2"),
        "time,status\n" + men("{t},{e}"),
        5,
    ),
    "keep one row for each man": (
        "id,time,event\n" + men("{n},{t},{e}") + "1,9,0\n",
        "id,time,event\n" + men("{n},{t},{e}"),
        5,
    ),
    "give 1 minus it": ("time,survival,at_risk\n0,0,100\n1,0.1,80\n2,0.55,10\n", TIDY, 1.75),
    "separate columns by semicolons": (
        TIDY.replace(".", ","),
        TIDY.replace(",", ";").replace(".", ","),
        1.75,
    ),
    "in a column headed arm": (TIDY + OTHER_CURVE.format(""), CURVES.replace("which", "arm"), 1.75),
    "put quotes round text with spaces": (
        ("arm,time,survival,at_risk\n" + CURVE.format("No RT,")).replace(",", " "),
        ("arm,time,survival,at_risk\n" + CURVE.format('"No RT",')).replace(",", " "),
        1.75,
    ),
    "add a final 0 to a decimal": (
        "time;event\n1;1\n1,125;0\n2;0\n",
        "time;event\n1;1\n1,1250;0\n2;0\n",
        1.5625,
    ),
    "in the heading, as in 'time (months)'": (
        "time,event\n" + men("{m},{e}"),
        "time (months),event\n" + men("{m},{e}"),
        5,
    ),
    "keep one table to a file or sheet": (
        (CURVES + "Again\n" + CURVES).replace("which", "arm"),
        CURVES.replace("which", "arm"),
        1.75,
    ),
}


@pytest.mark.parametrize("hint", EDITS)
def test_the_edit_that_a_refusal_asks_for_gives_the_right_censoring(saved, cli, hint):
    faulty, edited, mean = EDITS[hint]
    status, _, errors = cli("censoring", saved(faulty))
    assert status == 2 and hint in errors
    first, *_ = followed(cli, "censoring", saved(edited), []).values()
    assert first["mean"] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("hint", "faulty", "edited"),
    [
        ("Head them time and at_risk", "0,7,100\n1,7,80\n2,7,10\n", "time,at_risk\n" + COUNTS),
        ("name each one's in its heading", "0,100\n12,80\n24,10\n", "time (months),n\n0,100\n12,80\n24,10\n"),
    ],
)
def test_the_edit_that_a_risk_table_needs_gives_the_right_censoring(saved, cli, hint, faulty, edited):
    assert hint in cli("censoring", saved(BARE), "--at-risk", saved(faulty, "risk.csv"))[2]
    curve = saved(BARE.replace("x", "years"))
    _, printed, _ = cli("censoring", curve, "--at-risk", saved(edited, "risk.csv"), "--json")
    assert json.loads(printed)["All men"]["mean"] == pytest.approx(1.75)


@pytest.mark.parametrize("place", [0, 1], ids=["--where", "--columns"])
def test_a_hint_for_a_curve_serves_its_risk_table_too(saved, cli, place):
    curve = saved("which,x,y\na,0,1\na,1,0.9\na,2,0.45\nb,0,1\nb,1,0.89\nb,2,0.44\n")
    risk = saved("time,n.risk,which\n0,100,a\n1,80,a\n2,10,a\n0,100,b\n1,50,b\n2,5,b\n", "risk.csv")
    command = ("censoring", curve, "--at-risk", risk, "--json")
    hint = HINT.findall(cli(*command)[2])[place]
    first, *_ = json.loads(cli(*command, *shlex.split(hint))[1]).values()
    assert first["mean"] == pytest.approx(1.75)
