"""Files that users may bring in place of a DXF drawing, each with what to do instead."""

import re
from pathlib import Path

from fsi.errors import InputError
from fsi.files.source import PathLike

_DRAW_A_SECTION = "Make a 2D section through the axis in your CAD program, and save that as DXF."
_USE_THE_MESH = (
    "Export the section that it was made from as DXF. Or convert each body's mesh to gmsh's .msh format, and give "
    "it as piston.mesh and cylinder.mesh."
)
_FORMATS = (
    ("a DWG drawing", ".dwg", rb"\AAC10\d\d", "Open it in your CAD program, and save it as DXF."),
    ("a STEP model", ".step .stp .p21", rb"\A\W*ISO-10303-21", _DRAW_A_SECTION),
    ("an IGES model", ".iges .igs", rb"\A.{72}S[ 0]{6}1\r?\n", _DRAW_A_SECTION),
    ("a 3D model", ".stl .sldprt .sldasm .ipt .iam .catpart .x_t .fcstd", rb"\Asolid\b", _DRAW_A_SECTION),
    ("an Abaqus or CalculiX input file (.inp)", ".inp", rb"(?im)^\*(heading|node|part)\b", _USE_THE_MESH),
    ("an ANSYS archive (.cdb)", ".cdb", rb"(?im)^(/COM,\s*ANSYS|/PREP7|NBLOCK,)", _USE_THE_MESH),
    ("a gmsh mesh", ".msh", rb"\A\$MeshFormat", "Give it as piston.mesh or cylinder.mesh in a case file."),
    (
        "a PDF file or a picture",
        ".pdf .png .jpg .jpeg .tif .tiff .svg",
        rb"\A(%PDF|\x89PNG|\xff\xd8\xff)",
        "Ask for the drawing as DXF, or give its dimensions to 'fsi new' without --dxf.",
    ),
)
"""What each format is, its suffixes, how its content begins, and the remedy."""
_DXF = rb"\AAutoCAD Binary DXF|(?m:^\s*0\s*[\r\n]+\s*SECTION\b)"
_HEAD_BYTES = 4096


def refuse_other_formats(path: PathLike) -> None:
    """Name a file that is not DXF, by its content or else by its suffix. Only its first bytes are read."""
    try:
        with Path(path).open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
    except (OSError, ValueError):  # the reader of the whole file says why
        return
    if re.search(_DXF, head):
        return
    by_content = [entry for entry in _FORMATS if re.search(entry[2], head)]
    by_suffix = [entry for entry in _FORMATS if Path(path).suffix.lower() in entry[1].split()]
    if found := by_content or by_suffix:
        kind, _, _, remedy = found[0]
        raise InputError(f"{Path(path).name} is {kind}, but fsi reads drawings only as DXF. {remedy}")
