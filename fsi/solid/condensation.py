"""The finite-element work that turns a body into its compliance."""

from dataclasses import replace

import numpy as np

from fsi.meshing.cells import moved
from fsi.numerics.arrays import Array
from fsi.numerics.cache import Cache
from fsi.numerics.threads import single_thread
from fsi.solid.body import Solid
from fsi.solid.compliance import DISPLACEMENT, JOINT_PRESSURE, STRESS, Compliance, per_radius
from fsi.solid.elasticity import ElasticBody
from fsi.solid.loads import BodyLoads, in_blocks
from fsi.solid.stresses import MOST_WALL_ELEMENTS, stress_matrix, stress_points

_RADIUS_STEP = 1e-5  # of the radius: small against the finest cell, and large against the nodes' rounding


def condense(cache: Cache, solid: Solid, level: int, with_stresses: bool) -> Compliance:
    """One body's part of C, a and b in h = h_rest + C p + P a + Pj b, on its base mesh split `level` times."""
    key = "compliance", solid, level
    if not with_stresses and (known := cache.find((*key, True))):
        return Compliance.without_stresses(known)
    return cache.get((*key, with_stresses), lambda: _condensed(cache, solid, level, with_stresses))


@single_thread()
def _condensed(cache: Cache, solid: Solid, level: int, with_stresses: bool) -> Compliance:
    # The derivatives multiply a shift of about 0.1 % at most, so the base mesh's are good enough.
    base = condense(cache, solid, 0, False) if level else None
    loads = _loads_on(cache, solid, level)
    found = _responses(loads, level, with_stresses)
    slopes = {edge: per_radius(edge) for edge in loads.body.walls}
    if base:
        matrices = replace(base, matrices={name: base.matrices[name] for name in slopes.values()}).on_finer(
            found
        )
    else:
        matrices = {
            name: _per_radius(loads, edge, found.matrices[DISPLACEMENT]) for edge, name in slopes.items()
        }
    return replace(found, matrices={**found.matrices, **matrices})


@single_thread()
def condense_on_base(cache: Cache, solid: Solid, with_stresses: bool) -> Compliance:
    """A quick compliance: that of the base mesh, without its derivatives by the radius."""
    return _responses(_loads_on(cache, solid, 0), 0, with_stresses)


def _loads_on(cache: Cache, solid: Solid, level: int) -> BodyLoads:
    body = ElasticBody(solid.mesh(cache, level), solid.material, solid.unmoved.mesh(cache, level), cache)
    return BodyLoads.on(solid, body)


def _responses(loads: BodyLoads, level: int, with_stresses: bool) -> Compliance:
    found = _walls(loads)
    matrices = dict(found.matrices)
    if loads.solid.is_shrunk:
        joints_mm, matrices[JOINT_PRESSURE] = _joint_pressures(loads)
        found = replace(found, joints_mm=joints_mm)
    if with_stresses:
        parts = stress_points(loads.body.cache, loads.solid, level)
        # The base mesh's stresses only serve under an even pressure, which one element holds.
        matrices[STRESS] = stress_matrix(loads, parts, MOST_WALL_ELEMENTS if level else 1)
        found = replace(found, stress_points=tuple(part.on(loads.body.mesh) for part in parts))
    return replace(found, matrices=matrices)


def _walls(loads: BodyLoads) -> Compliance:
    body = loads.body
    to_films = body.wall_flexibility() * (loads.solid.outward * body.basis.doflocs[0, body.wall_nodes])
    if grooves := loads.groove_columns:
        to_films[:, grooves] = body.wall_displacement(loads.film_forces[:, grooves].toarray())
    matrices = {
        DISPLACEMENT: np.hstack([to_films, *map(body.wall_displacement, in_blocks(loads.outer_forces))])
    }
    radii = loads.solid.wall_radii_mm
    return Compliance(body.walls_mm, radii, loads.columns, matrices, loads.jacket_facets())


def _joint_pressures(loads: BodyLoads) -> tuple[tuple[Array, ...], Array]:
    """The heights of each joint's bands, and their pressures under each load.

    A band's pressure is m · (K⁻¹ f + g). K is symmetric, so one solve for m serves every load f.
    """
    heights, means = zip(*(joint.bands() for joint in loads.joints), strict=True)
    influence = loads.body.displacement(np.hstack(means)).T
    pressures = np.hstack([influence @ loads.film_forces, influence @ loads.outer_forces])
    of_misfits = [mean.T @ misfit for mean, misfit in zip(means, loads.misfits(), strict=True)]
    pressures[:, loads.columns.preloads] += np.vstack(of_misfits)
    return heights, pressures


def _per_radius(loads: BodyLoads, edge: str, displacement: Array) -> Array:
    """The derivative of the walls' displacement by one wall's radius, from the same mesh with that wall moved."""
    radius = loads.solid.wall_radii_mm[edge]
    step = _RADIUS_STEP * radius
    wider = replace(loads.body, mesh=moved(loads.body.mesh, step, radius, loads.solid.shape.arcs))
    return (_walls(loads.on_moved(wider)).matrices[DISPLACEMENT] - displacement) / step
