"""Find A0 and λ of two balances from steps against a mercury column.

Columns: column_mm, mercury_temperature_C, mass_kg, temperature_C, reference_mass_kg, reference_temperature_C.
column_mm is positive with the balance at the column's foot, negative with the reference there, and 0 where the two
are joined directly. A load of 0 leaves the column's top open.

example:
  fsi mercury-column steps.csv --setup bench.toml --out steps
"""

from argparse import ArgumentParser, Namespace

import fsi
from fsi.cli import options
from fsi.cli.output import present


def arguments(parser: ArgumentParser) -> None:
    options.add_sheet(parser)
    options.add_setup(parser)
    options.add_output(parser)


def run(args: Namespace) -> None:
    columns = options.columns_of(args)
    present(
        args,
        lambda: fsi.lab.mercury_column(
            args.sheet, options.setup_of(args), columns=columns, ignore=args.ignore
        ),
    )
