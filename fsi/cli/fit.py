"""Fit keys of a case to measured fall rates, λ or areas.

Columns: pressure_MPa, and any of fall_rate_um_s, lambda_per_MPa and area_mm2. Each may have its u_ column,
which several together need. Optional: jacket_ratio or jacket_pressure_MPa, temperature_C.

examples:
  fsi fit rates.csv --unit lne-200-5 --keys cylinder.radius_mm fluid.viscosity_factor --save fitted.toml
  fsi fit rates.csv --unit lne-200-5 --keys fluid.viscosity_pressure_exponent --out fit
"""

from argparse import ArgumentParser, Namespace

import fsi
from fsi.cli import options
from fsi.cli.output import present, tell
from fsi.errors import InputError
from fsi.files.writing import writable_file


def arguments(parser: ArgumentParser) -> None:
    options.add_sheet(parser)
    options.add_unit(parser)
    parser.add_argument(
        "--keys", nargs="+", action="extend", required=True, metavar="KEY", help="what to fit"
    )
    options.add_model(parser)
    parser.add_argument("--save", metavar="FILE", help="write the fitted case to this new .toml file")
    options.add_output(parser)


def run(args: Namespace) -> None:
    unit = options.unit_of(args)
    if args.save and writable_file(args.save, [".toml"]).exists():
        raise InputError(f"{args.save} exists already. Choose another name for the fitted case.")
    columns = options.columns_of(args)
    fit = present(
        args, lambda: fsi.fit(unit, args.sheet, args.keys, args.model, columns=columns, ignore=args.ignore)
    )
    if args.save:
        fsi.save(fit.unit, args.save)
        tell(f"Wrote {args.save}")
