import pytest

from prostate_decisions import InputError
from prostate_decisions.readers.trials.read import read_trial
from prostate_decisions.readers.utilities import read_utilities

TRIAL = "arm,time,survival,at_risk\nNA,0,1,1200\nNA,0.5,0.9,1000\nNA,3,0.5,400\n"
UTILITIES = "state,utility\nED,0.9\nUI,0.8\nUO,0.7\nBD,0.6\nED+UI,0.5\n"


@pytest.mark.parametrize(
    "content",
    [
        TRIAL,
        TRIAL.encode("utf-16"),
        TRIAL.replace("time", "Time (mo)").replace("NA,0.5", "NA,6").replace("NA,3", "NA,36"),
        (
            "Figure 2\n\nArm;Time (months);Survival;Number at"
            " risk\nNA;0;100%;1.200\n;6;90,0%;1.000\n;36;50%;400\n* digitised\n"
        ),
        "at_risk  survival  time  arm\n400  0.5  3  NA\n1200  1  0  NA\n1000  0.9  0.5  NA\n",
    ],
)
def test_every_form_of_a_trial_gives_the_same_arm(saved, content):
    (arm,) = read_trial(saved(content))
    assert (arm.name, [*arm.time], [*arm.survival], [*arm.at_risk]) == (
        "NA",
        [0, 0.5, 3],
        [1, 0.9, 0.5],
        [1200, 1000, 400],
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,0.5", "3,0.95", "row 4: survival in arm 'NA' rises"),
        ("400", "1100", "row 4: the number at risk in arm 'NA' rises"),
        ("0.9,", "90,", "row 3: survival is 90, outside 0 to 1"),
        ("NA,0,1,1200\n", "", "row 2: arm 'NA' must start at time 0"),
        ("NA,3", "NA,0.5", "row 4: arm 'NA' already has this time"),
        ("at_risk", "men", "row 1: no column is headed at_risk"),
    ],
)
def test_a_faulty_trial_is_refused(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read_trial(saved(TRIAL.replace(old, new)))


def test_joint_states_are_read_in_any_order_or_in_words(saved):
    measured = read_utilities(saved(UTILITIES + "Bowel dysfunction and ed,45%\n"))
    assert measured["ED", "BD"] == (0.45, "yours", "table.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (UTILITIES + "UI+ED,0.4\n", "row 7: ED.UI is given twice"),
        (UTILITIES + "XY,0.4\n", "row 7: unknown side effect 'XY'"),
        (UTILITIES.replace("UO,0.7\n", ""), "no row for UO alone"),
        (UTILITIES.replace("ED+UI,0.5\n", ""), "at least one joint state"),
    ],
)
def test_faulty_utilities_are_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_utilities(saved(content))
