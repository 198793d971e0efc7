"""The errors of a film that does not carry its side load, or does not keep lobed walls apart."""

import math

from fsi.case.motion import Frame
from fsi.case.unit import Unit
from fsi.coupling.around.path import EndAround
from fsi.errors import GapClosedError, NoSolutionError
from fsi.model.gap import Gap

_CHANGES_TO_COME = 8
"""Further harmonics are taken to move a path's end by at most this many times its last change. The end converges
slowly where the walls of a turning piston flatten against each other."""
_SETTLED = 0.05
"""If the last harmonics raised the load at the end by more than this fraction, the message says "or somewhat more"."""
_LEAST_MARGIN = 0.01
"""An end must lie at least this fraction below the full load to be certain. A path locates it five times better."""


def is_certain(fewer: EndAround, more: EndAround) -> bool:
    """Whether no longer series would reach the full load."""
    margin = _LEAST_MARGIN * more.fraction + _CHANGES_TO_COME * abs(more.fraction - fewer.fraction)
    return fewer.leg == more.leg and more.fraction + margin < 1


def no_solution(
    end: EndAround, unit: Unit, frame: Frame, gap: Gap, fewer: EndAround | None = None
) -> NoSolutionError:
    """The error for a path that ends before its full load. `fewer` is the end that a shorter series found."""
    where = place(end.z_mm, end.angle, gap)
    what = f"the piston touches the bore at {where}"
    if not end.touches:
        what = f"the film gives way, and the piston moves towards contact at {where}"
    turn = (
        "Turn the piston faster (motion.speed_rpm)"
        if frame.speed_rad_s
        else "Turn the piston (motion.speed_rpm)"
    )
    if end.leg == "form":
        return GapClosedError(
            f"The film does not keep these walls apart: at {end.fraction:.0%} of their lobes, {what}. {turn}, or hold "
            "it on the axis with motion.offset_entry_nm = 0."
        )
    if frame.offsets_mm:
        return GapClosedError(
            f"The piston cannot be held so far off the axis under this pressure: at {end.fraction:.0%} of the offset, "
            f"{what}. Lower motion.offset_entry_nm and offset_exit_nm."
        )
    or_more = " or somewhat more" if fewer and end.fraction > (1 + _SETTLED) * fewer.fraction else ""
    source = (
        " (with the part of the load that the tilt adds)" if unit.motion and unit.motion.tilt_mrad else ""
    )
    return GapClosedError(
        f"The film cannot carry the side force of {_rounded(frame.force_N, 3)} N{source}: at about "
        f"{_rounded(end.fraction * frame.force_N, 2)} N{or_more}, {what}. {turn}, or lower the force."
    )


def unresolved(end: EndAround, gap: Gap) -> NoSolutionError:
    """The error for a point that only the longest series solves, so that no error can be estimated."""
    return NoSolutionError(
        f"The piston is so near contact at {place(end.z_mm, end.angle, gap)} that the film cannot be resolved. "
        "Lower the side load, or turn the piston faster."
    )


def place(z_mm: float, angle: float, gap: Gap) -> str:
    """A height and an angle in the words of a message."""
    return f"{gap.place(z_mm)}, θ = {math.degrees(angle):.0f}°"


def _rounded(force_N: float, digits: int) -> str:
    return f"{float(f'{abs(force_N):.{digits}g}'):g}"
