"""Which keys describe a fluid together, and the fluid table."""

from functools import lru_cache

from fsi.arrays import Array
from fsi.case.schema import Fluid
from fsi.errors import InputError, suggest
from fsi.files.sheet import read_sheet
from fsi.files.source import SourceFile

OILS = ("dehs", "dehs-molinar", "dehs-apparent")
REAL_GASES = {
    "air": "Air",
    "argon": "Argon",
    "carbon-dioxide": "CarbonDioxide",
    "helium": "Helium",
    "hydrogen": "Hydrogen",
    "methane": "Methane",
    "nitrogen": "Nitrogen",
    "oxygen": "Oxygen",
}
"""Our name and CoolProp's."""
FLUID_NAMES = (*OILS, "ideal-gas", *REAL_GASES)


def check_fluid(fluid: Fluid) -> None:
    optional = ("name", "table", "viscosity_Pa_s", "density_kg_m3", "molar_mass_g_mol")
    given = [key for key in optional if getattr(fluid, key) is not None]
    if fluid.name is not None and fluid.name not in FLUID_NAMES:
        raise InputError(f"fluid.name '{fluid.name}' is unknown. {suggest(fluid.name, FLUID_NAMES)}")
    if fluid.name == "ideal-gas":
        if given[:2] != ["name", "viscosity_Pa_s"] or "density_kg_m3" in given:
            raise InputError("'ideal-gas' takes fluid.viscosity_Pa_s (nitrogen: 1.76e-5), and no density.")
        if not isinstance(fluid.viscosity_Pa_s, float) or fluid.viscosity_Pa_s > 2e-4:
            raise InputError("fluid.viscosity_Pa_s of a gas is a number near 2e-5. Check its unit.")
    elif given not in (["name"], ["table"], ["viscosity_Pa_s", "density_kg_m3"]):
        raise InputError(
            "[fluid] needs either name, or table, or both viscosity_Pa_s and density_kg_m3. "
            f"It has: {', '.join(given) or 'none of them'}."
        )
    if fluid.table:
        read_fluid_table(fluid.table)


@lru_cache(maxsize=8)
def read_fluid_table(file: SourceFile) -> tuple[Array, Array, Array]:
    """Pressure above ambient (MPa), viscosity (Pa·s) and density (kg/m³), by rising pressure."""
    sheet = read_sheet(file, "pressure_MPa")
    sheet.column("pressure_MPa", above=-0.2, below=10_000)
    columns = [sheet.column("viscosity_Pa_s", 1e-7, 1e9), sheet.column("density_kg_m3", 0, 25_000)]
    pressure, (viscosity, density) = sheet.ordered_by("pressure_MPa", columns)
    if len(pressure) < 2:
        raise InputError(f"{file} needs rows at two pressures or more.")
    return pressure, viscosity, density
