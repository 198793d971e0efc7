"""A body condensed to its wall: the radial movement there under each load that the film can apply."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fsi import quadratic
from fsi.arrays import Array
from fsi.solid.model import Solid, mesh_of, moved

_COLUMNS_AT_ONCE = 32


@dataclass(frozen=True, eq=False)
class Compliance:
    """Rows are wall nodes. Columns are the gap pressure's nodal loads ∫ φ p dz, then P, then Pj."""

    ends_mm: Array
    matrix: Array
    """Radial displacement (mm) times Young's modulus (MPa), at the meshed radius."""
    per_radius: Array
    """Its derivative by the wall's radius."""

    def on(self, ends_mm: Array) -> "Compliance":
        """The same compliance for elements that subdivide its own."""
        if len(ends_mm) == len(self.ends_mm):
            return self
        matrices = (_prolong(matrix, self.ends_mm, ends_mm) for matrix in (self.matrix, self.per_radius))
        return Compliance(ends_mm, *matrices)


Condenser = Callable[[Solid, int], Compliance]
"""Gives a solid's compliance on its base mesh split so many times."""


@lru_cache(maxsize=32)
def condense(solid: Solid, times_split: int) -> Compliance:
    """One factorisation gives the response to every load."""
    from fsi.solid.elasticity import ElasticBody

    radius = solid.shape.radius_mm
    outward = -1 if solid.shape.body == "piston" else 1
    body = ElasticBody(mesh_of(solid, times_split), solid.material)
    wall = body.wall_nodes
    ends = body.basis.doflocs[1, wall[::2]]

    def loads(on: ElasticBody, wall_radius: float, columns: range) -> Array:
        forces = np.zeros((2 * body.basis.N, len(columns)))
        for index, column in enumerate(columns):
            if column < len(wall):
                forces[wall[column], index] = outward * wall_radius
            else:
                forces[:, index] = on.pressure_load(("pressure", "jacket")[column - len(wall)])
        return forces

    everything = range(len(wall) + 2)
    blocks = [everything[start : start + _COLUMNS_AT_ONCE] for start in everything[::_COLUMNS_AT_ONCE]]
    if times_split:
        # The derivative multiplies a shift of about 0.1 % at most, so the base mesh's is good enough.
        base = condense(solid, 0)
        matrix = np.hstack([body.displacement(loads(body, radius, block))[wall] for block in blocks])
        return Compliance(ends, matrix, _prolong(base.per_radius, base.ends_mm, ends))

    # K u = f gives K du = df − dK u: the same factors yield the derivative by the radius.
    step = 1e-7 * radius
    wider = ElasticBody(moved(body.mesh, step, radius), solid.material)
    stiffening = wider.stiffness - body.stiffness
    values, slopes = [], []
    for block in blocks:
        forces = loads(body, radius, block)
        u = body.displacement(forces)
        values.append(u[wall])
        slopes.append(body.displacement(loads(wider, radius + step, block) - forces - stiffening @ u)[wall])
    return Compliance(ends, np.hstack(values), np.hstack(slopes) / step)


def _prolong(matrix: Array, ends: Array, finer_ends: Array) -> Array:
    spread = quadratic.interpolation(ends, quadratic.nodes_of(finer_ends))
    return spread @ np.hstack([matrix[:, :-2] @ spread.T, matrix[:, -2:]])
