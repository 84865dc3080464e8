# conda env create -f environment.yml. Untested under conda: a test checks only that this installs the lock.
name: prostate-decisions
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
