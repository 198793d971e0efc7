"""Measured walls: radii, diameters, or straightness traces tied to diameters."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from fsi.arrays import Array
from fsi.errors import InputError
from fsi.files.sheet import Sheet, read_sheet
from fsi.files.source import SourceFile

_ANGLE = r"(_?\d+(_\d+)?(_?deg)?)"
_GENERATOR = re.compile(
    rf"(\w+_)?(?<!u_)(?<!std_)(deviation|generator|generatrice)\w*|(g|gen|dev|trace|line)?{_ANGLE}"
)
_TIE_TOLERANCE_MM = 1e-4


@dataclass(frozen=True)
class MeasuredWall:
    """A wall's form along the gap, as deviations from its mean over the gap."""

    sources: tuple[object, ...]
    mean_radius_mm: float | None = field(compare=False)
    """None when the files give deviations only."""
    span_mm: tuple[float, float] = field(compare=False)
    kinks_mm: Array = field(compare=False)
    """Heights within the gap between which the form is one polynomial."""
    deviation_mm: Callable[[Array], Array] = field(compare=False)
    warnings: tuple[str, ...] = field(compare=False)


@lru_cache(maxsize=16)
def measured_wall(
    file: SourceFile, diameters: SourceFile | None, interpolation: str, entry: float, exit_: float
) -> MeasuredWall:
    z, radius, absolute, warnings = _read(file, diameters)
    if z[-1] <= entry or z[0] >= exit_ or not 0.02 < np.ptp(z) / (exit_ - entry) < 50:
        raise InputError(
            f"{file} covers z = {z[0]:g} to {z[-1]:g} mm, but the gap runs from {entry:g} to {exit_:g} mm. "
            "Give z in mm, in the coordinates of the outline."
        )
    if np.ptp(radius[(z >= entry) & (z <= exit_)].tolist() or [0]) > 0.05:
        raise InputError(
            f"{file}: the wall varies by {np.ptp(radius):.3g} mm. Check the unit and for stray rows."
        )
    level = float(np.median(radius))
    form = _interpolant(z, radius - level, interpolation)
    kinks = (z[1:] + z[:-1]) / 2 if interpolation == "nearest" else z
    kinks = kinks[(kinks > entry) & (kinks < exit_)]
    # Two Gauss points a piece average a cubic exactly.
    ends = np.concatenate([[entry], kinks, [exit_]])
    gauss = ends[:-1, None] + np.diff(ends)[:, None] * (0.5 + np.array([-0.5, 0.5]) / np.sqrt(3))
    mean = float(np.average(form(gauss).mean(axis=1), weights=np.diff(ends)))
    return MeasuredWall(
        (file, diameters, interpolation, entry, exit_),
        level + mean if absolute else None,
        (float(z[0]), float(z[-1])),
        kinks,
        lambda at: form(at) - mean,
        warnings,
    )


def rough_radius_mm(file: SourceFile, diameters: SourceFile | None) -> float | None:
    _, radius, absolute, _ = _read(file, diameters)
    return float(np.median(radius)) if absolute else None


@lru_cache(maxsize=8)
def _read(file: SourceFile, diameters: SourceFile | None) -> tuple[Array, Array, bool, tuple[str, ...]]:
    sheet = read_sheet(file, "z_mm")
    radii = _radii(sheet)
    if radii and diameters:
        raise InputError(f"{file} holds absolute radii or diameters already. Remove profile.diameters.")
    columns = radii or sheet.lengths_mm(_GENERATOR.fullmatch)
    if not columns:
        raise InputError(
            f"{file} needs a column radius_mm or diameter_mm, or one for each generator, like deviation_0_nm "
            f"and deviation_90_nm. Found: {', '.join(sheet.header)}."
        )
    z, columns = sheet.ordered_by("z_mm", columns)
    if len(z) < 2:
        raise InputError(f"{file} needs rows at two heights or more.")
    trace = np.mean(columns, axis=0)
    if diameters is None:
        return z, trace, bool(radii), ()
    tied, warnings = _tie(z, trace, diameters)
    return z, tied, True, warnings


def _radii(sheet: Sheet) -> list[Array]:
    radii = sheet.lengths_mm(re.compile(rf"radius{_ANGLE}?").fullmatch)
    radii += [diameter / 2 for diameter in sheet.lengths_mm(re.compile(rf"diameter{_ANGLE}?").fullmatch)]
    if len(radii) > 1 and (spread := np.ptp(radii, axis=0)).max() > 5e-3:
        row = sheet.row_number(int(spread.argmax()))
        raise InputError(
            f"{sheet.name}, row {row}: the radius and diameter columns disagree. Check their units."
        )
    return radii


def _tie(z: Array, trace: Array, diameters: SourceFile) -> tuple[Array, tuple[str, ...]]:
    """A straightness trace has no offset and no tilt of its own: the diameters give it both."""
    sheet = read_sheet(diameters, "z_mm")
    heights, radii = sheet.ordered_by("z_mm", _radii(sheet) or [sheet.column("diameter_mm")])
    for height in heights[(heights < z[0] - 1e-9) | (heights > z[-1] + 1e-9)]:
        raise InputError(f"{diameters}: z = {height:g} mm is outside the traces, {z[0]:g} to {z[-1]:g} mm.")
    offsets = np.mean(radii, axis=0) - np.interp(heights, z, trace)
    line = np.polyfit(heights, offsets, min(1, len(heights) - 1))
    misfit = np.abs(np.polyval(line, heights) - offsets).max()
    warning = (
        f"The traces miss the radii of {diameters} by up to {misfit * 1e6:.0f} nm. Check their heights, "
        "and that a positive deviation means a larger radius."
    )
    return trace + np.polyval(line, z), (warning,) if misfit > _TIE_TOLERANCE_MM else ()


def _interpolant(z: Array, values: Array, method: str) -> Callable[[Array], Array]:
    from scipy.interpolate import CubicSpline, PchipInterpolator, make_interp_spline

    if method == "nearest":
        middles = (z[1:] + z[:-1]) / 2
        return lambda at: values[np.searchsorted(middles, at)]
    if method == "linear":
        curve = make_interp_spline(z, values, k=1)
    else:
        curve = (PchipInterpolator if method == "cubic" else CubicSpline)(z, values)
    return lambda at: np.asarray(curve(at))
