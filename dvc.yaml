# One stage per notebook, then the claims and the report. A notebook gets only the params listed for it, may read only
# its deps, and must write exactly its outs: `prostate-decisions add` lists all three from a trial run.
# Outputs live in git (cache: false), and a failed stage leaves them (persist).
vars:
  - source: src/prostate_decisions

stages:
  01_utilities:
    cmd: prostate-decisions stage 01_utilities
    deps:
      - notebooks/01_utilities.ipynb
      - notebooks/support/elliott_results.py
      - notebooks/support/lorent_results.py
      - data/elliott2011/parameters.csv
      - data/elliott2011/published.csv
      - data/lorent2019/parameters.csv
      - data/lorent2019/published.csv
      - ${utilities_file}
      - ${source}
      - .environment.txt
    params:
      - lorent_overrides
      - elliott_overrides
      - utilities_file
      - utilities_sheet
    outs:
      - figures/elliott2011/joint_utilities.csv: &kept {cache: false, persist: true}
      - figures/elliott2011/joint_utilities.png: *kept
      - figures/elliott2011/joint_utilities.svg: *kept
      - reports/stages/01_utilities.json: *kept
      - reports/tables/elliott2011/final_utilities.csv: *kept
      - reports/tables/elliott2011/floor.csv: *kept
      - reports/tables/elliott2011/health_states.csv: *kept
      - reports/tables/elliott2011/inputs.csv: *kept
      - reports/tables/elliott2011/joint_rules.csv: *kept
      - reports/tables/elliott2011/measured_utilities.csv: *kept
      - reports/tables/elliott2011/obstruction_effect.csv: *kept
      - reports/tables/elliott2011/table_side_effects.csv: *kept
      - reports/tables/lorent2019/inputs.csv: *kept
      - reports/tables/lorent2019/six_utilities.csv: *kept
      - reports/tables/lorent2019/utility_steps.csv: *kept
      - reports/notebooks/01_utilities.ipynb: *kept

  02_censoring:
    cmd: prostate-decisions stage 02_censoring
    deps:
      - notebooks/02_censoring.ipynb
      - notebooks/support/censoring_results.py
      - data/wallis2017/published.csv
      - ${trial_file}
      - ${source}
      - .environment.txt
    params:
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
    outs:
      - figures/wallis2017/figure_s2_censoring.csv: *kept
      - figures/wallis2017/figure_s2_censoring.png: *kept
      - figures/wallis2017/figure_s2_censoring.svg: *kept
      - reports/stages/02_censoring.json: *kept
      - reports/tables/wallis2017/censoring_moments.csv: *kept
      - reports/tables/wallis2017/table_s2_censoring.csv: *kept
      - reports/notebooks/02_censoring.ipynb: *kept

  03_calibration:
    cmd: prostate-decisions stage 03_calibration
    deps:
      - notebooks/03_calibration.ipynb
      - notebooks/support/grid_figures.py
      - notebooks/support/grid_tables.py
      - data/wallis2017/parameters.csv
      - data/wallis2017/published.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
      - calibration_years
      - calibration_multipliers
      - calibration_best_share
      - calibration_overrides
      - calibration_men
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
    outs:
      - figures/wallis2017/figure_s3_goodness_of_fit.csv: *kept
      - figures/wallis2017/figure_s3_goodness_of_fit.png: *kept
      - figures/wallis2017/figure_s3_goodness_of_fit.svg: *kept
      - figures/wallis2017/identification.csv: *kept
      - figures/wallis2017/identification.png: *kept
      - figures/wallis2017/identification.svg: *kept
      - figures/wallis2017/observed_and_modelled.csv: *kept
      - figures/wallis2017/observed_and_modelled.png: *kept
      - figures/wallis2017/observed_and_modelled.svg: *kept
      - reports/stages/03_calibration.json: *kept
      - reports/tables/wallis2017/calibration_grid.csv: *kept
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv: *kept
      - reports/notebooks/03_calibration.ipynb: *kept

  04_simulation_2d:
    cmd: prostate-decisions stage 04_simulation_2d
    deps:
      - notebooks/04_simulation_2d.ipynb
      - notebooks/support/radiotherapy_claims.py
      - notebooks/support/radiotherapy_figures.py
      - notebooks/support/radiotherapy_tables.py
      - data/wallis2017/parameters.csv
      - data/wallis2017/published.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${radiotherapy_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - simulation_samples
      - simulation_men
      - stability_men
      - calibration_method
      - evidence
    outs:
      - figures/wallis2017/figure_s1_model.csv: *kept
      - figures/wallis2017/figure_s1_model.png: *kept
      - figures/wallis2017/figure_s1_model.svg: *kept
      - figures/wallis2017/incremental_benefit.csv: *kept
      - figures/wallis2017/incremental_benefit.png: *kept
      - figures/wallis2017/incremental_benefit.svg: *kept
      - figures/wallis2017/stability_by_men.csv: *kept
      - figures/wallis2017/stability_by_men.png: *kept
      - figures/wallis2017/stability_by_men.svg: *kept
      - figures/wallis2017/states.csv: *kept
      - figures/wallis2017/states.png: *kept
      - figures/wallis2017/states.svg: *kept
      - reports/stages/04_simulation_2d.json: *kept
      - reports/tables/wallis2017/life_expectancy.csv: *kept
      - reports/tables/wallis2017/stability.csv: *kept
      - reports/tables/wallis2017/table_s1_stand_ins.csv: *kept
      - reports/tables/wallis2017/table_s4_distributions.csv: *kept
      - reports/notebooks/04_simulation_2d.ipynb: *kept

  05_validation:
    cmd: prostate-decisions stage 05_validation
    deps:
      - notebooks/05_validation.ipynb
      - notebooks/support/trial_validation.py
      - data/wallis2017/parameters.csv
      - data/wallis2017/published.csv
      - data/wallis2017/validation_trials.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${radiotherapy_life_table}
      - ${source}
      - .environment.txt
    params:
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - calibration_method
      - evidence
    outs:
      - figures/wallis2017/five_year_recurrence.csv: *kept
      - figures/wallis2017/five_year_recurrence.png: *kept
      - figures/wallis2017/five_year_recurrence.svg: *kept
      - reports/stages/05_validation.json: *kept
      - reports/tables/wallis2017/table_s5_recurrence.csv: *kept
      - reports/tables/wallis2017/table_s5_validation.csv: *kept
      - reports/notebooks/05_validation.ipynb: *kept

  06_surveillance_model:
    cmd: prostate-decisions stage 06_surveillance_model
    deps:
      - notebooks/06_surveillance_model.ipynb
      - notebooks/support/surveillance_causes.py
      - notebooks/support/surveillance_design.py
      - notebooks/support/surveillance_model_claims.py
      - notebooks/support/surveillance_model_figures.py
      - notebooks/support/surveillance_model_tables.py
      - data/liu2012/assumptions.csv
      - data/liu2012/back_calculation.csv
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - surveillance_men
      - evidence
    outs:
      - figures/liu2012/curves.csv: *kept
      - figures/liu2012/curves.png: *kept
      - figures/liu2012/curves.svg: *kept
      - figures/liu2012/figure_1a_decision.csv: *kept
      - figures/liu2012/figure_1a_decision.png: *kept
      - figures/liu2012/figure_1a_decision.svg: *kept
      - figures/liu2012/figure_1b_surgery.csv: *kept
      - figures/liu2012/figure_1b_surgery.png: *kept
      - figures/liu2012/figure_1b_surgery.svg: *kept
      - figures/liu2012/figure_1c_surveillance.csv: *kept
      - figures/liu2012/figure_1c_surveillance.png: *kept
      - figures/liu2012/figure_1c_surveillance.svg: *kept
      - figures/liu2012/where_each_wins.csv: *kept
      - figures/liu2012/where_each_wins.png: *kept
      - figures/liu2012/where_each_wins.svg: *kept
      - reports/stages/06_surveillance_model.json: *kept
      - reports/tables/liu2012/back_calculation.csv: *kept
      - reports/tables/liu2012/base_case.csv: *kept
      - reports/tables/liu2012/exact_and_simulated.csv: *kept
      - reports/tables/liu2012/health_factors.csv: *kept
      - reports/tables/liu2012/outcomes_by_age.csv: *kept
      - reports/tables/liu2012/table_1_assumptions.csv: *kept
      - reports/tables/liu2012/table_2_parameters.csv: *kept
      - reports/notebooks/06_surveillance_model.ipynb: *kept

  07_surveillance_sensitivity:
    cmd: prostate-decisions stage 07_surveillance_sensitivity
    deps:
      - notebooks/07_surveillance_sensitivity.ipynb
      - notebooks/support/surveillance_causes.py
      - notebooks/support/surveillance_design.py
      - notebooks/support/surveillance_sensitivity_claims.py
      - notebooks/support/surveillance_sensitivity_figures.py
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - evidence
    outs:
      - figures/liu2012/figure_2a_tornado_age_50.csv: *kept
      - figures/liu2012/figure_2a_tornado_age_50.png: *kept
      - figures/liu2012/figure_2a_tornado_age_50.svg: *kept
      - figures/liu2012/figure_2b_tornado_age_65.csv: *kept
      - figures/liu2012/figure_2b_tornado_age_65.png: *kept
      - figures/liu2012/figure_2b_tornado_age_65.svg: *kept
      - figures/liu2012/figure_2c_tornado_age_75.csv: *kept
      - figures/liu2012/figure_2c_tornado_age_75.png: *kept
      - figures/liu2012/figure_2c_tornado_age_75.svg: *kept
      - figures/liu2012/figure_3_utilities.csv: *kept
      - figures/liu2012/figure_3_utilities.png: *kept
      - figures/liu2012/figure_3_utilities.svg: *kept
      - figures/liu2012/figure_3a_utilities_age_50.csv: *kept
      - figures/liu2012/figure_3a_utilities_age_50.png: *kept
      - figures/liu2012/figure_3a_utilities_age_50.svg: *kept
      - figures/liu2012/figure_3b_utilities_age_65.csv: *kept
      - figures/liu2012/figure_3b_utilities_age_65.png: *kept
      - figures/liu2012/figure_3b_utilities_age_65.svg: *kept
      - figures/liu2012/figure_3c_utilities_age_75.csv: *kept
      - figures/liu2012/figure_3c_utilities_age_75.png: *kept
      - figures/liu2012/figure_3c_utilities_age_75.svg: *kept
      - reports/stages/07_surveillance_sensitivity.json: *kept
      - reports/notebooks/07_surveillance_sensitivity.ipynb: *kept

  08_surveillance_probabilistic:
    cmd: prostate-decisions stage 08_surveillance_probabilistic
    deps:
      - notebooks/08_surveillance_probabilistic.ipynb
      - notebooks/support/surveillance_design.py
      - notebooks/support/surveillance_probabilistic_cases.py
      - notebooks/support/surveillance_probabilistic_claims.py
      - notebooks/support/surveillance_probabilistic_figures.py
      - notebooks/support/surveillance_probabilistic_tables.py
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - psa_draws
      - psa_solver
      - psa_men
      - evidence
    outs:
      - figures/liu2012/abstract_ages.csv: *kept
      - figures/liu2012/abstract_ages.png: *kept
      - figures/liu2012/abstract_ages.svg: *kept
      - figures/liu2012/surveillance_wins.csv: *kept
      - figures/liu2012/surveillance_wins.png: *kept
      - figures/liu2012/surveillance_wins.svg: *kept
      - reports/stages/08_surveillance_probabilistic.json: *kept
      - reports/tables/liu2012/abstract_ages.csv: *kept
      - reports/tables/liu2012/abstract_claim.csv: *kept
      - reports/tables/liu2012/intervals.csv: *kept
      - reports/tables/liu2012/simulation_noise.csv: *kept
      - reports/tables/liu2012/threshold_ages.csv: *kept
      - reports/notebooks/08_surveillance_probabilistic.ipynb: *kept

  09_surveillance_validation:
    cmd: prostate-decisions stage 09_surveillance_validation
    deps:
      - notebooks/09_surveillance_validation.ipynb
      - notebooks/support/surveillance_causes.py
      - notebooks/support/surveillance_design.py
      - notebooks/support/surveillance_validation_claims.py
      - notebooks/support/surveillance_validation_figures.py
      - notebooks/support/surveillance_validation_tables.py
      - data/liu2012/parameters.csv
      - data/liu2012/pivot_intervals.csv
      - data/liu2012/published.csv
      - data/liu2012/validation_studies.csv
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - evidence
    outs:
      - figures/liu2012/validation.csv: *kept
      - figures/liu2012/validation.png: *kept
      - figures/liu2012/validation.svg: *kept
      - reports/stages/09_surveillance_validation.json: *kept
      - reports/tables/liu2012/spcg4_clock.csv: *kept
      - reports/tables/liu2012/validation.csv: *kept
      - reports/notebooks/09_surveillance_validation.ipynb: *kept

  10_later_trials:
    cmd: prostate-decisions stage 10_later_trials
    deps:
      - notebooks/10_later_trials.ipynb
      - notebooks/support/later_trials_figures.py
      - notebooks/support/later_trials_tables.py
      - data/extensions/later_trials.csv
      - data/extensions/populations.csv
      - data/liu2012/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - calibration_method
      - evidence
    outs:
      - figures/extensions/later_trials_radiotherapy.csv: *kept
      - figures/extensions/later_trials_radiotherapy.png: *kept
      - figures/extensions/later_trials_radiotherapy.svg: *kept
      - figures/extensions/later_trials_surveillance.csv: *kept
      - figures/extensions/later_trials_surveillance.png: *kept
      - figures/extensions/later_trials_surveillance.svg: *kept
      - reports/stages/10_later_trials.json: *kept
      - reports/tables/extensions/later_trials.csv: *kept
      - reports/tables/extensions/later_trials_summary.csv: *kept
      - reports/tables/extensions/populations.csv: *kept
      - reports/notebooks/10_later_trials.ipynb: *kept

  11_assumptions:
    cmd: prostate-decisions stage 11_assumptions
    deps:
      - notebooks/11_assumptions.ipynb
      - notebooks/support/alternatives.py
      - notebooks/support/assumptions_figures.py
      - notebooks/support/surveillance_design.py
      - data/life_tables
      - data/liu2012/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
      - calibration_years
      - calibration_multipliers
      - calibration_best_share
      - calibration_overrides
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - evidence
    outs:
      - figures/extensions/assumptions_radiotherapy.csv: *kept
      - figures/extensions/assumptions_radiotherapy.png: *kept
      - figures/extensions/assumptions_radiotherapy.svg: *kept
      - figures/extensions/assumptions_surveillance.csv: *kept
      - figures/extensions/assumptions_surveillance.png: *kept
      - figures/extensions/assumptions_surveillance.svg: *kept
      - reports/stages/11_assumptions.json: *kept
      - reports/notebooks/11_assumptions.ipynb: *kept

  12_gap_search:
    cmd: prostate-decisions stage 12_gap_search
    deps:
      - notebooks/12_gap_search.ipynb
      - notebooks/support/abstract_search.py
      - notebooks/support/alternatives.py
      - data/wallis2017/parameters.csv
      - data/wallis2017/published.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
      - calibration_years
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - calibration_method
      - evidence
    outs:
      - reports/stages/12_gap_search.json: *kept
      - reports/tables/extensions/gap_search.csv: *kept
      - reports/tables/extensions/gap_search_all.csv: *kept
      - reports/tables/extensions/gap_single_slips.csv: *kept
      - reports/notebooks/12_gap_search.ipynb: *kept

  13_utilities_across_papers:
    cmd: prostate-decisions stage 13_utilities_across_papers
    deps:
      - notebooks/13_utilities_across_papers.ipynb
      - notebooks/support/across_papers_tables.py
      - notebooks/support/alternatives.py
      - notebooks/support/surveillance_design.py
      - data/elliott2011/parameters.csv
      - data/extensions/elliott_qalys.csv
      - data/liu2012/parameters.csv
      - data/lorent2019/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/elliott2011/final_utilities.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${utilities_file}
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - lorent_overrides
      - elliott_overrides
      - utilities_file
      - utilities_sheet
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - evidence
    outs:
      - reports/stages/13_utilities_across_papers.json: *kept
      - reports/tables/extensions/decisions_by_rule.csv: *kept
      - reports/tables/extensions/elliott_utilities.csv: *kept
      - reports/tables/extensions/utilities_across_papers.csv: *kept
      - reports/notebooks/13_utilities_across_papers.ipynb: *kept

  14_preferences:
    cmd: prostate-decisions stage 14_preferences
    deps:
      - notebooks/14_preferences.ipynb
      - notebooks/support/alternatives.py
      - notebooks/support/preferences_figures.py
      - notebooks/support/preferences_tables.py
      - notebooks/support/surveillance_design.py
      - data/liu2012/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - psa_draws
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - evidence
    outs:
      - figures/extensions/map_radiotherapy.csv: *kept
      - figures/extensions/map_radiotherapy.png: *kept
      - figures/extensions/map_radiotherapy.svg: *kept
      - figures/extensions/map_surveillance.csv: *kept
      - figures/extensions/map_surveillance.png: *kept
      - figures/extensions/map_surveillance.svg: *kept
      - reports/stages/14_preferences.json: *kept
      - reports/tables/extensions/break_even_intervals.csv: *kept
      - reports/tables/extensions/break_even_radiotherapy.csv: *kept
      - reports/tables/extensions/break_even_surveillance.csv: *kept
      - reports/notebooks/14_preferences.ipynb: *kept

  15_value_of_information:
    cmd: prostate-decisions stage 15_value_of_information
    deps:
      - notebooks/15_value_of_information.ipynb
      - notebooks/support/alternatives.py
      - notebooks/support/information_tables.py
      - data/liu2012/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - information_draws
      - evidence
    outs:
      - figures/extensions/information_ranked.csv: *kept
      - figures/extensions/information_ranked.png: *kept
      - figures/extensions/information_ranked.svg: *kept
      - reports/stages/15_value_of_information.json: *kept
      - reports/tables/extensions/information_all.csv: *kept
      - reports/tables/extensions/information_by_variant.csv: *kept
      - reports/tables/extensions/information_checks.csv: *kept
      - reports/tables/extensions/radiotherapy_costs.csv: *kept
      - reports/tables/extensions/radiotherapy_inputs.csv: *kept
      - reports/tables/extensions/radiotherapy_outputs.csv: *kept
      - reports/tables/extensions/surveillance_costs.csv: *kept
      - reports/tables/extensions/surveillance_inputs.csv: *kept
      - reports/tables/extensions/surveillance_outputs.csv: *kept
      - reports/tables/extensions/value_of_information.csv: *kept
      - reports/notebooks/15_value_of_information.ipynb: *kept

  16_surveillance_gap:
    cmd: prostate-decisions stage 16_surveillance_gap
    deps:
      - notebooks/16_surveillance_gap.ipynb
      - notebooks/support/earlier_figures.py
      - notebooks/support/gap_results.py
      - notebooks/support/gap_search.py
      - notebooks/support/surveillance_design.py
      - data/life_tables/us_males_2006.csv
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - data/liu2012/validation_studies.csv
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - psa_draws
      - psa_men
      - evidence
    outs:
      - figures/liu2012/gap_accounts.csv: *kept
      - reports/stages/16_surveillance_gap.json: *kept
      - reports/tables/liu2012/gap_candidates.csv: *kept
      - reports/tables/liu2012/gap_options.csv: *kept
      - reports/tables/liu2012/gap_results.csv: *kept
      - reports/tables/liu2012/gap_rivals.csv: *kept
      - reports/tables/liu2012/gap_test.csv: *kept
      - reports/tables/liu2012/gap_winners.csv: *kept
      - reports/notebooks/16_surveillance_gap.ipynb: *kept

  17_conclusions:
    cmd: prostate-decisions stage 17_conclusions
    deps:
      - notebooks/17_conclusions.ipynb
      - notebooks/support/alternatives.py
      - notebooks/support/conclusions_summary.py
      - notebooks/support/conclusions_tables.py
      - notebooks/support/earlier_figures.py
      - notebooks/support/gap_search.py
      - notebooks/support/surveillance_design.py
      - data/elliott2011/parameters.csv
      - data/elliott2011/published.csv
      - data/extensions/later_parameters.csv
      - data/life_tables/us_males_2006.csv
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - data/wallis2017/parameters.csv
      - data/wallis2017/published.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/liu2012/abstract_ages.csv
      - reports/tables/liu2012/abstract_claim.csv
      - reports/tables/lorent2019/six_utilities.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${utilities_file}
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - lorent_overrides
      - elliott_overrides
      - utilities_file
      - utilities_sheet
      - calibration_method
      - evidence
    outs:
      - figures/extensions/conclusions_by_reading.csv: *kept
      - reports/conclusions.csv: *kept
      - reports/stages/17_conclusions.json: *kept
      - reports/tables/extensions/conclusions_by_option.csv: *kept
      - reports/tables/extensions/conclusions_in_brief.csv: *kept
      - reports/tables/extensions/conclusions_left_out.csv: *kept
      - reports/tables/extensions/conclusions_named_changes.csv: *kept
      - reports/tables/extensions/conclusions_reversals.csv: *kept
      - reports/tables/liu2012/one_at_a_time.csv: *kept
      - reports/tables/wallis2017/one_at_a_time.csv: *kept
      - reports/notebooks/17_conclusions.ipynb: *kept

  18_likelihood:
    cmd: prostate-decisions stage 18_likelihood
    deps:
      - notebooks/18_likelihood.ipynb
      - notebooks/support/likelihood_figures.py
      - notebooks/support/likelihood_tables.py
      - data/wallis2017/parameters.csv
      - data/wallis2017/published.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
      - calibration_years
      - calibration_multipliers
      - calibration_best_share
      - calibration_overrides
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - evidence
    outs:
      - figures/extensions/likelihood_fit.csv: *kept
      - figures/extensions/likelihood_fit.png: *kept
      - figures/extensions/likelihood_fit.svg: *kept
      - figures/extensions/likelihood_priors.csv: *kept
      - figures/extensions/likelihood_priors.png: *kept
      - figures/extensions/likelihood_priors.svg: *kept
      - reports/stages/18_likelihood.json: *kept
      - reports/tables/extensions/likelihood_checks.csv: *kept
      - reports/tables/extensions/likelihood_decision.csv: *kept
      - reports/tables/extensions/likelihood_parameters.csv: *kept
      - reports/tables/extensions/likelihood_targets.csv: *kept
      - reports/tables/extensions/radiotherapy_posterior.csv: *kept
      - reports/notebooks/18_likelihood.ipynb: *kept

  19_evidence_since:
    cmd: prostate-decisions stage 19_evidence_since
    deps:
      - notebooks/19_evidence_since.ipynb
      - notebooks/support/evidence_since_figures.py
      - notebooks/support/evidence_since_findings.py
      - notebooks/support/evidence_since_tables.py
      - notebooks/support/later_trials_figures.py
      - notebooks/support/later_trials_tables.py
      - notebooks/support/likelihood_tables.py
      - data/extensions/later_parameters.csv
      - data/extensions/later_trials.csv
      - data/extensions/progression_priors.csv
      - data/liu2012/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - calibration_method
      - evidence
    outs:
      - figures/extensions/evidence_since_by_age.csv: *kept
      - figures/extensions/evidence_since_by_age.png: *kept
      - figures/extensions/evidence_since_by_age.svg: *kept
      - figures/extensions/evidence_since_held_out.csv: *kept
      - figures/extensions/evidence_since_held_out.png: *kept
      - figures/extensions/evidence_since_held_out.svg: *kept
      - figures/extensions/evidence_since_what_if.csv: *kept
      - figures/extensions/evidence_since_what_if.png: *kept
      - figures/extensions/evidence_since_what_if.svg: *kept
      - reports/stages/19_evidence_since.json: *kept
      - reports/tables/extensions/evidence_since.csv: *kept
      - reports/tables/extensions/evidence_since_predictions.csv: *kept
      - reports/tables/extensions/evidence_since_utilities.csv: *kept
      - reports/tables/extensions/radiotherapy_updated_draws.csv: *kept
      - reports/tables/extensions/surveillance_updated_draws.csv: *kept
      - reports/tables/extensions/updated_parameters.csv: *kept
      - reports/notebooks/19_evidence_since.ipynb: *kept

  20_scenarios:
    cmd: prostate-decisions stage 20_scenarios
    deps:
      - notebooks/20_scenarios.ipynb
      - notebooks/support/study_results.py
      - data
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
      - calibration_years
      - calibration_men
      - calibration_multipliers
      - calibration_best_share
      - calibration_overrides
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - evidence
      - scenarios
      - willingness_to_pay
    outs:
      - figures/study/scenarios.csv: *kept
      - figures/study/scenarios.png: *kept
      - figures/study/scenarios.svg: *kept
      - reports/stages/20_scenarios.json: *kept
      - reports/tables/study/scenarios.csv: *kept
      - reports/tables/study/what_changed.csv: *kept
      - reports/notebooks/20_scenarios.ipynb: *kept
    metrics:
      - reports/metrics.json: *kept

  21_costs:
    cmd: prostate-decisions stage 21_costs
    deps:
      - notebooks/21_costs.ipynb
      - notebooks/support/cost_results.py
      - notebooks/support/study_results.py
      - data/liu2012/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
      - calibration_years
      - calibration_men
      - calibration_multipliers
      - calibration_best_share
      - calibration_overrides
      - calibration_method
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - information_draws
      - evidence
      - willingness_to_pay
    outs:
      - figures/study/cost_effectiveness.csv: *kept
      - figures/study/cost_effectiveness.png: *kept
      - figures/study/cost_effectiveness.svg: *kept
      - figures/study/net_benefit_one_way.csv: *kept
      - figures/study/net_benefit_one_way.png: *kept
      - figures/study/net_benefit_one_way.svg: *kept
      - reports/stages/21_costs.json: *kept
      - reports/tables/study/cost_effectiveness.csv: *kept
      - reports/tables/study/cost_effectiveness_under_uncertainty.csv: *kept
      - reports/tables/study/drawn.csv: *kept
      - reports/notebooks/21_costs.ipynb: *kept

  22_explorer_data:
    cmd: prostate-decisions stage 22_explorer_data
    deps:
      - notebooks/22_explorer_data.ipynb
      - notebooks/support/explorer_tables.py
      - data/liu2012/parameters.csv
      - data/wallis2017/parameters.csv
      - reports/tables/extensions/radiotherapy_posterior.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - radiotherapy_ranges
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - calibration_method
      - evidence
    outs:
      - reports/stages/22_explorer_data.json: *kept
      - reports/tables/extensions/explorer_radiotherapy.csv: *kept
      - reports/tables/extensions/explorer_readings.csv: *kept
      - reports/tables/extensions/explorer_starting_values.csv: *kept
      - reports/tables/extensions/explorer_surveillance.csv: *kept
      - reports/notebooks/22_explorer_data.ipynb: *kept

  23_structure:
    cmd: prostate-decisions stage 23_structure
    deps:
      - notebooks/23_structure.ipynb
      - notebooks/support/structure_results.py
      - data/liu2012/parameters.csv
      - ${surveillance_life_table}
      - ${source}
      - .environment.txt
    params:
      - seed
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
      - evidence
    outs:
      - figures/extensions/structures_by_age.csv: *kept
      - figures/extensions/structures_by_age.png: *kept
      - figures/extensions/structures_by_age.svg: *kept
      - reports/stages/23_structure.json: *kept
      - reports/tables/extensions/structures.csv: *kept
      - reports/notebooks/23_structure.ipynb: *kept

  claims:
    cmd: prostate-decisions stage claims
    deps:
      - data
      - reports/stages
      - ${source}
      - .environment.txt
    params:
      - params.yaml:
    outs:
      - reports/claims.csv: *kept

  report:
    cmd: prostate-decisions stage report
    deps:
      - data
      - figures
      - notebooks/support
      - reports/claims.csv
      - reports/conclusions.csv
      - reports/notebooks
      - reports/stages
      - reports/tables
      - ${source}
      - .environment.txt
    params:
      - params.yaml:
    outs:
      - reports/explore.html: *kept
      - reports/index.html: *kept
      - reports/pages: *kept
      - reports/paper.pdf: *kept
      - reports/supplement.pdf: *kept
      - reports/tables.xlsx: *kept
