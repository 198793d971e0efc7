"""Which rows and columns of a sheet make one body's wall."""

from collections.abc import Sequence

import numpy as np

from fsi.case.trace import BODIES, Trace
from fsi.case.trace_choice import CHOOSE, likeliest
from fsi.errors import InputError
from fsi.files.sheets.account import quoted
from fsi.files.sheets.headers import fit, meaning
from fsi.files.sheets.numbers import is_blank, looks_numeric
from fsi.files.sheets.sheet import Sheet
from fsi.numerics.arrays import Array

_RADII_DISAGREE_MM = 5e-3  # far more than any piston is out of round


def read_traces(sheet: Sheet, body: str, chosen: Sequence[str] = ()) -> tuple[list[Trace], Array, Array]:
    """The traces to use, rising heights, and a row of radii or of their deviations for each trace."""
    _choose_heights(sheet, body)
    _keep_rows_of(sheet, body)
    columns = [Trace.of(sheet, index) for index in range(len(sheet.header))]
    own = [trace for trace in columns if trace.is_trace and trace.body in (None, body)]
    of_other = [trace for trace in columns if trace.body not in (None, body)]
    if chosen:
        own = _chosen(sheet, columns, chosen)
        sheet.ledger.set_aside(trace.index for trace in columns if trace.is_trace)
    if not own:
        raise InputError(
            f"{sheet.name} needs a column radius_mm or diameter_mm of the {body}, or one for each generator, "
            f"like deviation_0_nm and deviation_90_nm. Found: {', '.join(sheet.header)}. {CHOOSE}"
        )
    if of_other:
        _leave_out_blank_rows(sheet, own)
    sheet.ledger.set_aside(trace.index for trace in columns if trace in of_other or trace.words == {"mean"})
    traces = own if chosen else likeliest(sheet, own)
    if not chosen:
        _refuse_doubts(sheet, traces, [trace for trace in columns if trace not in of_other])
    sheet.column("z_mm")  # first in the account
    for number, trace in enumerate(traces, start=1):
        sheet.ledger.used[f"trace_{number}"] = trace.index
    z, values = sheet.ordered_by("z_mm", _checked_values(sheet, traces))
    return traces, z, np.array(values)


def _choose_heights(sheet: Sheet, body: str) -> None:
    """Side by side, each body may have its own heights."""
    heights = [header for header in sheet.header if fit(header, "z_mm")]
    own = [header for header in heights if body in meaning(header).words]
    if len(heights) > 1 and len(own) == 1:
        sheet.finder.choose("z_mm", own[0])


def _keep_rows_of(sheet: Sheet, body: str) -> None:
    """Under each other, a column names the body of each row."""
    for index, header in enumerate(sheet.header):
        cells = sheet.raw(index)
        if is_blank(cells[0]) or looks_numeric(cells[0]) or not meaning(str(cells[0])).words & BODIES:
            continue
        bodies = {cell: meaning(str(cell)).words & BODIES for cell in set(cells) if not is_blank(cell)}
        others = [cell for cell, named in bodies.items() if named == BODIES - {body}]
        if not others or not all(bodies.values()):
            continue  # remarks, which happen to mention a body
        if len(others) == len(bodies) or any(map(is_blank, cells)):
            raise InputError(
                f"{sheet.name}, column '{header}': it has rows of '{others[0]}', but this is the {body}'s wall. "
                "Name the body in every row, or give each body its own file."
            )
        sheet.leave_out([row for row, cell in enumerate(cells) if cell in others], "the other body")


def _leave_out_blank_rows(sheet: Sheet, traces: list[Trace]) -> None:
    """The other body's traces may be longer."""
    rows = zip(*(sheet.raw(trace.index) for trace in traces), strict=True)
    if blank := [row for row, cells in enumerate(rows) if all(map(is_blank, cells))]:
        sheet.leave_out(blank, "the other body")
        sheet.require_rows(1)


def _chosen(sheet: Sheet, columns: list[Trace], names: Sequence[str]) -> list[Trace]:
    if len(names) == 1 and names[0] not in sheet.header:
        names = [name.strip() for name in names[0].split(",")]  # as typed after --set
    traces = [
        columns[i] for i in dict.fromkeys(index for name in names for index in sheet.finder.named(name))
    ]
    listed = quoted(trace.header for trace in traces)
    if len({trace.is_size for trace in traces}) > 1:
        raise InputError(f"profile.columns mixes sizes and deviations: {listed}. Keep one kind.")
    if {trace.body for trace in traces} >= BODIES:
        raise InputError(f"profile.columns has traces of both bodies: {listed}. Keep those of one.")
    for trace in traces:
        if trace.names_another_quantity:
            sheet.warn(
                f"'{trace.header}' is used as a trace, as profile.columns says, but is not named like one."
            )
    return traces


def _refuse_doubts(sheet: Sheet, traces: list[Trace], columns: list[Trace]) -> None:
    sizes = [other.header for other in columns if other.may_be_a_diameter]
    for trace in traces:
        if sizes and trace.is_deviation_of_either:
            raise InputError(
                f"{sheet.name}: beside '{sizes[0]}', '{trace.header}' may be the diameter's deviation or the "
                "radius's. Name it 'Diameter deviation' or 'Radius deviation', with its unit."
            )
        beside = trace.index + 1  # a merged header that was saved as text leaves this one without a name
        if sheet.header[beside : beside + 1] == [""] and all(map(looks_numeric, sheet.raw(beside))):
            raise InputError(
                f"{sheet.name}: column {beside + 1}, beside '{trace.header}', has numbers but no header. "
                f"Name it, if it is a trace. {CHOOSE}"
            )
    if {"p", "c"} <= {label for trace in traces for label in trace.labels}:
        raise InputError(f"{sheet.name}: the traces P and C may be the piston's and the cylinder's. {CHOOSE}")


def _checked_values(sheet: Sheet, traces: list[Trace]) -> list[Array]:
    values = [trace.radial_mm(sheet) for trace in traces]
    spread = np.ptp(values, axis=0)
    if traces[0].is_size and spread.max() > _RADII_DISAGREE_MM:
        raise InputError(
            f"{sheet.name}, row {sheet.row_number(int(spread.argmax()))}: the radius and diameter columns "
            f"disagree. Check their units. {CHOOSE}"
        )
    for trace in traces:
        if not trace.names_its_quantity and trace.is_as_large_as_a_radius(sheet):
            sheet.warn(f"'{trace.header}' is taken as the radius's deviation. If it is a size, name it so.")
    return values
