"""A piston-cylinder unit: a checked, frozen case."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from fsi.case import keys
from fsi.case.fluid import check_fluid, check_rarefied, law_of
from fsi.case.gaps import DrawnGap
from fsi.case.geometry import shape_of
from fsi.case.measured_radius import radius_of_profile, settle_radius
from fsi.case.mounting import check_mounting, check_sleeve_exists, placed_wall
from fsi.case.pair import Pair
from fsi.case.schema import Case
from fsi.case.uncertain_keys import check_uncertainty
from fsi.case.varied import Varied
from fsi.case.wall import Wall, check_facing, check_gap
from fsi.errors import InputError
from fsi.files.sheets.account import Account
from fsi.files.source import SourceFile
from fsi.fluids.law import FluidLaw
from fsi.fluids.table import FluidTable, read_fluid_table
from fsi.meshing.engagement import lifted
from fsi.meshing.shape import Shape
from fsi.text.terminal import readable
from fsi.version import FORMAT

BODIES = ("piston", "cylinder")


class Unit(Case):
    """Made by `fsi.load`. Its attributes follow the case file: `unit.piston.radius_mm`."""

    def replace(self, changes: Mapping[str, Any]) -> "Unit":
        """A new unit with some keys changed: `unit.replace({"cylinder.radius_mm": 4.0005})`.

        None removes a key. Relative paths start from the current folder.
        """
        if not isinstance(changes, Mapping):
            raise InputError('replace takes a mapping, like {"cylinder.radius_mm": 4.0005}.')
        return build(self, keys.nest(self, changes), radius_shifts_profile=True)

    def to_dict(self) -> dict[str, Any]:
        """The resolved case, without a base. `fsi.load` takes it back."""
        unused = {key for key in ("assumed",) if not getattr(self, key)}
        return {"format": FORMAT, **self.model_dump(mode="json", exclude_none=True, exclude=unused)}

    def __hash__(self) -> int:
        return hash((self.piston, self.cylinder, self.sleeve, self.mounting, self.mesh))

    def __repr__(self) -> str:
        return readable(
            f"<Unit {self.name!r}: radius {self.piston.radius_mm:.7g} mm, gap {gap_mm(self) * 1e3:.4g} µm>"
        )

    __str__ = __repr__

    def __getstate__(self) -> dict[Any, Any]:
        # What is derived is cheaper to derive again than to send to a worker.
        state = super().__getstate__()
        return {**state, "__dict__": {key: self.__dict__[key] for key in Case.model_fields}}

    @cached_property
    def _gaps(self) -> tuple[DrawnGap, ...]:
        piston, cylinder = shape_of("piston", self.piston), shape_of("cylinder", self.cylinder, self.sleeve)
        wall, bore = Wall.of(self.piston, piston), Wall.of(self.cylinder, cylinder)
        check_facing(wall, bore)
        piston, cylinder = lifted(piston, cylinder, self.mounting.lift_mm)
        placed = Pair(placed_wall(wall, self.piston, piston), placed_wall(bore, self.cylinder, cylinder))
        return (DrawnGap("gap", Pair(piston, cylinder), placed),)

    @cached_property
    def _case_files(self) -> list[SourceFile]:
        """Its own and its bases'. They are no part of the case, so that equal cases stay equal."""
        return []

    @cached_property
    def _fluid_table(self) -> FluidTable | None:
        is_absolute = self.fluid.table_pressure == "absolute"
        return read_fluid_table(self.fluid.table, is_absolute) if self.fluid.table else None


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


def gap_mm(unit: Unit) -> float:
    return unit.cylinder.radius_mm - unit.piston.radius_mm


def gap_length_mm(unit: Unit) -> float:
    return drawn_gaps(unit)[0].length_mm


def piston_top_mm(unit: Unit) -> float:
    return max(start[1] for start, _, _ in shapes(unit).piston.edges())


def has_motion(unit: Unit) -> bool:
    return unit.motion is not None and any(value is not None for _, value in unit.motion)


def is_axisymmetric(unit: Unit) -> bool:
    """Whether the film along one generator is all there is to solve."""
    return not has_motion(unit) and not any(wall.harmonics for wall in walls(unit))


def case_warnings(unit: Unit, gap: float | None = None, temperature_C: float | None = None) -> list[str]:
    """For the unit itself, or for it with another gap (mm) or temperature."""
    gap = gap_mm(unit) if gap is None else gap
    found = [warning for wall in walls(unit) for warning in wall.warnings(gap)]
    found += [warning for account in sheet_accounts(unit).values() for warning in account.warnings]
    if table := fluid_table(unit):
        found += table.warnings(unit.fluid.temperature_C if temperature_C is None else temperature_C)
    if abs((share := shapes(unit).piston.lifted_share) - 1) > 0.01:
        found.append(
            f"The piston's 'pressure' edges cover {share:.0%} of its section, so its axial load is not the "
            "weights'. Mark all that the fluid wets below the gap."
        )
    return found


def source_files(unit: Unit) -> dict[str, SourceFile]:
    """The files that the unit was read from, by key."""
    names = [f"{body}.{key}" for body in BODIES for key in ("mesh", "profile.file", "profile.diameters")]
    return {name: file for name in [*names, "sleeve.mesh", "fluid.table"] if (file := keys.get(unit, name))}


def case_files(unit: Unit) -> list[SourceFile]:
    return unit._case_files


def input_files(unit: Unit) -> list[SourceFile]:
    """Every file that went into the unit."""
    return [*case_files(unit), *source_files(unit).values()]


def sheet_accounts(unit: Unit) -> dict[str, Account]:
    """What was used of each sheet of the unit, by key."""
    accounts = {
        f"{wall.body}.profile.{key}": account
        for wall in walls(unit)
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


def build(base: Unit | None, changes: Mapping[str, Any], radius_shifts_profile: bool = False) -> Unit:
    """Lay nested changes over a base, and check the outcome."""
    merged = keys.override(base or {}, changes)
    check_sleeve_exists(merged)
    for name in BODIES:
        table = merged.get(name)
        if isinstance(table, dict) and table.get("profile") and "radius_mm" not in table:
            table["radius_mm"] = radius_of_profile(name, table["profile"])
    try:
        unit = Unit.model_validate(merged)
    except ValidationError as error:
        raise InputError(keys.explain(error)) from None
    settled = {}
    for name in BODIES:
        body, changed = getattr(unit, name), changes.get(name)
        if body.profile:
            given = changed if isinstance(changed, Mapping) else {}
            shifts = "radius_mm" in given and (radius_shifts_profile or "profile" not in given)
            settled[name] = settle_radius(name, body, unit, shifts)
    if settled:
        unit = unit.model_copy(update=settled)
    check_gap(*walls(unit))
    check_mounting(unit, shapes(unit).cylinder)
    if not is_axisymmetric(unit):
        from fsi.case.motion import check_motion

        check_motion(unit.motion, *walls(unit))
    check_fluid(unit.fluid)
    if tabulated := fluid_table(unit):  # read now, so that no solve meets a faulty file
        tabulated.check_zero(unit.fluid.ambient_pressure_kPa / 1e3)
    if unit.fluid.rarefied:
        check_rarefied(fluid_law(unit))
    if changes.keys() & {"uncertainty", "correlation"}:
        check_uncertainty(unit)
    case_files(unit).extend(case_files(base) if base else [])
    return unit
