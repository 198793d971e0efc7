"""The head: the difference of pressure that a column of the fluid makes between two levels."""

from fsi.lab.bench.fluid import fluid_density_kg_m3
from fsi.lab.bench.pressure_equation import Load
from fsi.lab.bench.setup import Setup
from fsi.lab.gum.uncertain import Uncertain, uncertain

_SHORT_HEAD_MM = 1000
"""Over this height, the change of nitrogen's density moves the pressure by 7e-9 of itself."""


def head_MPa(setup: Setup, head_mm: Uncertain, load: Load, pressure_MPa: Uncertain) -> Uncertain:
    """The rise of pressure from a balance at `pressure_MPa` down to a level `head_mm` lower."""
    if not (head_mm.x or head_mm.u):
        return uncertain(0)
    if abs(head_mm.x) > _SHORT_HEAD_MM:
        return tall_head_MPa(setup, head_mm, load, pressure_MPa)
    return _uniform_head_MPa(setup, head_mm, load, pressure_MPa)


def tall_head_MPa(setup: Setup, head_mm: Uncertain, load: Load, pressure_MPa: Uncertain) -> Uncertain:
    """The head of a column whose density changes along it. The density is taken at its middle."""
    density = fluid_density_kg_m3(setup, load.surroundings, load.temperature_C, pressure_MPa)
    middle = pressure_MPa + 1e-9 * density.x * setup.get("gravity_m_s2").x * head_mm.x / 2
    return _uniform_head_MPa(setup, head_mm, load, middle)


def _uniform_head_MPa(setup: Setup, head_mm: Uncertain, load: Load, pressure_MPa: Uncertain) -> Uncertain:
    """(ρ_fluid − ρ_air) g h, with the fluid's density at this pressure."""
    density = fluid_density_kg_m3(setup, load.surroundings, load.temperature_C, pressure_MPa)
    return 1e-9 * (density - load.surroundings.air_density_kg_m3) * setup.get("gravity_m_s2") * head_mm
