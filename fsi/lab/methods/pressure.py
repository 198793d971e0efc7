"""From the load on a balance to the pressure that it generates."""

from dataclasses import dataclass

from fsi.checks import named_number
from fsi.errors import InputError
from fsi.lab.bench.area_law import Jacket
from fsi.lab.bench.head import head_MPa
from fsi.lab.bench.loads import TRIM_KG
from fsi.lab.bench.mass_set import PieceNames
from fsi.lab.bench.pressure_equation import Balance, Load
from fsi.lab.bench.setup import Setup
from fsi.lab.bench.setup_file import SetupSource
from fsi.lab.bench.surroundings import surroundings
from fsi.lab.gum.shared_inputs import SharedInputs
from fsi.lab.gum.uncertain import Uncertain
from fsi.lab.gum.uncertain_input import UncertainInput
from fsi.lab.readings.checks import JACKET_RATIO, MASS_KG, PRESSURE_MPA, TEMPERATURE_C
from fsi.lab.reduction import Reduction

_LIGHTEST_KG = 1e-4
IDLE_AT_TIMES = (
    "reference.",  # one file may describe the whole bench
    "mercury_",
    "column_factor",
    "balance.mass_set",  # beside a mass
    "balance.mass_correlation",
    "balance.always_loaded",
    "balance.jacket_coefficient_per_MPa",  # without a jacket pressure
    "balance.lambda_per_MPa",  # beside the free one
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pressure(Reduction):
    pressure_MPa: float
    u_pressure_MPa: float
    u_scatter_pressure_MPa: float
    u_common_pressure_MPa: float
    U_pressure_MPa: float

    air_density_kg_m3: float
    u_air_density_kg_m3: float
    u_scatter_air_density_kg_m3: float
    u_common_air_density_kg_m3: float
    U_air_density_kg_m3: float

    unused_keys: list[str]
    """Of the set-up."""


def pressure(
    setup: SetupSource,
    mass_kg: UncertainInput | None = None,
    temperature_C: UncertainInput | None = None,
    jacket_ratio: float | None = None,
    *,
    pieces: PieceNames | None = None,
    trim_mass_kg: UncertainInput | None = None,
    jacket_pressure_MPa: UncertainInput | None = None,
) -> Pressure:
    """`pressure_MPa` at the level `head_mm` below the set-up's `balance`, with its budget.

    The load is `mass_kg`, or else `pieces` of the set-up's mass set. The trim mass and the tare are added.
    """
    if (mass_kg is None) == (pieces is None):
        raise InputError(
            "Give the load either as mass_kg (--mass) or as pieces (--pieces). "
            "A mass beside the pieces is trim_mass_kg (--trim-mass)."
        )
    if temperature_C is None:
        raise InputError("Give temperature_C (--temperature), that of the piston and cylinder.")
    common = SharedInputs()
    loose = [] if mass_kg is None else [common.add("mass_kg", mass_kg, _LIGHTEST_KG, MASS_KG[1])]
    loose += [] if trim_mass_kg is None else [common.add("trim_mass_kg", trim_mass_kg, *TRIM_KG)]
    temperature = common.add("temperature_C", temperature_C, *TEMPERATURE_C)
    jacket, constants = given_jacket(common, jacket_ratio, jacket_pressure_MPa), Setup(setup, common)
    balance, (around,) = Balance(constants, "balance"), surroundings(constants, None)
    loaded = [] if pieces is None else balance.pieces(pieces)
    load = Load(sum(loose, balance.get("tare_kg")), loaded, temperature, around, jacket)
    generated = pressure_below(balance, load, constants.get("head_mm"))
    balance.law.check_range(generated.x)
    details = {"unused_keys": constants.unused_keys(IDLE_AT_TIMES)}
    named = {} if pieces is None else {"pieces": [piece.name for piece in loaded]}
    return Pressure.of(
        "Pressure equation",
        {**named, **constants.to_dict(), "jacket_ratio": jacket.ratio_at(generated.x).x},
        common.estimates(pressure_MPa=generated, air_density_kg_m3=around.air_density_kg_m3),
        details,
        warnings=common.warnings,
        files=constants.files,
    )


def pressure_below(balance: Balance, load: Load, head_mm: Uncertain) -> Uncertain:
    at_balance = balance.pressure_MPa(load)
    below = at_balance + head_MPa(balance.setup, head_mm, load, at_balance)
    if below.x <= 0 and balance.setup.is_absolute:
        raise InputError("The head outweighs the pressure. Check head_mm.")
    return below


def given_jacket(common: SharedInputs, ratio: float | None, pressure_MPa: UncertainInput | None) -> Jacket:
    if pressure_MPa is None:
        return Jacket(named_number("jacket_ratio", 0 if ratio is None else ratio, 0, JACKET_RATIO[1]))
    if ratio is not None:
        raise InputError("Give either jacket_ratio or jacket_pressure_MPa, not both.")
    return Jacket(0, common.add("jacket_pressure_MPa", pressure_MPa, *PRESSURE_MPA))
