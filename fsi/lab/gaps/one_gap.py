"""The refusal of a differential piston by the methods that find a single gap."""

from fsi.case.unit import Unit, require_unit
from fsi.errors import InputError


def require_one_gap(unit: Unit, method: str) -> None:
    """Refuse what is no unit, and a unit with two gaps. `method` is the command's name."""
    require_unit(unit)
    if unit.lower:
        raise InputError(
            f"{method} does not work for a unit with two gaps, such as {unit.name}: its readings cannot tell the gaps "
            "apart. Fit gap_um or lower.gap_um to its fall rates with 'fsi fit' instead."
        )
