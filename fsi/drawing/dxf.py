"""The lines of a DXF file by layer, with its blocks put in place. ezdxf reads the file."""

import io
import logging
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44

from fsi.drawing.curves import CURVES, segments_of
from fsi.drawing.formats import refuse_other_formats
from fsi.drawing.segments import Segment
from fsi.errors import InputError
from fsi.files.source import PathLike, SourceFile

MAX_DRAWING_MB = 10
MAX_ENTITIES = 50_000
"""The limit on lines, texts and other entities. A block's entities count each time that it is inserted."""
_DEEPEST_BLOCKS = 50
_CENTRE_LINE = re.compile(r"cent(er|re)|dash_?dot|iso(04|08|10)|mittel|achse|\baxes?\b", re.IGNORECASE)
_BROKEN_LINE = re.compile(r"hidden|dash|dot|phantom|divide|verdeckt|iso\d\d", re.IGNORECASE)
_SAVE_AGAIN = "Save it again from your CAD program, as DXF."

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # or its remarks on repairs go to the terminal


@dataclass
class Layer:
    """The lines of one layer, by their line type."""

    solid: list[Segment] = field(default_factory=list)
    broken: list[Segment] = field(default_factory=list)
    """Dashed and dotted lines, which show hidden edges and centres."""
    centre_lines: list[Segment] = field(default_factory=list)
    circles: list[complex] = field(default_factory=list)
    """The centres of whole circles, which are never part of a section's outline."""


def read_dxf(path: PathLike) -> Drawing:
    """Read a text or binary DXF file of any version."""
    refuse_other_formats(path)
    try:
        file = SourceFile.read(path, MAX_DRAWING_MB)
    except InputError as error:
        advice = " Copy the section alone into a new drawing." if "limit" in str(error) else ""
        raise InputError(f"{error}{advice}") from None
    is_binary = file.content.startswith(b"AutoCAD Binary DXF")
    content = file.content if is_binary else _plain_text(file)
    try:
        if is_binary:
            return Drawing.load(binary_tags_loader(content))
        return recover.read(io.BytesIO(content))[0]
    except Exception as error:  # ezdxf meets a damaged file with errors of many types
        raise InputError(f"{file} is a damaged DXF file ({str(error)[:80].strip()}). {_SAVE_AGAIN}") from None


def _plain_text(file: SourceFile) -> bytes:
    """Return a text DXF as ezdxf expects it. ezdxf would take a file that is cut short for a whole one."""
    content = file.content
    if content.startswith((b"\xff\xfe", b"\xfe\xff")) or b"\0" in content[:20]:
        content = file.text().encode()
    content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\r\n", b"\n").strip(b" \t\r\n\x1a")
    lines = [line.strip() for line in content.splitlines()]
    if b"SECTION" not in lines:
        raise InputError(f"{file} is not a DXF drawing. Save the section from your CAD program as DXF.")
    if b"EOF" not in lines:
        raise InputError(f"{file} is cut short: it lacks the EOF that ends a DXF file. {_SAVE_AGAIN}")
    return b"\n".join([*lines, b""])


def layers_of(document: Drawing, mm_per_unit: float, is_used: Callable[[str], bool]) -> dict[str, Layer]:
    """Return every layer that has lines, in mm. Of a layer that is not used, only the straight lines are read."""
    found: dict[str, Layer] = defaultdict(Layer)
    try:
        for entity, name, matrix in _entities(document, Matrix44.scale(mm_per_unit)):
            layer, line_type = found[name], _line_type(document, entity, name)
            if entity.dxftype() == "CIRCLE":
                x, y, _ = matrix.transform(entity.ocs().to_wcs(entity.dxf.center))
                layer.circles.append(complex(x, y))
            elif is_used(name) or entity.dxftype() == "LINE":
                segments = segments_of(entity, matrix)
                is_centre_line = _CENTRE_LINE.search(line_type)
                if is_centre_line or _CENTRE_LINE.search(name):
                    layer.centre_lines += segments
                (layer.broken if is_centre_line or _BROKEN_LINE.search(line_type) else layer.solid).extend(
                    segments
                )
    except InputError:
        raise
    except Exception as error:  # such as a spline with too few points
        raise InputError(f"An entity is damaged ({str(error)[:80].strip()}). {_SAVE_AGAIN}") from None
    return dict(found)


def _entities(document: Drawing, matrix: Matrix44) -> Iterator[tuple[Any, str, Matrix44]]:
    """Yield the curves of the model space. Some programs leave that empty, and draw on a paper sheet."""
    spaces = [document.layouts.get(name) for name in document.layouts.names_in_taborder()]
    space = next((space for space in spaces if len(space)), document.modelspace())
    if _count(space, {}, depth=0) > MAX_ENTITIES:
        raise InputError(
            f"The drawing has more than the limit of {MAX_ENTITIES:,} entities, with those in its blocks. Copy "
            "the section alone into a new drawing."
        )
    return _placed(space, "0", matrix)


def _count(entities: Iterable[Any], sizes: dict[str, int], depth: int) -> int:
    """Count the entities without putting the blocks in place, so that a huge drawing is refused at once."""
    if depth > _DEEPEST_BLOCKS:
        raise InputError(
            f"A block contains itself, or blocks lie more than {_DEEPEST_BLOCKS} deep. Explode them."
        )
    total = 0
    for entity in entities:
        if entity.dxftype() == "INSERT":
            if entity.dxf.name not in sizes:
                sizes[entity.dxf.name] = _count(entity.block() or [], sizes, depth + 1)
            total += entity.mcount * (1 + sizes[entity.dxf.name])
        else:
            total += 1
    return total


def _placed(
    entities: Iterable[Any], block_layer: str, matrix: Matrix44
) -> Iterator[tuple[Any, str, Matrix44]]:
    """Yield each curve with its layer and its transformation. In a block, layer 0 stands for the block's layer."""
    for entity in entities:
        if entity.dxftype() not in (*CURVES, "CIRCLE", "INSERT") or entity.dxf.invisible:
            continue
        layer = block_layer if entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() != "INSERT":
            yield entity, layer, matrix
            continue
        for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _placed(insert.block() or [], layer, insert.matrix44() @ matrix)


def _line_type(document: Drawing, entity: Any, layer: str) -> str:
    if entity.dxf.linetype.upper() == "BYLAYER" and layer in document.layers:
        return str(document.layers.get(layer).dxf.linetype)
    return str(entity.dxf.linetype)
