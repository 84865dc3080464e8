%YAML 1.1
---
# Only the manifest: no independent check has been made. `python3 run.py` recreates these files.
version: https://codecheck.org.uk/spec/config/1.0/
manifest:
  - file: reports/claims.csv
    comment: Every printed result beside its recomputed value
  - file: reports/conclusions.csv
    comment: Whether each paper's conclusion holds
  - file: reports/tables/lorent2019/six_utilities.csv
    comment: "lorent2019, Utilities before and after an event"
  - file: reports/tables/elliott2011/joint_rules.csv
    comment: "elliott2011, The contest of rules"
  - file: reports/tables/elliott2011/health_states.csv
    comment: "elliott2011, Utilities and probabilities of the 16 states"
  - file: reports/tables/elliott2011/final_utilities.csv
    comment: "elliott2011, Final utilities"
  - file: reports/tables/wallis2017/table_s2_censoring.csv
    comment: "wallis2017, Table S2: censoring implied by the trial"
  - file: figures/wallis2017/figure_s2_censoring.png
    comment: "wallis2017, Figure S2: observed and fitted censoring"
  - file: figures/wallis2017/figure_s3_goodness_of_fit.png
    comment: "wallis2017, Figure S3: goodness of fit"
  - file: reports/tables/wallis2017/table_s3_calibrated_parameters.csv
    comment: "wallis2017, Table S3: calibrated parameters"
  - file: figures/wallis2017/figure_s1_model.png
    comment: "wallis2017, Figure S1: the model"
  - file: reports/tables/wallis2017/table_s1_stand_ins.csv
    comment: "wallis2017, In place of Table S1: our stand-in inputs"
  - file: reports/tables/wallis2017/table_s4_distributions.csv
    comment: "wallis2017, Table S4: distributions"
  - file: reports/tables/wallis2017/life_expectancy.csv
    comment: "wallis2017, Life expectancy in months"
  - file: reports/tables/wallis2017/table_s5_validation.csv
    comment: "wallis2017, Table S5: recurrence at five years (%)"
  - file: figures/liu2012/figure_1a_decision.png
    comment: "liu2012, Figure 1a: the decision"
  - file: figures/liu2012/figure_1b_surgery.png
    comment: "liu2012, Figure 1b: surgery"
  - file: figures/liu2012/figure_1c_surveillance.png
    comment: "liu2012, Figure 1c: surveillance"
  - file: reports/tables/liu2012/table_1_assumptions.csv
    comment: "liu2012, Table 1: assumptions"
  - file: reports/tables/liu2012/table_2_parameters.csv
    comment: "liu2012, Table 2: parameters"
  - file: reports/tables/liu2012/base_case.csv
    comment: "liu2012, The base case under each reading"
  - file: figures/liu2012/figure_2a_tornado_age_50.png
    comment: "liu2012, Figure 2a: one-way sensitivity at age 50"
  - file: figures/liu2012/figure_2b_tornado_age_65.png
    comment: "liu2012, Figure 2b: one-way sensitivity at age 65"
  - file: figures/liu2012/figure_2c_tornado_age_75.png
    comment: "liu2012, Figure 2c: one-way sensitivity at age 75"
  - file: figures/liu2012/figure_3a_utilities_age_50.png
    comment: "liu2012, Figure 3a: the effect of a 0.1 fall in each utility at age 50"
  - file: figures/liu2012/figure_3b_utilities_age_65.png
    comment: "liu2012, Figure 3b: the effect of a 0.1 fall in each utility at age 65"
  - file: figures/liu2012/figure_3c_utilities_age_75.png
    comment: "liu2012, Figure 3c: the effect of a 0.1 fall in each utility at age 75"
  - file: reports/tables/liu2012/threshold_ages.csv
    comment: "liu2012, Ages from which surveillance wins"
  - file: reports/tables/liu2012/validation.csv
    comment: "liu2012, External validation (%)"
  - file: figures/liu2012/validation.png
    comment: "liu2012, Observed and modelled outcomes"
