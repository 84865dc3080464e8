import pytest
from helpers import ROOT

from prostate_decisions.notebook.claims import PAPERS, Claim, judge, published, read_claims, tallies


@pytest.mark.parametrize(
    ("printed", "value", "options", "verdict"),
    [
        ("9.97", 9.965, {}, "reproduced"),
        ("9.97", 9.95, {}, "differs"),
        ("9.970", 9.969, {}, "differs"),
        ("9.97", 9.95, {"rounding": 0.02}, "reproduced"),
        ("9.97", 9.95, {"error": 1}, "differs"),
        ("8.6", 8.26, {"simulated": True, "error": 0.1}, "reproduced"),
        ("8.6", 8.24, {"simulated": True, "error": 0.1}, "close"),
        ("-8.6", -7.8, {"simulated": True}, "close"),
        ("8.6", 7.7, {"simulated": True}, "differs"),
    ],
)
def test_one_rule_gives_the_verdict(printed, value, options, verdict):
    assert judge(printed, value, **{"simulated": False, **options})[1] == verdict


@pytest.mark.parametrize(("cells", "tests"), [(20, 20), (21, 1)])
def test_a_table_of_over_twenty_cells_counts_once(cells, tests):
    rows = [(f"big.{cell}", "reproduced") for cell in range(cells)]
    rows += [("small.1", "close"), ("lost.1", "not_checkable")]
    tally = tallies(Claim("p", name, "", "", "", "", verdict, "") for name, verdict in rows)["p"]
    assert tally.tests == {"reproduced": tests, "close": 1}
    assert (tally.rows["reproduced"], tally.folded) == (cells, cells - tests)


def test_every_printed_number_was_recomputed_and_every_shortfall_has_a_note():
    claims = read_claims(ROOT)
    assert len(claims) == sum(len(published(ROOT, paper)) for paper in PAPERS)
    for claim in claims:
        assert claim.verdict == "reproduced" or claim.note, claim.id
        assert (claim.verdict == "not_checkable") == (claim.published == ""), claim.id


def test_the_known_slip_and_gaps_come_out():
    claims = {claim.id: claim for claim in read_claims(ROOT)}
    for name in (
        "censoring_moments.adjuvant.mean",
        "abstract.salvage",
        "base_case.surveillance_mortality.as_written",
    ):
        assert claims[name].verdict == "differs"
    assert "503" in claims["censoring_moments.adjuvant.mean"].note


def test_every_shortfall_has_a_cause_and_every_claim_a_strength():
    for claim in read_claims(ROOT):
        causes = {""} if claim.verdict == "reproduced" else {"paper", "our_input", "missing", "unexplained"}
        assert claim.cause in causes and claim.strength in ("trivial", "weak", "full"), claim.id


@pytest.mark.parametrize(
    ("name", "cause", "strength"),
    [
        ("censoring_moments.adjuvant.mean", "paper", "full"),
        ("table_s4.p_recurrence_late", "our_input", "full"),  # below the floor of the grid that we assumed
        ("abstract.difference", "our_input", "full"),
        ("joint_rules.additive_beats_blends", "missing", "full"),
        ("abstract.qalys.unweighted", "", "weak"),  # its tolerance spans zero
    ],
)
def test_a_miss_is_laid_where_it_belongs(name, cause, strength):
    (claim,) = (claim for claim in read_claims(ROOT) if claim.id == name)
    assert (claim.cause, claim.strength) == (cause, strength)


def test_a_slip_counts_once_however_many_rows_it_shows_in():
    rows = [
        ("sum", "differs", "The wrong denominator.", "paper"),
        ("mean", "differs", "The wrong denominator.", "paper"),
        ("caption", "differs", "The names are swapped.", "paper"),
        ("early", "differs", "Our grid.", "our_input"),
        ("late", "close", "Our grid.", "our_input"),
        ("sd", "reproduced", "", ""),
    ]
    tally = tallies(Claim("p", name, "", "", "", "", *rest) for name, *rest in rows)["p"]
    assert (tally.tests, tally.folded) == ({"differs": 3, "close": 1, "reproduced": 1}, 1)
    assert tally.misses == (
        "Of the tests not reproduced, 2 are sensitive to a stand-in or convention of ours and 2 are owed to a slip"
        " in the paper."
    )


def test_both_readings_of_liu_take_the_same_tests():
    rows = published(ROOT, "liu2012")
    text, match = (
        {
            name.rpartition(".")[0]: (row["published"], row["trivial"])
            for name, row in rows.items()
            if end in name
        }
        for end in (".as_written", ".unweighted")
    )
    assert text == match and len(text) == len(rows) / 2
