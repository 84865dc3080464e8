# What a rerun may change. Paths are relative to this file, and a key that is left out keeps its default.
# Parameter names, units and sources are in data/<paper>/parameters.csv; docs/inputs.md has examples and limits.
format_version: 1
seed: 1

# Utilities (lorent2019, elliott2011)
lorent_overrides: {}       # name: value, such as {u_base: 0.85}
elliott_overrides: {}
utilities_file: data/elliott2011/utilities.csv   # measured single and joint utilities
utilities_sheet: null

# The trial that the radiotherapy model is calibrated to (wallis2017)
trial_file: data/wallis2017/trial.csv            # columns arm, time, survival, at_risk
trial_sheet: null
adjuvant_arm: Adjuvant     # the arms' names in that file
salvage_arm: Salvage
calibration_years: 10      # every time point up to this is a target
calibration_men: 1000      # per arm and parameter set
calibration_multipliers: [0.5, 0.75, 1, 1.5, 2]  # assumed: the paper says only "half to double"
calibration_best_share: 0.01
calibration_overrides: {}  # the grid's centre, and the mean age of the trial's men
calibration_method: grid   # or likelihood, which carries its uncertainty into the 2D run: see docs/calibration.md

# Adjuvant against salvage radiotherapy (wallis2017)
radiotherapy_life_table: data/life_tables/canada_males_2007_2009.csv
radiotherapy_life_table_year: null
radiotherapy_life_table_sheet: null
radiotherapy_overrides: {}       # applied after calibration, such as {discount_rate: 0.015}
radiotherapy_distributions: {}   # such as {u_ed: {kind: beta, sd: 0.05}}
radiotherapy_ranges: {}          # for one-way analysis, such as {p_metastasis: [0.004, 0.012]}
simulation_samples: 10000
simulation_men: 10000            # per sample
stability_men: [500, 1000, 2000, 5000]

# Surgery against active surveillance (liu2012)
surveillance_life_table: data/life_tables/us_males_2005.csv
surveillance_life_table_year: null
surveillance_life_table_sheet: null
reading: unweighted              # or as_written, or all_transitions: see docs/surveillance.md
surveillance_overrides: {}
surveillance_ranges: {}          # for the tornado diagrams and the PERT distributions
surveillance_distributions: {}   # for the probabilistic analysis alone
surveillance_men: 200000
psa_draws: 500
psa_solver: exact                # or simulation, with psa_men men per draw as in the paper
psa_men: 10000

# Extensions
information_draws: 5000
evidence: paper                  # or updated: models fitted to the studies since; see docs/calibration.md

# Your own study
scenarios: {}                    # such as {Anxious: {surveillance_overrides: {u_surveillance: 0.9}}}
willingness_to_pay: null         # for a QALY, in the currency of your costs

# Where the work runs. Results do not depend on these.
jobs: null                       # threads; null uses every core
scheduler: null                  # a Dask scheduler's address, such as tcp://127.0.0.1:8786
