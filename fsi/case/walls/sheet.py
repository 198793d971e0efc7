"""The rows and columns of a sheet that make one body's wall, and the checks of its numbers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from fsi.case.constants import REFERENCE_C
from fsi.case.walls.size_uncertainty import u_radius_mm
from fsi.case.walls.traces import (
    BODIES,
    CHOOSE,
    Trace,
    generators_as_columns,
    generators_in_rows,
    likeliest_traces,
)
from fsi.errors import InputError
from fsi.files.source import SourceFile
from fsi.findings import Finding
from fsi.meshing.edge_kinds import is_outside
from fsi.meshing.outline import Span
from fsi.numerics.arrays import Array
from fsi.sheets.account import quoted
from fsi.sheets.cells import is_blank, looks_numeric
from fsi.sheets.headers import fit, meaning
from fsi.sheets.matching import Match, Options, choices_in
from fsi.sheets.sheet import Sheet, read_sheet

_FEWEST_POINTS = 8  # fewer were placed by hand, and may take any shape
_FEWEST_TURNS = 5
_TURNING_SHARE = 0.2
"""Of the points. Noise turns at two in three, and eight mixed generators of a bent wall at one in four."""
_LARGE_SWING_MM = 3e-5
"""A tenth of a narrow gap. The noise of a form tester is several times smaller."""
_LARGE_SPIKE_MM = 3e-4
"""About a whole gap. A smaller spike may be a real scratch; the solver warns if it is too steep for the film."""
_SPIKE_OVER_STEP = 10
_RADII_DISAGREE_MM = 5e-3  # far more than any piston is out of round
_SAME_TEMPERATURE_K = 0.5
_CHOICE_OF_A_COLUMN = re.compile(r"\s*((?:z|u_radius|u_diameter)_[a-zµ]+|generator)\s*=")
_CHOICE_OF_A_TRACE = re.compile(r"\s*((?:radius|diameter|deviation)_[-\w]+)\s*=\s*(.+)")


class Readings(NamedTuple):
    """What a sheet says of one wall."""

    traces: list[Trace]
    z_mm: Array
    """The heights, which rise."""
    radial_mm: Array
    """A row of radii, or of their deviations, for each trace."""
    u_radius_mm: float | None
    """The standard uncertainty that the radii share, if the sheet has radii and states it."""


def shape_warning(z: Array, radial_mm: Array) -> str | None:
    """A warning if a wall, by rising height, has a shape that no lapped surface has."""
    if len(z) < _FEWEST_POINTS:
        return None
    steps = np.diff(radial_mm)
    moves = steps[steps != 0]
    turns = int(np.count_nonzero(np.diff(np.sign(moves))))
    swings = (
        np.abs(np.add.reduceat(moves, np.flatnonzero(np.diff(np.sign(moves), prepend=0)))) if turns else steps
    )
    if turns >= max(_FEWEST_TURNS, _TURNING_SHARE * len(z)) and np.median(swings) > _LARGE_SWING_MM:
        return (
            f"the wall zigzags by about {np.median(swings) * 1e6:.0f} nm from point to point. If its rows belong to "
            "several generators or runs, name them in a column 'Generator', or give each its own column."
        )
    # A running median follows a step or a slope, but not a spike of up to three points.
    offsets = np.abs(radial_mm - median_filter(radial_mm, size=7, mode="nearest"))
    if offsets.max() > max(_LARGE_SPIKE_MM, _SPIKE_OVER_STEP * float(np.median(np.abs(steps)))):
        return (
            f"the point at z = {z[offsets.argmax()]:g} mm stands {offsets.max() * 1e6:.0f} nm off its "
            "neighbours. Remove its row if it is dust or an invalid reading."
        )
    return None


def open_wall(file: SourceFile, columns: Sequence[str], options: Options) -> Sheet:
    """Open a wall's sheet. Of `columns`, the entries like `z_mm=Distance (mm)` choose a column that is no trace."""
    choices = choices_in([entry for entry in columns if _CHOICE_OF_A_COLUMN.match(entry)], options.column)
    return read_sheet(file, "z_mm", columns=choices, options=options, obey_marks=False)


def read_traces(
    sheet: Sheet, body: str, columns: Sequence[str] = (), grooves: tuple[Span, ...] = ()
) -> Readings:
    """Read the traces of a body's wall. The rows in its grooves are left out before anything is judged."""
    sheet.leave_out_invalid_rows()
    _choose_heights(sheet, body)
    _keep_rows_of(sheet, body)
    _leave_out_grooves(sheet, grooves)
    traces = _traces(sheet, body, [entry for entry in columns if not _CHOICE_OF_A_COLUMN.match(entry)])
    sheet.read_as(body)
    if not any(trace.is_diametral for trace in traces):
        sheet.read_as("radius")
    for number, trace in enumerate(traces, start=1):
        sheet.use(f"trace_{number}", trace.radial_match(sheet))
    values = _checked_values(sheet, traces)
    stated_C = sheet.stated("temperature_C") if traces[0].is_size else None
    if stated_C is not None and abs(stated_C - REFERENCE_C) > _SAME_TEMPERATURE_K:
        text = f"a note speaks of {stated_C:g} °C, but the sizes are taken as those at {REFERENCE_C} °C."
        sheet.warn(Finding("sheet-guess", f"{text} Check that they were corrected."))
    u = u_radius_mm(sheet, body, traces) if traces[0].is_size else None
    if groups := generators_in_rows(sheet):
        traces, z, radial = generators_as_columns(sheet, groups, traces, values)
    else:
        z, ordered = sheet.ordered_by("z_mm", values)
        radial = np.array(ordered)
    if warning := next(filter(None, (shape_warning(z, trace) for trace in radial)), None):
        sheet.warn(Finding("wall-shape", warning))
    return Readings(traces, z, radial, u)


def _traces(sheet: Sheet, body: str, chosen: Sequence[str]) -> list[Trace]:
    """The columns that give this body's wall: the chosen ones, or else the likeliest."""
    columns = [Trace.of(sheet, index) for index in range(len(sheet.header))]
    own = [trace for trace in columns if trace.is_trace and trace.body in (None, body)]
    of_other = [trace for trace in columns if trace.body not in (None, body)]
    if chosen:
        own = _chosen(sheet, columns, chosen)
        sheet.set_aside(trace.index for trace in columns if trace.is_trace and trace.match)
    if not own:
        raise InputError(
            f"{sheet.name} needs a column radius_mm or diameter_mm of the {body}, or one for each generator, "
            f"like deviation_0_nm and deviation_90_nm. Found: {', '.join(filter(None, sheet.header))}. {CHOOSE}"
        )
    if of_other:
        _leave_out_blank_rows(sheet, own)
    sheet.set_aside(trace.index for trace in of_other if trace.match)
    traces = own if chosen else likeliest_traces(sheet, own)
    if not chosen:
        _refuse_doubts(sheet, traces, [trace for trace in columns if trace not in of_other])
    return traces


def _choose_heights(sheet: Sheet, body: str) -> None:
    """Choose this body's column of heights, if the two bodies stand side by side with one each."""
    heights = [header for header in sheet.header if fit(header, "z_mm")]
    own = [header for header in heights if body in meaning(header).words]
    if len(heights) > 1 and len(own) == 1 and sheet.finder.chosen_index("z_mm") is None:
        sheet.finder.choose("z_mm", own[0])


def _keep_rows_of(sheet: Sheet, body: str) -> None:
    """Leave out the other body's rows, if a column names the body of each row."""
    for index, header in enumerate(sheet.header):
        cells = sheet.raw(index)
        if index in sheet.finder.ignored:
            continue
        if is_blank(cells[0]) or looks_numeric(cells[0]) or not meaning(str(cells[0])).words & BODIES:
            continue
        bodies = {cell: meaning(str(cell)).words & BODIES for cell in set(cells) if not is_blank(cell)}
        others = [cell for cell, named in bodies.items() if named == BODIES - {body}]
        if not all(bodies.values()):
            continue  # remarks, which happen to mention a body
        if not others:
            if len(bodies) == 1:
                sheet.use("body", Match(index, "body"))
            continue
        if len(others) == len(bodies) or any(map(is_blank, cells)):
            raise InputError(
                f"{sheet.name}, column '{header}': it has rows of '{others[0]}', but this is the {body}'s wall. "
                "Name the body in every row, or give each body its own file."
            )
        sheet.leave_out([row for row, cell in enumerate(cells) if cell in others], "the other body")
        if len(bodies) == len(others) + 1:  # else it tells more, like `Bore 1` and `Bore 2`
            sheet.use("body", Match(index, "body"))


def _leave_out_grooves(sheet: Sheet, grooves: tuple[Span, ...]) -> None:
    if grooves and (heights := sheet.offer("z_mm")):
        rows = np.flatnonzero(~is_outside(grooves, sheet.numbers_or_nan(heights))).tolist()
        if len(rows) == len(sheet):
            raise InputError(
                f"{sheet.name}: all of its heights lie in the wall's grooves. Check the zero of z."
            )
        if rows:
            sheet.leave_out(rows, "in a groove")


def _leave_out_blank_rows(sheet: Sheet, traces: list[Trace]) -> None:
    """Leave out the rows that only the other body's longer traces fill."""
    rows = zip(*(sheet.raw(trace.index) for trace in traces), strict=True)
    if blank := [row for row, cells in enumerate(rows) if all(map(is_blank, cells))]:
        sheet.leave_out(blank, "the other body")
        sheet.require_rows(1)


def _chosen(sheet: Sheet, columns: list[Trace], names: Sequence[str]) -> list[Trace]:
    """The traces that the user lists, each by its header or as KEY=HEADER."""
    if len(names) == 1 and names[0] not in sheet.header and not _CHOICE_OF_A_TRACE.match(names[0]):
        names = [name.strip() for name in names[0].split(",")]  # as typed after --set
    found: dict[int, Trace] = {}
    for name in names:
        if name not in sheet.header and (choice := _CHOICE_OF_A_TRACE.match(name)):
            found |= {i: Trace.chosen_as(sheet, i, choice[1]) for i in sheet.finder.named(choice[2])}
        else:
            found |= {i: columns[i] for i in sheet.finder.named(name)}
    if found.keys() & sheet.finder.ignored:
        raise InputError(
            f"{sheet.name}: a trace is both chosen and ignored. Keep it in one of the two lists."
        )
    traces = list(found.values())
    listed = quoted(trace.header for trace in traces)
    if len({trace.is_size for trace in traces}) > 1:
        raise InputError(f"profile.columns mixes sizes and deviations: {listed}. Keep one kind.")
    if {trace.body for trace in traces} >= BODIES:
        raise InputError(f"profile.columns has traces of both bodies: {listed}. Keep those of one.")
    for trace in traces:
        if trace.names_another_quantity:
            text = f"'{trace.header}' is used as a trace, as profile.columns says, but is not named like one."
            sheet.warn(Finding("sheet-guess", text))
    return traces


def _refuse_doubts(sheet: Sheet, traces: list[Trace], columns: list[Trace]) -> None:
    """Refuse traces that could be read in two ways."""
    sizes = [other.header for other in columns if other.may_be_a_diameter]
    for trace in traces:
        if sizes and trace.is_deviation_of_either:
            raise InputError(
                f"{sheet.name}: beside '{sizes[0]}', '{trace.header}' may be the diameter's deviation or the "
                "radius's. Name it 'Diameter deviation' or 'Radius deviation', with its unit."
            )
        beside = trace.index + 1  # a merged header that was saved as text leaves this one without a name
        is_unnamed = sheet.header[beside : beside + 1] == [""] and beside not in sheet.finder.ignored
        if is_unnamed and all(map(looks_numeric, sheet.raw(beside))):
            raise InputError(
                f"{sheet.name}: column {beside + 1}, beside '{trace.header}', has numbers but no header. "
                f"Name it, if it is a trace. {CHOOSE}"
            )
    if {"p", "c"} <= {label for trace in traces for label in trace.labels}:
        raise InputError(f"{sheet.name}: the traces P and C may be the piston's and the cylinder's. {CHOOSE}")


def _checked_values(sheet: Sheet, traces: list[Trace]) -> list[Array]:
    """Each trace's numbers, if they are of the size that its header leads one to expect."""
    values = [trace.radial_mm(sheet) for trace in traces]
    spread = np.ptp(values, axis=0)
    if traces[0].is_size and spread.max() > _RADII_DISAGREE_MM:
        row = f"row {sheet.row_number(int(spread.argmax()))}"
        if np.median(spread) > _RADII_DISAGREE_MM:
            raise InputError(
                f"{sheet.name}, {row}: the radius and diameter columns disagree. Check their units. {CHOOSE}"
            )
        # The wall's rough radius is read before its grooves are known, so a few rows must not stop the reading.
        text = f"in {row}, the radii differ by {1e3 * spread.max():.3g} µm. Correct that row, or remove it."
        sheet.warn(Finding("wall-shape", text))
    for trace in traces:
        if not trace.names_its_quantity and trace.is_as_large_as_a_radius(sheet):
            text = f"'{trace.header}' is too large for a deviation. Head it 'Radius' or 'Diameter', with its unit."
            sheet.warn(Finding("ambiguous-column", text))
    return values
