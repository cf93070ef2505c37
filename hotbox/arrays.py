"""Short names for the array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def split(values: Complexes) -> Floats:
    """The real parts, then the imaginary parts: complex equations as real ones."""
    return np.concatenate([values.real, values.imag])
