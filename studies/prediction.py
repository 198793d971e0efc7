"""How well do a few measured fall rates predict the others?

Each unit's gap and a factor on the viscosity are fitted to its fall rates without a jacket pressure, up to 120 MPa.
The fitted unit then predicts the rates at higher pressures, and all rates under a jacket.
"""

import numpy as np
import pandas as pd

import fsi

from common import (
    computed_rates,
    load,
    panels,
    published,
    run,
    without_uncertainties,
    without_viscosity,
)

KEYS = ["cylinder.radius_mm", "fluid.viscosity_factor"]
FITTED_TO_MPA = 120
ONE_GPA = "lne-1000-2"


def predicted(name):
    """Fit one unit. Return its measured rates that the fit did not see, with the prediction beside them."""
    rates = published("measured_fall_rates").query("unit == @name")
    is_seen = (rates.jacket_ratio == 0) & (rates.pressure_MPa <= FITTED_TO_MPA)
    # No. 2's first row at low pressure is a misprint. Every unit leaves that row out, so that all are treated alike.
    low = published("low_pressure_fall_rates").query("unit == @name").iloc[1:]
    fit = fsi.fit(
        without_uncertainties(name),
        pd.concat([low, rates[is_seen]])[["pressure_MPa", "fall_rate_um_s"]],
        KEYS,
    )
    unseen = rates[~is_seen].drop(columns="table")
    ours = computed_rates(fit.unit, unseen)
    return unseen.assign(
        viscosity_factor=fit.values["fluid.viscosity_factor"],
        predicted_um_s=ours,
        difference_percent=100 * (ours / unseen.fall_rate_um_s - 1),
        difference_in_own_u=(ours - unseen.fall_rate_um_s) / without_viscosity(unseen),
    )


def summary(rows):
    return {
        "rates": len(rows),
        "rms_percent": np.sqrt((rows.difference_percent**2).mean()),
        "within_2_own_u": (rows.difference_in_own_u.abs() <= 2).sum(),
        "largest_measured_over_predicted": (rows.fall_rate_um_s / rows.predicted_um_s).max(),
        "viscosity_factor_from": rows.viscosity_factor.min(),
        "viscosity_factor_to": rows.viscosity_factor.max(),
    }


def study(out, units=None):
    rows = pd.concat(map(predicted, units or published("measured_fall_rates").unit.unique()))
    figure, (ax,) = panels(1, 1, height=4.6)
    for marker, (name, of_unit) in zip("os^vD<", rows.groupby("unit"), strict=False):
        ax.loglog(of_unit.fall_rate_um_s, of_unit.predicted_um_s, marker, ms=4, label=load(name).name)
    ax.axline((1, 1), (10, 10), color="k", lw=0.8)
    ax.set(xlabel="Measured fall rate (µm/s)", ylabel="Predicted fall rate (µm/s)")
    ax.legend(fontsize=8)
    out.figure("prediction", figure)
    out.table("prediction_rates", "Fall rates that the fits did not see", rows)
    groups = rows.groupby(np.where(rows.unit == ONE_GPA, "1 GPa", "200 MPa"))
    table = pd.DataFrame([{"units": name, **summary(group)} for name, group in groups])
    note = "The fitted factor describes the flow. It is no property of the oil."
    return rows, out.table("prediction", "The predictions in sum", table, note, digits=3)


if __name__ == "__main__":
    run(study)
