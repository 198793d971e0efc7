"""The names by which a case or a set-up chooses a fluid."""

from fsi.fluids.gases import REAL_GASES

OILS = ("dehs", "dehs-molinar", "dehs-apparent")
FLUID_NAMES = (*OILS, "ideal-gas", *REAL_GASES)
_OTHER_NAMES = {"sebacate": "dehs"}


def standard_name(name: str) -> str:
    """Return fsi's own spelling of a fluid's name, such as `dehs` for `DEHS`. An unknown name stays as it is."""
    spelling = "-".join(name.lower().split())
    spelling = _OTHER_NAMES.get(spelling, spelling)
    return spelling if spelling in FLUID_NAMES else name
