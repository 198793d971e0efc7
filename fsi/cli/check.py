"""Validate a case, draw it as it is mounted, and give A0 from its walls at rest.

example:
  fsi check mine.toml --out mine.png
"""

import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path

import fsi
from fsi.cli import options
from fsi.cli.output import tell, warn
from fsi.files.writing import document, json_text, writable_file, write_bytes
from fsi.text.table import Table


def arguments(parser: ArgumentParser) -> None:
    options.add_case(parser)
    options.add_model(parser)
    options.add_json(parser)
    parser.add_argument("--out", metavar="FILE", help="the drawing (default: CASE-check.png here)")


def run(args: Namespace) -> None:
    from fsi.case import unit as case
    from fsi.plot.style import png
    from fsi.results.joint import joint_at_rest
    from fsi.solid.lame import why_no_estimate

    unit = options.unit_of(args)
    path = writable_file(args.out or f"{Path(args.case).stem}-check.png", [".png"])
    walls, warnings, lame_note = case.walls(unit), case.case_warnings(unit), why_no_estimate(unit)
    values: dict[str, float | None] = {
        **{f"{wall.body}.radius_mm": wall.radius_mm for wall in walls},
        "gap_um": 1e3 * case.gap_mm(unit),
        "length_mm": case.gap_length_mm(unit),
        **_of_mounting(unit),
        **{f"{w.body}.extrapolated_fraction": w.extrapolated_fraction for w in walls if w.measured},
        "area_zero_mm2": fsi.area_zero_mm2(unit, args.model),
        "lame_lambda_per_MPa": None if lame_note else fsi.lame_lambda_per_MPa(unit),
    }
    if joint := joint_at_rest(unit):
        values["joint_pressure_at_rest_MPa"] = joint.at_rest_MPa.item()
        warnings += joint.warnings.get(0, [])
    if args.json:
        content = {**values, "lame_note": lame_note, "warnings": warnings}
        print(json_text(document(case.resolved_inputs(unit, model=args.model), content)), end="")
    else:
        rows = [[key, _figure(key, value)] for key, value in values.items()]
        notes = [*case.sheet_notes(unit), *textwrap.wrap(lame_note or "", 100)]
        print(Table(f"{unit.name}: valid", ["Quantity", "Value"], rows, notes, text_columns=1).text())
    warn(warnings)
    write_bytes(
        path,
        png(lambda ax: fsi.plot.outline(unit, ax), lambda ax: fsi.plot.rest_walls(unit, ax), across=True),
    )
    tell(f"Wrote {path}")


def _of_mounting(unit: "fsi.Unit") -> dict[str, float]:
    """What the case's mounting keys, if it has any, make of the unit at rest."""
    from fsi.case import mounting
    from fsi.case.unit import shapes
    from fsi.results.area_zero import least_gap_at_rest_mm

    values: dict[str, float] = {}
    cylinder = shapes(unit).cylinder
    if unit.mounting.lift_mm:
        values |= {"entry_mm": cylinder.entry_mm, "exit_mm": cylinder.exit_mm}
    if mounting.has_seals(unit, {}):
        values |= dict(zip(mounting.SEALS, map(float, mounting.seals_mm(unit, cylinder, {})), strict=True))
    if mounting.causes_at_rest(unit):
        values["min_gap_at_rest_um"] = 1e3 * least_gap_at_rest_mm(unit)
    return values


def _figure(key: str, value: float | None) -> str:
    digits = 9 if key.endswith(("mm", "mm2")) else 4  # dimensions are known to the nm
    return "-" if value is None else f"{value:.{digits}g}"
