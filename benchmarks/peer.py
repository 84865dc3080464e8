"""The surveillance model built in heormodel, an independent engine, from the same inputs.

The cohort model needs side effects that do not vary with age, or it would have four times the states.
Give `level_side_effects(model)` to both engines.
"""

import numpy as np
import pandas as pd
from heormodel.models import CohortSpec, LifeTable, MarkovModel, MicrosimModel

from prostate_decisions.compat.surveillance import Model
from prostate_decisions.methods.arrays import Floats

# Other-cause death is first, so that it wins a tie in the race of events.
STATES = ("dead_other", "dead_cancer", "surgery", "no_disease", "early", "late", "responsive", "unresponsive")
OTHER, CANCER, SURGERY, CLEAR, EARLY, LATE, RESPONSIVE, UNRESPONSIVE = range(8)


def level_side_effects(model: Model) -> Model:
    names = [(effect, band) for effect in ("ed", "incontinence") for band in (40, 50, 70)]
    return model.with_values(
        **{f"p_{effect}_{band}s": getattr(model.parameters, f"p_{effect}_60s") for effect, band in names}
    )


def parameter_table(model: Model, draws: dict[str, Floats] | None = None) -> pd.DataFrame:
    return pd.DataFrame(model.records(draws)).rename_axis("iteration")


def _utilities(p: pd.Series) -> Floats:
    metastatic = p.u_hormone_therapy * np.array([p.u_responsive, p.u_unresponsive])
    return np.array([0, 0, p.u_surgery, p.u_no_disease, p.u_biochemical, p.u_biochemical, *metastatic])


def _quarterly(probability: float, ratio: float = 1) -> float:
    return 1 - (1 - probability) ** (ratio / 4)


def cohorts(model: Model, age: int) -> dict[str, MarkovModel]:
    """Both strategies in average health, under the unweighted reading. Tunnel states time the recurrence.

    heormodel discounts costs as it does QALYs, and here the rate of treatment is constant.
    """
    hazards = model.life_table.hazards[age - model.life_table.first_age :]
    survives = np.exp(-np.repeat(hazards, 4) / 4)
    survives[-1] = 0
    tunnel = np.arange(len(STATES), len(STATES) + 4 * model.parameters.recurrence_years - 1)
    left_behind, watched = tunnel[-1] + 1, tunnel[-1] + 2  # the first is residual disease's first quarter

    def specify(p: pd.Series, strategy: str) -> CohortSpec:
        ratio = p.hr_intermediate_risk if strategy == "surveillance" else 1
        moves = np.zeros((watched + 1, watched + 1))
        residual, recurs = 1 - (1 - p.p_residual_disease) ** ratio, _quarterly(p.p_recurrence, ratio)
        moves[watched, SURGERY] = _quarterly(p.p_treatment)
        moves[SURGERY, OTHER] = p.p_operative_death
        moves[SURGERY, [left_behind, tunnel[0]]] = (1 - p.p_operative_death) * np.array(
            [residual, 1 - residual]
        )
        moves[tunnel, np.where(tunnel - tunnel[0] + 1 < 4 * p.early_recurrence_years, EARLY, LATE)] = recurs
        moves[tunnel, [*tunnel[1:], CLEAR]] = 1 - recurs
        moves[EARLY, RESPONSIVE] = _quarterly(p.p_metastasis, p.hr_early_recurrence)
        moves[left_behind, [RESPONSIVE, EARLY]] = moves[EARLY, RESPONSIVE], 1 - moves[EARLY, RESPONSIVE]
        moves[LATE, RESPONSIVE] = _quarterly(p.p_metastasis)
        moves[RESPONSIVE, UNRESPONSIVE] = _quarterly(p.p_unresponsive)
        moves[UNRESPONSIVE, CANCER] = _quarterly(p.p_cancer_death)
        moves += np.diag(1 - moves.sum(axis=1))
        by_cycle = survives[:, None, None] * moves
        by_cycle[:, SURGERY:, OTHER] += 1 - survives[:, None]
        by_cycle[:, :SURGERY] = moves[:SURGERY]
        # No cancer death within a year of diagnosis.
        by_cycle[:4, UNRESPONSIVE, UNRESPONSIVE] += by_cycle[:4, UNRESPONSIVE, CANCER]
        by_cycle[:4, UNRESPONSIVE, CANCER] = 0
        ed, leak = p.rr_ed * p.p_ed_60s, p.rr_incontinence * p.p_incontinence_60s
        treated = np.array([*_utilities(p), *[p.u_no_disease] * len(tunnel), p.u_biochemical])
        # The first cycle counts half, so surgery at once runs on through half of the second.
        second = [tunnel[0], left_behind] if strategy == "surgery" else []
        treated[second] = (treated[second] + p.u_surgery) / 2
        utility = np.append(
            treated * (1 - ed * (1 - p.u_ed)) * (1 - leak * (1 - p.u_incontinence)), p.u_surveillance
        )
        states = [0, 0, 0, p.c_no_disease, p.c_biochemical, p.c_biochemical, p.c_responsive, p.c_unresponsive]
        cost = np.array([*states, *[p.c_no_disease] * len(tunnel), p.c_biochemical, p.c_surveillance]) / 4
        cost[second] /= 2
        cost[SURGERY:watched] += (ed * p.c_ed + leak * p.c_incontinence) / 4
        cost[[RESPONSIVE, UNRESPONSIVE]] += p.c_hormone_therapy / 4
        # The operation is paid for in full, also in the first cycle, which counts half.
        cost[SURGERY] += p.c_surgery * (2 if strategy == "surgery" else 1)
        on_moving = np.zeros_like(moves)
        on_moving[UNRESPONSIVE, CANCER] = p.c_cancer_death
        return CohortSpec(by_cycle, cost, utility / 4, on_moving if p.c_cancer_death else None)

    def engine(strategy: str) -> MarkovModel:
        return MarkovModel(
            states=[*STATES, *(f"clear_{n}" for n in tunnel), "residual", "surveillance"],
            interventions=[strategy],
            transitions_and_rewards=specify,
            n_cycles=len(survives),
            initial_state=strategy,
            cycle_length=0.25,
            discount_rate=model.parameters.discount_rate,
            cycle_correction="half_cycle",
        )

    return {strategy: engine(strategy) for strategy in ("surgery", "surveillance")}


def surgery_simulation(model: Model, age: int, men: int) -> MicrosimModel:
    """The surgery arm on the continuous clock. Events move to the middle of their quarter, as in ours."""
    table = model.life_table
    deaths, base = LifeTable(table.first_age + np.arange(len(table.hazards)), table.hazards), model.parameters

    def population(rng: np.random.Generator, size: int) -> pd.DataFrame:
        ed = rng.random(size) < base.rr_ed * base.p_ed_60s
        leaks = rng.random(size) < base.rr_incontinence * base.p_incontinence_60s
        return pd.DataFrame(
            {
                "dies": (np.ceil(4 * deaths.sample_time_to_death(rng, np.full(size, age))) - 0.5) / 4,
                "quality": np.where(ed, base.u_ed, 1) * np.where(leaks, base.u_incontinence, 1),
            }
        )

    def event_times(
        p: pd.Series, _: str, state: np.ndarray, men: pd.DataFrame, rng: np.random.Generator
    ) -> Floats:
        now, times = men["time"].to_numpy(), np.full((len(state), len(STATES)), np.inf)
        times[:, OTHER] = np.where(state >= SURGERY, men["dies"].to_numpy() - now, np.inf)

        def wait(start: int, probability: float) -> tuple[np.ndarray, Floats]:
            rows = np.flatnonzero(state == start)
            # Surgery ends half way through the second cycle.
            return rows, rng.geometric(probability, len(rows)) / 4 - 0.125 * (now[rows] == 0.25)

        rows = np.flatnonzero(state == SURGERY)
        killed, residual = rng.random((2, len(rows))) < [[p.p_operative_death], [p.p_residual_disease]]
        times[rows, np.where(killed, OTHER, np.where(residual, EARLY, CLEAR))] = np.where(killed, 0.125, 0.25)
        rows, years = wait(CLEAR, _quarterly(p.p_recurrence))
        kind = np.where(years + 0.125 < p.early_recurrence_years, EARLY, LATE)
        times[rows, kind] = np.where(years + 0.125 < p.recurrence_years, years, np.inf)
        for start, end, probability in (
            (EARLY, RESPONSIVE, _quarterly(p.p_metastasis, p.hr_early_recurrence)),
            (LATE, RESPONSIVE, _quarterly(p.p_metastasis)),
            (RESPONSIVE, UNRESPONSIVE, _quarterly(p.p_unresponsive)),
            (UNRESPONSIVE, CANCER, _quarterly(p.p_cancer_death)),
        ):
            rows, years = wait(start, probability)
            times[rows, end] = years
        return times

    def rates(p: pd.Series, _: str, state: np.ndarray, men: pd.DataFrame) -> tuple[Floats, Floats]:
        return np.zeros(len(state)), _utilities(p)[state] * men["quality"].to_numpy()

    return MicrosimModel.continuous(
        states=STATES,
        event_times=event_times,
        state_reward_rates=rates,
        interventions=["surgery"],
        horizon=120 - age,
        population=population,
        n_individuals=men,
        initial_state="surgery",
        discount_rate=np.log1p(base.discount_rate),  # heormodel's is continuous
    )
