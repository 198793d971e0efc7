"""A measured wall: its radii, diameters or straightness traces, and its form between and beyond their points."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from fsi.case.schema import Profile
from fsi.case.walls.trace_errors import Modes, TracePoints, gauss_points
from fsi.errors import InputError
from fsi.files.source import SourceFile
from fsi.findings import Finding
from fsi.meshing.edge_kinds import is_outside
from fsi.meshing.outline import Span
from fsi.numerics.arrays import Array
from fsi.sheets.account import Account

if TYPE_CHECKING:
    from fsi.case.walls.generators import Generators

_TIE_TOLERANCE_MM = 1e-4  # about twice the uncertainty of a good diameter
_SIGN_TOLERANCE_MM, _BETTER_FIT = 3e-5, 5
"""A smaller misfit shows the wrong sign too, if the opposite sign fits so many times better."""
_ROUNDING_MM = 1e-9  # of heights that were converted from another unit
_LARGEST_FORM_MM = 0.05  # a hundred usual gaps
_SPAN_OVER_GAP = 0.02, 50  # outside this, z is in another unit
Form = Callable[[Array], Array]
_DEGREES = {"nearest": 0, "linear": 1, "cubic": 3, "spline": 3}
_DENSE = 50  # points; fewer were placed by hand, and each of them counts
_FEWEST_IN_STRETCH = 8  # points; the estimate of their noise needs five
_SHORTEST_STRETCH = 0.02  # of the trace: short enough to keep the slope of a bell mouth
_HARMLESS_NOISE_MM = 5e-6  # a fiftieth of a narrow gap


@dataclass(frozen=True, eq=False)
class Measurement:
    """The mean trace of a wall's files, by rising height."""

    name: str
    """The name of the file that holds the traces."""
    sources: tuple[object, ...]
    z_mm: Array
    radial_mm: Array
    is_absolute: bool
    """Whether `radial_mm` are radii, and not deviations."""
    accounts: dict[str, Account]
    """The account of each sheet, under the key of the profile that names it."""
    warnings: tuple[Finding, ...] = ()
    generators: "Generators | None" = None
    """The wall around its axis, if `profile.around` asks for it."""
    u_radius_mm: float | None = None
    """The standard uncertainty of the wall's size, if its sheet states one."""
    tied_at_mm: Array | None = None
    """The heights of the diameters, if a second sheet has them."""

    @cached_property
    def wall(self) -> Callable[..., "MeasuredWall"]:
        """The wall for an interpolation and two heights. It keeps two: the drawn wall and the lifted one."""
        return lru_cache(maxsize=2)(partial(_interpolated, self))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "wall"}


@dataclass(frozen=True)
class MeasuredWall:
    """A wall's form along the gap, as deviations from its mean over the lands."""

    sources: tuple[object, ...]
    mean_radius_mm: float | None = field(compare=False)
    """None when the files give deviations only."""
    span_mm: tuple[float, float] = field(compare=False)
    kinks_mm: Array = field(compare=False)
    """Heights within the gap between which the form is one polynomial."""
    deviation_mm: Form = field(compare=False)
    accounts: dict[str, Account] = field(compare=False)
    warnings: tuple[Finding, ...] = field(compare=False)
    generators: "Generators | None" = field(compare=False)
    terms_mm: tuple[Form, ...] = field(compare=False)
    """The generators' coefficients along the gap, from m = 1 up."""
    u_radius_mm: float | None = field(compare=False)
    drawn_mm: Span = field(compare=False)
    """The drawn gap, in the trace's own heights."""
    grooves_mm: tuple[Span, ...] = field(compare=False)
    """The grooves of both walls, as they are drawn."""
    modes: Callable[[float, Span, tuple[Span, ...]], Modes] = field(compare=False)
    """`TracePoints.modes`, which keeps its last results: every variation of a budget asks for the same."""


def measured_wall(
    body: str,
    profile: Profile,
    entry: float,
    exit_: float,
    own_grooves: tuple[Span, ...] = (),
    all_grooves: tuple[Span, ...] = (),
) -> MeasuredWall:
    """The form of a body's wall between two heights, from the files that its profile names.

    Points in its own grooves are left out, and its mean leaves out the grooves of both walls.
    """
    return _measurement(body, profile, own_grooves).wall(profile.interpolation, entry, exit_, all_grooves)


def rough_radius_mm(body: str, profile: Profile) -> float | None:
    """The median radius in a profile's files, or None if they give deviations only."""
    measurement = _measurement(body, profile)
    return float(np.median(measurement.radial_mm)) if measurement.is_absolute else None


def _measurement(body: str, profile: Profile, grooves: tuple[Span, ...] = ()) -> Measurement:
    choices = profile.columns or (), profile.diameters_columns or (), profile.ignore or ()
    return profile.file.parsed(
        _read, body, profile.diameters, str(profile.diameters), choices, profile.around, grooves
    )


def _interpolated(
    measurement: Measurement,
    interpolation: str,
    entry: float,
    exit_: float,
    all_grooves: tuple[Span, ...],
) -> MeasuredWall:
    file = measurement.name
    z = measurement.z_mm
    radial = measurement.radial_mm
    shortest, longest = (share * (exit_ - entry) for share in _SPAN_OVER_GAP)
    if z[-1] <= entry or z[0] >= exit_ or not shortest < np.ptp(z) < longest:
        raise InputError(
            f"{file} covers z = {z[0]:g} to {z[-1]:g} mm, but the gap runs from {entry:g} to {exit_:g} mm. "
            "Give z in mm, in the coordinates of the outline."
        )
    within = radial[(z >= entry) & (z <= exit_)]
    if within.size and np.ptp(within) > _LARGEST_FORM_MM:
        raise InputError(
            f"{file}: the wall varies by {np.ptp(radial):.3g} mm. Check the unit and for stray rows."
        )
    level = float(np.median(radial))
    form, kinks = interpolate(z, radial - level, interpolation, entry, exit_)
    mean = _mean_between(
        np.unique(np.concatenate([[entry], kinks, *all_grooves, [exit_]])), form, all_grooves
    )
    terms = measurement.generators.coefficients_mm.T[1:] if measurement.generators else np.zeros(0)
    points = TracePoints(
        z,
        len(z) < _DENSE and interpolation != "nearest",
        measurement.tied_at_mm,
        None if measurement.is_absolute else (entry, exit_),
        all_grooves,
    )
    return MeasuredWall(
        (*measurement.sources, interpolation, entry, exit_, all_grooves),
        level + mean if measurement.is_absolute else None,
        (float(z[0]), float(z[-1])),
        kinks,
        lambda at: form(at) - mean,
        measurement.accounts,
        measurement.warnings,
        measurement.generators,
        tuple(interpolate(z, term, interpolation, entry, exit_)[0] for term in terms),
        measurement.u_radius_mm,
        (entry, exit_),
        all_grooves,
        lru_cache(maxsize=4)(points.modes),
    )


def _mean_between(ends: Array, form: Form, grooves: tuple[Span, ...]) -> float:
    """The mean of a form that is a cubic on each piece, outside the grooves."""
    lengths = np.diff(ends)
    points = gauss_points(ends)
    return float(np.average(form(points).mean(axis=1), weights=lengths * is_outside(grooves, points[:, 0])))


def _read(
    file: SourceFile,
    body: str,
    diameters: SourceFile | None,
    diameters_name: str,
    choices: tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]],
    around: bool,
    grooves: tuple[Span, ...],
) -> Measurement:
    """Read a wall's files. Files are equal by content, so `diameters_name` keeps a copy from taking another's name."""
    # Most cases have no sheet, and start sooner without the readers.
    from fsi.case.walls.generators import generators_of, has_angles
    from fsi.case.walls.sheet import open_wall, read_traces
    from fsi.sheets.matching import Options

    columns, diameters_columns, ignore = choices
    key = f"{body}.profile"
    sources = body, file, diameters, choices, around, grooves
    sheet = open_wall(file, columns, Options(f"{key}.columns", f"{key}.ignore"))
    sizes = None
    if diameters is not None:
        sizes = open_wall(diameters, diameters_columns, Options(f"{key}.diameters_columns", f"{key}.ignore"))
    for text in ignore:
        sheet.ignore(text, must_exist=sizes is None or not sizes.ignore(text, must_exist=False))
    traces, z, values, u = read_traces(sheet, body, columns, grooves)
    account = sheet.account()
    is_absolute = traces[0].is_size
    trace = values.mean(axis=0)
    if len(z) < 2:
        where = ", outside the wall's grooves" if grooves else ""
        raise InputError(f"{file} needs rows at two heights or more{where}.")
    generators = None
    warnings: tuple[Finding, ...] = ()
    if around:
        generators = generators_of(str(file), traces, z, values)
        trace = generators.coefficients_mm[:, 0]
        warnings = generators.warnings
    if sizes is None:
        return Measurement(
            str(file), sources, z, trace, is_absolute, {"file": account}, warnings, generators, u
        )
    if is_absolute:
        raise InputError(f"{file} holds absolute radii or diameters already. Remove profile.diameters.")
    traces, heights, radii, u = read_traces(sizes, body, diameters_columns, grooves)
    if not traces[0].is_size:
        raise InputError(
            f"{diameters_name}: the column 'diameter_mm' is missing. Deviations give the wall no size."
        )
    tied, misses = _tie(z, trace, heights, radii.mean(axis=0), sizes.name)
    if generators and has_angles(traces):
        generators = generators.tied(z, heights, generators_of(sizes.name, traces, heights, radii))
    elif generators and len(traces) > 1:
        text = "its diameters have no angles, so their mean is used and their ovality is lost. Add them, like 90°."
        sizes.warn(Finding("wall-roundness", text))
    accounts = {"file": account, "diameters": sizes.account()}
    return Measurement(str(file), sources, z, tied, True, accounts, warnings + misses, generators, u, heights)


def _tie(
    z: Array, trace: Array, heights: Array, radii: Array, name: str
) -> tuple[Array, tuple[Finding, ...]]:
    """A straightness trace with the offset and the tilt that the diameters give it, and a refusal if they disagree."""
    outside = heights[(heights < z[0] - _ROUNDING_MM) | (heights > z[-1] + _ROUNDING_MM)]
    if outside.size:
        raise InputError(f"{name}: z = {outside[0]:g} mm is outside the traces, {z[0]:g} to {z[-1]:g} mm.")
    traced = np.interp(heights, z, trace)
    line, misfit = _line_through(heights, radii - traced)
    reversed_misfit = _line_through(heights, radii + traced)[1]
    tied = trace + np.polyval(line, z)
    miss = f"The traces miss the radii of {name} by up to {misfit * 1e6:.0f} nm"
    if misfit > max(_SIGN_TOLERANCE_MM, _BETTER_FIT * reversed_misfit):
        text = (
            f"{miss}, but by {reversed_misfit * 1e6:.0f} nm with the opposite sign. A positive deviation must mean "
            "a larger radius, also in a bore. Change the sign of the traces."
        )
    elif misfit > _TIE_TOLERANCE_MM:
        text = f"{miss}. Check their heights and units, and that the traces are radial."
    else:
        return tied, ()
    return tied, (Finding("wall-misfit", text),)


def _line_through(heights: Array, offsets: Array) -> tuple[Array, float]:
    """The straight line that fits the offsets, and by how much it misses them."""
    line = np.polyfit(heights, offsets, min(1, len(heights) - 1))
    return line, float(np.abs(np.polyval(line, heights) - offsets).max())


def interpolate(z: Array, values: Array, method: str, entry: float, exit_: float) -> tuple[Form, Array]:
    """The form at any height of the gap, and the heights between which it is one polynomial."""
    curve = _curve(z, values, method)
    below = _beyond(z, values, z[0] - entry, _DEGREES[method])
    above = _beyond(z[::-1], values[::-1], exit_ - z[-1], _DEGREES[method])

    def form(at: Array) -> Array:
        found = curve(at)
        if below:
            found = np.where(at < z[0], below(at), found)
        if above:
            found = np.where(at > z[-1], above(at), found)
        return found

    kinks = z
    if method == "nearest":
        kinks = np.concatenate([z[:1] if below else [], _middles(z), z[-1:] if above else []])
    return form, kinks[(kinks > entry) & (kinks < exit_)]


def _middles(z: Array) -> Array:
    return (z[1:] + z[:-1]) / 2


def _curve(z: Array, values: Array, method: str) -> Form:
    """The curve of the chosen method through the points."""
    from scipy.interpolate import CubicSpline, PchipInterpolator, make_interp_spline

    if method == "nearest":
        middles = _middles(z)
        return lambda at: values[np.searchsorted(middles, at)]
    if method == "linear":
        curve = make_interp_spline(z, values, k=1)
    else:
        curve = (PchipInterpolator if method == "cubic" else CubicSpline)(z, values)
    return lambda at: np.asarray(curve(at))


def _beyond(z: Array, values: Array, reach: float, degree: int) -> Form | None:
    """The wall over `reach` beyond z[0], or None where the trace's own curve can go on.

    A polynomial through the last points magnifies their noise by about (1 + reach / spacing)^degree.
    The least-squares line through a stretch as long as the reach averages it down instead.
    """
    if reach <= 0 or len(z) < _DENSE:
        return None
    distance = np.abs(z - z[0])
    count = max(_FEWEST_IN_STRETCH, np.searchsorted(distance, max(reach, _SHORTEST_STRETCH * distance[-1])))
    # A fourth difference cancels a smooth form, and has 1 + 16 + 36 + 16 + 1 = 70 times the variance of the noise.
    noise = math.sqrt(np.mean(np.diff(values[:count], 4) ** 2) / 70)
    if noise * (1 + reach / distance[1]) ** degree < _HARMLESS_NOISE_MM:
        return None
    slope, level = np.polyfit(z[:count] - z[0], values[:count], 1)
    return lambda at: level + (slope if degree else 0) * (at - z[0])
