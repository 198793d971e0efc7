"""List the built-in units.

example:
  fsi units
"""

from argparse import ArgumentParser, Namespace

import fsi
from fsi.cli import options
from fsi.files.writing import document, json_text
from fsi.text.table import Table


def arguments(parser: ArgumentParser) -> None:
    options.add_json(parser)


def run(args: Namespace) -> None:
    from fsi.case.unit import gap_length_mm, gap_mm
    from fsi.report.numbers import cell

    rows = []
    for case in fsi.units():
        unit = fsi.load(case)
        rows.append(
            {
                "case": case,
                "name": unit.name,
                "fluid": unit.fluid.name,
                "radius_mm": unit.piston.radius_mm,
                "gap_um": round(1e3 * gap_mm(unit), 6),  # without the rounding error of R − r
                "length_mm": gap_length_mm(unit),
            }
        )
    table = Table("", list(rows[0]), [list(map(cell, row.values())) for row in rows], text_columns=3)
    print(json_text(document({}, {"units": rows})).rstrip() if args.json else table.text())
