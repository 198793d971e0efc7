"""A sheet of measured fall rates."""

from dataclasses import dataclass

from fsi.files.sheets.sheet import read_sheet
from fsi.lab.readings import checks
from fsi.lab.readings.checks import Columns, SheetSource
from fsi.lab.readings.conditions import Conditions
from fsi.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class FallRates(Conditions):
    fall_rate_um_s: Array

    @classmethod
    def read(cls, source: SheetSource, columns: Columns | None) -> "FallRates":
        sheet = read_sheet(source, "pressure_MPa", "fall_rate_um_s", columns=columns)
        conditions = vars(Conditions.of(sheet))
        return cls(**conditions, fall_rate_um_s=sheet.column("fall_rate_um_s", *checks.FALL_RATE_UM_S))
