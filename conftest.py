"""Settings for the tests and for nbval, which runs the notebooks where they lie."""

import os
import tempfile

import pytest
from hypothesis import settings

from prostate_decisions.notebook.stages import OUTPUT_VARIABLE

_OUTPUT = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ[OUTPUT_VARIABLE] = _OUTPUT.name
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under pytest-xdist, one worker takes a whole file or notebook, and one takes all that need the worked example."""
    for item in items:
        shared = "worked_example" in getattr(item, "fixturenames", ())
        item.add_marker(pytest.mark.xdist_group("worked_example" if shared else item.path.stem))


def pytest_unconfigure():
    _OUTPUT.cleanup()
