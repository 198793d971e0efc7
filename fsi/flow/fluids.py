"""Viscosity (Pa·s) and density (kg/m³) against pressure above ambient (MPa)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial.polynomial import polyval

from fsi.arrays import Array
from fsi.case.fluid import REAL_GASES, read_fluid_table
from fsi.case.schema import Fluid, Property
from fsi.errors import InputError
from fsi.files.source import SourceFile
from fsi.flow.gases import NITROGEN_G_MOL, ideal_gas, real_gas

Properties = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True)
class FluidLaw:
    fluid: Fluid
    unscaled: Properties
    is_gas: bool = False
    pressures_MPa: tuple[float, float] = (0, math.inf)
    temperatures_C: tuple[float, float] = (-math.inf, math.inf)

    def properties(self, p: Array) -> tuple[Array, Array]:
        """Viscosity and density, with the case's factors applied."""
        with np.errstate(all="ignore"):
            viscosity, density = self.unscaled(p)
            if (exponent := self.fluid.viscosity_pressure_exponent) != 1:
                at_ambient = self.unscaled(np.zeros(1))[0]
                viscosity = at_ambient * (viscosity / at_ambient) ** exponent
            valid = (
                (viscosity > 0)
                & ((density > 0) | (self.is_gas & (p == 0)))
                & np.isfinite(viscosity + density)
            )
        if not valid.all():
            raise InputError(
                f"The fluid has no positive, finite viscosity and density at {p[~valid].min():g} MPa."
            )
        return viscosity * self.fluid.viscosity_factor, density * self.fluid.density_factor

    def viscosity_at(self, pressure_MPa: float) -> float:
        return float(self.properties(np.array([pressure_MPa], dtype=float))[0][0])

    @property
    def exits_to_vacuum(self) -> bool:
        return self.is_gas and self.fluid.ambient_pressure_kPa == 0

    def range_warnings(self, pressure_MPa: float) -> list[str]:
        name = (
            f"The fluid law '{self.fluid.name}'" if self.fluid.name else f"The fluid table {self.fluid.table}"
        )
        (low, high), (cold, hot), t = self.pressures_MPa, self.temperatures_C, self.fluid.temperature_C
        found = []
        if pressure_MPa > high * (1 + 1e-9) or low > 0.11:
            used = f"0 to {pressure_MPa:g} MPa"
            found.append(f"{name} is used outside its range: it covers {low:g} to {high:g} MPa, not {used}.")
        if not cold <= t <= hot:
            covered = f"{cold:g} to {hot:g} °C" if cold < hot else f"{cold:g} °C only"
            found.append(f"{name} is used outside its range: it covers {covered}, not {t:g} °C.")
        return found


def fluid_law(fluid: Fluid) -> FluidLaw:
    t, ambient_MPa = fluid.temperature_C, fluid.ambient_pressure_kPa / 1e3
    if fluid.table:
        pressure, _, density = read_fluid_table(fluid.table)
        is_gas = bool(density[0] < 100 and pressure[0] < 1)
        return FluidLaw(fluid, _tabulated(fluid.table), is_gas, (pressure[0], pressure[-1]))
    match fluid.name:
        case "dehs":
            return FluidLaw(fluid, partial(_dehs, t), False, (0, 1000), (0, 99))
        case "dehs-molinar":
            return FluidLaw(fluid, _dehs_molinar, False, (0, 1000), (20, 20))
        case "dehs-apparent":
            return FluidLaw(fluid, _dehs_apparent, False, (0, 200), (20, 20))
        case "ideal-gas":
            assert isinstance(fluid.viscosity_Pa_s, float)
            molar_mass = fluid.molar_mass_g_mol or NITROGEN_G_MOL
            return FluidLaw(fluid, partial(ideal_gas, fluid.viscosity_Pa_s, molar_mass, t, ambient_MPa), True)
        case str(name):
            properties, highest_MPa = real_gas(REAL_GASES[name], t, ambient_MPa)
            return FluidLaw(fluid, properties, True, (0, highest_MPa))

    def given(p: Array) -> tuple[Array, Array]:
        return _evaluate("viscosity_Pa_s", fluid.viscosity_Pa_s, p), _evaluate(
            "density_kg_m3", fluid.density_kg_m3, p
        )

    return FluidLaw(fluid, given, is_gas=bool(given(np.zeros(1))[1][0] < 100))


def _dehs_density(p: Array) -> Array:
    """Dowson and Higginson's form, with the thesis's coefficients (equation 1.57)."""
    return 912.67 * (540 + 1.35 * p) / (540 + p)


def _dehs(t: float, p: Array) -> tuple[Array, Array]:
    """Thesis equations 1.54 to 1.56. Below 0 °C the pressure coefficient keeps its value at 0 °C."""
    alpha = 0.020221 * 10 ** (-0.005171 * max(t, 0) ** 0.860247)
    at_ambient = 0.60474e-3 * math.exp(0.448e9 / (t + 273.15) ** 3.284)
    return at_ambient * np.exp(math.log(10) * alpha * p**0.8), _dehs_density(p)


def _dehs_molinar(p: Array) -> tuple[Array, Array]:
    """G. F. Molinar's laws for EUROMET project 463 (thesis equations 1.49 to 1.52)."""
    viscous = [469.968, -4.93208, 0.0213348, -4.8768e-5, 6.25155e-8, -4.28033e-11, 1.2575e-14]
    dense_low = [912.6657, 0.752097, -1.64485e-3, 1.45625e-6]
    dense_high = [915.61, 0.505727, -0.661573e-3, 0.584283e-6, -0.204436e-9]
    return (
        np.where(p <= 500, 0.021554 * (1 + 1.90036e-3 * p) ** 8.8101, polyval(p, viscous)),
        np.where(p <= 500, polyval(p, dense_low), polyval(p, dense_high)),
    )


def _dehs_apparent(p: Array) -> tuple[Array, Array]:
    """Thesis equation 5.11, fitted to LNE's own fall rates."""
    return 0.018 * 10 ** (0.0157 * p**0.8), _dehs_density(p)


@lru_cache(maxsize=8)
def _tabulated(file: SourceFile) -> Properties:
    """Monotone cubics through density and the logarithm of viscosity, continued as straight lines."""
    from scipy.interpolate import PchipInterpolator

    pressure, viscosity, density = read_fluid_table(file)
    curve = PchipInterpolator(pressure, [np.log(viscosity), density], axis=1)

    def properties(p: Array) -> tuple[Array, Array]:
        inside = p.clip(pressure[0], pressure[-1])
        log_viscosity, density = curve(inside) + curve(inside, 1) * (p - inside)
        return np.exp(log_viscosity), density.clip(0)

    return properties


def _evaluate(key: str, given: Property | None, p: Array) -> Array:
    if not callable(given):
        return np.full(p.shape, given, dtype=float)
    try:
        try:
            values = given(p.copy())
        except (TypeError, ValueError):  # written for one number at a time
            values = np.vectorize(given, otypes=[float])(p)
        return np.broadcast_to(np.asarray(values, dtype=float), p.shape)
    except Exception as error:  # the user's code
        raise InputError(f"The function given as fluid.{key} failed: {error!r}.") from error
