"""The GUM's law of propagation: u² = Σ_ij c_i u_i r_ij c_j u_j, with the sensitivities c by central differences."""

from typing import Any

import numpy as np

from fsi.case.unit import Unit
from fsi.errors import FsiError
from fsi.model.changes import OUTPUTS
from fsi.model.point import Point
from fsi.numerics.arrays import Array
from fsi.sweeps.many import variations
from fsi.uncertainty.inputs import Difference, Input, central_difference, either_side

SHARES = ("share_lambda", "share_fall_rate", "share_area_zero")
_DISCRETISATION = Input("discretisation", 0.0, 1.0, "normal")
"""Its sensitivity is the error estimate."""
_LARGE_BEND = 0.1
"""Of the combined uncertainty."""
_TIGHT = 0.3
"""An input that can move alone by less than this share of its u is tightly correlated: by over 0.95, in a pair."""
_LEAST_SHARE = 0.05
"""Of u. A smaller step would not stand out from the solver's tolerance."""


class LinearBudget:
    """The linear budget of one operating point. Its arrays have a column for each of the OUTPUTS."""

    def __init__(
        self, unit: Unit, point: Point, inputs: list[Input], correlation: Array, mesh_error: Array
    ) -> None:
        self._inputs, self._differences = inputs, _differences(unit, point, inputs, correlation)
        self._mesh_error = mesh_error
        contributions = np.array(
            [d.slope * entry.u for entry, d in zip(inputs, self._differences, strict=True)]
        )
        of_inputs = np.einsum("io,ij,jo->o", contributions, correlation, contributions).clip(0)
        self._of_correlations = of_inputs - (contributions**2).sum(axis=0)
        self.u: Array = np.sqrt(of_inputs + mesh_error**2)
        self._scatters = unit.scatter

    @property
    def scatter_shares(self) -> list[tuple[Array, float]]:
        """For each `[[scatter]]` of a fitted case: its share of each output's variance, and its degrees of freedom."""
        pairs = zip(self._inputs, self._differences, strict=True)
        slopes = {entry.name: difference.slope for entry, difference in pairs if entry.u}
        found, none = [], np.zeros(len(OUTPUTS))
        for scatter in self._scatters:
            own = np.array([slopes.get(name, none) for name in scatter.inputs]).reshape(-1, len(OUTPUTS))
            variance = np.einsum(
                "io,ij,jo->o", own, np.reshape(scatter.covariance, (len(own), len(own))), own
            )
            found.append((np.clip(list(self._shares(variance).values()), 0, 1), scatter.degrees_of_freedom))
        return found

    @property
    def rows(self) -> list[dict[str, Any]]:
        slopes = [*(difference.slope for difference in self._differences), self._mesh_error]
        return [self._row(*pair) for pair in zip([*self._inputs, _DISCRETISATION], slopes, strict=True)]

    @property
    def combined(self) -> dict[str, float]:
        # Rounded, so that inputs without correlations give 0 and not 1e-17 or −0.
        shares = {
            f"correlation_{name}": round(x, 12) + 0.0
            for name, x in self._shares(self._of_correlations).items()
        }
        return keyed("u_", self.u) | shares

    @property
    def warnings(self) -> list[str]:
        return [warning for difference in self._differences for warning in difference.warnings]

    @property
    def bent_inputs(self) -> list[str]:
        """The inputs in which a result is not linear over their step."""
        pairs = zip(self._inputs, self._differences, strict=True)
        return [entry.name for entry, d in pairs if (np.abs(d.bend) > _LARGE_BEND * self.u)[self.u > 0].any()]

    def _row(self, entry: Input, slope: Array) -> dict[str, Any]:
        head = {"input": entry.name, "value": entry.value, "u": entry.u, "distribution": entry.distribution}
        contribution = np.abs(slope * entry.u)
        return head | keyed("sensitivity_", slope) | keyed("u_", contribution) | self._shares(contribution**2)

    def _shares(self, variance: Array) -> dict[str, float]:
        return dict(zip(SHARES, (variance / np.where(self.u > 0, self.u**2, np.inf)).tolist(), strict=True))


def _differences(unit: Unit, point: Point, inputs: list[Input], correlation: Array) -> list[Difference]:
    """The central difference for each input."""
    shares = _step_shares(correlation)
    steps = {
        entry.name: max(share * entry.u, _least_step(entry))
        for entry, share in zip(inputs, shares, strict=True)
    }
    changes = either_side({entry.name: entry.value for entry in inputs}, steps)
    nominal, *sides = variations(unit, point, [{}, *changes])
    if isinstance(nominal, FsiError):
        raise nominal
    return [
        central_difference(nominal, above, below, entry.name, entry.value, steps[entry.name])
        for entry, above, below in zip(inputs, sides[::2], sides[1::2], strict=True)
    ]


def _step_shares(correlation: Array) -> list[float]:
    """Each input's step, in its standard uncertainty. It is 1, unless the other inputs all but decide the input.

    Large contributions then cancel, as in a fitted case, and the bend of a result over ±u would spoil that. So such an
    input steps only as far as it can move alone: by its standard deviation given all the others, 1/√(R⁻¹)ᵢᵢ.
    """
    alone = np.linalg.inv(correlation + _LEAST_SHARE**2 * np.eye(len(correlation))).diagonal() ** -0.5
    return [share if share < _TIGHT else 1.0 for share in alone.tolist()]


def _least_step(entry: Input) -> float:
    """The smallest step that stands out from the solver's tolerance. An exact input has a sensitivity too."""
    share = 1e-8 if entry.name.endswith(".radius_mm") else 1e-4  # a radius acts through the gap, 1e-4 of it
    return share * abs(entry.value) or (0.0 if entry.u else 1e-3)


def keyed(prefix: str, values: Array) -> dict[str, float]:
    """The values of the OUTPUTS under their names, with a prefix."""
    return {prefix + name: float(value) for name, value in zip(OUTPUTS, values, strict=True)}
