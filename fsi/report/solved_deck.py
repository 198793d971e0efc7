"""A solved unit as an input deck, with which another program can check the displacements of its walls."""

from collections.abc import Sequence

import numpy as np

from fsi.case import mounting
from fsi.case.parts import BODIES, bodies, sleeve_keys
from fsi.case.unit import Unit, drawn_gaps, input_files, require_unit
from fsi.coupling.workspace import DEFAULT_WORKSPACE
from fsi.errors import InputError
from fsi.files.source import PathLike, protecting
from fsi.files.writing import save_bytes, with_checksum, writable_file
from fsi.findings import passes_warnings
from fsi.meshing.cells import ring_of_cells
from fsi.numerics.arrays import Array, Indices
from fsi.report.deck import DeckBody, comment, force_lines, model_lines, node_set, step_lines
from fsi.results.correction import needs_film_around
from fsi.results.result import Result
from fsi.results.solve import solve
from fsi.solid.body import solids_by_body, splits, true_meshes
from fsi.solid.elasticity import ElasticBody
from fsi.solid.fields import jacket_load
from fsi.solid.loads import BodyLoads
from fsi.version import __version__

_ROUNDING = 1e-12
_ABOUT = [
    "The model is axisymmetric and linear elastic. x is the radius r, and y is the height z. The units are mm, N "
    "and MPa. Each wall has its mean radius. Form errors act only through the film's pressure.",
    "The film's pressure, and any slip in a shrink fit, are those that fsi found. The deck checks the elastic "
    "bodies, and does not solve the flow. It holds for this operating point only.",
    "The run prints the displacements of the node sets PISTON_WALL and CYLINDER_WALL in mm, to the .dat file. "
    "The first one is radial. The comment above each set gives fsi's values.",
    "The keywords are documented for CalculiX and for Abaqus, but only CalculiX has run decks like this one.",
]


@passes_warnings
def export(
    unit: Unit,
    path: PathLike,
    pressure_MPa: float,
    jacket_ratio: float | None = None,
    model: int | None = None,
    *,
    jacket_pressure_MPa: float | None = None,
    overwrite: bool = False,
) -> Result:
    """Solve a unit at one pressure, and write the solved problem as an input deck for CalculiX and Abaqus.

    The deck has the mesh, the materials, the supports, the loads and the film's pressure. Its run prints the
    displacements of the node sets `PISTON_WALL` and `CYLINDER_WALL` in mm. Only CalculiX has run such decks.

    Parameters
    ----------
    unit : Unit
        From `fsi.load`.
    path : path
        The file to write. Its name ends in `.inp`.
    pressure_MPa, jacket_ratio, model, jacket_pressure_MPa
        The operating point, as for `fsi.solve`.
    overwrite : bool, optional
        Whether to replace a file that fsi did not write, or that has been edited.

    Returns
    -------
    Result
        The solution, whose `profile` has the displacements that the deck should give.

    Raises
    ------
    InputError
        If the file cannot be written, or if a deck cannot express the unit: its film varies around the piston, or
        its bore was measured after a shrink fit.

    Examples
    --------
    >>> import fsi
    >>> result = fsi.export(fsi.load("euromet-256"), "unit.inp", pressure_MPa=200)
    >>> result.pressure_MPa
    200.0
    """
    require_unit(unit)
    _require_expressible(unit)
    with protecting(input_files(unit)):
        file = writable_file(path, [".inp"])
        result = solve(unit, pressure_MPa, jacket_ratio, model, jacket_pressure_MPa=jacket_pressure_MPa)
        save_bytes(file, with_checksum("\n".join([*_deck(result), "** "])), overwrite)
    return result


def _require_expressible(unit: Unit) -> None:
    if needs_film_around(unit, all_outputs=True):
        raise InputError(
            "A deck is axisymmetric, so it cannot express the film around the piston. Remove the keys that need "
            "that film: motion, lobe_nm and profile.around."
        )
    for body in bodies(unit):
        if mounting.preloads(unit, {}, body) != mounting.moving_preloads(unit, {}, body):
            sleeves = sleeve_keys(unit, body)
            keys = " and ".join(f"{sleeve}.interference_um" for sleeve in sleeves)
            raise InputError(
                f"A deck cannot express {sleeves[0]}.radii = 'after-assembly', because its shrink fit would narrow "
                f"the bore a second time. Set {keys} to 0. The walls then move alike, but the stresses lack the "
                "shrink fit."
            )


def _deck(result: Result) -> list[str]:
    unit = result._meshed_unit
    meshes = true_meshes(DEFAULT_WORKSPACE.cache, unit, splits(unit))
    in_deck: list[DeckBody] = []
    forces = []
    for (name, solid), mesh in zip(solids_by_body(unit).items(), meshes, strict=True):
        loads = BodyLoads.on(solid, ElasticBody(mesh, solid.material))
        offset = sum(len(body.origins) for body in in_deck)
        body = DeckBody(unit, name, loads.body, offset, _pressures(result, loads), _misfits_mm(unit, loads))
        in_deck.append(body)
        forces += comment(
            f"The film's pressure p on the {name}, as the force 2 pi integral(N p r ds) on each node's whole ring, "
            "in newtons. N is the node's shape function."
        )
        if (of_jacket := result.jacket_pressure_MPa * _cut_jacket_forces(unit, loads)).any():
            forces += comment("These forces include the jacket pressure on the faces that a seal divides.")
        forces += force_lines(body, loads.under_films(result._film_loads) + of_jacket)
    lines = [*_head(result), *model_lines(in_deck, unit.fluid.temperature_C)]
    for side in BODIES:
        lines += _wall_set(result, in_deck, side)
    lines += [*step_lines(in_deck, unit.fluid.temperature_C), *forces]
    for side in BODIES:
        lines += [f"*NODE PRINT, NSET={side.upper()}_WALL", "U"]
    return [*lines, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP"]


def _head(result: Result) -> list[str]:
    texts = [
        f"Unit: {result.unit.name}",
        f"fsi {__version__} solved it at {result.pressure_MPa:.10g} MPa, with a jacket pressure of "
        f"{result.jacket_pressure_MPa:.10g} MPa, at {result.unit.fluid.temperature_C:g} degrees Celsius and by flow "
        f"model {result.model}. It found lambda = {result.lambda_per_MPa:.5e} /MPa, and a fall rate of "
        f"{result.fall_rate_um_s:.5g} um/s.",
        *([f"The result has these warnings: {', '.join(result.warning_codes)}."] if result.warnings else []),
        *_ABOUT,
    ]
    lines = [line for text in texts for line in (*comment(text), "**")]
    return [*lines, "*HEADING", f"Piston and cylinder at {result.pressure_MPa:.10g} MPa"]


def _pressures(result: Result, loads: BodyLoads) -> dict[str, tuple[Indices, float]]:
    """The even pressures, each with the middle nodes of the faces that carry it whole."""
    unit = result.unit
    body = loads.body
    clamped_mm2 = 2 * np.pi * abs(body.pressure_load("clamp")[body.basis.N :].sum())
    pressures = {
        "pressure": result.pressure_MPa,
        "seal": result.pressure_MPa * mounting.seal_ratio(unit, {}),
        "clamp": mounting.preloads(unit, {}, loads.solid.shape.body)[0] / clamped_mm2 if clamped_mm2 else 0,
    }
    found = {kind: (body.edge_nodes(kind)[1], float(pressure)) for kind, pressure in pressures.items()}
    return found | {"jacket": (_sealed_in(unit, loads)[1], result.jacket_pressure_MPa)}


def _sealed_in(unit: Unit, loads: BodyLoads) -> Indices:
    """The `edge_nodes` of the jacket's faces that lie wholly between its seals."""
    nodes = loads.body.edge_nodes("jacket")
    if not loads.solid.has_seals:
        return nodes
    seals = mounting.seals_mm(unit, loads.solid.shape, {})
    return nodes[:, mounting.is_sealed_in(loads.body.basis.doflocs[1, nodes], *seals).all(axis=0)]


def _cut_jacket_forces(unit: Unit, loads: BodyLoads) -> Array:
    """The forces of a unit jacket pressure on the faces that a seal divides."""
    body = loads.body
    if not loads.solid.has_seals:
        return np.zeros(len(body.free))
    forces = jacket_load(unit, loads) - body.pressure_on(_sealed_in(unit, loads))
    return np.where(np.abs(forces) > _ROUNDING * np.abs(body.pressure_load("jacket")).max(), forces, 0)


def _misfits_mm(unit: Unit, loads: BodyLoads) -> list[Array]:
    if not loads.solid.is_shrunk:
        return []
    interferences = np.array(mounting.preloads(unit, {}, loads.solid.shape.body)[1::2])
    return [misfit.reshape(2, -1) for misfit in loads.misfits()[..., 1::2] @ interferences]


def _wall_set(result: Result, in_deck: Sequence[DeckBody], side: str) -> list[str]:
    """The node set of the piston's or the cylinder's walls, below a comment with fsi's values at its nodes."""
    name = f"{side.upper()}_WALL"
    lines = [
        "**",
        *comment(f"fsi's values on {name}: node, z (mm), pressure (MPa), radial displacement (mm)"),
    ]
    numbers = []
    for gap, profile in zip(drawn_gaps(result.unit), result.profiles, strict=True):
        body = next(body for body in in_deck if body.name == getattr(gap.shapes, side).body)
        heights = body.elastic.basis.doflocs[1]
        nodes = np.unique(body.elastic.edge_nodes(gap.edge))
        nodes = nodes[np.argsort(heights[nodes])]
        at = profile.at(heights[nodes])
        # A profile lacks the wall that faces a groove. A field has the nodes of its ring, in their order.
        field = next(field for field in result.fields if field.body == body.name)
        in_ring = np.unique(body.cells[ring_of_cells(body.elastic.mesh) == 0])
        moved_um = field.displacement_um[np.searchsorted(in_ring, nodes), 0]
        rows = zip(body.numbers(nodes), at.z_mm, at.pressure_MPa, moved_um, strict=True)
        lines += [f"** {node:8d} {z:12.6f} {p:12.5f} {moved / 1e3:14.6e}" for node, z, p, moved in rows]
        numbers.append(body.numbers(nodes))
    return [*lines, *node_set(name, np.concatenate(numbers))]
