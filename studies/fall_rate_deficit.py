"""Why are the computed fall rates too low? Candidate corrections, judged on points that they never saw.

Each candidate is fitted on four of the five 200 MPa units and predicts the fifth. Fitted without No. 5,
it also predicts that unit's fall rates at jacket ratios up to 0.45 (Table 2.31).

A factor on the flow is set through the viscosity's keys, but is no finding about the oil: its measured viscosities
(Table 1.2) lie within −11 and +7 % of the law.
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import fsi

from common import load, panels, published, run, without_viscosity

NEUTRAL = {"gap_um": 0.0, "factor": 1.0, "exponent": 1.0, "leak_um_s_per_100_MPa": 0.0}
CANDIDATES = {
    "no correction": [],
    "wider gap": ["gap_um"],
    "viscosity factor": ["factor"],
    "viscosity factor and exponent": ["factor", "exponent"],
    "leak": ["leak_um_s_per_100_MPa"],
}


@cache
def computed(name, ratio, pressure, t, gap_um, exponent):
    changes = {"cylinder.radius_mm": load(name).cylinder.radius_mm + gap_um / 1e3}
    changes |= {"fluid.viscosity_pressure_exponent": exponent, "fluid.temperature_C": t}
    return fsi.solve(load(name).replace(changes), pressure, ratio).fall_rate_um_s


def misses(points, values):
    """The predicted fall rates less the measured ones, in standard uncertainties of the measurement."""
    gap_um, factor, exponent, leak = (NEUTRAL | values).values()
    conditions = points[["unit", "jacket_ratio", "pressure_MPa", "temperature_C"]].itertuples(index=False)
    through_gap = np.array([computed(*row, gap_um, exponent) for row in conditions]) / factor
    return (through_gap + leak * points.pressure_MPa / 100 - points.fall_rate_um_s) / points.u_fall_rate_um_s


def fitted(points, names):
    if not names:
        return {}

    def values(x):  # x = 1 is no correction, and 2 a large one
        return {name: NEUTRAL[name] + 0.1 * (step - 1) for name, step in zip(names, x, strict=True)}

    return values(least_squares(lambda x: misses(points, values(x)), np.ones(len(names)), ftol=1e-4).x)


def jacket_points(measured):
    """The fall rates of Table 2.31, with No. 5's relative uncertainties, interpolated in the jacket ratio."""
    table = published("jacket_variation_lne_200_5")
    names = ["pressure_MPa", "jacket_ratio", "temperature_C", "fall_rate_um_s"]
    halves = [
        table[["pressure_MPa", f"jacket_ratio_{i}", f"temperature_{i}_C", f"fall_rate_{i}_um_s"]]
        for i in (1, 2)
    ]
    points = (
        pd.concat(half.set_axis(names, axis=1) for half in halves).groupby(names[:2], as_index=False).mean()
    )
    known = (
        measured.query("unit == 'lne-200-5'")
        .eval("relative = u_fall_rate_um_s / fall_rate_um_s")
        .set_index("pressure_MPa")
    )
    relative = [
        np.interp(k, known.jacket_ratio[p], known.relative[p])
        for p, k in zip(points.pressure_MPa, points.jacket_ratio, strict=True)
    ]
    return points.assign(unit="lne-200-5", u_fall_rate_um_s=relative * points.fall_rate_um_s)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def own_misses(points):
    """The predicted fall rates less the measured ones, in uncertainties that leave out the part for the viscosity."""
    return points.miss_u * points.u_fall_rate_um_s / without_viscosity(points)


def study(out):
    measured = published("measured_fall_rates").query("unit != 'lne-1000-2'").assign(temperature_C=20.0)
    jacket, summary, details = jacket_points(measured), [], []
    figure, axes = panels(len(CANDIDATES), 2)
    for (candidate, names), left, right in zip(CANDIDATES.items(), axes[::2], axes[1::2], strict=True):
        on_all = fitted(measured, names)
        without = {unit: fitted(measured[measured.unit != unit], names) for unit in measured.unit.unique()}
        unseen = pd.concat(
            rows.assign(miss_u=misses(rows, without[unit])) for unit, rows in measured.groupby("unit")
        )
        jacketed = jacket.assign(miss_u=misses(jacket, without["lne-200-5"]))
        details += [
            rows.assign(own_miss_u=own_misses(rows), candidate=candidate, test=test)
            for test, rows in (("left out", unseen), ("jacket", jacketed))
        ]
        summary.append(
            {
                "candidate": candidate,
                "fitted on all": ", ".join(f"{name} {value:.3g}" for name, value in on_all.items()),
                "fit_rms": rms(misses(measured, on_all)),
                "left_out_rms": rms(unseen.miss_u),
                "left_out_worst": unseen.miss_u.abs().max(),
                "jacket_rms": rms(jacketed.miss_u),
                "jacket_worst": jacketed.miss_u.abs().max(),
                "own_left_out_rms": rms(own_misses(unseen)),
                "own_left_out_worst": own_misses(unseen).abs().max(),
                "own_jacket_rms": rms(own_misses(jacketed)),
                "own_jacket_worst": own_misses(jacketed).abs().max(),
            }
        )
        for marker, ((unit, ratio), rows) in zip(
            "os^vD<>", unseen.groupby(["unit", "jacket_ratio"]), strict=True
        ):
            left.plot(
                rows.pressure_MPa, rows.miss_u, f"{marker}-", ms=4, label=f"{unit}, jacket ratio {ratio:g}"
            )
        for marker, (pressure, rows) in zip("os^v", jacketed.groupby("pressure_MPa"), strict=True):
            right.plot(rows.jacket_ratio, rows.miss_u, f"{marker}-", ms=4, label=f"{pressure} MPa")
        for ax, label, test in (
            (left, "Pressure (MPa)", "units left out"),
            (right, "Jacket ratio", "Table 2.31"),
        ):
            ax.axhspan(-2, 2, color="0.92", zorder=0)
            ax.set(title=f"{candidate}: {test}", xlabel=label, ylabel="Predicted − measured (u)")
            ax.legend(fontsize=7, ncols=2)
    out.figure("fall_rate_deficit", figure)
    out.store("fall_rate_deficit_points", pd.concat(details).drop(columns="table"))
    note = (
        "A candidate that works has a root mean square near 1 or below, and a worst miss below about 3.\n"
        "'own' leaves the viscosity's 6.52 %, which all rows share, out of the uncertainties.\n"
        "The oil's measured viscosities do not support the fitted factors."
    )
    return out.table(
        "fall_rate_deficit",
        "Misses in standard uncertainties of the measurements",
        pd.DataFrame(summary),
        note,
        digits=3,
    )


if __name__ == "__main__":
    run(study)
