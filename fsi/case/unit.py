"""A piston-cylinder unit: a checked, frozen case."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from pydantic import ValidationError, model_validator

from fsi.case import keys, overrides
from fsi.case.assumed import assumed_warnings, check_assumed
from fsi.case.checking import check_assembly, check_round_with_two_gaps
from fsi.case.dimensions import check_new_dimensions
from fsi.case.floating import floating_warnings
from fsi.case.fluid import check_fluid, check_rarefied, law_of
from fsi.case.gaps import DrawnGap, gaps_of, overlap_of, shapes_of
from fsi.case.geometry import check_lower
from fsi.case.mounting import check_sleeve_exists
from fsi.case.pair import Pair
from fsi.case.parts import BODIES as BODIES
from fsi.case.parts import gap_prefixes, parts, wall_keys
from fsi.case.radii import choose_radii, settle_radii, with_bore_radii
from fsi.case.remarks import Remarks
from fsi.case.schema import Case
from fsi.case.uncertain_keys import check_uncertainty
from fsi.case.unused_fluid_keys import unused_fluid_keys
from fsi.case.unused_keys import overruled_materials, unused_keys
from fsi.case.varied import Varied
from fsi.case.wall import Wall
from fsi.errors import InputError
from fsi.files.sheets.account import Account
from fsi.files.source import SourceFile
from fsi.fluids.law import FluidLaw
from fsi.fluids.table import FluidTable, read_fluid_table
from fsi.meshing.shape import Shape
from fsi.text.terminal import readable
from fsi.version import FORMAT


class Unit(Case):
    """Made by `fsi.load`. Its attributes follow the case file: `unit.piston.radius_mm`."""

    def replace(self, changes: Mapping[str, Any]) -> "Unit":
        """A new unit with some keys changed: `unit.replace({"cylinder.radius_mm": 4.0005})`.

        None removes a key. Relative paths start from the current folder.
        """
        if not isinstance(changes, Mapping):
            raise InputError('replace takes a mapping, like {"cylinder.radius_mm": 4.0005}.')
        nested, moved = overrides.nest(self, changes), overrides.parts_with_moved_points(changes)
        return build(self, nested, radius_shifts_profile=True, moved=moved)

    def to_dict(self) -> dict[str, Any]:
        """The resolved case, without a base. `fsi.load` takes it back."""
        empty = {key for key in ("assumed", "dimensions", "scatter") if not getattr(self, key)}
        table = {"format": FORMAT, **self.model_dump(mode="json", exclude_none=True, exclude=empty)}
        for prefix in gap_prefixes(self):
            if overrides.look_up(table, f"{prefix}gap_um") is not None:
                del overrides.look_up(table, f"{prefix}cylinder")["radius_mm"]
        return table

    @model_validator(mode="before")
    @classmethod
    def _with_bore_radii(cls, table: Any) -> Any:
        return with_bore_radii(table) if isinstance(table, dict) else table

    def __hash__(self) -> int:
        sections = self.piston, self.cylinder, self.sleeve, self.lower, self.mounting, self.mesh
        return hash((*sections, frozenset(self.dimensions.items())))

    def __repr__(self) -> str:
        walls = wall_keys(self)
        radii = [[walls[prefix + side].radius_mm for side in BODIES] for prefix in gap_prefixes(self)]
        gaps = "; ".join(f"radius {r:.7g} mm, gap {1e3 * (bore - r):.4g} µm" for r, bore in radii)
        return readable(f"<Unit {self.name!r}: {gaps}>")

    __str__ = __repr__

    def __getstate__(self) -> dict[Any, Any]:
        # What is derived is cheaper to derive again than to send to a worker.
        state, remarks = super().__getstate__(), {"_remarks": self._remarks}
        return {**state, "__dict__": {key: self.__dict__[key] for key in Case.model_fields} | remarks}

    @cached_property
    def _gaps(self) -> tuple[DrawnGap, ...]:
        return gaps_of(self)

    @cached_property
    def _case_files(self) -> list[SourceFile]:
        """Its own and its bases'. They are no part of the case, so that equal cases stay equal."""
        return []

    @cached_property
    def _remarks(self) -> Remarks:
        """Set by `build`. They are no part of the case either."""
        return Remarks()

    @cached_property
    def _fluid_table(self) -> FluidTable | None:
        is_absolute = self.fluid.table_pressure == "absolute"
        columns = self.fluid.table_columns, self.fluid.table_ignore
        return read_fluid_table(self.fluid.table, is_absolute, *columns) if self.fluid.table else None


def fluid_table(unit: Unit) -> FluidTable | None:
    return unit._fluid_table


def fluid_law(unit: Unit, varied: Varied | None = None) -> FluidLaw:
    return law_of(unit.fluid, fluid_table(unit), varied or {})


def drawn_gaps(unit: Unit) -> tuple[DrawnGap, ...]:
    return unit._gaps


def shapes(unit: Unit) -> Pair[Shape]:
    return drawn_gaps(unit)[0].shapes


def walls(unit: Unit) -> Pair[Wall]:
    return drawn_gaps(unit)[0].walls


def all_shapes(unit: Unit) -> tuple[Shape, ...]:
    """Every body of the unit once: the piston, and then its one or two cylinders."""
    return shapes_of(drawn_gaps(unit))


def all_walls(unit: Unit) -> list[Wall]:
    """The two walls of each gap, the upper gap's first."""
    return [wall for gap in drawn_gaps(unit) for wall in gap.walls]


def gap_mm(unit: Unit) -> float:
    return unit.cylinder.radius_mm - unit.piston.radius_mm


def gap_length_mm(unit: Unit) -> float:
    return drawn_gaps(unit)[0].length_mm


def piston_top_mm(unit: Unit) -> float:
    """The height of the piston's dry end. That is its bottom if the fluid flows down."""
    heights = [start[1] for start, _, _ in shapes(unit).piston.edges()]
    return max(heights) if drawn_gaps(unit)[0].flows_upwards else min(heights)


def has_motion(unit: Unit) -> bool:
    return unit.motion is not None and any(value is not None for _, value in unit.motion)


def is_axisymmetric(unit: Unit) -> bool:
    """Whether the film along one generator is all there is to solve."""
    return not has_motion(unit) and not any(wall.harmonics for wall in walls(unit))


def case_warnings(
    unit: Unit, gap: float | None = None, temperature_C: float | None = None, varied: Collection[str] = ()
) -> list[str]:
    """The warnings that follow from a unit's inputs alone.

    A row of a sweep may have another `gap` (mm) or temperature than the unit. `varied` are the keys that it changes.
    """
    gaps = drawn_gaps(unit)
    widths = [each.width_mm if gap is None or each.prefix else gap for each in gaps]
    found = assumed_warnings(unit) + unit._remarks.warnings(unit) + overruled_materials(unit)
    found += unused_keys(unit, varied) + unused_fluid_keys(unit, fluid_law(unit), fluid_table(unit), varied)
    for each, width in zip(gaps, widths, strict=True):
        found += [warning for wall in each.walls for warning in wall.warnings(width)]
    found += [warning for account in sheet_accounts(unit).values() for warning in account.warnings]
    if table := fluid_table(unit):
        found += table.warnings(unit.fluid.temperature_C if temperature_C is None else temperature_C)
    if overlap := overlap_of(unit, gaps):
        found.append(overlap)
    return found + floating_warnings(unit, gaps)


def source_files(unit: Unit) -> dict[str, SourceFile]:
    """The files that the unit was read from, by key."""
    names = [f"{part}.mesh" for part in parts(unit)]
    names += [f"{wall}.profile.{key}" for wall in wall_keys(unit) for key in ("file", "diameters")]
    return {name: file for name in [*names, "fluid.table"] if (file := overrides.look_up(unit, name))}


def case_files(unit: Unit) -> list[SourceFile]:
    return unit._case_files


def input_files(unit: Unit) -> list[SourceFile]:
    """Every file that went into the unit."""
    return [*case_files(unit), *source_files(unit).values()]


def sheet_accounts(unit: Unit) -> dict[str, Account]:
    """What was used of each sheet of the unit, by key."""
    accounts = {
        f"{wall.body}.profile.{key}": account
        for wall in all_walls(unit)
        if wall.measured
        for key, account in wall.measured.accounts.items()
    }
    if table := fluid_table(unit):
        accounts["fluid.table"] = table.account
    return accounts


def sheet_notes(unit: Unit) -> list[str]:
    return [account.note() for account in sheet_accounts(unit).values()]


def resolved_inputs(unit: Unit, **settings: Any) -> dict[str, Any]:
    """What a JSON document records so that its results can be computed again."""
    checksums = {key: file.sha256 for key, file in source_files(unit).items()}
    inputs: dict[str, Any] = {"case": unit.to_dict(), "sha256": checksums}
    if accounts := sheet_accounts(unit):
        inputs["sheets"] = {key: account.to_dict() for key, account in accounts.items()}
    return inputs | settings


def require_unit(unit: object) -> None:
    if not isinstance(unit, Unit):
        raise InputError(f"Expected a unit, not {str(unit)[:40]!r}. Make one with fsi.load('lne-200-5').")


def build(
    base: Unit | None,
    changes: Mapping[str, Any],
    radius_shifts_profile: bool = False,
    moved: Collection[str] = (),
) -> Unit:
    """Lay nested changes over a base, and check the outcome. `moved` are the parts whose single points change."""
    table = overrides.merge(base, changes)
    check_sleeve_exists(table)
    choose_radii(table, changes)
    try:
        unit = Unit.model_validate(table)
    except ValidationError as error:
        raise InputError(keys.explain(error)) from None
    if base and "dimensions" in changes:
        check_new_dimensions(base, unit)
    check_lower(unit)
    check_round_with_two_gaps(unit)
    unit = settle_radii(unit, changes, radius_shifts_profile)
    check_assembly(unit, drawn_gaps(unit))
    if not is_axisymmetric(unit):
        from fsi.case.motion import check_motion

        check_motion(unit.motion, *walls(unit))
    check_fluid(unit.fluid)
    if tabulated := fluid_table(unit):  # read now, so that no solve meets a faulty file
        tabulated.check_zero(unit.fluid.ambient_pressure_kPa / 1e3)
    if unit.fluid.rarefied:
        check_rarefied(fluid_law(unit))
    if changes.keys() & {"uncertainty", "correlation", "scatter"}:
        check_uncertainty(unit)
    if "assumed" in changes:
        check_assumed(unit)
    unit.__dict__["_remarks"] = (base._remarks if base else Remarks()).after(base, unit, changes, set(moved))
    case_files(unit).extend(case_files(base) if base else [])
    return unit
