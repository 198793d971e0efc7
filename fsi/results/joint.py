"""Whether a shrink fit holds. The solids take its joint as closed, which is true only while it is compressed."""

from typing import NamedTuple

import numpy as np

from fsi.case.unit import Unit
from fsi.model.interface import interface_of
from fsi.model.mounted import ShrinkFit
from fsi.model.problem import State
from fsi.numerics.arrays import Array
from fsi.solid.body import splits
from fsi.solid.compliance import condense


class JointState(NamedTuple):
    """The least pressure along the joint for each operating point, or NaN where there is no interference."""

    at_rest_MPa: Array
    loaded_MPa: Array
    warnings: dict[int, list[str]]

    @classmethod
    def of(cls, state: State) -> "JointState":
        joint = state.problem.interface.joint
        if joint is None:
            return cls(np.full(1, np.nan), np.full(1, np.nan), {})
        loaded = joint.under(state.problem.loads(state.film.pressure))
        at_rest = np.broadcast_to(joint.at_rest_MPa, loaded.shape)
        warnings = _opening_warnings(joint, loaded, "under load") | _opening_warnings(
            joint, at_rest, "at rest"
        )
        return cls(at_rest.min(axis=0), loaded.min(axis=0), warnings)


def joint_at_rest(unit: Unit) -> JointState | None:
    """None if the unit has no interference."""
    joint = (
        interface_of(unit, splits(unit), condense).joint
        if unit.sleeve and unit.sleeve.interference_um
        else None
    )
    if joint is None:
        return None
    least = joint.at_rest_MPa.min(axis=0)
    return JointState(least, least, _opening_warnings(joint, joint.at_rest_MPa, "at rest"))


def _opening_warnings(joint: ShrinkFit, pressures_MPa: Array, when: str) -> dict[int, list[str]]:
    least, heights = pressures_MPa.min(axis=0), joint.z_mm[pressures_MPa.argmin(axis=0)]
    return {
        point: [
            f"The shrink fit's joint would open {when}, near z = {heights[point]:.4g} mm, where it would have to hold "
            f"a tension of {-least[point]:.3g} MPa. The result takes it as closed. Check sleeve.interference_um."
        ]
        for point in np.flatnonzero(least < 0).tolist()
    }
