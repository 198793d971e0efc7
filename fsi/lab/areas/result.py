"""What a cross-float gives."""

from dataclasses import dataclass, field
from typing import Any

from fsi.files.source import PathLike, protecting
from fsi.lab.areas.calibration import save_setup
from fsi.lab.reduction import Reduction


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossFloat(Reduction):
    """`lambda_per_MPa` holds at `jacket_ratio`. A value is None where the fit, sheet or set-up does not give it."""

    area_zero_mm2: float
    u_area_zero_mm2: float
    u_scatter_area_zero_mm2: float
    u_common_area_zero_mm2: float
    U_area_zero_mm2: float

    lambda_per_MPa: float
    u_lambda_per_MPa: float
    u_scatter_lambda_per_MPa: float
    u_common_lambda_per_MPa: float
    U_lambda_per_MPa: float

    lambda_free_per_MPa: float | None = None
    u_lambda_free_per_MPa: float | None = None
    u_scatter_lambda_free_per_MPa: float | None = None
    u_common_lambda_free_per_MPa: float | None = None
    U_lambda_free_per_MPa: float | None = None

    lambda_quadratic_per_MPa2: float | None = None
    u_lambda_quadratic_per_MPa2: float | None = None
    u_scatter_lambda_quadratic_per_MPa2: float | None = None
    u_common_lambda_quadratic_per_MPa2: float | None = None
    U_lambda_quadratic_per_MPa2: float | None = None

    tare_kg: float | None = None
    u_tare_kg: float | None = None
    u_scatter_tare_kg: float | None = None
    u_common_tare_kg: float | None = None
    U_tare_kg: float | None = None

    hysteresis_mm2: float | None = None
    u_hysteresis_mm2: float | None = None
    u_scatter_hysteresis_mm2: float | None = None
    u_common_hysteresis_mm2: float | None = None
    U_hysteresis_mm2: float | None = None

    area_zero_simulated_mm2: float | None = None
    u_area_zero_simulated_mm2: float | None = None
    u_scatter_area_zero_simulated_mm2: float | None = None
    u_common_area_zero_simulated_mm2: float | None = None
    U_area_zero_simulated_mm2: float | None = None

    lambda_simulated_per_MPa: float | None = None
    u_lambda_simulated_per_MPa: float | None = None
    u_scatter_lambda_simulated_per_MPa: float | None = None
    u_common_lambda_simulated_per_MPa: float | None = None
    U_lambda_simulated_per_MPa: float | None = None

    fit: str
    supported_fits: list[str]
    """The simplest first."""
    covariance: list[list[float]]
    """Of `area_zero_mm2` and `lambda_per_MPa`."""
    correlation: float
    chi_squared: float | None
    """None for an unweighted fit."""
    degrees_of_freedom: int
    repeatability: float
    jacket_ratio: float | None
    normalised_error_area_zero: float | None
    normalised_error_lambda: float | None
    """Of the measured against the simulated value."""
    over_range: list[dict[str, float]]
    fits: list[dict[str, Any]]
    series: list[dict[str, Any]]
    readings: list[dict[str, Any]] = field(default_factory=list)
    masses_used: list[dict[str, Any]] = field(default_factory=list)
    unused_keys: list[str]
    """Of the set-up."""
    setup: dict[str, Any] = field(default_factory=dict)
    """The calibrated balance, with the covariance of its constants, as `pressure` and `masses` take it."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"readings": self.readings, "masses_used": self.masses_used}

    def save(self, path: PathLike) -> None:
        """Write `setup` as a TOML file."""
        with protecting(self._sources):
            save_setup(self.setup, path)
