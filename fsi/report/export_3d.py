"""The bodies and the film in three dimensions, for a result that varies around the piston."""

from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from fsi.files.writing import whole
from fsi.numerics.arrays import Array, Indices
from fsi.numerics.fourier import evenly_around
from fsi.results.result import Result
from fsi.results.unrolled import Around
from fsi.solid.revolved import Revolved, revolved

BODIES = "piston", "cylinder", "sleeve", "film", "lower.cylinder", "lower.sleeve"
"""The cell value `body` of a VTU file is the index in this list."""
_STRESSES = ("radial", "axial", "hoop", "shear", "radial_hoop", "hoop_axial")
_FEWEST_ANGLES = 24
_ANGLES_IN_A_WAVE = 4
"""With fewer angles, the highest harmonic would not show as a wave."""
_ON_AXIS_MM = 1e-9


class _Part(NamedTuple):
    name: str
    points_mm: Array
    cell_type: str
    cells: Indices
    values: dict[str, Array]


def write_vtu_3d(result: Result, around: Around, path: Path) -> None:
    """Write the revolved bodies and the film as a VTU file.

    x points to θ = 0 and z up, in mm. The film is a surface, whose `body` is 3. A field that a part lacks is 0 there.
    """
    count = max(_FEWEST_ANGLES, _ANGLES_IN_A_WAVE * around.harmonics)
    angles = evenly_around(count)
    unit = result.unit.replace({"mesh.fineness": result.mesh_fineness})
    parts = [_solid(body, angles) for body in revolved(unit, result.fields, around.side_loads, angles)]
    parts.append(_film(around, unit.piston.radius_mm))
    starts = np.cumsum([0, *(len(part.points_mm) for part in parts)])
    cells = [(part.cell_type, part.cells + start) for part, start in zip(parts, starts, strict=False)]
    data = {
        name: np.concatenate(
            [part.values.get(name, np.zeros((len(part.points_mm), *example.shape[1:]))) for part in parts],
            dtype=np.float32,
        )
        for name, example in (parts[0].values | parts[-1].values).items()
    }
    bodies = {"body": [np.full(len(part.cells), BODIES.index(part.name)) for part in parts]}
    points = np.concatenate([part.points_mm for part in parts])
    with whole(path) as scratch:
        meshio.vtu.write(scratch, meshio.Mesh(points, cells, data, bodies))


def _solid(body: Revolved, angles: Array) -> _Part:
    radial, axial, tangential = body.displacement_um
    values = {"displacement_um": _cartesian(radial + 1j * tangential, axial, angles)}
    values["von_mises_MPa"] = body.von_mises_MPa.ravel()
    values |= {
        f"stress_{name}_MPa": part.ravel() for name, part in zip(_STRESSES, body.stress_MPa, strict=True)
    }
    r, z = body.points_mm.T[:, :, None]
    points = _cartesian(r, z, angles)
    if body.cells.shape[1] == 3:
        return _Part(body.body, points, "tetra", _tetrahedra(body, points, len(angles)), values)
    behind, ahead = _swept(body.cells, len(angles))
    # Anticlockwise in (r, z) faces against θ, so the first face is the one ahead.
    return _Part(body.body, points, "hexahedron", np.hstack([ahead, behind]), values)


def _tetrahedra(body: Revolved, points_mm: Array, count: int) -> Indices:
    """The wedges that the triangles sweep, each cut into three tetrahedra.

    VTK has changed the order of a wedge's nodes, so no order gives positive volumes in all its versions.
    """
    # With sorted nodes, two neighbouring wedges cut the face between them along the same diagonal.
    wedges = np.hstack(_swept(np.sort(body.cells, axis=1), count))
    cells: Indices = np.concatenate([wedges[:, first : first + 4] for first in range(3)])
    # A tetrahedron has one node at both angles. If that node is on the axis, it has no volume.
    cells = cells[body.points_mm[cells[:, 0] // count, 0] > _ON_AXIS_MM]
    is_inverted = np.linalg.det(points_mm[cells[:, 1:]] - points_mm[cells[:, :1]]) < 0
    cells[is_inverted] = cells[is_inverted][:, [1, 0, 2, 3]]
    return np.asarray(cells)


def _film(around: Around, radius_mm: float) -> _Part:
    rows = np.arange(len(around.z_mm))
    behind, ahead = _swept(np.column_stack([rows[:-1], rows[1:]]), len(around.angle_deg))
    points = _cartesian(np.array(radius_mm), around.z_mm[:, None], np.radians(around.angle_deg))
    values = {"film_pressure_MPa": around.pressure_MPa.ravel(), "gap_um": around.gap_um.ravel()}
    return _Part("film", points, "quad", np.hstack([ahead, behind[:, ::-1]]), values)


def _cartesian(in_plane: Array, axial: Array, angles: Array) -> Array:
    """A row of x, y and z for each node and angle. `in_plane` is radial + i · tangential."""
    turned, axial = np.broadcast_arrays(in_plane * np.exp(1j * angles), axial)
    return np.column_stack([turned.real.ravel(), turned.imag.ravel(), axial.ravel()])


def _swept(cells: Indices, count: int) -> tuple[Indices, Indices]:
    """The nodes of each cell at each angle, and at the next angle."""
    behind, ahead = (count * cells[:, None] + (np.arange(count)[:, None] + step) % count for step in (0, 1))
    return behind.reshape(-1, cells.shape[1]), ahead.reshape(-1, cells.shape[1])
