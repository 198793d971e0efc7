"""A body condensed to its wall: the radial movement there under each load that the film can apply."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from fsi.meshing.cells import moved
from fsi.numerics import quadratic
from fsi.numerics.arrays import Array, Points
from fsi.numerics.threads import single_thread
from fsi.solid.body import Solid, mesh_of
from fsi.solid.seals import on_finer_rings

if TYPE_CHECKING:
    from fsi.solid.loads import OuterLoads

_RADIUS_STEP = 1e-5  # of the radius: small against the finest cell, and large against the nodes' rounding


@dataclass(frozen=True, eq=False)
class Compliance:
    """Rows are wall nodes. Columns are the gap pressure's nodal loads ∫ φ p dz, then P, then Pj.

    A mounted cylinder has further columns: its three preloads, then the ring forces of its jacket's facets.
    With a shrink fit it has further rows: the pressure in the joint, at each of `joint_mm`.
    """

    ends_mm: Array
    matrix: Array
    """Radial displacement (mm) times Young's modulus (MPa), at the meshed radius."""
    per_radius: Array
    """Its derivative by the wall's radius."""
    jacket_facets: Points
    joint_mm: Array

    @property
    def node_count(self) -> int:
        return 2 * len(self.ends_mm) - 1

    @property
    def ring_columns(self) -> slice:
        return slice(self.matrix.shape[1] - 3 * self.jacket_facets.shape[1], None)

    @property
    def preload_columns(self) -> slice:
        return slice(self.node_count + 2, self.ring_columns.start)

    def widened(self, shift_mm: float) -> Array:
        """The matrix for a wall that lies so far outside the meshed one."""
        return self.matrix + shift_mm * self.per_radius

    def on(self, ends_mm: Array) -> "Compliance":
        """The same compliance for elements that subdivide its own."""
        if len(ends_mm) == len(self.ends_mm):
            return self
        matrix, per_radius = (_prolong(x, self.ends_mm, ends_mm) for x in (self.matrix, self.per_radius))
        return replace(self, ends_mm=ends_mm, matrix=matrix, per_radius=per_radius)


Condenser = Callable[[Solid, int], Compliance]
"""Gives a solid's compliance on its base mesh split so many times."""


@lru_cache(maxsize=32)
def condense(solid: Solid, times_split: int) -> Compliance:
    """One body's share of C, a and b in h = h_rest + C p + P a + kP b."""
    from fsi.solid.elasticity import ElasticBody
    from fsi.solid.loads import OuterLoads

    with single_thread():
        # The derivative multiplies a shift of about 0.1 % at most, so the base mesh's is good enough.
        base = condense(solid, 0) if times_split else None
        body = ElasticBody(mesh_of(solid, times_split), solid.material)
        loads = OuterLoads.on(solid, body)
        ends, facets = body.wall_ends_mm, loads.jacket_facets()
        to_film = body.wall_flexibility() * solid.shape.radius_mm * solid.outward  # force = r ∫ φ p dz
        matrix = np.hstack([to_film, *map(body.wall_displacement, loads.blocks())])
        per_radius = _finer_per_radius(base, ends, facets) if base else _per_radius(loads)
        if not solid.is_shrunk:
            return Compliance(ends, matrix, per_radius, facets, np.zeros(0))
        heights, of_joint = _joint_pressures(loads)
        return Compliance(
            ends, np.vstack([matrix, of_joint]), np.vstack([per_radius, 0 * of_joint]), facets, heights
        )


def _joint_pressures(loads: "OuterLoads") -> tuple[Array, Array]:
    """A band's pressure is m · (K⁻¹ f + g). K is symmetric, so one solve for m serves every load f."""
    body, (heights, means) = loads.body, loads.joint.bands()
    influence = body.displacement(means).T
    pressures, preloads, *rings = (influence @ forces for forces in loads.blocks())
    to_film = influence[:, body.wall_nodes] * loads.solid.shape.radius_mm
    return heights, np.hstack([to_film, pressures, preloads + means.T @ loads.misfits(), *rings])


def _per_radius(loads: "OuterLoads") -> Array:
    """K u = f gives K du = df − dK u, so the same factors yield the derivative by the radius."""
    from fsi.solid.elasticity import COLUMNS_AT_ONCE

    solid, body = loads.solid, loads.body
    radius, wall = solid.shape.radius_mm, body.wall_nodes
    step = _RADIUS_STEP * radius
    meshes = (moved(body.mesh, shift, radius, solid.shape.arcs) for shift in (step / 2, -step / 2))
    wider, narrower = (replace(body, mesh=mesh) for mesh in meshes)
    stiffening = body.assembled(wider.cell_stiffnesses() - narrower.cell_stiffnesses()) / step

    def slope(forces: Array, force_slopes: Array) -> Array:
        return body.wall_displacement(force_slopes - stiffening @ body.displacement(forces))

    columns = []
    for start in range(0, len(wall), COLUMNS_AT_ONCE):
        loaded = wall[start : start + COLUMNS_AT_ONCE]
        per_radius = np.zeros((stiffening.shape[0], len(loaded)))
        per_radius[loaded, np.arange(len(loaded))] = solid.outward
        columns.append(slope(per_radius * radius, per_radius))
    blocks = zip(*(loads.on_moved(each).blocks() for each in (body, wider, narrower)), strict=True)
    return np.hstack(columns + [slope(forces, (above - below) / step) for forces, above, below in blocks])


def _finer_per_radius(base: Compliance, ends: Array, jacket_facets: Points) -> Array:
    matrix, rings = (
        _prolong(base.per_radius[: base.node_count], base.ends_mm, ends),
        3 * base.jacket_facets.shape[1],
    )
    if not rings:
        return matrix
    return np.hstack(
        [matrix[:, :-rings], on_finer_rings(matrix[:, -rings:], base.jacket_facets, jacket_facets)]
    )


def _prolong(matrix: Array, ends: Array, finer_ends: Array) -> Array:
    """S C Sᵀ, where S interpolates movements to the finer nodes, and so Sᵀ gathers their loads."""
    spread = quadratic.interpolation(ends, quadratic.nodes_of(finer_ends))
    count = spread.shape[1]
    gathered = np.hstack([matrix[:, :count] @ spread.T, matrix[:, count:]])
    return np.vstack([spread @ gathered[:count], gathered[count:]])
