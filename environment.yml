# conda env create -f environment.yml, or the same with mamba or micromamba.
# The ranges are those of pyproject.toml. For the exact versions behind the stored results, use run.py.
name: prostate-decisions
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13 # older ones misread an editable install's path on Windows if it has an accent
  - ipykernel>=6.29,<7.5
  - ipywidgets>=8.1
  - jupyterlab>=4.3
  - matplotlib-base>=3.11
  - numba>=0.62,<0.69
  - numpy>=2
  - pandas>=2.2
  - papermill>=2.6
  - scipy>=1.14
  - seaborn-base>=0.13
  - pip
  - pip:
      - -e . # this package, and its other dependencies
