"""Mesh-converged results, each with its tolerance."""

import csv

import pytest

import fsi

from helpers import FIXTURES, close

# From a separately written solver: P2 triangles, about 600 nodes along the gap.
REFERENCE = list(csv.DictReader((FIXTURES / "converged.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: " ".join(list(row.values())[:3]))
def test_reference_results(row):
    unit, expected = fsi.load(row["unit"]), {key: float(value) for key, value in list(row.items())[1:]}
    result = fsi.solve(unit, expected["pressure_MPa"], expected["jacket_ratio"])
    assert result.lambda_per_MPa == close(
        expected["lambda_per_MPa"], abs=expected["lambda_tolerance_per_MPa"]
    )
    assert result.fall_rate_um_s == close(
        expected["fall_rate_um_s"], rel=expected["fall_rate_relative_tolerance"]
    )
    assert result.area_zero_mm2 == close(expected["area_zero_mm2"], abs=1e-7)
