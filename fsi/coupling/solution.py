"""What every iteration gives: a state on each of two nested meshes."""

from dataclasses import dataclass

from fsi.coupling.path import End, Path
from fsi.model.problem import State
from fsi.numerics.arrays import Indices


@dataclass(frozen=True, eq=False)
class Solution:
    """One operating point, or many, solved on the result's mesh and on the coarser one that estimates its error."""

    coarse: State
    """For a Monte Carlo draw, which has no error estimate, this is the fine state."""
    fine: State
    fineness: float
    """The fineness of the fine mesh. It exceeds the case's where that closed the gap."""
    iterations: int | Indices
    path: Path
    """The path from rest on the coarse mesh: the point's own, or that of its batch's anchor."""
    fold_ahead: End | None = None
    """A fold that lies just above the pressure."""

    @property
    def level(self) -> int:
        return self.fine.problem.model.level
