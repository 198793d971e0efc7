"""Write a commented case file from a few dimensions, or from a DXF drawing.

What the options and the drawing do not say is made up, and listed under 'assumed' in the file.
A material is tungsten-carbide, steel, alumina, or Young's modulus in GPa and Poisson's ratio: 630,0.218.

examples:
  fsi new mine.toml --radius 4 --gap 0.3 --length 40 --outer-radius 16 --mounting re-entrant
  fsi new drawn.toml --dxf section.dxf --gap 0.3 --material tungsten-carbide --fluid dehs
"""

import math
import tomllib
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from fsi.checks import named_number
from fsi.cli import options
from fsi.cli.output import tell, warn
from fsi.errors import InputError
from fsi.files.writing import writable_file, write_text

if TYPE_CHECKING:
    from fsi.case.draft import Draft


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the new case file, ending in .toml")
    parser.add_argument(
        "--gap", type=float, required=True, metavar="UM", help="the bore's radius less the piston's, in µm"
    )
    for flag, unit, meaning in (
        ("--radius", "MM", "of the piston; with a drawing, in place of the drawn one"),
        ("--area", "MM2", "the nominal area in mm², in place of --radius"),
        ("--length", "MM", "of the gap"),
        ("--outer-radius", "MM", "of the cylinder"),
        ("--seal-radius", "MM", "up to which the fluid wets the cylinder's bottom"),
        ("--lower-radius", "MM", "of the narrower part of a differential piston"),
        ("--lower-gap", "UM", "of the narrower part of a differential piston, in µm"),
    ):
        parser.add_argument(flag, type=float, metavar=unit, help=meaning)
    parser.add_argument(
        "--mounting", choices=("free", "controlled-clearance", "re-entrant"), help="default: free"
    )
    parser.add_argument(
        "--material", metavar="MATERIAL", help="of piston and cylinder (default: tungsten-carbide)"
    )
    for part, default in ("piston", "--material"), ("cylinder", "--material"), ("sleeve", "steel"):
        parser.add_argument(f"--{part}-material", metavar="MATERIAL", help=f"default: {default}")
    parser.add_argument("--fluid", metavar="NAME", help="default: dehs")
    drawing = parser.add_argument_group("drawings")
    drawing.add_argument(
        "--dxf", metavar="DRAWING", help="a section, with layers named piston, cylinder and perhaps sleeve"
    )
    drawing.add_argument(
        "--layer",
        type=options.pair,
        action="append",
        metavar="ROLE=NAME",
        help="the layer of a body, of the axis or of a kind of edge, like piston=KOLBEN; may be repeated",
    )
    drawing.add_argument("--units", choices=("mm", "cm", "m", "inch"), help="default: what the drawing says")
    drawing.add_argument(
        "--scale", type=float, metavar="S", help="2 if the lines are drawn at 2:1 (default: 1)"
    )
    drawing.add_argument(
        "--pressure-end",
        choices=("bottom", "top", "left", "right"),
        help="the end of the gap, on the sheet, at which the fluid enters",
    )


def run(args: Namespace) -> None:
    path = writable_file(args.file, [".toml"])
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name.")
    draft = _plain(args) if args.dxf is None else _drawn(args)
    if "sleeve" not in draft.outlines:
        _refuse(args, ["sleeve_material"], "needs a drawing with a layer 'sleeve'")
    materials = {
        "piston": args.piston_material or args.material,
        "cylinder": args.cylinder_material or args.material,
        "sleeve": args.sleeve_material,
    }
    try:
        text = draft.text(path.stem, args.gap, materials, args.fluid, args.lower_gap)
    except InputError as error:
        warn(draft.warnings)  # they may explain the error
        raise InputError(f"No case was written. {error}") from None
    write_text(path, text)
    warn(draft.warnings)
    length = draft.dimensions["length_mm"].value_mm
    tell(f"Wrote {path}: a piston of radius {draft.radius_mm:.7g} mm, with a gap {length:g} mm long.")
    if assumed := tomllib.loads(text).get("assumed"):
        tell("\n  ".join(["Made up, and listed under 'assumed' until you confirm it:", *assumed]))
    tell(f"Look at it with: fsi check {path}")


def _plain(args: Namespace) -> "Draft":
    from fsi.case.template import differential_draft, plain_draft

    _refuse(args, ["layer", "units", "scale", "pressure_end"], "describes a drawing, so it needs --dxf")
    radius = _radius_mm(args)
    needed = {"--radius or --area": radius, "--length": args.length, "--outer-radius": args.outer_radius}
    if args.lower_radius is not None or args.lower_gap is not None:
        needed |= {"--lower-radius": args.lower_radius, "--lower-gap": args.lower_gap}
    if missing := [flag for flag, value in needed.items() if value is None]:
        raise InputError(
            f"Without --dxf, these arguments are required: {', '.join(missing)}. See 'fsi new --help'."
        )
    assert radius is not None
    sizes = args.gap, args.length, args.outer_radius
    if args.lower_radius is None:
        return plain_draft(radius, *sizes, args.mounting, args.seal_radius)
    _refuse(args, ["seal_radius"], "does not apply to a differential piston, whose chamber has no seal")
    return differential_draft((radius, args.lower_radius), *sizes, args.mounting)


def _drawn(args: Namespace) -> "Draft":
    from fsi.case.template import checked_gap_um
    from fsi.drawing.reader import Options, draft_of_drawing

    _refuse(args, ["length", "outer_radius"], "is taken from the drawing")
    if args.lower_gap is None:
        _refuse(args, ["lower_radius"], "needs --lower-gap")
    elif args.lower_radius is None:
        _refuse(args, ["area"], "needs --lower-radius for a differential piston")
    if args.scale is not None:
        named_number("--scale", args.scale, 0.01, 100, "It is 2 for lines that are drawn at 2:1.")
    chosen = Options(
        gap_um=checked_gap_um(args.gap),
        lower_gap_um=None if args.lower_gap is None else checked_gap_um(args.lower_gap),
        radius_mm=_radius_mm(args),
        lower_radius_mm=args.lower_radius,
        seal_radius_mm=args.seal_radius,
        mounting=args.mounting,
        layers=args.layer or (),
        units=args.units,
        scale=args.scale,
        pressure_end=args.pressure_end,
    )
    return draft_of_drawing(args.dxf, chosen)


def _radius_mm(args: Namespace) -> float | None:
    from fsi.case.template import checked_gap_um, radius_of_area_mm

    lower_area = 0.0
    if args.lower_radius is not None and args.lower_gap is not None:
        lower = named_number("The lower radius", args.lower_radius, 0.1, 200, "It is in mm.")
        lower_area = math.pi * lower * (lower + checked_gap_um(args.lower_gap) / 1e3)
    if args.area is None:
        return None if args.radius is None else float(args.radius)
    _refuse(args, ["radius"], "and --area both give the piston's size")
    return radius_of_area_mm(args.area, args.gap, lower_area)


def _refuse(args: Namespace, names: list[str], reason: str) -> None:
    """Refuse the first of these options that is given, since it would have no effect."""
    for name in names:
        if getattr(args, name) is not None:
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} {reason}. Leave out {flag}.")
