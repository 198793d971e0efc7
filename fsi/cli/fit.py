"""Fit keys of a case to measured fall rates, λ or areas.

Columns: pressure_MPa, and any of fall_rate_um_s, lambda_per_MPa and area_mm2. Each may have its u_ column,
which several together need. Optional: jacket_ratio or jacket_pressure_MPa, temperature_C.

examples:
  fsi fit rates.csv --unit lne-200-5 --keys gap_um fluid.viscosity_factor --out fit
  fsi fit rates.csv --unit lne-200-5 --keys gap_um --with-uncertainty --save fitted.toml
"""

from argparse import ArgumentParser, Namespace

import fsi
from fsi.cli import bench, options
from fsi.cli.output import present, tell, warn


def arguments(parser: ArgumentParser) -> None:
    options.add_sheet(parser)
    options.add_unit(parser)
    parser.add_argument(
        "--keys", nargs="+", action="extend", required=True, metavar="KEY", help="what to fit"
    )
    options.add_model(parser)
    parser.add_argument("--save", metavar="FILE", help="write the fitted case to this new .toml file")
    parser.add_argument(
        "--with-uncertainty",
        action="store_true",
        help="the saved case carries the fitted keys' uncertainties and correlations, for 'fsi budget'",
    )
    options.add_output(parser)


def run(args: Namespace) -> None:
    unit = options.unit_of(args)
    bench.require_new_file(args.save, [".toml"], "fitted case")
    choices = {
        "with_uncertainty": args.with_uncertainty,
        "columns": options.columns_of(args),
        "ignore": args.ignore,
    }
    fit = present(args, lambda: fsi.fit(unit, args.sheet, args.keys, args.model, **choices))
    if args.save:
        fsi.save(fit.unit, args.save)
        tell(f"Wrote {args.save}")
    elif args.with_uncertainty:
        warn(["--with-uncertainty acts on the fitted case only. Add --save FILE to keep it."])
