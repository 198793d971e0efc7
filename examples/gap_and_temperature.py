"""How do the gap and the oil's temperature change the fall rate?"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import fsi

unit = fsi.load(Path(__file__).with_name("oil-100.toml"))
vary = {"gap_um": np.linspace(0.2, 1.2, 11), "fluid.temperature_C": [15, 20, 25]}
table = fsi.sweep(unit, vary, pressure_MPa=100, progress=False)
print(table.pivot(index="gap_um", columns="fluid.temperature_C", values="fall_rate_um_s").round(2))

figure, ax = plt.subplots(figsize=(6, 3.4), layout="constrained")
fsi.plot.sweep(table, "fall_rate_um_s", ax=ax)
figure.savefig("gap_and_temperature.png", dpi=100, bbox_inches="tight")
