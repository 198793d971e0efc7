"""What a fit is made to: fall rates, λ or areas, alone or together."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fsi.errors import InputError
from fsi.files.sheets.sheet import Sheet
from fsi.lab.readings import checks
from fsi.lab.readings.conditions import Conditions
from fsi.lab.reduction import Chart, Curve
from fsi.numerics.arrays import Array, Mask


class Kind(NamedTuple):
    label: str
    bounds: tuple[float, float]
    fitted_key: str
    residual_key: str


KINDS = {
    "fall_rate_um_s": Kind("Fall rate (µm/s)", checks.FALL_RATE_UM_S, "fitted_um_s", "residual_um_s"),
    "lambda_per_MPa": Kind("λ (1/MPa)", (-1e-3, 1e-3), "fitted_per_MPa", "residual_per_MPa"),
    "area_mm2": Kind("Effective area (mm²)", checks.AREA_MM2, "fitted_mm2", "residual_mm2"),
}
# Without uncertainties, residuals count in these units. A change of a key that matters is then about 0.1.
_LAMBDA_SCALE_PER_MPA = 1e-6
_AREA_SCALE = 1e-4


@dataclass(frozen=True, eq=False)
class Measured:
    """One quantity, with NaN in the rows that do not give it."""

    key: str
    values: Array
    u: Array | None

    @property
    def given(self) -> Mask:
        return np.asarray(np.isfinite(self.values))

    def residuals(self, computed: Array) -> Array:
        """In standard uncertainties. Fall rates are compared as logarithms, which are nearly linear in the keys."""
        if self.key == "fall_rate_um_s":
            misses = np.log(computed / self.values) * (1 if self.u is None else self.values / self.u)
        elif self.u is not None:
            misses = (computed - self.values) / self.u
        else:
            scale = _AREA_SCALE * self.values if self.key == "area_mm2" else _LAMBDA_SCALE_PER_MPA
            misses = (computed - self.values) / scale
        return np.asarray(misses[self.given])

    def columns(self, computed: Array) -> Mapping[str, list[float | None]]:
        kind = KINDS[self.key]
        columns = {
            self.key: self.values,
            kind.fitted_key: computed,
            kind.residual_key: self.values - computed,
        }
        return {
            name: [None if np.isnan(x) else x for x in column.tolist()] for name, column in columns.items()
        }

    def chart(self, conditions: Conditions, computed: Array) -> Chart:
        curves = []
        for ratio in np.unique(conditions.jacket_ratio[self.given]):
            rows = np.flatnonzero(self.given & (conditions.jacket_ratio == ratio))
            rows = rows[np.argsort(conditions.pressure_MPa[rows])]
            p, u = conditions.pressure_MPa[rows], None if self.u is None else self.u[rows]
            curves.append(
                Curve(p, self.values[rows], computed[rows], (p, computed[rows]), u, label=f"Pⱼ/P = {ratio:g}")
            )
        return Chart("Pressure (MPa)", KINDS[self.key].label, curves)


def read_measured(sheet: Sheet) -> list[Measured]:
    """Where a sheet has several quantities, a row may leave some of them blank."""
    keys = [key for key in KINDS if sheet.has(key)] or ["fall_rate_um_s"]
    together, found = len(keys) > 1, []
    for key in keys:
        values = sheet.column(key, *KINDS[key].bounds, blanks=together)
        u = sheet.column(f"u_{key}", 0, blanks=together) if sheet.has(f"u_{key}") else None
        if together and (u is None or np.isnan(u[np.isfinite(values)]).any()):
            raise InputError(
                f"{sheet.name}: {' and '.join(keys)} are fitted together, so each value needs its uncertainty. "
                f"Fill the column 'u_{key}', or keep one quantity."
            )
        found.append(Measured(key, values, u))
    is_empty = ~np.any([quantity.given for quantity in found], axis=0)
    if is_empty.any():
        raise checks.in_row(sheet, int(is_empty.argmax()), InputError(f"it has none of {', '.join(keys)}."))
    return found
