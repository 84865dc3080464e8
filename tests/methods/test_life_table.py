import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prostate_decisions import InputError, read_life_table
from prostate_decisions.methods.cycles import cycle_lengths, discount_factors
from prostate_decisions.methods.life_table import LifeTable, hazard_factor


def cycle_weights(cycles, per_year, rate=0.0):
    return cycle_lengths(cycles + 1, 1) * discount_factors(np.arange(cycles + 1) / per_year, rate)


@pytest.mark.parametrize(
    ("name", "years"), [("us_males_2005", 16.73), ("us_males_2006", 17.00), ("canada_males_2007_2009", 18.32)]
)
def test_embedded_tables_give_the_textbook_life_expectancy(study, name, years):
    table = read_life_table(study.path(f"data/life_tables/{name}.csv")).table
    assert np.cumprod(1 - np.array(table.qx[65:])).sum() + 0.5 == pytest.approx(years, abs=0.005)
    assert table.life_expectancy(65) == pytest.approx(years, abs=0.02)


def test_a_constant_hazard_gives_exponential_survival():
    table = LifeTable(0, (1 - np.exp(-0.2),) * 120)
    assert table.survival(40, 4, factor=2)[20] == pytest.approx(np.exp(-2))
    assert table.life_expectancy(40) == pytest.approx(5, abs=1e-3)


def test_a_table_that_ends_early_keeps_its_ageing_and_closes_at_120():
    hazards = 0.01 * np.exp(0.1 * np.arange(60))
    table = LifeTable(60, tuple(1 - np.exp(-hazards[:25])))
    assert table.hazards == pytest.approx(hazards)
    assert LifeTable(60, (0.0,) * 10).survival(60, 1).tolist() == [1] * 60 + [0]


@given(st.integers(40, 75), st.sampled_from([0.5, 1.5]))
def test_health_rescales_life_expectancy(watched, age, share):
    table = watched.life_table
    years = table.life_expectancy(age, hazard_factor(table, age, share, 4), 4)
    assert years == pytest.approx(share * table.life_expectancy(age, 1, 4), abs=0.01)


def test_a_health_status_out_of_reach_is_refused():
    with pytest.raises(InputError, match="reaches only"):
        hazard_factor(LifeTable(60, (0.001,) * 10 + (1,)), 60, 1.5, 4)


def test_month_12_and_quarter_4_weigh_the_same_at_3_percent():
    assert [cycle_weights(24, 12, 0.03)[12], cycle_weights(8, 4, 0.03)[4]] == pytest.approx(
        [0.970874] * 2, abs=5e-7
    )
