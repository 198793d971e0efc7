"""A jacket pressure in MPa, wherever a ratio is taken."""

from pathlib import Path

import pytest

import fsi

from helpers import NO_5, close, run

BOTH = "jacket_ratio or jacket_pressure_MPa"


def test_a_solve():
    assert fsi.solve(NO_5, 200, jacket_pressure_MPa=50).to_dict() == fsi.solve(NO_5, 200, 0.25).to_dict()


def test_a_series_holds_the_jacket_pressure(unrendered):
    words = "solve", "lne-200-5", "--pressure", 100, 200, "--jacket-pressure", "200bar"
    document = run(*words, "--json", "--out", "out").json
    assert [result["jacket_ratio"] for result in document["results"]] == [0.2, 0.1]
    assert (document["inputs"]["jacket_ratio"], document["inputs"]["jacket_pressure_MPa"]) == (None, 20)
    assert "jacket pressure 20 MPa" in run(*words).out
    assert Path("out/report.html").exists()


def test_sweeps():
    pressures = [100, 110, 120, 130, 140]
    held = fsi.sweep(NO_5, {"pressure_MPa": pressures}, jacket_pressure_MPa=20)
    grid = fsi.sweep(NO_5, {"jacket_pressure_MPa": [20, 25], "pressure_MPa": pressures})
    expected = [fsi.solve(NO_5, p, 20 / p).fall_rate_um_s for p in pressures]
    for table in held, grid[:5]:
        assert list(table.fall_rate_um_s) == close(expected, rel=1e-6)
        assert list(table.jacket_ratio) == [20 / p for p in pressures]
        assert list(table.jacket_pressure_MPa) == [20] * 5
    assert [len(fsi.plot.sweep(table).lines) for table in (held, grid)] == [1, 2]


def test_a_budget_holds_what_was_given():
    unit = NO_5.replace({"uncertainty": None}).replace({"uncertainty": {"pressure_MPa": {"u": 1.0}}})
    by_pressure = fsi.budget(unit, 100, jacket_pressure_MPa=20, monte_carlo=10)
    above, below = (fsi.solve(NO_5, p, 20 / p).lambda_per_MPa for p in (101, 99))
    assert by_pressure.rows[0]["sensitivity_lambda_per_MPa"] == close((above - below) / 2, rel=1e-4)
    drawn = by_pressure.draws["pressure_MPa"][0]
    assert by_pressure.draws["lambda_per_MPa"][0] == close(
        fsi.solve(NO_5, drawn, 20 / drawn).lambda_per_MPa, abs=1e-11
    )


def test_the_uncertainty_may_be_in_the_other_form():
    exact = NO_5.replace({"uncertainty": None})
    of_pressure = fsi.budget(exact.replace({"uncertainty": {"jacket_pressure_MPa": {"u": 1.0}}}), 100, 0.2)
    of_ratio = fsi.budget(
        exact.replace({"uncertainty": {"jacket_ratio": {"u": 0.01}}}), 100, jacket_pressure_MPa=20
    )
    assert of_pressure.combined == close(of_ratio.combined, rel=1e-6)
    assert (of_pressure.rows[0]["value"], of_ratio.rows[0]["value"]) == (20, 0.2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "--jacket-ratio", 0, "--jacket-pressure", 20], BOTH),
        (["budget", "--jacket-ratio", 0.1, "--jacket-pressure", 20], BOTH),
        (["sweep", "--vary", "jacket_ratio=0,0.1", "--jacket-pressure", 20], BOTH),
        (["sweep", "--vary", "jacket_pressure_MPa=0,5", "--jacket-ratio", 0.1], BOTH),
        (["solve", "--jacket-pressure", 300], "jacket_pressure_MPa is 300"),
    ],
)
def test_bad_input(words, message):
    done = run(words[0], "lne-200-5", "--pressure", 100, *words[1:])
    assert done.status == 2
    assert message in done.err
