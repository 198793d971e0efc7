"""Moved to `fsi.lab.gaps.slip`."""

from fsi.lab.gaps.slip import friction_warnings as friction_warnings
from fsi.lab.gaps.slip import kinetic_gaps_um as kinetic_gaps_um
