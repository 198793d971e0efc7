"""`fsi compare`, against numbers as they are printed in the thesis."""

import json
from pathlib import Path

import pandas as pd
import pytest

import fsi

from helpers import NO_5, ROOT, close, run


def test_a_euromet_unit_is_solved_by_both_oil_laws(unrendered):
    document = run("compare", "euromet-463", "--json", "--out", "out").json
    for row, law in zip(document["rows"], ["dehs-molinar", "dehs"], strict=True):
        alone = fsi.solve(fsi.load("euromet-463").replace({"fluid.name": law}), 1000)
        assert (row["fluid"], row["lambda_per_MPa"]) == (law, alone.lambda_per_MPa)
        assert (row["published_lambda_per_MPa"], row["published_fall_rate_um_s"]) == (7.35e-7, 5.416)
        assert row["fall_rate_difference_percent"] == close(
            (alone.fall_rate_um_s - 5.416) / 0.05416, rel=1e-9
        )
    assert json.loads(Path("out/results.json").read_text()) == document
    assert len(pd.read_csv("out/rows.csv")) == len(list(Path("out").glob("comparison_*.png"))) == 2


def test_an_lne_unit_stands_beside_the_thesis_and_the_measurements():
    found = fsi.compare("lne-200-4")
    rows = pd.DataFrame(found.rows).query("pressure_MPa == 200 and jacket_ratio == 0 and model == 1")
    assert list(zip(rows.kind, rows.source, rows.published_fall_rate_um_s, strict=True)) == [
        ("computed", "3.9", 8.376),
        ("measured", "2.16", 14.78),
    ]
    free, jacketed = found.lambdas
    assert (free["kind"], free["published_lambda_per_MPa"]) == ("derived", 8.05e-7)
    assert (jacketed["kind"], jacketed["published_lambda_per_MPa"]) == ("measured", -0.75e-7)
    assert -0.74e-7 < jacketed["lambda_per_MPa"] < -0.61e-7
    assert any(line.split()[4:6] == ["14.780", "-43.3"] for line in str(found).splitlines())
    measured = found.plot().containers[1].lines[0]
    assert measured.get_ydata()[-1] == 14.78


@pytest.mark.parametrize("name", ["lne-200-2", "lne-1000-2", "euromet-256"])
def test_each_kind_of_unit_has_a_report(name, unrendered):
    assert "Figure 1." in fsi.write_report(fsi.compare(name), "out").read_text("utf-8")


def test_a_changed_unit_says_so_and_an_unknown_one_is_refused():
    assert "This unit was changed" in run("compare", "lne-200-2", "--set", "fluid.viscosity_factor=0.7").out
    assert "This unit was changed" not in run("compare", "lne-200-2").out
    done = run("compare", "euromet256")
    assert (done.status, "Did you mean 'euromet-256'" in done.err) == (2, True)
    with pytest.raises(fsi.InputError, match="No published values belong to 'mine'"):
        fsi.compare(NO_5.replace({"name": "mine"}))


def test_the_published_data_exist_only_in_the_package():
    assert (Path(fsi.__file__).parent / "data" / "published" / "euromet.csv").exists()
    assert list((ROOT / "studies").rglob("*.csv")) == []
