"""Terminals that lack λ."""

import contextlib
import io
import json
import sys

import pytest

import fsi
from fsi.cli import main
from fsi.text.terminal import readable

from helpers import NO_5, run

NAME = "N° 5 à λ"


@pytest.fixture
def on_terminal(monkeypatch):
    """Gives the bytes that a call writes to standard output and error."""

    def call(encoding, function, *arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)
        with contextlib.suppress(SystemExit):
            function(*arguments)
        stream.flush()
        return stream.buffer.getvalue()

    return call


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "lambda, um, mm2, +/-, 20 deg C, Lame, Delta, ..., \\u5727"),
        ("cp1252", "lambda, µm, mm², ±, 20 °C, Lamé, Delta, …, \\u5727"),
    ],
)
def test_only_what_is_missing_is_spelt_out(encoding, expected):
    assert readable("λ, µm, mm², ±, 20 °C, Lamé, Δ, …, 圧", encoding) == expected


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_tables_stay_aligned_from_the_command_and_from_print(encoding, on_terminal):
    text = on_terminal(encoding, main, ["solve", "lne-200-5", "--pressure", "200"]).decode(encoding)
    names, _, rule, row = text.splitlines()[1:5]
    assert "\\" not in text
    assert names.index("lambda") + len("lambda") == row.index("7.877e-07") + len("7.877e-07")
    assert len(names) == len(rule) == len(row)
    assert on_terminal(encoding, print, fsi.solve(NO_5, 200)).decode(encoding) == text


def test_help_warnings_errors_and_units(on_terminal):
    assert b"Compute lambda, the" in on_terminal("ascii", main, ["--help"])
    error = on_terminal(
        "ascii", main, ["solve", "lne-200-5", "--pressure", "20", "--set", "fluid.temperature_C=293"]
    )
    assert b"It is in deg C, not K" in error
    assert on_terminal("ascii", fsi.cli.main, ["λ"]).startswith(b"Error: 'lambda' is not a command")
    assert on_terminal("ascii", print, NO_5).endswith(b"gap 0.272 um>\n")


def test_data_stay_exact(on_terminal):
    document = on_terminal(
        "ascii", main, ["solve", "lne-200-5", "--pressure", "20", "--set", f"name={NAME}", "--json"]
    )
    assert json.loads(document)["inputs"]["case"]["name"] == NAME
    words = ["sweep", "lne-200-5", "--pressure", "20", "--vary", "fluid.name=dehs,λ-oil"]
    table = on_terminal("ascii", main, words).decode()
    assert "λ-oil" in table
    assert table.startswith(run(*words).out)
