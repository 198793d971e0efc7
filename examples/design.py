"""Design a controlled-clearance unit with a sweep and scipy's optimiser.

Which gap, outer radius and jacket ratio keep the fall rate below 1 mm/min up to 500 MPa, with λ nearest zero and the
stress below the strength?
"""

from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import minimize

import fsi

PRESSURES_MPA = [100, 300, 500]
FASTEST_UM_S = 1000 / 60
NARROWEST_UM = 0.15  # under load; a narrower gap would risk contact
CHOICES = {"gap_um": [0.3, 0.6, 0.9], "dimensions.outer_mm": [5, 12], "jacket_ratio": [0, 0.1, 0.2]}
BOUNDS = np.array([(0.3, 1.2), (5, 12), (0, 0.4)])

unit = fsi.load(Path(__file__).with_name("controlled-clearance.toml"))


def judged(rows):
    """Return the rms λ of one design in 1e-7/MPa, and its margins. A negative margin breaks a limit."""
    if rows.lambda_per_MPa.isna().any():  # the gap closes
        return 100, -np.ones(4)
    used = [
        rows.fall_rate_um_s.max() / FASTEST_UM_S,
        rows.piston_stress_MPa.max() / unit.piston.strength_MPa,
        rows.cylinder_stress_MPa.max() / unit.cylinder.strength_MPa,
        NARROWEST_UM / rows.min_gap_um.min(),
    ]
    return 1e7 * np.sqrt(np.mean(rows.lambda_per_MPa**2)), 0.98 - np.array(used)  # with 2 % to spare


@cache
def solved(*design):
    vary = {key: [value] for key, value in zip(CHOICES, design, strict=True)}
    return fsi.sweep(unit, vary | {"pressure_MPa": PRESSURES_MPA}, progress=False)


# 1. A coarse sweep finds a design that keeps all the limits.
table = fsi.sweep(unit, CHOICES | {"pressure_MPa": PRESSURES_MPA}, progress=False)
designs = {design: judged(rows) for design, rows in table.groupby(list(CHOICES))}
start = min(
    (design for design in designs if designs[design][1].min() > 0), key=lambda design: designs[design][0]
)

# 2. The optimiser improves it. It sees each choice as a share of its range, so that all three are of one size.
low, span = BOUNDS[:, 0], np.ptp(BOUNDS, axis=1)
found = minimize(
    lambda share: judged(solved(*low + share * span))[0] ** 2,
    (start - low) / span,
    method="SLSQP",
    bounds=[(0, 1)] * 3,
    constraints={"type": "ineq", "fun": lambda share: judged(solved(*low + share * span))[1]},
    options={"eps": 2e-3, "ftol": 1e-4},  # steps that are large against the error of the mesh
)
if not found.success:
    raise SystemExit(f"The optimiser found no design: {found.message}")
gap_um, outer_mm, jacket_ratio = low + found.x * span
best = solved(gap_um, outer_mm, jacket_ratio)
print(f"Gap {gap_um:.3f} µm, outer radius {outer_mm:.1f} mm, jacket ratio {jacket_ratio:.3f}")
print(
    best[["pressure_MPa", "lambda_per_MPa", "fall_rate_um_s", "cylinder_stress_MPa"]].to_string(index=False)
)

highest = table[table.pressure_MPa == PRESSURES_MPA[-1]]
figure, ax = plt.subplots(figsize=(6, 3.4), layout="constrained")
ax.plot(1e6 * highest.lambda_per_MPa, highest.fall_rate_um_s, "o", label="The sweep's designs")
ax.plot(
    1e6 * best.lambda_per_MPa.iloc[-1],
    best.fall_rate_um_s.iloc[-1],
    "*",
    markersize=13,
    label="The best design",
)
ax.axhline(FASTEST_UM_S, color="0.4", linestyle="dashed", label="1 mm/min")
ax.set(xlabel="λ at 500 MPa (10⁻⁶/MPa)", ylabel="Fall rate at 500 MPa (µm/s)")
ax.legend()
figure.savefig("design.png", dpi=100)
