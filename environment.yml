# conda env create -f environment.yml, or the same with micromamba.
name: prostate-decisions
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
