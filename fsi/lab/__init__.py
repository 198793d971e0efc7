"""From laboratory readings to a unit's constants.

A sheet is a path, a DataFrame or a mapping of columns. An uncertain constant is a number, a pair
`(value, u)` or a text like `"9.80927±1e-6"`, with u a standard uncertainty.
"""

from fsi.lab.air import air_density_kg_m3
from fsi.lab.closing import heydemann_welch
from fsi.lab.comparison import cross_float
from fsi.lab.jacket import jacket_variation
from fsi.lab.leak import clearance
from fsi.lab.load import pressure
from fsi.lab.poiseuille import micro_channel, micro_channel_numbers
from fsi.lab.spin import spin_down

__all__ = [
    "air_density_kg_m3",
    "clearance",
    "cross_float",
    "heydemann_welch",
    "jacket_variation",
    "micro_channel",
    "micro_channel_numbers",
    "pressure",
    "spin_down",
]
