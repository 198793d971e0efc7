"""A result as a folder: JSON, CSV, figures and an HTML report."""

from collections.abc import Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from fsi import plot
from fsi.case.mounting import is_strained_at_rest
from fsi.case.unit import input_files
from fsi.errors import InputError
from fsi.files.one_run import replacing_run
from fsi.files.source import PathLike, protecting
from fsi.files.writing import json_text, writable_folder, write_bytes, write_records, write_table, write_text
from fsi.lab.reduction import Reduction, records
from fsi.plot.fits import reduction
from fsi.plot.style import Drawing, png
from fsi.report.contents.laboratory import of_reduction
from fsi.report.contents.simulation import of_budget, of_results
from fsi.report.export import write_vtu
from fsi.report.numbers import QUANTITIES
from fsi.report.page import page
from fsi.report.reduction import is_records
from fsi.report.released import files_of_unlisted_report
from fsi.report.solution import results_document
from fsi.results.result import SCALARS, Result, holds_jacket_pressure
from fsi.results.stored import StoredResult
from fsi.uncertainty.budget import Budget

_Drawings = dict[str, Drawing]


def write_report(result: Result | Sequence[Result] | Budget | Reduction, folder: PathLike) -> Path:
    """Write what a command's `--out` writes, and give the path of the HTML report.

    Several results must differ in pressure only.
    """
    if isinstance(result, Budget):
        content, write = result.to_dict(), partial(_budget_files, result)
        contents = of_budget(result, content["inputs"])
        read = input_files(result.result.unit)
    elif isinstance(result, Reduction):
        content, write = result.to_dict(), partial(_reduction_files, result)
        contents = of_reduction(result)
        sheet = result._account.file if result._account else None
        read = [*result._files, *([sheet] if sheet else [])]
    else:
        results = _series(result)
        first, write = results[0], partial(_solution_files, results)
        content = first.document(results) if isinstance(first, StoredResult) else results_document(results)
        contents = of_results(results, content["inputs"])
        read = input_files(first.unit) + [r._source_file for r in results if isinstance(r, StoredResult)]
    with protecting(read), replacing_run(writable_folder(folder), files_of_unlisted_report) as out:
        write_text(out / "results.json", json_text(content))
        figures = {name: png(draw) for name, draw in write(out).items()}
        for name, image in figures.items():
            write_bytes(out / f"{name}.png", image)
        write_text(out / "report.html", page(contents, figures))
    return Path(folder, "report.html")


def _series(given: Result | Sequence[Result]) -> list[Result]:
    results = list(given) if isinstance(given, Sequence) else [given]
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError("write_report takes a result, a list of results, a budget, or a fit.")
    jacket = "jacket_pressure_MPa" if holds_jacket_pressure(results) else "jacket_ratio"
    settings = [(_case_of(r), getattr(r, jacket), r.model, r.method) for r in results]
    if any(other != settings[0] for other in settings):
        raise InputError(
            "The results of one report must differ in pressure only. Use a folder for each case."
        )
    return results


def _case_of(result: Result) -> object:
    """A stored result's data files may be gone, so its unit cannot be built again."""
    return result.inputs if isinstance(result, StoredResult) else result.unit.replace({"mesh.fineness": 1})


def _solution_files(results: list[Result], out: Path) -> _Drawings:
    rows = [
        {"unit": r.unit.name, **{key: getattr(r, key) for key in SCALARS}, "warnings": " ".join(r.warnings)}
        for r in results
    ]
    write_records(out / "results.csv", rows)
    profiles = [
        {"measured_pressure_MPa": r.pressure_MPa, **row}
        for r in results
        for row in records(**r.profile.to_dict())
    ]
    write_records(out / "profiles.csv", profiles)
    top = max(results, key=lambda result: result.pressure_MPa)
    if isinstance(top, StoredResult):  # it has no fields
        return {view.__name__: partial(view, top) for view in (plot.profile, plot.residuals)}
    for result in results:
        write_vtu(result, out / f"fields-{result.pressure_MPa:.12g}MPa.vtu")
    drawings: _Drawings = {"outline": partial(plot.outline, top.unit), "mesh": partial(plot.mesh, top.unit)}
    views = plot.profile, plot.walls, plot.displacement, plot.von_mises, plot.cutaway, plot.residuals
    drawings |= {view.__name__: partial(view, top) for view in views}
    if top.around:
        views_around = plot.film_pressure, plot.film_gap, plot.bent_axis
        drawings |= {view.__name__: partial(view, top) for view in views_around}
    if is_strained_at_rest(top.unit):
        drawings["von_mises_at_rest"] = partial(plot.von_mises_at_rest, top)
    if top.unit.piston.profile or top.unit.cylinder.profile:
        drawings["rest_walls"] = partial(plot.rest_walls, top.unit)
    if len(results) > 1:
        drawings["lambda"] = partial(plot.against_pressure, results, "lambda_per_MPa")
        drawings["fall_rate"] = partial(plot.against_pressure, results, "fall_rate_um_s")
    return drawings


def _budget_files(budget: Budget, out: Path) -> _Drawings:
    write_records(out / "budget.csv", budget.rows)
    drawings: _Drawings = {f"budget_{key}": partial(plot.budget_bars, budget, key) for key in QUANTITIES}
    if budget.draws:
        columns = [map(float, values) for values in budget.draws.values()]
        write_table(out / "draws.csv", chain([list(budget.draws)], zip(*columns, strict=True)))
        drawings |= {f"histogram_{key}": partial(plot.histogram, budget, key) for key in QUANTITIES}
    return drawings


def _reduction_files(result: Reduction, out: Path) -> _Drawings:
    if result.rows:
        write_records(out / "rows.csv", result.rows)
    for key, value in result._details.items():
        if is_records(value):
            write_records(out / f"{key}.csv", value)
    names = ["fit", *(f"fit_{index + 1}" for index in range(1, len(result._charts)))]
    return {name: partial(reduction, result, index) for index, name in enumerate(names)}
