"""What the reader does not understand is doubtful until it is known to be harmless."""

import csv
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fsi
from fsi.files.sheets.sheet import read_sheet

from books import write_book

CLEAN = [["Pressure (MPa)", "Fall rate (µm/s)"], [10, 0.11], [20, 0.25], [40, 0.62]]
HARMLESS = {
    "Date": ["2024-03-01", "2024-03-01", "2024-03-02"],
    "Fecha": ["01/03/2024", "01/03/2024", "02/03/2024"],
    "Uhrzeit": ["10:05", "10:40", "11:15"],
    "Operator": ["A. B.", "A. B.", "C. D."],
    "Remarque": ["", "stable", "repris"],
    "Lfd. Nr.": [7, 8, 9],
    "#": [1, 2, 3],
    "": [0, 1, 2],
}
one_of = st.sampled_from
seeded = settings(
    max_examples=120, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


def account_of(rows, name="a.csv", senses=("gauge",), **options):
    if name == "a.csv":
        with Path(name).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows(rows)
    else:
        write_book(name, rows)
    sheet = read_sheet(name, "pressure_MPa", **options)
    sheet.read_as(*senses)
    assert [*sheet.column("pressure_MPa"), *sheet.column("fall_rate_um_s")] == [10, 20, 40, 0.11, 0.25, 0.62]
    return sheet.account()


def with_column(header, cells, place=2):
    return [[*row[:place], cell, *row[place:]] for row, cell in zip(CLEAN, [header, *cells], strict=True)]


WORDS = [
    "Status",
    "side",
    "Kind",
    "état",
    "Lage",
    "状态",
    "extra",
    "Weights",
    "on",
    "factor",
    "mass",
    "Set",
    "piston",
]
TEXTS = st.lists(one_of(WORDS) | st.text("abcXYZéß", min_size=3, max_size=8), min_size=1, max_size=3).map(
    " ".join
)
CELLS = st.one_of(
    st.lists(cell, min_size=3, max_size=3)
    for cell in (st.integers(0, 3), st.floats(-99, 99), one_of(WORDS), one_of(["25 g", "yes", "5 %", "x"]))
)


@seeded
@given(TEXTS, one_of(["", " (g)", " / K", " 2", " no."]), CELLS, st.integers(0, 2))
def test_any_other_column_is_warned_of(name, ending, cells, place):
    account = account_of(with_column(name + ending, cells, place))
    assert any(f"'{name}{ending}' is not used" in warning for warning in account.warnings)


@seeded
@given(
    TEXTS,
    one_of(["", ": 24 °C", " 9.79123 m/s2", " = 2", " in µm"]),
    one_of(["title", "comment", "footnote"]),
)
def test_any_note_is_shown_and_one_with_a_quantity_is_warned_of(text, quantity, place):
    note = f"About {text}{quantity}"
    above, below = {"title": ([[note]], []), "comment": ([], [[f"# {note}"]]), "footnote": ([], [[note]])}[
        place
    ]
    account = account_of([*above, *CLEAN, *below])
    assert account.notes == [note]
    assert note in account.note()
    assert not quantity or any(note in warning for warning in account.warnings)


@pytest.mark.parametrize("header", HARMLESS)
def test_bookkeeping_is_only_listed(header):
    account = account_of(with_column(header, HARMLESS[header]))
    assert (account.left_out, account.warnings) == ([header or "Unnamed column 3"], [])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Remark", ["", "20 g more on the reference", ""]),
        ("Remark", ["ok", "invalid", "ok"]),
        ("Measurement", [4.01, 4.02, 4.04]),
        ("Step (g)", [1, 2, 3]),
        ("Discs", [1, 2, 3]),
        ("Piston no.", [4, 4, 5]),
        ("Nominal pressure (MPa)", [100, 200, 400]),
    ],
)
def test_what_only_resembles_bookkeeping_is_warned_of(header, cells):
    assert f"'{header}' is not used" in account_of(with_column(header, cells)).warnings[0]
    assert account_of(with_column(header, cells), ignore=header).warnings == []


@pytest.mark.parametrize(
    ("title", "sense", "doubt"),
    [
        ("Absolute pressures", "gauge", "speaks of 'absolute', but the sheet is read as 'gauge'"),
        ("Konventionelle Wägewerte", "true", "speaks of 'conventional'"),
        ("Rectitude du piston", "cylinder", "speaks of 'piston'"),
        ("Diametral deviations", "radius", "speaks of 'diameter'"),
        ("Signs reversed", "gauge", "in doubt"),
        ("All values x 10", "gauge", "holds a quantity"),
        ("Temperature: 24", "gauge", "holds a quantity"),
        ("Units: inch", "gauge", "holds a quantity"),
        ("Piston-cylinder unit no. 5, measured on 12.03.2024 at 10:30", "cylinder", None),
        ("Piston gauge 2465, certificate 2024-117, page 1 in 2 parts", "absolute", None),
    ],
)
def test_a_title_is_warned_of_if_it_may_change_the_result(title, sense, doubt):
    warnings = account_of([[title], *CLEAN], senses=[sense]).warnings
    assert warnings == [] if doubt is None else doubt in warnings[0]
    assert account_of([[title], *CLEAN], senses=[sense], ignore=[title[:12]]).warnings == []


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls", "a.ods"])
def test_a_worksheet_is_named_shown_and_checked(name):
    write_book(name, CLEAN[:2], others={"Absolute": CLEAN})
    with pytest.raises(fsi.InputError, match=f"Name one, like {name}#Absolute"):
        read_sheet(name, "pressure_MPa")
    with pytest.raises(fsi.InputError, match=r"no worksheet 'date'. Did you mean 'data'"):
        read_sheet(f"{name}#date", "pressure_MPa")
    sheet = read_sheet(f"{name}#absolute", "pressure_MPa")
    sheet.read_as("gauge")
    assert (len(sheet), sheet.account().notes) == (3, ["Absolute"])
    assert "the worksheet's name 'Absolute' speaks of" in sheet.account().warnings[-1]


def lines(text, **options):
    Path("a.csv").write_text(text, encoding="utf-8")
    sheet = read_sheet("a.csv", "pressure_MPa", **options)
    return list(sheet.column("pressure_MPa")), sheet.account().warnings


@pytest.mark.parametrize(
    "labels", ["zero #1 #2 #3", "U1 U2 S1 M2", "S M N U", "min mid max top", "A B SD CV"]
)
def test_a_row_that_fills_the_columns_is_a_reading(labels):
    rows = "".join(f"{label},{p}\n" for label, p in zip(labels.split(), [1, 2, 5, 11], strict=True))
    assert lines(f"Point,p (MPa)\n{rows}")[0] == [1, 2, 5, 11]


def test_a_label_that_the_numbers_do_not_bear_out_is_only_warned_of():
    values, warnings = lines("Series;p (MPa)\nbasse;10\nbasse;11\nmoyenne;50\nhaute;100\n")
    assert (values, warnings) == (
        [10, 11, 50, 100],
        ["a.csv: row 4 is used, but has the label 'moyenne'. Is it a reading?"],
    )


def test_a_reading_that_was_commented_out_is_warned_of():
    values, warnings = lines("Point,p (MPa)\n1,10\n#2,20\n3,30\n")
    assert (values, warnings) == ([10, 30], ["a.csv: left out as no reading: row 3 (commented out with #)."])


@pytest.mark.parametrize("error", ["#¡VALOR!", "#DIV/0!", "#N/A", "#NV", "#ЗНАЧ!", "#NOME?", "#N/D", "#####"])
def test_a_formulas_error_is_no_comment(error):
    with pytest.raises(fsi.InputError, match=r"row 3.* is not a number"):
        lines(f"p (MPa);T (°C)\n10;20\n{error};20\n")


def test_a_text_beside_a_worksheets_table_is_warned_of():
    warnings = account_of([*CLEAN[:2], [*CLEAN[2], None, "leak"], CLEAN[3]], "a.xlsx").warnings
    assert "'Unnamed column 4' is not used" in warnings[0]
