"""The operating point and the temperature of each row of a sheet."""

from dataclasses import dataclass

from fsi.case.unit import Unit
from fsi.files.sheets.sheet import Sheet
from fsi.lab.gum.case_inputs import TEMPERATURE, viscosity_follows_temperature
from fsi.lab.readings import checks
from fsi.model.point import Point
from fsi.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Conditions:
    """The pressure, the jacket ratio and the temperature of each row. The temperatures are None without a column."""

    sheet: Sheet
    pressure_MPa: Array
    jacket_ratio: Array
    temperature_C: Array | None

    @staticmethod
    def of(sheet: Sheet) -> "Conditions":
        """Read the conditions of each row. The pressures are above ambient."""
        sheet.read_as("gauge")
        pressure = sheet.column("pressure_MPa", *checks.PRESSURE_MPA)
        temperature = checks.optional(sheet, "temperature_C", *checks.TEMPERATURE_C)
        return Conditions(sheet, pressure, checks.jacket_ratios(sheet, pressure), temperature)

    def at_temperature(self, unit: Unit, row: int, shift: float = 0.0) -> Unit:
        """The unit at a row's temperature plus `shift`, in °C; the unit itself if the sheet gives none."""
        if self.temperature_C is None:
            return unit
        return unit.replace({TEMPERATURE: self.temperature_C[row] + shift})

    def conditions(self, unit: Unit, row: int, model: int) -> tuple[Unit, Point]:
        """The unit and the operating point with which to solve a row."""
        point = Point.on(unit, self.pressure_MPa[row], self.jacket_ratio[row], model)
        return self.at_temperature(unit, row), point

    def changes_in_row(self, unit: Unit, changes: dict[str, float], row: int) -> dict[str, float]:
        """The changes with a row's conditions added.

        A change of the case's temperature is an error of the thermometer, so it shifts the row's.
        """
        of_row = {
            "pressure_MPa": float(self.pressure_MPa[row]),
            "jacket_ratio": float(self.jacket_ratio[row]),
        }
        if self.temperature_C is not None:
            shift = changes.get(TEMPERATURE, unit.fluid.temperature_C) - unit.fluid.temperature_C
            of_row[TEMPERATURE] = float(self.temperature_C[row]) + shift
        return changes | of_row

    def temperature_warnings(self, unit: Unit) -> list[str]:
        """A warning if the sheet gives temperatures that the unit's viscosity does not follow."""
        if self.temperature_C is None or viscosity_follows_temperature(unit):
            return []
        if (self.temperature_C == unit.fluid.temperature_C).all():
            return []
        header = self.sheet.account().columns["temperature_C"]
        return [
            f"{self.sheet.name}: the column '{header}' does not change the viscosity, which in {unit.name} does not "
            "depend on temperature. Check that it holds at the temperature of the readings."
        ]
