"""How often the 95 % interval of a fitted case's prediction holds the truth, over many simulated series.

Each series has its own true unit, drawn from the uncertainties of the built-in case, and its own noise. The case is
fitted to fall rates up to 120 MPa, and its budget predicts the fall rate and λ at 200 MPa.
"""

import argparse

import numpy as np

import fsi

UNIT = fsi.load("lne-200-5")
KEYS = ["cylinder.radius_mm", "fluid.viscosity_factor"]
PRESSURES_MPA, PREDICTED_MPA = [5, 10, 15, 20, 30, 40, 55, 70, 95, 120], 200
NOISE, U_SENSOR = 0.02, 0.0072
OUTPUTS = "fall_rate_um_s", "lambda_per_MPa"
KINDS = "with uncertainties", "without uncertainties"


def true_unit(random):
    """The fitted keys lie far from the case's values, as they did on LNE's units."""
    values = {"cylinder.radius_mm": UNIT.cylinder.radius_mm + 5e-5, "fluid.viscosity_factor": 0.6}
    case = UNIT.to_dict()
    for key, entry in UNIT.uncertainty.items():
        section, name = key.split(".")
        error = random.normal() if entry.distribution == "normal" else random.uniform(-(3**0.5), 3**0.5)
        values.setdefault(key, case[section][name] + entry.u * error)
    return UNIT.replace(values)


def prediction_errors(kind, random):
    """For each output, the prediction less the truth, over the expanded uncertainty."""
    pressures = {"pressure_MPa": [*PRESSURES_MPA, PREDICTED_MPA]}
    *measured, truth = fsi.sweep(true_unit(random), pressures, workers=1, progress=False).itertuples()
    rates = np.array([row.fall_rate_um_s for row in measured]) * random.normal(1, U_SENSOR)
    rates *= np.exp(random.normal(0, NOISE, len(rates)))
    sheet = {
        "pressure_MPa": PRESSURES_MPA,
        "fall_rate_um_s": rates,
        "u_common_fall_rate_um_s": U_SENSOR * rates,
    }
    if kind == "with uncertainties":
        sheet["u_fall_rate_um_s"] = np.hypot(NOISE, U_SENSOR) * rates
    budget = fsi.budget(fsi.fit(UNIT, sheet, KEYS, with_uncertainty=True).unit, PREDICTED_MPA)
    return [
        (getattr(budget.result, key) - getattr(truth, key)) / budget.expanded[f"U_{key}"] for key in OUTPUTS
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=400, help="for each kind of sheet")
    series = parser.parse_args().series
    for seed, kind in enumerate(KINDS):
        random = np.random.default_rng(seed)
        held = np.abs([prediction_errors(kind, random) for _ in range(series)]) <= 1
        shares = ", ".join(
            f"{key} {share:.1%}" for key, share in zip(OUTPUTS, held.mean(axis=0), strict=True)
        )
        print(f"Rows {kind}: {shares} (target: 93 to 97 %)", flush=True)


if __name__ == "__main__":
    main()
