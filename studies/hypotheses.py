"""Two hypotheses for the units whose λ under a jacket the model misses: a lower seal, and a waisted gap.

The seal's height is fitted on one number, the measured λ under a jacket. The waist is fitted on the fall rates without
a jacket, and on that λ. Neither fit sees a fall rate under a jacket. But the waist's form was chosen among five after
those rates had been seen, so they are no blind test of it.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import fsi

from common import FALL_RATE, computed_rates, load, panels, published, run, without_uncertainties

NO_5, ONE_GPA = "lne-200-5", "lne-1000-2"
FITTED_AT_MPA = 200  # the 1 GPa unit's λ comes from a cross-float with No. 5, and holds no higher
SEAL = "mounting.jacket_to_mm"
SEAL_BETWEEN_MM = {NO_5: (64, 67), ONE_GPA: (45, 55)}  # the thesis's jackets end at the upper heights
MEASURED = published("unit_constants").set_index("unit")


def under_jacket(name, unit):
    return fsi.solve(unit, FITTED_AT_MPA, MEASURED.jacket_ratio[name])


def matching_lambda(name, unit_at, low, high):
    """Return the value between `low` and `high` at which `unit_at(value)` has the measured λ under a jacket."""

    def miss(value):
        return under_jacket(name, unit_at(value)).lambda_per_MPa - MEASURED.lambda_jacket_per_MPa[name]

    return brentq(miss, low, high, rtol=1e-4)


def lower_seal(name):
    """Return the unit with its upper seal at the height that gives the measured λ, and that height in words."""
    height_mm = matching_lambda(name, lambda z: load(name).replace({SEAL: z}), *SEAL_BETWEEN_MM[name])
    return load(name).replace({SEAL: height_mm}), f"seal at {height_mm:.1f} mm"


def free_rates(name):
    """Return all measured fall rates without a jacket pressure, with the series at low pressure."""
    tables = published("low_pressure_fall_rates").assign(jacket_ratio=0.0), published("measured_fall_rates")
    return pd.concat(tables).query("unit == @name and jacket_ratio == 0")


def waist(name):
    """Return the unit with a gap w + b s² at rest, where s runs from −1 to 1, and that gap in words.

    The fall rates give w and b. They hardly depend on which wall is curved, but λ does, so λ shares b out.
    """
    start = without_uncertainties(name).replace({"gap_um": 0.5, "cylinder.bow_nm": -1000})
    sheet = free_rates(name)[["pressure_MPa", "fall_rate_um_s"]]
    fit = fsi.fit(start, sheet, ["gap_um", "cylinder.bow_nm"])
    b_nm = -fit.values["cylinder.bow_nm"]

    def shared(on_bore):
        return fit.unit.replace({"cylinder.bow_nm": -on_bore * b_nm, "piston.bow_nm": (1 - on_bore) * b_nm})

    on_bore = matching_lambda(name, shared, 0, 1)
    w_um = fit.values["gap_um"] - b_nm / 3e3
    return shared(on_bore), f"w = {w_um:.3f} µm, b = {b_nm / 1e3:.2f} µm, {on_bore:.0%} on the bore"


def jacket_rates(name):
    return published("measured_fall_rates").query("unit == @name and jacket_ratio > 0 and pressure_MPa >= 70")


def table_2_31_rms_percent(unit):
    """Return the rms difference from No. 5's jacket coefficients from 120 MPa up, each over a step of the ratio."""
    table = published("jacket_variation_lne_200_5").query("pressure_MPa >= 120").reset_index()
    names = ["pressure_MPa", "jacket_ratio", "fluid.temperature_C"]
    ends = (table[["pressure_MPa", f"jacket_ratio_{i}", f"temperature_{i}_C"]] for i in (1, 2))
    first, second = (fsi.sweep(unit, end.set_axis(names, axis=1), workers=1, progress=False) for end in ends)
    computed = (first.lambda_per_MPa - second.lambda_per_MPa) / (table.jacket_ratio_2 - table.jacket_ratio_1)
    return 100 * np.sqrt(((computed / table.jacket_coefficient_per_MPa - 1) ** 2).mean())


def judged(name, unit):
    """Return what one version of a unit gives, beside the measurements. The rates are measured over computed."""
    result = under_jacket(name, unit)
    row = {
        "lambda_1e-7": 1e7 * result.lambda_per_MPa,
        "coefficient_1e-6": 1e6 * result.jacket_coefficient_per_MPa,
        "measured_1e-6": 1e6 * MEASURED.jacket_coefficient_per_MPa[name],
    }
    for kind, rates in ("free", free_rates(name)), ("jacket", jacket_rates(name)):
        ratios = rates.fall_rate_um_s / computed_rates(unit, rates)
        row |= {f"{kind}_rates_from": ratios.min(), f"{kind}_rates_to": ratios.max()}
    if name == NO_5:
        row["2.31_rms_percent"] = table_2_31_rms_percent(unit)
    return row


def versions(name):
    """Return the unit as built and under each hypothesis, each with its fitted values in words."""
    found = {"as built": (load(name), ""), "lower seal": lower_seal(name)}
    if name == ONE_GPA:
        found["waist"] = waist(name)
    return found


def study(out, units=(NO_5, ONE_GPA)):
    figure, axes = panels(1, len(units))
    rows = []
    for name, ax in zip(units, axes, strict=True):
        rates = jacket_rates(name)
        bars = rates.pressure_MPa, rates.fall_rate_um_s, 2 * rates.u_fall_rate_um_s
        ax.errorbar(*bars, fmt="ko", ms=4, label="measured ± 2u")
        for version, (unit, fitted) in versions(name).items():
            rows.append({"unit": name, "version": version, "fitted": fitted, **judged(name, unit)})
            ax.plot(rates.pressure_MPa, computed_rates(unit, rates), label=version)
        ax.set(title=f"{load(name).name}, under its jacket", xlabel="Pressure (MPa)", ylabel=FALL_RATE)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    out.figure("hypotheses", figure)
    note = "Rates are measured / computed. Both shapes are hypotheses: the thesis has no drawing or trace of them."
    return out.table("hypotheses", "A lower seal, and a waisted gap", pd.DataFrame(rows), note, digits=3)


if __name__ == "__main__":
    run(study)
