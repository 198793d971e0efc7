"""The uncertain inputs of a case in a laboratory's budget: each is propagated, or named as left out."""

from collections.abc import Callable, Collection, Container

import numpy as np

from fsi.case.keys import get
from fsi.case.unit import Unit, fluid_law, fluid_table, gap_length_mm, sheet_accounts
from fsi.errors import FsiError
from fsi.lab.gum.shared_inputs import SharedInputs
from fsi.lab.gum.uncertain import Uncertain, error_of, total
from fsi.model.changes import OPERATING
from fsi.numerics.arrays import Array
from fsi.uncertainty.inputs import sensitivity
from fsi.uncertainty.not_covered import VISCOSITY_KEYS

TEMPERATURE = "fluid.temperature_C"
STEP_IN_U = 0.1
"""Slopes are taken over this share of an input's uncertainty: small enough to be linear, and above rounding."""


def uncertain_keys(unit: Unit) -> list[str]:
    """The numbers of the case that have an uncertainty. The operating point is the sheet's, not the case's."""
    return [
        key
        for key, entry in unit.uncertainty.items()
        if entry.u and key not in OPERATING and isinstance(get(unit, key), float)
    ]


def radius_and_length_mm(shared: SharedInputs, unit: Unit) -> tuple[Uncertain, Uncertain]:
    """The piston's radius and the gap's length. Every uncertain key but the fluid's is tried on them."""

    def dimensions(changed: Unit) -> Array:
        return np.array([changed.piston.radius_mm, gap_length_mm(changed)])

    radius = shared.of_case(unit, "piston.radius_mm")
    others = [
        key for key in uncertain_keys(unit) if not key.startswith("fluid.") and key != "piston.radius_mm"
    ]
    shifted, length = propagate(shared, unit, dimensions, others)
    return radius + error_of(shifted), length


def of_fluid(shared: SharedInputs, unit: Unit, viscosities: Callable[[Unit], Array]) -> list[Uncertain]:
    """The viscosities that a function gives for the unit, with the uncertainty of every key of its fluid."""
    scale = shared.viscosity_scale(unit)
    others = [
        key for key in uncertain_keys(unit) if key.startswith("fluid.") and key != "fluid.viscosity_factor"
    ]
    return [scale * viscosity for viscosity in propagate(shared, unit, viscosities, others)]


def propagate(
    shared: SharedInputs,
    unit: Unit,
    compute: Callable[[Unit], Array],
    keys: Collection[str],
    prefix: str = "",
) -> list[Uncertain]:
    """What `compute` gives for the unit, with the uncertainty that these keys cause."""
    nominal, errors = compute(unit), []
    for key in keys:
        given = shared.of_case(unit, key, prefix)
        try:
            slopes = sensitivity(
                lambda change: compute(unit.replace(change)), nominal, key, given.x, STEP_IN_U * given.u
            )[0]
        except FsiError as error:
            shared.warn(f"The uncertainty leaves out that of {key}, as the case cannot be varied: {error}")
            continue
        errors.append([slope * error_of(given) for slope in slopes.tolist()])
    return [value + total([error[i] for error in errors]) for i, value in enumerate(nominal.tolist())]


def viscosity_follows_temperature(unit: Unit) -> bool:
    """Whether the case's viscosity depends on temperature. That of a table or a constant does not."""
    cool, warm = (fluid_law(unit.replace({TEMPERATURE: t})).viscosity_at(0) for t in (20, 21))
    return cool != warm


def left_out_warnings(unit: Unit, propagated: Container[str], reason: str = "") -> list[str]:
    """The warnings of the case's uncertain inputs that a budget lacks. `reason` is for those that it could have."""
    numbers = uncertain_keys(unit)
    by_reason: dict[str, list[str]] = {}
    for key, entry in unit.uncertainty.items():
        if not entry.u:
            continue
        if key in OPERATING:
            why = "the sheet's readings take the place of the operating point"
        elif key not in numbers:
            why = "the case has no number there"
        elif key not in propagated:
            why = reason
        elif key == TEMPERATURE and not viscosity_follows_temperature(unit):
            why = "the case's viscosity does not depend on temperature, so add its effect to fluid.viscosity_factor"
        else:
            continue
        by_reason.setdefault(why, []).append(key)
    return [
        f"The uncertainty leaves out that of {', '.join(keys)}: {why}." for why, keys in by_reason.items()
    ]


def file_warnings(unit: Unit) -> list[str]:
    """The warnings about the case's own sheets, as a solve would give them."""
    found = [warning for account in sheet_accounts(unit).values() for warning in account.warnings]
    table = fluid_table(unit)
    return found + (table.warnings(unit.fluid.temperature_C) if table else [])


def viscosity_warnings(unit: Unit) -> list[str]:
    """The warning that the case gives its viscosity no uncertainty."""
    if unit.uncertainty.keys() & VISCOSITY_KEYS:
        return []
    return ['The uncertainty leaves out the viscosity\'s. Add "fluid.viscosity_factor" under [uncertainty].']
