import pytest
from helpers import ROOT

from prostate_decisions import InputError, Study
from prostate_decisions.pipeline.preflight import check
from prostate_decisions.study.settings import Settings, read_settings, read_yaml


def test_the_released_params_file_spells_out_every_default():
    assert read_yaml(ROOT / "params.yaml") == Settings().model_dump(mode="json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_works(saved, encoding):
    settings = read_settings(
        saved(
            "# café\r\nsurveillance_overrides:\r\n  p_recurrence: 1e-3\r\npsa_men: 1e4\r\n".encode(encoding)
        )
    )
    assert (settings.surveillance_overrides, settings.psa_men) == ({"p_recurrence": 0.001}, 10_000)


def test_a_space_pasted_from_a_web_page_is_a_space(saved):
    assert read_settings(saved("seed:\u00a07")).seed == 7


def test_overrides_ranges_and_distributions_reach_the_models(saved):
    text = """
    surveillance_overrides: {p_recurrence: 0.03}
    surveillance_ranges: {p_recurrence: [0.02, 0.04]}
    radiotherapy_overrides: {p_recurrence_early: 0.02}
    radiotherapy_distributions: {u_ed: {kind: uniform, low: 0.5, high: 0.6}}
    """
    study = Study(ROOT, read_settings(saved(text)))
    draws = study.surveillance().sample(2000, 1)["p_recurrence"]
    assert 0.02 < draws.min() < 0.022 < 0.038 < draws.max() < 0.04
    assert (study.radiotherapy().parameters.p_recurrence_early, study.radiotherapy().parameters.u_ed) == (
        0.02,
        0.55,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("psa_draw: 100", "nearest valid one is 'psa_draws'"),
        ("seed: 1\nseed: 2", 'line 2: found duplicate key "seed"'),
        ("seed: true", "seed is True"),
        ("reading: weighted", "reading is 'weighted'"),
        ("format_version: 2", "format_version is 2"),
        ("simulation_samples: 10000000", "simulation_samples is 10000000"),
        ("simulation_men: 1000000000", "the limit is 1e.12"),
        (f"calibration_multipliers: {list(range(1, 12))}", "the limit is 1,000,000"),
        ("surveillance_overrides: {u_surveilance: 0.9}", "nearest valid one is 'u_surveillance'"),
        ("surveillance_overrides: {p_recurrence: 1.2}", "p_recurrence is 1.2"),
        ("surveillance_ranges: {u_ed: [0.9, 0.8]}", "low must be below high"),
        ("radiotherapy_overrides: {discount_rate: .nan}", "discount_rate is nan"),
        ("radiotherapy_distributions: {u_ed: {kind: beta, sd: 0.9}}", "no beta distribution"),
        ("lorent_overrides: {p_ed_prostatectomy: 0.95}", "is more than 1"),
        ("adjuvant_arm: Early", "no arm 'Early', only 'Salvage', 'Adjuvant'"),
        ("trial_file: nowhere.csv", "nowhere.csv: there is no such file"),
        ("trial_file: reports/claims.csv", "the pipeline writes this file"),
    ],
)
def test_a_faulty_setting_is_refused_by_name(saved, text, message):
    with pytest.raises(InputError, match=message):
        check(Study(ROOT, read_settings(saved(text))))
