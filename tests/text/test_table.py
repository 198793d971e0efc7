import pytest

from fsi.text.table import Table
from fsi.text.terminal import with_plain_numbers


def test_a_wide_table_fits_the_terminal_and_loses_no_word():
    header = ["Name", *(f"Heading number {index} of the table\nunit{index}" for index in range(14))]
    rows = [
        [f"{name} " * 30, *(f"{row}{index:02}.123456" for index in range(14))]
        for row, name in enumerate("ab")
    ]
    text = Table("title " * 40, header, rows, ["note " * 50], text_columns=1).text()
    words = text.split()
    assert max(map(len, text.splitlines())) <= 100
    assert all(words.count(cell) == 1 for row in rows for cell in row[1:])
    assert [words.count(word) for word in ("title", "note", "Heading", "unit13")] == [40, 50, 14, 1]
    assert words.count("a") == words.count("b") == 30 * words.count("Name")


@pytest.mark.parametrize(
    ("typeset", "plain"),
    [
        ("−7.9 × 10⁻⁷", "-7.9e-07"),
        ("1.2 × 10¹²", "1.2e+12"),
        ("10⁻⁷/MPa", "1e-7/MPa"),
        ("10 mm² − t₀", "10 mm² − t₀"),
    ],
)
def test_a_terminal_shows_numbers_that_programs_read(typeset, plain):
    assert with_plain_numbers(typeset) == plain
