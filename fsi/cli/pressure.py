"""Compute the pressure that a load generates, with its budget.

example:
  fsi pressure --setup balance.toml --mass 1008.685+-0.00048 --temperature 20.5+-0.12
"""

from argparse import ArgumentParser, Namespace

import fsi
from fsi.cli import options
from fsi.cli.output import present


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--mass", required=True, metavar="KG", help="of the load, as VALUE or VALUE+-U")
    parser.add_argument("--temperature", required=True, metavar="C", help="of the piston and cylinder")
    options.add_jacket_ratio(parser)
    options.add_setup(parser)
    options.add_output(parser)


def run(args: Namespace) -> None:
    present(
        args, lambda: fsi.lab.pressure(options.setup_of(args), args.mass, args.temperature, args.jacket_ratio)
    )
