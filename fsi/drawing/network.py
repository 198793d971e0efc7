"""Loose lines as a network in which lines meet only at their ends, and each is there once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, product

import numpy as np

from fsi.drawing.segments import BRIDGE_MM, SNAP_MM, Segment, intersection, sine
from fsi.errors import InputError
from fsi.numerics.arrays import Array

_MOST_PIECES, _MOST_NEAR_PAIRS = 20_000, 200_000
"""These keep the work on a tangle of lines to a few seconds. An outline has some hundreds of each."""
_TANGLED = "A body's lines cross each other too often. Move all but its outline to another layer."
_FEWEST_HATCH_LINES = 5
_OBLIQUE = 0.1
"""The least sine of the angle between a hatch line and the r and z directions."""


class Network:
    """The segments that leave each node."""

    def __init__(self, segments: Iterable[Segment]) -> None:
        self.leaving: dict[complex, list[Segment]] = {}
        for segment in segments:
            self.add(segment)

    def add(self, segment: Segment) -> None:
        twins = [other for other in self.leaving.get(segment.start, []) if other.end == segment.end]
        if segment.start != segment.end and all(
            abs(o.at(0.5) - segment.at(0.5)) > 2 * SNAP_MM for o in twins
        ):
            for way in (segment, segment.reversed()):
                self.leaving.setdefault(way.start, []).append(way)

    def remove(self, segment: Segment) -> None:
        for way in (segment, segment.reversed()):
            self.leaving[way.start].remove(way)
            if not self.leaving[way.start]:
                del self.leaving[way.start]

    def segments(self) -> list[Segment]:
        ways = [way for leaving in self.leaving.values() for way in leaving]
        return [way for way in ways if (way.start.real, way.start.imag) < (way.end.real, way.end.imag)]

    def is_loose(self, node: complex) -> bool:
        """Say whether a line ends at this node, and no other goes on. The axis closes what ends on it."""
        return len(self.leaving.get(node, [])) == 1 and node.real > 0

    def loose_ends(self) -> list[complex]:
        return list(filter(self.is_loose, self.leaving))

    def prune(self) -> list[Segment]:
        """Remove the lines that lead nowhere, and return them."""
        removed = []
        for node in self.loose_ends():
            while self.is_loose(node):
                removed.append(self.leaving[node][0])
                self.remove(removed[-1])
                node = removed[-1].end
        return removed


def network_of(lines: Sequence[Segment]) -> Network:
    """Join a body's lines where they meet or cross, and close the small openings between them."""
    boxes = _boxes(lines)
    if sum(len(_overlapping(boxes, box)) for box in boxes) > _MOST_NEAR_PAIRS:
        raise InputError(_TANGLED)
    network = _joined(_without_hatching(lines))
    for node in sorted(network.loose_ends(), key=lambda node: bool(network.leaving[node][0].turn_rad)):
        if network.is_loose(node):
            _bridge(network, network.leaving[node][0])
    return _joined(network.segments())


def _joined(lines: Sequence[Segment]) -> Network:
    nodes, boxes = _Nodes(), _boxes(lines)
    # The longest lines come first, because they give a node its place most exactly.
    for line in sorted(lines, key=lambda line: -line.chord_mm):
        nodes.at(line.start)
        nodes.at(line.end)
    pieces = []
    for line, box in zip(lines, boxes, strict=True):
        near = [lines[index] for index in _overlapping(boxes, box)]
        points = [end for other in near for end in (other.start, other.end)]
        for other in near:
            if (crossing := intersection(line, other)) is not None and other.distance_mm(crossing) < SNAP_MM:
                points.append(crossing)
        if line.turn_rad:  # a tangent that overshoots an arc's end seems to end on the arc
            inner = [
                point for point in points if min(abs(point - line.start), abs(point - line.end)) > BRIDGE_MM
            ]
            points = [line.start, line.end, *inner]
        on_line = {nodes.at(point) for point in points if line.distance_mm(point) < SNAP_MM}
        for start, end in pairwise(sorted(on_line, key=line.share_of)):
            pieces.append(Segment(start, end, line.turn_rad * (line.share_of(end) - line.share_of(start))))
        if len(pieces) > _MOST_PIECES:
            raise InputError(_TANGLED)
    return Network(pieces)


class _Nodes:
    """The distinct points met so far, in a grid that finds a near one quickly."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[complex]] = defaultdict(list)

    def at(self, point: complex) -> complex:
        column, row = round(point.real / SNAP_MM), round(point.imag / SNAP_MM)
        for cell in product(range(column - 1, column + 2), range(row - 1, row + 2)):
            for node in self._cells.get(cell, []):
                if abs(node - point) < SNAP_MM:
                    return node
        self._cells[column, row].append(point)
        return point


def _boxes(lines: Sequence[Segment]) -> Array:
    """Return the least r and z and the largest r and z of each line, with a margin."""
    hulls = np.array([(line.start, line.end, line.apex) for line in lines]).reshape(-1, 3)
    corners = np.stack([hulls.real, hulls.imag], axis=1)
    return np.hstack([corners.min(axis=2) - SNAP_MM, corners.max(axis=2) + SNAP_MM])


def _overlapping(boxes: Array, box: Array) -> list[int]:
    return np.flatnonzero(
        (boxes[:, :2] <= box[2:]).all(axis=1) & (boxes[:, 2:] >= box[:2]).all(axis=1)
    ).tolist()


def _bridge(network: Network, loose: Segment) -> None:
    """Lead the start of a loose line to the line that it nearly meets, along its own direction if that can be."""
    if loose.chord_mm <= BRIDGE_MM and len(network.leaving[loose.end]) > 2:  # it overshoots a whole corner
        network.remove(loose)
        return
    near = [
        other
        for other in network.segments()
        if other not in (loose, loose.reversed()) and other.distance_mm(loose.start) <= BRIDGE_MM
    ]
    if not near:
        return
    other = min(near, key=lambda other: other.distance_mm(loose.start))
    target = intersection(loose, other)
    if target is None or abs(target - loose.start) > 2 * BRIDGE_MM:
        ends = (end for end in (other.start, other.end) if abs(end - loose.start) <= BRIDGE_MM)
        target = next(ends, other.nearest(loose.start))
    network.remove(loose)
    if abs(target - loose.end) > SNAP_MM:
        network.add(Segment(target, loose.end, loose.turn_rad))
    if (
        abs((rest := other.nearest(target)) - target) > SNAP_MM
    ):  # the other line falls short of the corner too
        network.add(Segment(rest, target))


def _without_hatching(lines: Sequence[Segment]) -> list[Segment]:
    """Leave out hatching that was exploded into lines: many oblique, parallel lines that end amid other lines."""
    boxes = _boxes(lines)
    families: dict[int, list[Segment]] = defaultdict(list)
    for line, box in zip(lines, boxes, strict=True):
        if not line.turn_rad and min(abs(line.direction.real), abs(line.direction.imag)) > _OBLIQUE:
            near = [lines[index] for index in _overlapping(boxes, box)]
            if any(_ends_amid(line, other) for other in near):
                families[round(np.angle(line.direction**2, deg=True) / 2)].append(line)
    hatching = {line for family in families.values() if len(family) >= _FEWEST_HATCH_LINES for line in family}
    return [line for line in lines if line not in hatching]


def _ends_amid(line: Segment, other: Segment) -> bool:
    return (bool(other.turn_rad) or sine(line, other) > _OBLIQUE) and any(
        other.distance_mm(end) < BRIDGE_MM < min(abs(end - other.start), abs(end - other.end))
        for end in (line.start, line.end)
    )
