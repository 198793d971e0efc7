"""What a gas's slip at the walls does to a gap that was worked out for viscous flow."""

from collections.abc import Callable

import numpy as np

from fsi.case.unit import Unit, fluid_law
from fsi.flow.kinetic import flow_coefficient
from fsi.fluids.law import FluidLaw
from fsi.fluids.rarefaction import Rarefaction
from fsi.lab.gum import case_inputs
from fsi.lab.gum.shared_inputs import SharedInputs
from fsi.lab.gum.uncertain import Uncertain
from fsi.numerics.arrays import Array

_NEGLIGIBLE_SHARE = 2e-3
"""Of the gap. No fall rate is read better."""
_NEWTON_STEPS = 6
"""The flow is close to a power of the gap, so these are plenty."""


def kinetic_gaps_um(
    shared: SharedInputs,
    unit: Unit,
    laws: Callable[[Unit], list[FluidLaw]],
    pressures_MPa: list[float],
    viscous_gaps_um: list[Uncertain],
) -> list[Uncertain]:
    """The gaps that leak as much by the kinetic law. Without `fluid.rarefied`, it only warns of the slip."""
    if not fluid_law(unit).is_gas:
        return viscous_gaps_um
    nominal = [gap.x for gap in viscous_gaps_um]

    def solved(changed: Unit) -> Array:
        return np.array(list(map(_same_flow, laws(changed), pressures_MPa, nominal)))

    ratios, powers = solved(unit).T
    if not unit.fluid.rarefied:
        if (excess := 1 / ratios.min() - 1) > _NEGLIGIBLE_SHARE:
            shared.warn(
                f"The gas slips at the walls, so viscous flow makes the rows' gaps up to {excess:.1%} too wide. "
                "Set fluid.rarefied = true to include it."
            )
        return viscous_gaps_um
    keys = [key for key in case_inputs.uncertain_keys(unit) if key.startswith("fluid.")]
    of_fluid = case_inputs.propagate(shared, unit, lambda changed: solved(changed)[:, 0], keys)
    return [
        ratio * gap.x * (gap / gap.x) ** power
        for ratio, gap, power in zip(of_fluid, viscous_gaps_um, powers.tolist(), strict=True)
    ]


def _same_flow(law: FluidLaw, pressure_MPa: float, viscous_um: float) -> tuple[float, float]:
    """The ratio h/g and the slope d ln h / d ln g, for the uniform gap h that has the flow of the viscous gap g.

    That is h² ∫ G(δ(h)) dp = g² ∫ δ(g)/6 dp.
    """
    nodes, weights = np.polynomial.legendre.leggauss(32)
    root = (1 + nodes) / 2  # of p/P, to the power 1/3: it tames G's logarithm in vacuum
    weights = weights * root**2
    viscosity, density = law.properties(pressure_MPa * root**3)
    delta = Rarefaction.of(law).delta(density / viscosity, viscous_um / 1e3)
    ratio = 1.0
    for _ in range(_NEWTON_STEPS):
        coefficient, slope = flow_coefficient(ratio * delta)
        power = 2 + float(np.average(slope, weights=weights * coefficient))
        ratio *= float(weights @ delta / 6 / (ratio**2 * weights @ coefficient)) ** (1 / power)
    return ratio, 3 / power


def friction_warnings(unit: Unit) -> list[str]:
    """The warning that a gas's slip is not corrected, as a sheet of turns or torques does not give its pressure."""
    law = fluid_law(unit)
    if not law.is_gas:
        return []
    # 2h/δ at 0.1 MPa.
    slip_um = 2 * law.viscosity_at(0) * Rarefaction.of(law).molecular_speed_m_s.item() / 0.1
    return [
        f"The gas slips at the walls, which lowers the friction. That makes the gap too wide by about {slip_um:.2g} "
        "µm at 100 kPa absolute in the gap, in inverse proportion to that pressure. It is not corrected."
    ]
