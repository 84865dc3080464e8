"""Names for the array types in signatures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]


Draws = Mapping[str, Floats]  # each parameter's value in each draw
