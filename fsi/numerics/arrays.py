import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Number = float | Array
"""One value, or one for each of many operating points."""
Indices = NDArray[np.intp]
Points = NDArray[np.complex128]
"""r + iz, so that a difference is a vector, and `abs` its length."""
