"""The manual's examples run."""

import json
import re
import shlex
from pathlib import Path

import pytest

import fsi

from helpers import ROOT, needs_gmsh, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOLLOWED = (
    "commands",
    "compare",
    "reports",
    "sweeps",
    "fall-rate",
    "setup",
    "pressure",
    "cross-float",
    "laboratory",
)
TESTED_ELSEWHERE = ("own-unit",)  # in test_examples.py


def blocks(page):
    """The file name that introduces each block if there is one, its language and its text."""
    return re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def follow(page):
    """Save a page's files, and run its commands and its Python, in order. Give the commands' runs and the names."""
    runs, names = {}, {}
    for name, language, text in blocks(page):
        if name:
            Path(name).write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "sh":
            for line in text.splitlines():
                program, *words = shlex.split(line)
                runs[line] = run(*words)
                assert (program, runs[line].status) == ("fsi", 0), runs[line].err
    return runs, names


@needs_gmsh
def test_the_tutorial(unrendered):
    runs, _ = follow(ROOT / "docs" / "tutorial.md")
    for line, done in runs.items():
        warnings = [text for text in done.err.splitlines() if text.startswith("Warning")]
        # Only the first case still has the values that `fsi new` made up.
        assert all("drawing.toml" in line and "assumed" in text for text in warnings), done.err
    assert "8% of the gap lies beyond" in Path("report/report.html").read_text("utf-8")
    calibration = json.loads(Path("certificate/results.json").read_text())
    assert "line" not in calibration["supported_fits"]
    assert abs(calibration["normalised_error_lambda"]) < 1
    assert "0042" in Path("pressure/report.html").read_text("utf-8")
    assert all(
        Path(name).exists()
        for name in ["drawing-check.png", "report/fields-500MPa.vtu", "budget/report.html"]
    )


@needs_gmsh
@pytest.mark.parametrize("name", FOLLOWED)
def test_a_page_runs_as_written(name, unrendered):
    runs, names = follow(ROOT / "docs" / f"{name}.md")
    assert runs and not any("Warning" in done.err for done in runs.values())
    assert not names or isinstance(names["unit"], fsi.Unit)


def test_the_page_on_uncertainty_runs_as_written(unrendered):
    runs, _ = follow(ROOT / "docs" / "uncertainty.md")
    warnings = [
        line for done in runs.values() for line in done.err.splitlines() if line.startswith("Warning")
    ]
    assert len(runs) == 4 and all("not linear" in line for line in warnings)


@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if page.stem not in (*FOLLOWED, *TESTED_ELSEWHERE) and "```python" in page.read_text("utf-8")
    ],
    ids=lambda page: page.name,
)
def test_python_examples(page):
    names = {}
    exec("\n".join(text for _, language, text in blocks(page) if language == "python"), names)
    assert isinstance(names["unit"], fsi.Unit)


def test_the_readme_shows_what_its_command_prints():
    shown = next(text for _, language, text in blocks(PAGES[0]) if language == "text")
    assert shown in run("solve", "lne-200-5", "--pressure", 200).out


def test_every_public_name_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES).replace("-", "_")
    names = {*fsi.__all__, *fsi.plot.__all__, *fsi.lab.__all__} - {"__version__"}
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []
    assert all(getattr(fsi, name) for name in fsi.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
