"""Thesis chapter 5: the gap as a micro-channel, and the apparent viscosity."""

import pandas as pd

import fsi

from common import panels, published, run, solve_rows

KEYS = ["unit", "jacket_ratio", "pressure_MPa"]
EQUATIONS = {
    "reynolds_intercept": ("5.8", 0.8543),
    "reynolds_slope": ("5.8", -962.0634),
    "pressure_intercept": ("5.9", 0.85594),
    "pressure_slope_per_MPa": ("5.9", -9.4302e-4),
    "apparent_viscosity_Pa_s": ("5.11", 0.018),
    "apparent_alpha": ("5.11", 0.0157),
}
NOTE = "The thesis does not say how it averages Re along the gap. Here it is the mean over z, with the measured flow."


def study(out):
    table = published("micro_channel").merge(published("measured_fall_rates"), on=KEYS)
    analysis = fsi.lab.micro_channel(table[[*KEYS, "fall_rate_um_s"]])
    ours, both = pd.DataFrame(analysis.rows), table[KEYS].copy()
    both["reynolds"], both["published_reynolds"] = ours.reynolds, table.reynolds
    both["C"], both["published_C"] = ours.relative_poiseuille, table.relative_poiseuille
    both["difference_C"] = both.C - both.published_C
    both["apparent_um_s"] = [
        result.fall_rate_um_s for result in solve_rows(table, {"fluid.name": "dehs-apparent"})
    ]
    both["published_um_s"] = table.apparent_viscosity_fall_rate_um_s
    both["difference_percent"] = 100 * (both.apparent_um_s / both.published_um_s - 1)
    out.table(
        "thesis_micro_channel", "Tables 5.4 and 5.5: Re, C*, and fall rates with dehs-apparent", both, NOTE
    )
    rows = [
        [n, key, analysis.values[key], analysis.values[f"u_{key}"], x] for key, (n, x) in EQUATIONS.items()
    ]
    fits = pd.DataFrame(rows, columns=["equation", "coefficient", "fsi", "u", "published"])
    out.table(
        "thesis_micro_channel_fits",
        "Equations 5.8 to 5.11",
        fits.assign(difference=fits.fsi - fits.published),
    )
    figure, (of_fit, of_reynolds) = panels(1, 2)
    analysis.plot(of_fit).set_title("C* of the 200 MPa units (equation 5.9)")
    of_reynolds.plot(1e5 * both.reynolds, both.C, "o", ms=4, label="fsi")
    of_reynolds.plot(1e5 * both.published_reynolds, both.published_C, "k+", label="thesis")
    of_reynolds.set(xlabel="Reynolds number (1e-5)", ylabel="Relative Poiseuille number C*")
    of_reynolds.legend()
    out.figure("thesis_micro_channel", figure)
    return both, fits


if __name__ == "__main__":
    run(study)
