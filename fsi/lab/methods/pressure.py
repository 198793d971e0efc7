"""From the load on a balance to the pressure that it generates."""

from dataclasses import dataclass

from fsi.errors import InputError
from fsi.lab.bench.densities import warn_of_assumed_density
from fsi.lab.bench.generated import KEYS_THAT_MAY_GO_UNUSED, given_jacket, pressure_below
from fsi.lab.bench.loads import TRIM_KG
from fsi.lab.bench.mass_set import PieceNames
from fsi.lab.bench.pressure_equation import Balance, Load
from fsi.lab.bench.setup import Setup
from fsi.lab.bench.setup_file import SetupSource
from fsi.lab.bench.surroundings import surroundings
from fsi.lab.gum.shared_inputs import SharedInputs
from fsi.lab.gum.uncertain_input import UncertainInput
from fsi.lab.readings.checks import MASS_KG, TEMPERATURE_C
from fsi.lab.reduction import Reduction

_LIGHTEST_KG = 1e-4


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
    shared = SharedInputs()
    loose = [] if mass_kg is None else [shared.add("mass_kg", mass_kg, _LIGHTEST_KG, MASS_KG[1])]
    loose += [] if trim_mass_kg is None else [shared.add("trim_mass_kg", trim_mass_kg, *TRIM_KG)]
    temperature = shared.add("temperature_C", temperature_C, *TEMPERATURE_C)
    jacket, constants = given_jacket(shared, jacket_ratio, jacket_pressure_MPa), Setup(setup, shared)
    balance, (around,) = Balance(constants, "balance"), surroundings(constants, None)
    loaded = [] if pieces is None else balance.pieces(pieces)
    load = Load(sum(loose, balance.get("tare_kg")), loaded, temperature, around, jacket)
    generated = pressure_below(balance, load, constants.get("head_mm"))
    balance.law.check_range(generated.x)
    warn_of_assumed_density(balance, [load])
    details = {"unused_keys": constants.unused_keys(KEYS_THAT_MAY_GO_UNUSED)}
    named = {} if pieces is None else {"pieces": [piece.name for piece in loaded]}
    return Pressure.of(
        "Pressure equation",
        {**named, **constants.to_dict(), "jacket_ratio": jacket.ratio_at(generated.x).x},
        shared.estimates(pressure_MPa=generated, air_density_kg_m3=around.air_density_kg_m3),
        details,
        warnings=shared.warnings,
        files=constants.files,
    )
