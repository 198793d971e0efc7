"""The result of `fall_rate`, and the sheet that it saves."""

from dataclasses import dataclass
from typing import Any

from fsi.errors import InputError
from fsi.files.source import PathLike, protecting
from fsi.files.writing import writable_file, write_table
from fsi.lab.reduction import Reduction

_SUFFIXES = ".csv", ".xlsx"
_SAVED = "pressure_MPa", "jacket_ratio", "temperature_C", "fall_rate_um_s"
_NO_SCATTER = 1e-6
"""Of a rate. Runs that agree better have been rounded to the same digits, so their scatter cannot weight a fit."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FallRate(Reduction):
    """The fall rates that `fall_rate` found in a log, one for each operating point.

    Attributes
    ----------
    rows : list of dict
        One for each operating point: `pressure_MPa`, `run_count`, `fall_rate_um_s` with its `u_`, `u_scatter_`,
        `u_common_` and `U_`, and `repeatability_um_s`, the standard deviation between runs (None for one run).
        They have `jacket_ratio` and `temperature_C` if the log does.
    runs : list of dict
        One for each run, as measured: `first_row`, `last_row`, its conditions, `duration_s` and `fall_rate_um_s`.
    not_covered : list of str
        What the uncertainties leave out.

    Examples
    --------
    >>> import fsi
    >>> timed = {"pressure_MPa": [10, 10], "fall_mm": [0.1, 0.1], "time_s": [490, 510]}
    >>> found = fsi.lab.fall_rate(timed)
    >>> found.rows[0]["run_count"], round(found.rows[0]["fall_rate_um_s"], 3)
    (2, 0.2)
    """

    runs: list[dict[str, Any]]
    not_covered: list[str]

    def save(self, path: PathLike) -> None:
        """Write the operating points as a sheet that `clearance` and `fit` read.

        The sheet has `u_fall_rate_um_s` only if runs were repeated, and `u_common_fall_rate_um_s`, which is the
        sensor's part of it, only if that was given.

        Parameters
        ----------
        path : path
            A file that ends in .csv or .xlsx.

        Raises
        ------
        InputError
            If the file is one that was read or cannot be written, or if the log had no pressures.

        Examples
        --------
        >>> import fsi
        >>> fsi.lab.fall_rate({"pressure_MPa": [10], "fall_mm": [0.1], "time_s": [500]}).save("rates.csv")
        """
        rows = self.rows
        if rows[0]["pressure_MPa"] is None:
            raise InputError("The rates have no pressure to be saved with. Give pressure_MPa (--pressure).")
        keys = [key for key in _SAVED if key in rows[0]]
        has_scatter = all(
            row["u_scatter_fall_rate_um_s"] > _NO_SCATTER * row["fall_rate_um_s"] for row in rows
        )
        if has_scatter and len(self.runs) > len(rows):
            keys.append("u_fall_rate_um_s")
        if rows[0]["u_common_fall_rate_um_s"]:
            keys.append("u_common_fall_rate_um_s")
        with protecting(self._sources):
            write_table(writable_file(path, _SUFFIXES), [keys, *([row[key] for key in keys] for row in rows)])
