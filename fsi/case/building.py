"""How a case is built from a base and its changes, and checked as a whole."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, TypeVar

from pydantic import ValidationError, model_validator

from fsi.case import keys, overrides
from fsi.case.assumed import check_assumed
from fsi.case.checking import check_assembly, check_round_with_two_gaps
from fsi.case.dimensions import check_new_dimensions
from fsi.case.fluid import check_fluid, check_rarefied, law_of
from fsi.case.gaps import DrawnGap, gaps_of, overlap_of
from fsi.case.geometry import check_lower
from fsi.case.mounting import check_sleeve_exists
from fsi.case.radii import choose_radii, settle_radii, with_bore_radii
from fsi.case.remarks import Remarks
from fsi.case.schema import Case
from fsi.case.uncertain_keys import check_uncertainty
from fsi.errors import InputError
from fsi.files.source import SourceFile
from fsi.fluids.table import FluidTable, read_fluid_table


class BuiltCase(Case):
    """A case with what follows from its keys. None of that counts when two cases are compared."""

    @model_validator(mode="before")
    @classmethod
    def _with_bore_radii(cls, table: Any) -> Any:
        return with_bore_radii(table) if isinstance(table, dict) else table

    def __getstate__(self) -> dict[Any, Any]:
        # What is derived is cheaper to derive again than to send to a worker.
        kept = {key: getattr(self, key) for key in (*Case.model_fields, "_remarks")}
        return {**super().__getstate__(), "__dict__": kept}

    @cached_property
    def _gaps(self) -> tuple[DrawnGap, ...]:
        return gaps_of(self)

    @cached_property
    def _overlap(self) -> str | None:
        return overlap_of(self, self._gaps)

    @cached_property
    def _case_files(self) -> list[SourceFile]:
        """The case file that it was read from, and those of its bases."""
        return []

    @cached_property
    def _remarks(self) -> Remarks:
        """The remarks on how it was made, which `build` sets."""
        return Remarks()

    @cached_property
    def _fluid_table(self) -> FluidTable | None:
        is_absolute = self.fluid.table_pressure == "absolute"
        columns = self.fluid.table_columns, self.fluid.table_ignore
        return read_fluid_table(self.fluid.table, is_absolute, *columns) if self.fluid.table else None


Built = TypeVar("Built", bound=BuiltCase)


def build(
    kind: type[Built],
    base: Built | None,
    changes: Mapping[str, Any],
    radius_shifts_profile: bool = False,
    moved: Collection[str] = (),
) -> Built:
    """Lay nested changes over a base, and check the outcome.

    With `radius_shifts_profile`, a radius that comes with a measured wall shifts that wall; otherwise the wall sets
    the radius. `moved` are the parts of which the changes move single points.
    """
    table = overrides.merge(base, changes)
    check_sleeve_exists(table)
    choose_radii(table, changes)
    try:
        case = kind.model_validate(table)
    except ValidationError as error:
        raise InputError(keys.explain(error)) from None
    if base and "dimensions" in changes:
        check_new_dimensions(base, case)
    check_lower(case)
    check_round_with_two_gaps(case)
    case = settle_radii(case, changes, radius_shifts_profile)
    check_assembly(case, case._gaps, case._overlap)
    _check_fluid(case)
    if changes.keys() & {"uncertainty", "correlation", "scatter"}:
        check_uncertainty(case)
    if "assumed" in changes:
        check_assumed(case)
    vars(case)["_remarks"] = (base._remarks if base else Remarks()).after(base, case, changes, set(moved))
    case._case_files.extend(base._case_files if base else [])
    return case


def _check_fluid(case: BuiltCase) -> None:
    check_fluid(case.fluid)
    if table := case._fluid_table:  # read now, so that no solve meets a faulty file
        table.check_zero(case.fluid.ambient_pressure_kPa / 1e3)
    if case.fluid.rarefied:
        check_rarefied(law_of(case.fluid, table, {}))
