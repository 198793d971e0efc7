"""A column of times, given as numbers or as a logger's time stamps."""

from fsi.files.sheets.sheet import Sheet
from fsi.numerics.arrays import Array


def seconds(sheet: Sheet) -> Array:
    """The time of each row in seconds."""
    return sheet.column("time_s")
