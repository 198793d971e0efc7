"""Dotted keys such as `cylinder.radius_mm`, and how one case overrides another."""

import re
from collections.abc import Mapping, Sequence, Sized
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from fsi.case.schema import Case, Motion
from fsi.errors import InputError, suggest

TEXT_KEYS = (
    "fluid.name",
    "piston.profile.interpolation",
    "cylinder.profile.interpolation",
    "sleeve.radii",
    "mesh.cells",
    "mesh.gap",
)
"""The keys that choose among words."""
_IN_ROW = {"r": 0, "z": 1, "fillet": 3}
_DATA_SHEET_VISCOSITIES = ("viscosity_40C_mm2_s", "viscosity_100C_mm2_s")
_FLUID_PROPERTIES = (
    "viscosity_Pa_s",
    *_DATA_SHEET_VISCOSITIES,
    "pressure_viscosity_per_GPa",
    "density_kg_m3",
    "molar_mass_g_mol",
)
_OPTIONAL_NUMBERS = (*_FLUID_PROPERTIES, "strength_MPa")
_FLUID_IDENTITY = ("name", "table", "table_pressure", *_FLUID_PROPERTIES)
"""The keys that say which fluid it is, unlike its conditions and factors."""


def split(key: str) -> list[str]:
    """The steps of a key. The path inside an `uncertainty` key is one step, quoted or not."""
    if match := re.fullmatch(r"""uncertainty\.["']?(.+?)["']?(?:\.(u|distribution))?""", key):
        return ["uncertainty", *filter(None, match.groups())]
    return key.split(".")


def get(case: Case, key: str) -> Any:
    """The value under a key. An outline's coordinates are `cylinder.outline_mm.5.r`, counting from 1."""
    value: Any = case
    steps = split(key)
    for depth, step in enumerate(steps):
        if isinstance(value, BaseModel) and step in type(value).model_fields:
            value = getattr(value, step)
        elif isinstance(value, dict) and step in value:
            value = value[step]
        elif depth and steps[depth - 1] == "outline_mm" and value:
            row, column = _coordinate(key, value)
            return (*value[row], 0.0)[column]
        elif value is not None or step not in _fields(steps[:depth]):
            raise InputError(_unknown(steps[: depth + 1]))
    return value


def number_keys(section: BaseModel, prefix: str = "") -> list[str]:
    """Every key that holds a number, or could."""
    found = []
    for name in type(section).model_fields:
        value = getattr(section, name)
        if name == "motion":
            found += [f"motion.{key}" for key in Motion.model_fields]
        elif isinstance(value, BaseModel):
            found += number_keys(value, f"{prefix}{name}.")
        elif prefix == "mounting." and name != "floating":
            found.append(prefix + name)
        elif name == "outline_mm" and value:
            found += [f"{prefix}{name}.{row + 1}.{entry}" for row in range(len(value)) for entry in _IN_ROW]
        elif isinstance(value, float) or name == "lobes" or name in _OPTIONAL_NUMBERS:
            found.append(prefix + name)
    return found


def nest(case: Case, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys as nested tables."""
    nested: dict[str, Any] = {}
    for key, value in changes.items():
        *sections, last = split(str(key))
        if hasattr(value, "tolist"):  # a number or an array of numpy's
            value = value.tolist()
        if sections[1:2] == ["outline_mm"]:
            body = sections[0]
            rows = nested.get(body, {}).get("outline_mm") or get(case, f"{body}.outline_mm") or []
            sections, last, value = [body], "outline_mm", _with_coordinate(rows, key, value)
        table = nested
        for section in sections:
            table = table.setdefault(section, {})
            if not isinstance(table, dict):
                raise InputError(f"'{key}' and '{section}' cannot both be changed at once.")
        table[last] = dict(value) if isinstance(value, Mapping) else value
    return nested


def override(
    base: BaseModel | Mapping[str, Any], changes: Mapping[str, Any], section: str = ""
) -> dict[str, Any]:
    """The base with the changes laid over it. None removes a key; so does giving its alternative."""
    merged = _entries(base)
    for key in _outdated_keys(section, merged, changes):
        merged.pop(key, None)
    if not section and merged.get("sleeve") and _has_mesh(changes.get("cylinder")):
        merged["sleeve"] = override(merged["sleeve"], {"outline_mm": None}, "sleeve")  # the mesh holds it now
    for key, value in changes.items():
        if isinstance(value, Mapping):
            old = merged.get(key)
            merged[key] = override(old if isinstance(old, BaseModel | dict) else {}, value, key)
        elif value is None:
            if not section and key not in Case.model_fields:
                raise InputError(_unknown([key]))
            if isinstance(base, BaseModel) and key not in type(base).model_fields:
                raise InputError(f"Unknown key '{section}.{key}'. {suggest(key, type(base).model_fields)}")
            merged.pop(key, None)
        else:
            merged[key] = value
    return merged


def _entries(section: BaseModel | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(section, BaseModel):
        return {key: getattr(section, key) for key in type(section).model_fields}
    return dict(section)


def _outdated_keys(section: str, old: Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[str, ...]:
    """The keys that described what the changes replace: another fluid, measurement or shape."""
    if section == "fluid":
        return _outdated_fluid_keys(old, changes)
    if section == "profile":
        return ("shift_nm",) if changes.keys() & {"file", "columns", "diameters"} else ()
    if section and (changes.get("mesh") or changes.get("outline_mm")):
        return "mesh", "outline_mm"
    return ()


def _outdated_fluid_keys(old: Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[str, ...]:
    is_renamed = any(changes.get(key) not in (None, old.get(key)) for key in ("name", "table"))
    has_viscosity = changes.keys() & {"viscosity_Pa_s", *_DATA_SHEET_VISCOSITIES}
    # An oil that is given by its numbers stays the same oil, with its pressure coefficient, when they change.
    is_redefined = has_viscosity and "density_kg_m3" in changes and (old.get("name") or old.get("table"))
    if is_renamed or is_redefined:
        return _FLUID_IDENTITY
    if changes.get("viscosity_Pa_s") is not None:
        return _DATA_SHEET_VISCOSITIES
    return ("viscosity_Pa_s",) if any(map(changes.get, _DATA_SHEET_VISCOSITIES)) else ()


def _has_mesh(section: object) -> bool:
    return isinstance(section, Mapping) and bool(section.get("mesh"))


def _with_coordinate(outline: Sequence[Sequence[object]], key: str, value: object) -> list[list[object]]:
    row, column = _coordinate(key, outline)
    rows = [[*point, 0.0][:4] for point in outline]
    rows[row][column] = value
    return rows


def _coordinate(key: str, rows: Sized) -> tuple[int, int]:
    match = re.fullmatch(r"\w+\.outline_mm\.(\d+)\.(r|z|fillet)", key)
    if not match or not 1 <= int(match[1]) <= len(rows):
        raise InputError(
            f"'{key}' must name r or z of one of the {len(rows)} points, or its fillet, like outline_mm.1.z."
        )
    return int(match[1]) - 1, _IN_ROW[match[2]]


def explain(error: ValidationError) -> str:
    """The first of pydantic's complaints, in the user's terms. A misspelt key explains a missing one."""
    problems = error.errors()
    problem = next((item for item in problems if item["type"] == "extra_forbidden"), problems[0])
    steps = [str(step) for step in problem["loc"]]
    key, context = ".".join(steps), problem.get("ctx", {})
    match problem["type"]:
        case "extra_forbidden":
            return _unknown(steps)
        case "missing":
            return f"The key '{key}' is missing. Add it, or name a base that has it."
        case "value_error":
            text = str(context["error"])
            is_whole_sentence = text[0].isupper() or text.startswith(("/", "point"))
            return f"{key}: {text}" if is_whole_sentence else f"{key} {text}"
        case "literal_error":
            return f"{key} is {problem['input']!r}, but must be {context['expected']}."
        case "model_type" | "dict_type":
            return f"{key} must be a table with the keys {', '.join(_fields(steps))}."
    return f"{key}: {problem['msg']}."


def _fields(steps: list[str]) -> list[str]:
    """The keys that belong under a section."""
    model: Any = Case
    for step in steps:
        if model is not None and step in model.model_fields:
            annotation = model.model_fields[step].annotation
            options = [annotation, *get_args(annotation)]
            model = next((o for o in options if isinstance(o, type) and hasattr(o, "model_fields")), None)
    return list(model.model_fields) if model else []


def _unknown(steps: list[str]) -> str:
    known = _fields(steps[:-1]) + (["format", "base"] if len(steps) == 1 else [])
    if steps[0] == "uncertainty" and len(steps) > 2 and "." not in steps[1]:
        return f"Unknown key '{'.'.join(steps)}'. Quote the path: [uncertainty.\"piston.radius_mm\"]."
    return f"Unknown key '{'.'.join(steps)}'. {suggest(steps[-1], known) if known else ''}".strip()
