"""The kinds of value that a case's keys take, each with its check."""

import os
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    PlainSerializer,
    PlainValidator,
)

from fsi.case.expressions import NAME
from fsi.case.outlines import WrittenOutline, parse_outline
from fsi.checks import number
from fsi.files.source import SourceFile
from fsi.meshing.outline import MAX_HEIGHT_MM, WALL_RADII

MAX_FINENESS = 16
MAX_LOBES = 16


def between(low: float, high: float, hint: str = "Check the value and its unit.") -> PlainValidator:
    return PlainValidator(lambda value: number(value, low, high, hint))


def _file(value: object) -> SourceFile:
    if isinstance(value, str | os.PathLike):
        return SourceFile.read(value)
    if not isinstance(value, SourceFile):
        raise ValueError("must be the path of a file, in quotes.")
    return value


def _headers(value: object) -> tuple[str, ...] | None:
    if isinstance(value, Mapping) and all(isinstance(header, str) for header in value.values()):
        value = [f"{key}={header}" for key, header in value.items()]
    headers = [value] if isinstance(value, str) else [] if value is None else value
    if not isinstance(headers, list | tuple) or not all(isinstance(header, str) for header in headers):
        raise ValueError('must be a list of headers, like ["G1 (nm)", "G2 (nm)"].')
    return tuple(headers) or None


def key_names(value: object) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError('must be a list of keys in quotes, like ["dimensions.seal_mm"].')
    return tuple(dict.fromkeys(names))


def dimension_name(name: str) -> str:
    if name in WALL_RADII:
        raise ValueError(f"is taken: in an outline, {name} is the body's radius_mm. Choose another name.")
    if not NAME.fullmatch(name):
        raise ValueError("is no name for a dimension. Use letters, digits and _, and begin with a letter.")
    return name


def switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, without quotes, not {value!r}.")
    return value


def lobe_count(value: object) -> int:
    count = number(value, 2, MAX_LOBES, "An oval has 2.")
    if count != int(count):
        raise ValueError(f"is {count:g}, but must be a whole number. An oval has 2.")
    return int(count)


def number_or_function(low: float, high: float) -> PlainValidator:
    return PlainValidator(lambda value: value if callable(value) else number(value, low, high))


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


Factor = Annotated[float, between(0.01, 100, "It is a plain factor, 1 by default.")]
KinematicViscosity = Annotated[float, between(0.5, 1e5, "It is in mm²/s, which is the same as cSt.")]
Height = Annotated[float, between(-MAX_HEIGHT_MM, MAX_HEIGHT_MM, "It is a height z of the outlines, in mm.")]
Strength = Annotated[float, between(10, 2e4, "It is in MPa: a hard steel has about 1500.")]
PressureViscosity = Annotated[float, between(0, 100, "It is in 1/GPa: oils have 10 to 30.")]
Fineness = Annotated[float, between(0.25, MAX_FINENESS, "1 is the default; 2 halves every element.")]
File = Annotated[SourceFile, PlainValidator(_file), PlainSerializer(lambda file: file.location)]
OutlineKey = Annotated[
    WrittenOutline, PlainValidator(parse_outline), PlainSerializer(lambda o: list(map(list, o)))
]
Headers = Annotated[tuple[str, ...] | None, BeforeValidator(_headers)]
Dimension = Annotated[float, between(-MAX_HEIGHT_MM, MAX_HEIGHT_MM, "It is a length in mm.")]
GapWidth = Annotated[float, between(-100, 100, "It is the radial gap in µm, usually 0.2 to 2.")]
Property = float | Callable[[Any], Any]
DESCRIBED = PlainSerializer(lambda value: "<Python function>" if callable(value) else value)
