"""How do the cylinder's outer radius and the place of its seal change the distortion coefficient λ?"""

from pathlib import Path

import matplotlib.pyplot as plt

import fsi

unit = fsi.load(Path(__file__).with_name("controlled-clearance.toml"))
vary = {"dimensions.outer_mm": [4, 7, 14], "dimensions.seal_mm": [1.5, 3]}
table = fsi.sweep(unit, vary, pressure_MPa=100, progress=False)
print(table[[*vary, "lambda_per_MPa", "lambda_error_per_MPa"]].to_string(index=False))

figure, ax = plt.subplots(figsize=(6, 3.4), layout="constrained")
fsi.plot.sweep(table, "lambda_per_MPa", ax=ax)
figure.savefig("wall_and_seal.png", dpi=100, bbox_inches="tight")
