"""The film of a result, unrolled, and the axes of the two walls."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fsi.coupling.around.problem import StateAround
from fsi.numerics.arrays import Array
from fsi.numerics.fourier import Series, evenly_around
from fsi.solid.revolved import SideLoads

_FEWEST_ANGLES = 72


@dataclass(frozen=True, eq=False)
class Around:
    """θ counts from the side force or the offset, in the direction of a positive speed.

    A piston that turns and is not round is shown at the moment when its own θ = 0 passes the cylinder's.
    """

    z_mm: Array
    angle_deg: Array
    pressure_MPa: Array
    gap_um: Array
    """Both with a row for each height, and a column for each angle."""
    piston_axis_um: Array
    bore_axis_um: Array
    """The centre of each wall at each height, towards θ = 0 and θ = 90°, with the cylinder's support at rest."""
    harmonics: int
    """The highest that was solved for."""
    side_loads: SideLoads = field(repr=False)


class Unrolled:
    """The states of a point's frames, laid over each other on the grid's points. Fields are (5, cells, angles)."""

    def __init__(self, states: Sequence[StateAround]) -> None:
        problems = [state.problem for state in states]
        self.centred, self.grid, fluid = problems[0].centred, problems[0].grid, problems[0].fluid
        self._is_held = problems[0].frame.offsets_mm is not None
        self.series = series = Series(max(problem.series.highest for problem in problems))
        count = _FEWEST_ANGLES * (1 + series.highest // 9)  # eight or more in the shortest wave
        self.angles = evenly_around(count)

        def summed(coefficients: Sequence[Array]) -> Array:
            pairs = zip(problems, coefficients, strict=True)
            return np.asarray(np.sum([series.taken_from(p.series, part) for p, part in pairs], axis=0))

        self.loads = summed([state.extra_loads for state in states])
        bore_nodes = summed([state.bore_change for state in states])
        self._piston_nodes = bore_nodes - summed([state.change for state in states])
        self.piston_change, self.bore_change = (
            self.grid.field(self._piston_nodes),
            self.grid.field(bore_nodes),
        )
        # With each wall's form at rest, as series.
        self._piston = self.piston_change + summed([p.series.coefficients(p.forms[0]) for p in problems])
        self._bore = self.bore_change + summed([p.series.coefficients(p.forms[1]) for p in problems])
        self.gap = self.centred.film.gap + (self._bore - self._piston) @ series.at(self.angles)
        share = problems[0].space.centred_share
        departure = summed([state.problem.series.coefficients(state.film.share - share) for state in states])
        self.pressure = fluid.at(share + departure @ series.at(self.angles)).pressure

    @property
    def eccentricity(self) -> float:
        gap = self._bore - self._piston
        return float((np.hypot(gap[..., 1], gap[..., 2]) / self.gap.mean(axis=2)).max())

    def place_of_least(self, values: Array) -> tuple[float, float]:
        """The height and the angle."""
        point, angle = divmod(int(values.argmin()), len(self.angles))
        return float(self.grid.z.flat[point]), float(self.angles[angle])

    def shown(self) -> Around:
        def along(values: Array) -> Array:
            return np.column_stack([self.grid.profile(values[..., [i]]) for i in range(values.shape[2])])

        return Around(
            self.grid.profile(self.grid.z),
            np.degrees(self.angles),
            along(self.pressure),
            1e3 * along(self.gap),
            1e3 * along(self._piston[..., 1:3]),
            1e3 * along(self._bore[..., 1:3]),
            self.series.highest,
            SideLoads(
                self.grid.nodes, self.series, self.loads, self._piston_nodes[[0, -1], 1:3], self._is_held
            ),
        )
