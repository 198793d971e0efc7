"""The elements that both formats may hold."""

from fsi.errors import InputError
from fsi.numerics.arrays import Indices

MAX_CELLS = 100_000
_MAX_ELEMENTS = 10 * MAX_CELLS  # lines count too, and format 2.2 lists a cell once for each of its groups
# By gmsh's element type: dimension, corners, nodes.
TYPES = {15: (0, 1, 1), 1: (1, 2, 2), 8: (1, 2, 3), 2: (2, 3, 3), 9: (2, 3, 6)}
TYPES |= {3: (2, 4, 4), 16: (2, 4, 8), 10: (2, 4, 9)}

ONE_PARTITION = "holds only one partition of a mesh. Save it whole, with Mesh.PartitionSplitMeshFiles = 0."

Tagged = list[tuple[int, tuple[int, ...], Indices]]
"""Blocks of elements: their type, their physical tags, and a row of node tags for each element."""


def nodes_per_element(element_type: int) -> int:
    if element_type not in TYPES:
        raise InputError(
            f"has elements of gmsh's type {element_type}. Use 2D triangles or quadrilaterals of order 1 or 2; not 3D."
        )
    return TYPES[element_type][2]


def check_count(elements: int) -> None:
    if elements > _MAX_ELEMENTS:
        raise InputError(f"lists {elements:,} elements, more than the limit of {MAX_CELLS:,} cells.")
