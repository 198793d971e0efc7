"""A hypothesis: the jacket ends lower than the thesis draws it.

The upper seal's height is fitted on one number, the measured λ under a jacket. It then predicts what was left out:
the jacket coefficients, Table 2.31 and the fall rates. The clamp, the lift and the shrink fit get the same chance.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import fsi

from common import FALL_RATE, load, panels, published, run

UNITS = "lne-200-4", "lne-200-5", "lne-1000-2"
FITTED_AT_MPA = 200  # the 1 GPa unit's λ comes from a cross-float with No. 5, and holds no higher
SEAL, LIFT = "mounting.jacket_to_mm", "mounting.lift_mm"
CLAMP, INTERFERENCE = "mounting.clamp_force_N", "sleeve.interference_um"
# Each starts from the thesis's unit. The lift ends with half of the gap left, and 5 µm of interference would close
# the exit. Sinking a piston changes nothing while its wall fills the bore.
TRIED = {
    "lne-200": {SEAL: [67, 64, 55], CLAMP: [0, 5e4, 1e5], LIFT: [0, 7, 27]},
    "lne-1000": {SEAL: [55, 50, 45], CLAMP: [0, 1e5, 2e5], LIFT: [0, 8, 18], INTERFERENCE: [0, 2, 4]},
}


def clamped(unit):
    """The unit with a nut on the end face that is farthest from the support. The thesis shows no nut."""
    part, point = ("sleeve", 14) if unit.sleeve else ("cylinder", 4)
    rows = [list(row) for row in getattr(unit, part).outline_mm]
    rows[point - 1][2] = "clamp"
    return unit.replace({f"{part}.outline_mm": rows})


def mounted(name, key, value):
    """The unit with one change of its mounting, and with the mean gap that was measured on the mounted unit."""
    unit = clamped(load(name)) if key == CLAMP else load(name)
    if key not in (CLAMP, INTERFERENCE):
        return unit.replace({key: value})
    small = 1e-3 * TRIED[name.rpartition("-")[0]][key][-1]
    growth_mm2 = fsi.area_zero_mm2(unit.replace({key: small})) - fsi.area_zero_mm2(unit)
    widening_mm = value / small * growth_mm2 / (np.pi * unit.piston.radius_mm)
    return unit.replace({key: value, "cylinder.radius_mm": unit.cylinder.radius_mm - widening_mm})


def fitted(name, key, values, measured):
    """The value that gives the measured λ, or NaN; and the λ that the values reach."""

    def lambda_at(value):
        try:
            return fsi.solve(mounted(name, key, value), FITTED_AT_MPA, measured.jacket_ratio).lambda_per_MPa
        except (fsi.InputError, fsi.NoSolutionError) as error:
            print(f"{name}, {key} = {value:g}: {error}")
            return np.nan

    reached = np.array([lambda_at(value) for value in values])
    misses = reached - measured.lambda_jacket_per_MPa
    between = np.flatnonzero(misses[:-1] * misses[1:] < 0)
    if not len(between):
        return np.nan, reached
    ends = values[between[0] : between[0] + 2]
    return brentq(lambda value: lambda_at(value) - measured.lambda_jacket_per_MPa, *ends, rtol=1e-4), reached


def solved(unit, points):
    return fsi.sweep(unit, points.reset_index(drop=True), workers=1, progress=False)


def predictions(name, unit, measured):
    """The jacket coefficient, and the unit's fall rates from 70 MPa up with ours beside them."""
    rates = published("measured_fall_rates").query("unit == @name and pressure_MPa >= 70")
    ours = solved(unit, rates[["pressure_MPa", "jacket_ratio"]]).fall_rate_um_s.to_numpy()
    rates = rates.assign(computed_um_s=ours, ratio=rates.fall_rate_um_s / ours)
    return fsi.solve(unit, FITTED_AT_MPA, measured.jacket_ratio), rates


def jacket_variation(unit):
    """Our values beside Table 2.31, in which each row is a step between two jacket ratios."""
    table, names = (
        published("jacket_variation_lne_200_5"),
        ["pressure_MPa", "jacket_ratio", "fluid.temperature_C"],
    )
    first, second = (
        solved(
            unit, table[["pressure_MPa", f"jacket_ratio_{i}", f"temperature_{i}_C"]].set_axis(names, axis=1)
        )
        for i in (1, 2)
    )
    computed = (first.lambda_per_MPa - second.lambda_per_MPa) / (table.jacket_ratio_2 - table.jacket_ratio_1)
    return table[["pressure_MPa", "jacket_ratio_1", "jacket_coefficient_per_MPa"]].assign(
        computed_per_MPa=computed,
        ratio_1=table.fall_rate_1_um_s / first.fall_rate_um_s,
        ratio_2=table.fall_rate_2_um_s / second.fall_rate_um_s,
    )


def summary_of(result, rates, steps, measured):
    jacketed, free = rates.query("jacket_ratio > 0").ratio, rates.query("jacket_ratio == 0").ratio
    row = {
        "lambda_1e-7": 1e7 * result.lambda_per_MPa,
        "measured_1e-7": 1e7 * measured.lambda_jacket_per_MPa,
        "coefficient_1e-6": 1e6 * result.jacket_coefficient_per_MPa,
        "measured_1e-6": 1e6 * measured.jacket_coefficient_per_MPa,
        **{"jacket_rates_from": jacketed.min(), "jacket_rates_to": jacketed.max()},
        **{"free_rates_from": free.min(), "free_rates_to": free.max()},
    }
    if steps is not None:
        high, ratios = steps.query("pressure_MPa >= 120"), steps[["ratio_1", "ratio_2"]].to_numpy()
        misses = high.computed_per_MPa / high.jacket_coefficient_per_MPa - 1
        row["2.31_rms_percent"] = 100 * np.sqrt((misses**2).mean())
        row |= {"2.31_rates_from": ratios.min(), "2.31_rates_to": ratios.max()}
    return row


def study(out, units=UNITS, causes=(SEAL, CLAMP, LIFT, INTERFERENCE)):
    constants, fits, summary = published("unit_constants").set_index("unit"), [], []
    figure, axes = panels(2, 2)
    for name, ax in zip(units, axes, strict=False):
        measured, candidates = constants.loc[name], {"as drawn": load(name)}
        for key, values in TRIED[name.rpartition("-")[0]].items():
            if key in causes:
                value, reached = fitted(name, key, values, measured)
                lambdas = 1e7 * np.array(
                    [np.nanmin(reached), np.nanmax(reached), measured.lambda_jacket_per_MPa]
                )
                fits.append([name, key, values[0], values[-1], *lambdas, value])
                candidates |= {} if np.isnan(value) else {f"{key} = {value:.4g}": mounted(name, key, value)}
        for index, (candidate, unit) in enumerate(candidates.items()):
            result, rates = predictions(name, unit, measured)
            steps = jacket_variation(unit) if name == "lne-200-5" else None
            summary.append(
                {"unit": name, "mounting": candidate, **summary_of(result, rates, steps, measured)}
            )
            draw(ax, axes[-1], name, candidate, index, rates.query("jacket_ratio > 0"), steps)
    out.figure("jacket_seal", figure)
    columns = ["unit", "key", "from", "to", "lowest_1e-7", "highest_1e-7", "measured_1e-7", "fitted"]
    title, note = (
        f"Each cause fitted on λ under a jacket, at {FITTED_AT_MPA} MPa",
        "'-': no value gives that λ.",
    )
    fits = out.table("jacket_seal_fits", title, pd.DataFrame(fits, columns=columns), note)
    note = "Rates are measured / computed, from 70 MPa up. A fitted height is a hypothesis, not a drawing."
    return fits, out.table("jacket_seal", "What the fits predict", pd.DataFrame(summary), note, digits=3)


def draw(ax, of_steps, name, candidate, index, rates, steps):
    line = {"color": f"C{index}", "marker": "s^vD<"[index], "ms": 3, "label": candidate}
    if not index:
        ax.errorbar(
            rates.pressure_MPa,
            rates.fall_rate_um_s,
            2 * rates.u_fall_rate_um_s,
            fmt="ko",
            label="measured ± 2u",
        )
    ax.plot(rates.pressure_MPa, rates.computed_um_s, **line)
    ax.set(
        title=f"{load(name).name}, under its jacket", xlabel="Pressure (MPa)", ylabel=FALL_RATE, yscale="log"
    )
    ax.legend(fontsize=8)
    if steps is not None:
        top = steps.query("pressure_MPa == 200")
        if not index:
            of_steps.plot(top.jacket_ratio_1, 1e6 * top.jacket_coefficient_per_MPa, "ko", label="measured")
        of_steps.plot(top.jacket_ratio_1, 1e6 * top.computed_per_MPa, **line)
        of_steps.set(
            title="Table 2.31 at 200 MPa", xlabel="Jacket ratio before the step", ylabel="nⱼ (1e-6/MPa)"
        )
        of_steps.legend(fontsize=8)


if __name__ == "__main__":
    run(study)
