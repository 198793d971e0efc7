"""The pressures of a sheet of loads."""

from dataclasses import dataclass

import numpy as np

from fsi.errors import FsiError
from fsi.files.sheets.sheet import read_sheet
from fsi.lab.bench.densities import warn_of_assumed_density
from fsi.lab.bench.fluid import warn_of_constant_gas
from fsi.lab.bench.generated import KEYS_THAT_MAY_GO_UNUSED, pressure_below
from fsi.lab.bench.loads import LOAD_KEYS, check_jackets, own_shares, read_loads
from fsi.lab.bench.pressure_equation import Balance
from fsi.lab.bench.setup import Setup
from fsi.lab.bench.setup_file import SetupSource
from fsi.lab.gum.shared_inputs import SharedInputs
from fsi.lab.gum.uncertain import uncertain
from fsi.lab.readings.checks import Columns, Ignored, SheetSource, in_row
from fsi.lab.reduction import Reduction


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pressures(Reduction):
    """`rows` has each load's pressure. The highest is also an estimate, with its budget."""

    highest_pressure_MPa: float
    u_highest_pressure_MPa: float
    u_scatter_highest_pressure_MPa: float
    u_common_highest_pressure_MPa: float
    U_highest_pressure_MPa: float

    unused_keys: list[str]
    """Of the set-up."""


def pressures(
    sheet: SheetSource, setup: SetupSource, *, columns: Columns | None = None, ignore: Ignored = ()
) -> Pressures:
    """In `rows`, `pressure_MPa` for each `mass_kg` or `pieces`, and `temperature_C`.

    Optional columns: `trim_mass_kg`, `tare_kg`, `head_mm`, `jacket_ratio` or `jacket_pressure_MPa`, the air or the
    residual pressure, and a row's own `u_mass_kg`, `u_trim_mass_kg` and `u_temperature_C`.
    """
    table, shared = (
        read_sheet(sheet, *LOAD_KEYS, columns=columns, ignore=ignore, measured=False),
        SharedInputs(),
    )
    constants = Setup(setup, shared)
    balance = Balance(constants, "balance")
    check_jackets(table, "")
    loads, heads = read_loads(table, balance), constants.by_row("head_mm", table)
    shares = own_shares(table, balance, loads)
    generated = []
    for row, (load, head) in enumerate(zip(loads, heads, strict=True)):
        try:
            own = uncertain(1, 0 if shares is None else shares[row])
            generated.append(own * pressure_below(balance, load, head))
        except FsiError as error:
            raise in_row(table, row, error) from None
    estimates = list(map(shared.estimate, generated))
    highest = estimates[int(np.argmax([estimate.value for estimate in estimates]))]
    balance.law.check_range(highest.value)
    warn_of_constant_gas(constants)
    warn_of_assumed_density(balance, loads)
    rows = []
    for load, estimate in zip(loads, estimates, strict=True):
        names = {"pieces": " + ".join(piece.name for piece in load.pieces)}
        rows.append(
            (names if "balance.mass_set" in constants.records else {})
            | {"total_mass_kg": load.mass_kg, "temperature_C": load.temperature_C.x}
            | estimate.cells("pressure_MPa")
            | {"coverage_factor": estimate.coverage_factor}
        )
    details = {"unused_keys": constants.unused_keys(KEYS_THAT_MAY_GO_UNUSED)}
    return Pressures.of(
        f"Pressures of the loads in {table.name}",
        {"sheet": table.name, **constants.to_dict()},
        {"highest_pressure_MPa": highest},
        details,
        rows=rows,
        warnings=shared.warnings,
        account=table.account(),
        files=constants.files,
    )
