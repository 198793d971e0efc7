"""Results in a real notebook kernel."""

import os
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from helpers import ROOT, needs_gmsh

RESULTS = [
    "fsi.solve(unit, 200)",
    "fsi.budget(unit, 200)",
    "fsi.mesh_convergence(unit, 200, fineness=(0.25, 0.5, 1))",
    "fsi.lab.clearance('rates.csv', unit)",
]


@needs_gmsh
def test_each_result_shows_as_a_table_and_plots_one_figure(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")  # the kernel then chooses its own
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(Path.cwd()))
    Path("rates.csv").write_text("pressure_MPa,fall_rate_um_s\n2,0.0071\n4,0.0145\n6,0.0222\n8,0.0301\n")
    sources = [
        "import fsi; unit = fsi.load('lne-200-5').replace({'uncertainty': {'piston.radius_mm': {'u': 4e-5}}})"
    ]
    for result in RESULTS:
        sources += [f"result = {result}; result", "result.plot();"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook).execute()
    shown = [[output.data for output in cell.outputs if "data" in output] for cell in notebook.cells[1:]]
    for (table,), (figure,) in zip(shown[::2], shown[1::2], strict=True):
        assert "<table>" in table["text/html"]
        assert "image/png" in figure
