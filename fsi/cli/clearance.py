"""Find the gap from fall rates at low pressure.

Columns: pressure_MPa, fall_rate_um_s; optional viscosity_Pa_s or temperature_C.

example:
  fsi clearance rates.csv --unit lne-200-4 --area-zero 50.27586+-0.00027
"""

from argparse import ArgumentParser, Namespace

import fsi
from fsi.cli import options
from fsi.cli.output import present


def arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    options.add_sheet(parser)
    options.add_unit(parser)
    options.add_model(parser)
    parser.add_argument("--area-zero", metavar="MM2", help="A0, as VALUE or VALUE+-U, to find both radii")
    parser.add_argument("--length", metavar="MM", help="of the gap, as VALUE+-U (default: the case's)")
    parser.add_argument("--drop-outliers", action="store_true", help="leave flagged rows out of the fit")
    options.add_output(parser)


def run(args: Namespace) -> None:
    """Run the command."""
    extra = {"area_zero_mm2": args.area_zero, "length_mm": args.length, "drop_outliers": args.drop_outliers}
    extra |= {"columns": options.columns_of(args), "ignore": args.ignore}
    present(args, lambda: fsi.lab.clearance(args.sheet, options.unit_of(args), args.model, **extra))
