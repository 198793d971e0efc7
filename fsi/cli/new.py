"""Write a commented case file from a few dimensions.

A material is tungsten-carbide, steel, or Young's modulus in GPa and Poisson's ratio: 630,0.218.

example:
  fsi new mine.toml --radius 4 --gap 0.3 --length 40 --outer-radius 16 --mounting controlled-clearance
"""

from argparse import ArgumentParser, Namespace

from fsi.cli.output import tell
from fsi.errors import InputError
from fsi.files.writing import writable_file, write_text


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the new case file, ending in .toml")
    for flag, unit, meaning in (
        ("--radius", "MM", "of the piston"),
        ("--gap", "UM", "the bore's radius less the piston's, in µm"),
        ("--length", "MM", "of the gap"),
        ("--outer-radius", "MM", "of the cylinder"),
    ):
        parser.add_argument(flag, type=float, required=True, metavar=unit, help=meaning)
    parser.add_argument("--mounting", choices=("free", "controlled-clearance", "re-entrant"), default="free")
    for body in ("piston", "cylinder"):
        parser.add_argument(f"--{body}-material", default="tungsten-carbide", metavar="MATERIAL")
    parser.add_argument("--fluid", default="dehs", metavar="NAME", help="default: dehs")


def run(args: Namespace) -> None:
    from fsi.case.template import case_text

    path = writable_file(args.file, [".toml"])
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name.")
    dimensions = args.radius, args.gap, args.length, args.outer_radius
    materials = args.piston_material, args.cylinder_material
    write_text(path, case_text(path.stem, *dimensions, args.mounting, materials, args.fluid))
    tell(f"Wrote {path}. Edit its outlines to follow your drawing, then look at it with 'fsi check'.")
