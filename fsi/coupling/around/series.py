"""The series that a frame is solved with, from the shortest up."""

import math

from fsi.case.motion import Frame
from fsi.numerics.fourier import Series

_MULTIPLES = 1, 2, 3, 4, 6, 8, 12, 16
"""Of the walls' highest harmonic, or of 2: the series that are tried in turn."""
_MOST_HARMONICS = 48


def series_to_try(frame: Frame, needs_all: bool) -> list[Series]:
    """Lobes alone make only their own multiples. A round, centred piston needs m = 1 for its stability alone."""
    if not (frame.harmonics or frame.is_loaded):
        return [Series(1)]
    step, base = 1 if needs_all else math.gcd(*frame.harmonics), max(frame.harmonics | {2})
    return [Series(base * times, step) for times in _MULTIPLES if base * times <= _MOST_HARMONICS * step]
