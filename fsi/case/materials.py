"""Materials by name: their elastic constants, with standard uncertainties and sources."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fsi.errors import InputError, suggest


class Constant(NamedTuple):
    """A value and its standard uncertainty."""

    value: float
    u: float


class Material(NamedTuple):
    """A material's constants, by the key that each supplies, and the publication that gives them."""

    constants: dict[str, Constant]
    source: str


ELASTIC_KEYS = ("young_modulus_GPa", "poisson_ratio")
_THESIS = "P. Wongthep's doctoral thesis on LNE's pressure balances (2013), section 1.8"


def _material(young: Constant, poisson: Constant, source: str) -> Material:
    return Material(dict(zip(ELASTIC_KEYS, (young, poisson), strict=True)), source)


MATERIALS = {
    "tungsten-carbide": _material(Constant(626.8, 4.8), Constant(0.2122, 0.0029), _THESIS),
    "steel": _material(Constant(206.0, 7.0), Constant(0.3, 0.02), _THESIS),
    # Poisson's ratio is 1/2 − E/(6K), with that source's bulk modulus K of 257 GPa. Its u is our own estimate.
    "alumina": _material(
        Constant(416.0, 30.0),
        Constant(0.23, 0.01),
        "NIST's property data summary of sintered alumina, after R. G. Munro, J. Am. Ceram. Soc. 80 (1997) 1919",
    ),
}


def material_name(value: object) -> str:
    """The name as `MATERIALS` spells it. Capitals, spaces and underscores make no difference."""
    name = "-".join(str(value).lower().replace("_", " ").split())
    if name not in MATERIALS:
        raise InputError(
            f"is {str(value)[:40]!r}, which is unknown. {suggest(name, MATERIALS)} For another material, give "
            "young_modulus_GPa and poisson_ratio."
        )
    return name


def supplied(part: str, name: object) -> Mapping[str, Constant]:
    """The constants that a part's `material` supplies, if it names one."""
    try:
        return {} if name is None else MATERIALS[material_name(name)].constants
    except InputError as error:
        raise InputError(f"{part}.material {error}") from None


def supplied_uncertainty(constant: Constant) -> dict[str, Any]:
    """A constant's entry under [uncertainty]."""
    return {"u": constant.u, "distribution": "normal"}
