"""Simulator of pressure balances.

>>> import fsi
>>> result = fsi.solve(fsi.load("lne-200-5"), pressure_MPa=200)
>>> result.lambda_per_MPa, result.fall_rate_um_s

The public interface is the names in `__all__`, with those of `fsi.plot` and `fsi.lab`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fsi.errors import FsiError, GapClosedError, InputError, NoSolutionError
from fsi.version import __version__

if TYPE_CHECKING:
    from fsi.case.loading import load, save, units
    from fsi.case.unit import Unit
    from fsi.coupling.result import Result
    from fsi.coupling.solver import solve
    from fsi.solid.lame import lame_lambda_per_MPa

# Each name is imported on first use, so that no command pays for the libraries of another.
_HOMES = {
    "case.loading": ["load", "save", "units"],
    "case.unit": ["Unit"],
    "coupling.result": ["Result"],
    "coupling.solver": ["solve"],
    "solid.lame": ["lame_lambda_per_MPa"],
}
__all__ = [
    "FsiError",
    "GapClosedError",
    "InputError",
    "NoSolutionError",
    "Result",
    "Unit",
    "__version__",
    "lame_lambda_per_MPa",
    "load",
    "save",
    "solve",
    "units",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"fsi.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'fsi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
