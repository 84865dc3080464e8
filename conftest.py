"""Settings for the tests and for nbval, which runs the notebooks where they lie."""

import os
import tempfile

from hypothesis import settings

from prostate_decisions.notebook.stages import OUTPUT_VARIABLE

_OUTPUT = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ[OUTPUT_VARIABLE] = _OUTPUT.name
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_unconfigure():
    _OUTPUT.cleanup()
