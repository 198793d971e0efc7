"""What a solve gives."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fsi.case.level import reference_level_mm
from fsi.case.unit import Unit
from fsi.numerics.arrays import Array
from fsi.results.outputs import elastic_lambda
from fsi.text.printable import Printable

if TYPE_CHECKING:
    import pandas

    from fsi.results.unrolled import Around
    from fsi.solid.fields import Field

OF_MOTION = "film_force_N", "friction_torque_N_m", "growth_rate_per_s"
SCALARS = (
    "pressure_MPa",
    "jacket_ratio",
    "model",
    "lambda_per_MPa",
    "fall_rate_um_s",
    "area_zero_mm2",
    "area_mm2",
    "min_gap_um",
    "lambda_error_per_MPa",
    "fall_rate_error_um_s",
    "jacket_coefficient_per_MPa",
    "extrapolated_fraction",
    "mesh_fineness",
    "iterations",
    "area_rigid_mm2",
    "lambda_elastic_per_MPa",
    "lambda_free_per_MPa",
    "jacket_pressure_MPa",
    "reference_level_mm",
    "eccentricity",
    *OF_MOTION,
    "joint_pressure_at_rest_MPa",
    "joint_pressure_MPa",
)


@dataclass(frozen=True, eq=False)
class Profile:
    """Along the gap, from entry to exit. Displacements are radial, positive outwards, and from the case's radii."""

    z_mm: Array
    pressure_MPa: Array
    gap_um: Array
    piston_displacement_um: Array
    cylinder_displacement_um: Array

    def __getitem__(self, key: str) -> Array:
        return self.to_dict()[key]

    def to_dict(self) -> dict[str, Array]:
        return {column.name: getattr(self, column.name) for column in dataclasses.fields(self)}

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self.to_dict())


@dataclass(frozen=True, eq=False, repr=False)
class Result(Printable):
    """A converged operating point. The two errors estimate the mesh's error, not the inputs' uncertainty."""

    unit: Unit
    pressure_MPa: float
    jacket_ratio: float
    model: int
    method: str
    lambda_per_MPa: float
    fall_rate_um_s: float
    area_zero_mm2: float
    area_mm2: float
    min_gap_um: float
    lambda_error_per_MPa: float
    fall_rate_error_um_s: float
    extrapolated_fraction: float
    """The share of the gap beyond the measured points, on the wall where it is larger."""
    mesh_fineness: float
    residuals: tuple[float, ...]
    """The gap's relative mismatch at each iteration on the result's mesh."""
    warnings: list[str]
    profile: Profile
    """Where the film varies around the piston, its means."""
    eccentricity: float = 0.0
    """The largest offset of the walls' centres over the mean gap, at any height."""
    film_force_N: float | None = None
    friction_torque_N_m: float | None = None
    growth_rate_per_s: float | None = None
    """Of a sideways disturbance. These three are None unless a `motion` key is set."""
    around: "Around | None" = None
    """None if the unit is round and has no `motion` key."""
    joint_pressure_at_rest_MPa: float | None = None
    joint_pressure_MPa: float | None = None
    """The least along a shrink fit's joint. Both are None without an interference."""
    jacket_pressure_MPa: float = field(kw_only=True)
    _wall_loads: tuple[Array, Array] = field(kw_only=True)
    _rigid_growth: Callable[[], float] = field(kw_only=True)
    _free_lambda: Callable[[], float | None] = field(kw_only=True)

    @property
    def iterations(self) -> int:
        return len(self.residuals)

    @cached_property
    def reference_level_mm(self) -> float:
        """The height, in the outlines' coordinates, at which the pressure is the load over the area."""
        return reference_level_mm(self.unit)

    @cached_property
    def area_rigid_mm2(self) -> float:
        """Of the undeformed unit, with this fluid at this pressure. Form errors make it differ from A0."""
        return self.area_zero_mm2 + self._rigid_growth_mm2

    @cached_property
    def lambda_elastic_per_MPa(self) -> float:
        """(A / area_rigid_mm2 − 1)/P: the distortion alone."""
        return float(
            elastic_lambda(self.lambda_per_MPa, self.area_zero_mm2, self._rigid_growth_mm2, self.pressure_MPa)
        )

    @cached_property
    def lambda_free_per_MPa(self) -> float | None:
        """λ at this pressure with no jacket pressure. None if the free unit has no solution."""
        return self._free_lambda() if self.jacket_ratio else self.lambda_per_MPa

    @cached_property
    def _rigid_growth_mm2(self) -> float:
        return self._rigid_growth()

    @cached_property
    def jacket_coefficient_per_MPa(self) -> float | None:
        """n_j in A = A0 (1 + λ_free P − n_j Pj). None without a jacket pressure, or a free solution."""
        free = self.lambda_free_per_MPa if self.jacket_ratio else None
        return None if free is None else (free - self.lambda_per_MPa) / self.jacket_ratio

    def to_dict(self) -> dict[str, Any]:
        """As in the JSON of `fsi solve`."""
        return {
            **{key: getattr(self, key) for key in SCALARS},
            "method": self.method,
            "warnings": list(self.warnings),
            "residuals": list(self.residuals),
            "profile": {key: values.tolist() for key, values in self.profile.to_dict().items()},
        }

    @cached_property
    def fields(self) -> "list[Field]":
        """Displacements and stresses of the piston, the cylinder and any sleeve."""
        from fsi.solid.fields import fields_of

        unit = self.unit.replace({"mesh.fineness": self.mesh_fineness})
        return fields_of(unit, *self._wall_loads, self.pressure_MPa, self.jacket_ratio * self.pressure_MPa)

    @cached_property
    def fields_at_rest(self) -> "list[Field]":
        """The same with no pressure: under the clamp, the shrink fit and the temperature alone."""
        from fsi.solid.fields import fields_at_rest

        return fields_at_rest(self.unit.replace({"mesh.fineness": self.mesh_fineness}))


def holds_jacket_pressure(results: Sequence[Result]) -> bool:
    """Whether a series shares its jacket pressure, and not its jacket ratio."""
    return len({r.jacket_pressure_MPa for r in results}) == 1 < len({r.jacket_ratio for r in results})
