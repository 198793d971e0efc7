"""The closed contours in a body's network of lines."""

import cmath
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, pairwise

from fsi.drawing.network import Network
from fsi.drawing.segments import BRIDGE_MM, PARALLEL_RAD, SNAP_MM, Segment

Contour = list[Segment]
"""Segments that follow each other anticlockwise around a body."""
_STRAY_MM = 1.0
"""A shorter line that leads nowhere is the end of a line that overshoots its corner."""
_MOST_ENDS_COMPARED = 200


@dataclass(frozen=True)
class Contours:
    """What a body's lines enclose, and the lines that are left over."""

    closed: list[Contour]
    loose_ends: list[complex]
    left_over: list[Segment]

    def opening(self, place: Callable[[complex], str]) -> str:
        """Say where the outline is most likely open: between the two loose ends that are nearest each other."""
        ends = self.loose_ends[:_MOST_ENDS_COMPARED]
        if len(ends) < 2:
            return f"a line ends at {place(ends[0])}" if ends else "its lines enclose nothing"
        first, second = min(combinations(ends, 2), key=lambda pair: abs(pair[0] - pair[1]))
        return f"one line ends at {place(first)}, and the next begins at {place(second)}"


def contours_of(network: Network, may_be_solid: bool) -> Contours:
    """Return the outer boundary of each group of lines. The axis closes those that end on it."""
    loose_ends = [node for node in network.loose_ends() if network.leaving[node][0].chord_mm > BRIDGE_MM]
    # A flat line from a corner towards the axis is an edge behind the section, which the piston partly hides.
    left_over = [
        line
        for line in network.prune()
        if line.chord_mm > _STRAY_MM and abs(line.direction - 1) > PARALLEL_RAD
    ]
    in_section = Network(network.segments())
    _remove_edges_behind_the_section(in_section)
    on_axis = _on_axis(in_section)
    closed, inner = _boundaries(in_section, list(zip(on_axis[::2], on_axis[1::2], strict=False)))
    if not closed and may_be_solid and not loose_ends:  # then a line that was removed is an end face
        closed, inner = _boundaries(network, list(pairwise(_on_axis(network))))
    return Contours(closed, loose_ends, left_over + inner)


def _on_axis(network: Network) -> list[complex]:
    return sorted((node for node in network.leaving if node.real == 0), key=lambda node: node.imag)


def _remove_edges_behind_the_section(network: Network) -> None:
    """Remove the lines from the axis to a corner that is whole without them, such as the far rim of a bore."""
    for node in _on_axis(network):
        path = network.leaving.get(node, [])[:1]
        while path and abs(path[-1].end.imag - node.imag) < 2 * SNAP_MM and not path[-1].turn_rad:
            onward = [way for way in network.leaving[path[-1].end] if way != path[-1].reversed()]
            if len(onward) > 1:
                for segment in path:
                    network.remove(segment)
            if len(onward) != 1:
                break
            path += onward


def _boundaries(
    network: Network, on_axis: list[tuple[complex, complex]]
) -> tuple[list[Contour], list[Segment]]:
    """Take the network apart into its outer boundaries, and the lines inside them."""
    for low, high in on_axis:
        network.add(Segment(low, high))
    closed, inner = [], []
    while network.leaving:
        start = min(network.leaving, key=lambda node: (node.real, node.imag))
        walk = _around(network, start)
        closed += _loops(walk)
        walked = {*walk, *(segment.reversed() for segment in walk)}
        inner += [
            line for line in _take_group(network, start) if line not in walked and line.chord_mm > BRIDGE_MM
        ]
    return closed, inner


def _around(network: Network, start: complex) -> list[Segment]:
    """Walk round the outside from the leftmost node, always taking the turn farthest to the right."""

    def rightmost(node: complex, back: complex) -> Segment:
        # A short step along each segment tells an arc from its tangent. The way back comes last.
        return min(network.leaving[node], key=lambda way: (cmath.phase(_step(way) / back) - 1e-9) % cmath.tau)

    walk = [rightmost(start, back=-1 + 1j)]
    while (onward := rightmost(walk[-1].end, _step(walk[-1].reversed()))) != walk[0]:
        walk.append(onward)
        if len(walk) > 8 * len(network.leaving):  # only lines that lie on each other could lead in circles
            return []
    return walk


def _step(way: Segment) -> complex:
    return way.at(0.05) - way.start


def _loops(walk: list[Segment]) -> list[Contour]:
    """Cut a walk into loops wherever it comes back to a node."""
    loops: list[Contour] = []
    path: list[Segment] = []
    for segment in walk:
        path.append(segment)
        starts = [way.start for way in path]
        if segment.end in starts:
            first = starts.index(segment.end)
            path, loops = path[:first], [*loops, path[first:]]
    return [loop for loop in loops if _area_mm2(loop) > BRIDGE_MM]


def _area_mm2(loop: Contour) -> float:
    points = [point for segment in loop for point in (segment.start, segment.at(0.5))]
    return sum((a.conjugate() * b).imag for a, b in pairwise([*points, points[0]])) / 2


def _take_group(network: Network, start: complex) -> list[Segment]:
    """Remove all the lines that hang together with a node, and return them."""
    taken, pending = [], [start]
    while pending:
        for way in list(network.leaving.get(pending.pop(), [])):
            network.remove(way)
            taken.append(way)
            pending.append(way.end)
    return taken
