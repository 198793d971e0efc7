"""The files of a report folder that has no list of them, as fsi 0.1 and 0.2 wrote it."""

import base64
import json
from pathlib import Path

from fsi.files.one_run import Written

_COPYING_S = 60
"""A copy of a folder gives its files new times in any order. A file that is this much younger was edited."""


def files_of_unlisted_report(folder: Path) -> Written:
    """The files that the folder's `results.json` and `report.html` account for."""
    page_file = folder / "report.html"
    try:
        document = json.loads((folder / "results.json").read_bytes())
        page = page_file.read_bytes() if page_file.is_file() else b""
        if not {"format", "version", "inputs"} <= document.keys():
            return {}
        names = [f"{key}.csv" for key, value in document.items() if value and _is_table(value)]
        if "results" in document:
            names += [
                "profiles.csv",
                *(f"fields-{r['pressure_MPa']:.12g}MPa.vtu" for r in document["results"]),
            ]
    except (OSError, ValueError, AttributeError, KeyError, TypeError):
        return {}
    if "combined" in document:
        names = ["budget.csv", "draws.csv"] if document.get("monte_carlo") else ["budget.csv"]
    if f"fsi {document['version']}".encode() not in page:
        return {}
    latest = page_file.stat().st_mtime + _COPYING_S
    files = [folder / name for name in ["results.json", "report.html", *names]]
    written = {file.name: file.stat().st_mtime <= latest for file in files if file.is_file()}
    # The page holds a copy of each of its figures.
    figures = [file for file in folder.glob("*.png") if file.is_file() and file.stat().st_size]
    return written | {file.name: True for file in figures if base64.b64encode(file.read_bytes()) in page}


def _is_table(value: object) -> bool:
    return isinstance(value, list) and isinstance(value[0], dict) and "sha256" not in value[0]
