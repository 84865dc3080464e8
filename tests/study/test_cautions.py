"""A value that is valid, but almost surely a slip, gets a warning that says why."""

import warnings

import pytest

from prostate_decisions import Study


@pytest.fixture
def warned(saved):
    def of(text):
        with warnings.catch_warnings(record=True, action="always") as caught:
            Study.open(saved(text, "params.yaml").parent).scenarios()
        return [str(each.message) for each in caught]

    return of


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("surveillance_overrides: {p_treatment: 0}", "no man dies of the cancer under surveillance:"),
        ("surveillance_overrides: {p_treatment: 0, p_ed_60s: 0}", "p_treatment is 0"),
        ("surveillance_overrides: {cost_discount_rate: 0.35}", "this is 35%; for 3.5%, write 0.035"),
        ("surveillance_overrides: {u_ed: 0}", "Is it a disutility?"),
        (
            "surveillance_overrides:\n  c_surgery: 15.000",
            "read as 15. If the point marks thousands, write 15000",
        ),
        ("surveillance_overrides: {c_surgery: 15.000}\nwillingness_to_pay: 30000", "write 15000"),
        ("surveillance_overrides: {c_surgery: 15000}\nwillingness_to_pay: 30.000", "write 30000"),
        ("surveillance_overrides: {c_surgery: 15}\nwillingness_to_pay: 30000", "same unit of money"),
        ("surveillance_overrides: {c_surgery: 15000}\nwillingness_to_pay: 30", "same unit of money"),
    ],
)
def test_a_slip_gets_one_warning_with_its_reason(warned, text, why):
    (warning,) = warned(text)
    assert why in warning


def test_a_zero_that_ends_cancer_deaths_is_found_in_the_other_model_too(warned):
    (warning,) = warned("radiotherapy_overrides: {p_metastasis: 0}")
    assert "under adjuvant, salvage" in warning


@pytest.mark.parametrize(
    "text",
    [
        "surveillance_overrides: {p_operative_death: 0, discount_rate: 0, cost_discount_rate: 0.06}",
        "surveillance_overrides: {c_surgery: 15, c_surveillance: 0.500}\nwillingness_to_pay: 30",
        "surveillance_overrides: {c_surgery: 15000.00}  # not c_surgery: 15.000\nwillingness_to_pay: 30000",
    ],
)
def test_a_fair_choice_gets_none(warned, text):
    assert warned(text) == []
