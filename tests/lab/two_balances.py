"""A made-up bench with a large and a small balance, and a fluid of constant density."""

import math

BENCH = {"gravity_m_s2": 9.8093, "air_density_kg_m3": 1.18, "surface_tension_N_m": 0.031}
BENCH |= {"head_mm": 120, "fluid_density_kg_m3": 915}
LARGE = {"area_zero_mm2": 196.1, "lambda_per_MPa": 9e-7, "expansion_per_C": 9e-6, "mass_density_kg_m3": 7920}
SMALL = {
    "area_zero_mm2": 50.272,
    "lambda_per_MPa": 7.9e-7,
    "expansion_per_C": 1.6e-5,
    "mass_density_kg_m3": 7800,
}


def mass_for(pressure, t, balance):
    area = (
        balance["area_zero_mm2"]
        * (1 + balance["lambda_per_MPa"] * pressure)
        * (1 + balance["expansion_per_C"] * (t - 20))
    )
    meniscus = math.pi * 2e-3 * math.sqrt(balance["area_zero_mm2"] / math.pi) * 0.031
    return (pressure * area - meniscus) / (9.8093 * (1 - 1.18 / balance["mass_density_kg_m3"]))


HEAD_MPA = (915 - 1.18) * 9.8093 * 0.12e-6
