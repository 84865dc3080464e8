# One stage per notebook, then the claims and the report. A notebook gets only the params listed for it, and
# must write exactly its outs. Outputs live in git (cache: false), and a failed stage leaves them (persist).
vars:
  - source: src/prostate_decisions

stages:
  01_utilities:
    cmd: prostate-decisions stage 01_utilities
    deps:
      - notebooks/01_utilities.ipynb
      - data/lorent2019/parameters.csv
      - data/lorent2019/published.csv
      - data/elliott2011/parameters.csv
      - data/elliott2011/published.csv
      - ${utilities_file}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
    params:
      - lorent_overrides
      - elliott_overrides
      - utilities_file
      - utilities_sheet
    outs:
      - reports/tables/lorent2019/inputs.csv: &kept {cache: false, persist: true}
      - reports/tables/lorent2019/utility_steps.csv: *kept
      - reports/tables/lorent2019/six_utilities.csv: *kept
      - reports/tables/elliott2011/measured_utilities.csv: *kept
      - reports/tables/elliott2011/inputs.csv: *kept
      - reports/tables/elliott2011/joint_rules.csv: *kept
      - figures/elliott2011/joint_utilities.png: *kept
      - figures/elliott2011/joint_utilities.svg: *kept
      - figures/elliott2011/joint_utilities.csv: *kept
      - reports/tables/elliott2011/health_states.csv: *kept
      - reports/tables/elliott2011/final_utilities.csv: *kept
      - reports/tables/elliott2011/floor.csv: *kept
      - reports/tables/elliott2011/obstruction_effect.csv: *kept
      - reports/notebooks/01_utilities.ipynb: *kept
      - reports/stages/01_utilities.json: *kept

  02_censoring:
    cmd: prostate-decisions stage 02_censoring
    deps:
      - notebooks/02_censoring.ipynb
      - data/wallis2017/published.csv
      - ${trial_file}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
    params:
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
    outs:
      - reports/tables/wallis2017/table_s2_censoring.csv: *kept
      - reports/tables/wallis2017/censoring_moments.csv: *kept
      - figures/wallis2017/figure_s2_censoring.png: *kept
      - figures/wallis2017/figure_s2_censoring.svg: *kept
      - figures/wallis2017/figure_s2_censoring.csv: *kept
      - reports/notebooks/02_censoring.ipynb: *kept
      - reports/stages/02_censoring.json: *kept

  03_calibration:
    cmd: prostate-decisions stage 03_calibration
    deps:
      - notebooks/03_calibration.ipynb
      - data/wallis2017/parameters.csv
      - data/wallis2017/published.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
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
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
    outs:
      - reports/tables/wallis2017/calibration_grid.csv: *kept
      - figures/wallis2017/figure_s3_goodness_of_fit.png: *kept
      - figures/wallis2017/figure_s3_goodness_of_fit.svg: *kept
      - figures/wallis2017/figure_s3_goodness_of_fit.csv: *kept
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv: *kept
      - figures/wallis2017/observed_and_modelled.png: *kept
      - figures/wallis2017/observed_and_modelled.svg: *kept
      - figures/wallis2017/observed_and_modelled.csv: *kept
      - figures/wallis2017/identification.png: *kept
      - figures/wallis2017/identification.svg: *kept
      - figures/wallis2017/identification.csv: *kept
      - reports/notebooks/03_calibration.ipynb: *kept
      - reports/stages/03_calibration.json: *kept

  04_simulation_2d:
    cmd: prostate-decisions stage 04_simulation_2d
    deps:
      - notebooks/04_simulation_2d.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/wallis2017/published.csv
      - ${radiotherapy_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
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
    outs:
      - figures/wallis2017/figure_s1_model.png: *kept
      - figures/wallis2017/figure_s1_model.svg: *kept
      - figures/wallis2017/figure_s1_model.csv: *kept
      - reports/tables/wallis2017/table_s1_stand_ins.csv: *kept
      - reports/tables/wallis2017/table_s4_distributions.csv: *kept
      - reports/tables/wallis2017/life_expectancy.csv: *kept
      - figures/wallis2017/incremental_benefit.png: *kept
      - figures/wallis2017/incremental_benefit.svg: *kept
      - figures/wallis2017/incremental_benefit.csv: *kept
      - reports/tables/wallis2017/stability.csv: *kept
      - figures/wallis2017/stability_by_men.png: *kept
      - figures/wallis2017/stability_by_men.svg: *kept
      - figures/wallis2017/stability_by_men.csv: *kept
      - reports/notebooks/04_simulation_2d.ipynb: *kept
      - reports/stages/04_simulation_2d.json: *kept

  05_validation:
    cmd: prostate-decisions stage 05_validation
    deps:
      - notebooks/05_validation.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/wallis2017/published.csv
      - data/wallis2017/validation_trials.csv
      - ${radiotherapy_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
    params:
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
    outs:
      - reports/tables/wallis2017/table_s5_validation.csv: *kept
      - figures/wallis2017/five_year_recurrence.png: *kept
      - figures/wallis2017/five_year_recurrence.svg: *kept
      - figures/wallis2017/five_year_recurrence.csv: *kept
      - reports/notebooks/05_validation.ipynb: *kept
      - reports/stages/05_validation.json: *kept

  06_surveillance_model:
    cmd: prostate-decisions stage 06_surveillance_model
    deps:
      - notebooks/06_surveillance_model.ipynb
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - data/liu2012/assumptions.csv
      - data/liu2012/back_calculation.csv
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/surveillance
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
    outs:
      - figures/liu2012/figure_1a_decision.png: *kept
      - figures/liu2012/figure_1a_decision.svg: *kept
      - figures/liu2012/figure_1a_decision.csv: *kept
      - figures/liu2012/figure_1b_surgery.png: *kept
      - figures/liu2012/figure_1b_surgery.svg: *kept
      - figures/liu2012/figure_1b_surgery.csv: *kept
      - figures/liu2012/figure_1c_surveillance.png: *kept
      - figures/liu2012/figure_1c_surveillance.svg: *kept
      - figures/liu2012/figure_1c_surveillance.csv: *kept
      - reports/tables/liu2012/table_1_assumptions.csv: *kept
      - reports/tables/liu2012/table_2_parameters.csv: *kept
      - reports/tables/liu2012/health_factors.csv: *kept
      - reports/tables/liu2012/base_case.csv: *kept
      - figures/liu2012/curves.png: *kept
      - figures/liu2012/curves.svg: *kept
      - figures/liu2012/curves.csv: *kept
      - reports/tables/liu2012/exact_and_simulated.csv: *kept
      - reports/tables/liu2012/outcomes_by_age.csv: *kept
      - figures/liu2012/where_each_wins.png: *kept
      - figures/liu2012/where_each_wins.svg: *kept
      - figures/liu2012/where_each_wins.csv: *kept
      - reports/tables/liu2012/back_calculation.csv: *kept
      - reports/notebooks/06_surveillance_model.ipynb: *kept
      - reports/stages/06_surveillance_model.json: *kept

  07_surveillance_sensitivity:
    cmd: prostate-decisions stage 07_surveillance_sensitivity
    deps:
      - notebooks/07_surveillance_sensitivity.ipynb
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/surveillance
    params:
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
    outs:
      - figures/liu2012/figure_2a_tornado_age_50.png: *kept
      - figures/liu2012/figure_2a_tornado_age_50.svg: *kept
      - figures/liu2012/figure_2a_tornado_age_50.csv: *kept
      - figures/liu2012/figure_2b_tornado_age_65.png: *kept
      - figures/liu2012/figure_2b_tornado_age_65.svg: *kept
      - figures/liu2012/figure_2b_tornado_age_65.csv: *kept
      - figures/liu2012/figure_2c_tornado_age_75.png: *kept
      - figures/liu2012/figure_2c_tornado_age_75.svg: *kept
      - figures/liu2012/figure_2c_tornado_age_75.csv: *kept
      - figures/liu2012/figure_3_utilities.png: *kept
      - figures/liu2012/figure_3_utilities.svg: *kept
      - figures/liu2012/figure_3_utilities.csv: *kept
      - reports/notebooks/07_surveillance_sensitivity.ipynb: *kept
      - reports/stages/07_surveillance_sensitivity.json: *kept

  08_surveillance_probabilistic:
    cmd: prostate-decisions stage 08_surveillance_probabilistic
    deps:
      - notebooks/08_surveillance_probabilistic.ipynb
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/surveillance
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
    outs:
      - figures/liu2012/surveillance_wins.png: *kept
      - figures/liu2012/surveillance_wins.svg: *kept
      - figures/liu2012/surveillance_wins.csv: *kept
      - reports/tables/liu2012/threshold_ages.csv: *kept
      - reports/tables/liu2012/intervals.csv: *kept
      - reports/tables/liu2012/simulation_noise.csv: *kept
      - reports/notebooks/08_surveillance_probabilistic.ipynb: *kept
      - reports/stages/08_surveillance_probabilistic.json: *kept

  09_surveillance_validation:
    cmd: prostate-decisions stage 09_surveillance_validation
    deps:
      - notebooks/09_surveillance_validation.ipynb
      - data/liu2012/parameters.csv
      - data/liu2012/published.csv
      - data/liu2012/validation_studies.csv
      - data/liu2012/pivot_intervals.csv
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/surveillance
    params:
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
    outs:
      - reports/tables/liu2012/validation.csv: *kept
      - figures/liu2012/validation.png: *kept
      - figures/liu2012/validation.svg: *kept
      - figures/liu2012/validation.csv: *kept
      - reports/notebooks/09_surveillance_validation.ipynb: *kept
      - reports/stages/09_surveillance_validation.json: *kept

  10_later_trials:
    cmd: prostate-decisions stage 10_later_trials
    deps:
      - notebooks/10_later_trials.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/liu2012/parameters.csv
      - data/extensions/later_trials.csv
      - data/extensions/populations.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
      - ${source}/surveillance
    params:
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
    outs:
      - reports/tables/extensions/later_trials.csv: *kept
      - figures/extensions/later_trials_surveillance.png: *kept
      - figures/extensions/later_trials_surveillance.svg: *kept
      - figures/extensions/later_trials_surveillance.csv: *kept
      - figures/extensions/later_trials_radiotherapy.png: *kept
      - figures/extensions/later_trials_radiotherapy.svg: *kept
      - figures/extensions/later_trials_radiotherapy.csv: *kept
      - reports/tables/extensions/later_trials_summary.csv: *kept
      - reports/tables/extensions/populations.csv: *kept
      - reports/notebooks/10_later_trials.ipynb: *kept
      - reports/stages/10_later_trials.json: *kept

  11_assumptions:
    cmd: prostate-decisions stage 11_assumptions
    deps:
      - notebooks/11_assumptions.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/liu2012/parameters.csv
      - data/life_tables
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
      - ${source}/surveillance
    params:
      - trial_file
      - trial_sheet
      - adjuvant_arm
      - salvage_arm
      - calibration_years
      - calibration_multipliers
      - calibration_best_share
      - calibration_overrides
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
    outs:
      - figures/extensions/assumptions_radiotherapy.png: *kept
      - figures/extensions/assumptions_radiotherapy.svg: *kept
      - figures/extensions/assumptions_radiotherapy.csv: *kept
      - figures/extensions/assumptions_surveillance.png: *kept
      - figures/extensions/assumptions_surveillance.svg: *kept
      - figures/extensions/assumptions_surveillance.csv: *kept
      - reports/notebooks/11_assumptions.ipynb: *kept
      - reports/stages/11_assumptions.json: *kept

  12_gap_search:
    cmd: prostate-decisions stage 12_gap_search
    deps:
      - notebooks/12_gap_search.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/wallis2017/published.csv
      - ${trial_file}
      - ${radiotherapy_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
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
    outs:
      - reports/tables/extensions/gap_search.csv: *kept
      - reports/tables/extensions/gap_single_slips.csv: *kept
      - reports/notebooks/12_gap_search.ipynb: *kept
      - reports/stages/12_gap_search.json: *kept

  13_utilities_across_papers:
    cmd: prostate-decisions stage 13_utilities_across_papers
    deps:
      - notebooks/13_utilities_across_papers.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/liu2012/parameters.csv
      - data/lorent2019/parameters.csv
      - data/elliott2011/parameters.csv
      - data/extensions/elliott_qalys.csv
      - reports/tables/elliott2011/final_utilities.csv
      - ${utilities_file}
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
      - ${source}/surveillance
    params:
      - lorent_overrides
      - elliott_overrides
      - utilities_file
      - utilities_sheet
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
    outs:
      - reports/tables/extensions/utilities_across_papers.csv: *kept
      - reports/tables/extensions/decisions_by_rule.csv: *kept
      - reports/tables/extensions/elliott_utilities.csv: *kept
      - reports/notebooks/13_utilities_across_papers.ipynb: *kept
      - reports/stages/13_utilities_across_papers.json: *kept

  14_preferences:
    cmd: prostate-decisions stage 14_preferences
    deps:
      - notebooks/14_preferences.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/liu2012/parameters.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
      - ${source}/surveillance
    params:
      - radiotherapy_life_table
      - radiotherapy_life_table_year
      - radiotherapy_life_table_sheet
      - radiotherapy_overrides
      - radiotherapy_distributions
      - surveillance_life_table
      - surveillance_life_table_year
      - surveillance_life_table_sheet
      - reading
      - surveillance_overrides
      - surveillance_ranges
      - surveillance_distributions
    outs:
      - reports/tables/extensions/break_even_surveillance.csv: *kept
      - figures/extensions/map_surveillance.png: *kept
      - figures/extensions/map_surveillance.svg: *kept
      - figures/extensions/map_surveillance.csv: *kept
      - reports/tables/extensions/break_even_radiotherapy.csv: *kept
      - figures/extensions/map_radiotherapy.png: *kept
      - figures/extensions/map_radiotherapy.svg: *kept
      - figures/extensions/map_radiotherapy.csv: *kept
      - reports/notebooks/14_preferences.ipynb: *kept
      - reports/stages/14_preferences.json: *kept

  15_value_of_information:
    cmd: prostate-decisions stage 15_value_of_information
    deps:
      - notebooks/15_value_of_information.ipynb
      - data/wallis2017/parameters.csv
      - reports/tables/wallis2017/table_s3_calibrated_parameters.csv
      - data/liu2012/parameters.csv
      - ${radiotherapy_life_table}
      - ${surveillance_life_table}
      - ${source}/methods
      - ${source}/inputs
      - ${source}/compendium
      - ${source}/pipeline/execute.py
      - ${source}/radiotherapy
      - ${source}/surveillance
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
      - information_draws
    outs:
      - reports/tables/extensions/value_of_information.csv: *kept
      - figures/extensions/information_ranked.png: *kept
      - figures/extensions/information_ranked.svg: *kept
      - figures/extensions/information_ranked.csv: *kept
      - reports/tables/extensions/information_checks.csv: *kept
      - reports/tables/extensions/radiotherapy_inputs.csv: *kept
      - reports/tables/extensions/radiotherapy_outputs.csv: *kept
      - reports/tables/extensions/surveillance_inputs.csv: *kept
      - reports/tables/extensions/surveillance_outputs.csv: *kept
      - reports/notebooks/15_value_of_information.ipynb: *kept
      - reports/stages/15_value_of_information.json: *kept

  claims:
    cmd: prostate-decisions stage claims
    deps:
      - reports/stages
      - data
      - ${source}/compendium
      - ${source}/report
    params:
      - params.yaml:
    outs:
      - reports/claims.csv: *kept

  report:
    cmd: prostate-decisions stage report
    deps:
      - data
      - figures
      - reports/claims.csv
      - reports/notebooks
      - reports/stages
      - reports/tables
      - ${source}/compendium
      - ${source}/report
    params:
      - params.yaml:
    outs:
      - reports/index.html: *kept
      - reports/pages: *kept
      - reports/supplement.pdf: *kept
      - reports/tables.xlsx: *kept
