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
        if self.temperature_C is None:
            return unit
        return unit.replace({TEMPERATURE: self.temperature_C[row] + shift})

    def conditions(self, unit: Unit, row: int, model: int) -> tuple[Unit, Point]:
        point = Point.on(unit, self.pressure_MPa[row], self.jacket_ratio[row], model)
        return self.at_temperature(unit, row), point

    def changes_in_row(self, unit: Unit, changes: dict[str, float], row: int) -> dict[str, float]:
        """With the row's conditions. A change of the case's temperature is the thermometer's: it shifts the row's."""
        of_row = {
            "pressure_MPa": float(self.pressure_MPa[row]),
            "jacket_ratio": float(self.jacket_ratio[row]),
        }
        if self.temperature_C is not None:
            shift = changes.get(TEMPERATURE, unit.fluid.temperature_C) - unit.fluid.temperature_C
            of_row[TEMPERATURE] = float(self.temperature_C[row]) + shift
        return changes | of_row

    def temperature_warnings(self, unit: Unit) -> list[str]:
        if self.temperature_C is None or viscosity_follows_temperature(unit):
            return []
        if (self.temperature_C == unit.fluid.temperature_C).all():
            return []
        header = self.sheet.account().columns["temperature_C"]
        return [
            f"{self.sheet.name}: the column '{header}' does not change the viscosity, which in {unit.name} does not "
            "depend on temperature. Check that it holds at the temperature of the readings."
        ]
