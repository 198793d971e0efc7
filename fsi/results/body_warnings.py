"""The checks that the bodies do what the model assumes: they stay on their seats, and the piston stays straight."""

from functools import partial

import numpy as np

from fsi.case.level import floating_body
from fsi.case.mounting import has_seals, preloads, seals_mm
from fsi.case.unit import Unit, all_shapes, drawn_gaps
from fsi.case.varied import number
from fsi.meshing.shape import Shape
from fsi.model.problem import Problem
from fsi.numerics.arrays import Array, Number
from fsi.results.messages import Warnings, about, where
from fsi.solid.statics import Seat, euler_load_per_modulus_mm2

_LEAST_PULL = 0.01
"""A pull below this fraction of the piston's load moves λ by under 0.2 % in a cylinder twice as wide as its bore."""
_NEAR_BUCKLING = 0.5
"""At this fraction of Euler's load, any bending of the piston is doubled."""


def body_warnings(problem: Problem, area_mm2: Number) -> list[Warnings]:
    """The warnings of each check, for a piston of this effective area."""
    load_N, seats = problem.pressure_MPa * area_mm2, problem.model.of_unit(_seats)
    return [*(_lifts_off(problem, shape, seat, load_N) for shape, seat in seats), _buckles(problem, load_N)]


def _seats(unit: Unit) -> list[tuple[Shape, Seat]]:
    """The seats that matter. The floating body has none, as its weights may hang from it.

    A body with no clamp is held by whatever face lies opposite. That changes nothing if it is beside the seat.
    """
    fixed = [(shape, Seat.of(shape)) for shape in all_shapes(unit) if shape.body != floating_body(unit)]
    return [(shape, seat) for shape, seat in fixed if seat and (seat.clamp_upwards or seat.gap_fraction)]


def _lifts_off(problem: Problem, shape: Shape, seat: Seat, load_N: Array) -> Warnings:
    unit, varied, body = problem.model.unit, problem.model.varied, shape.body
    seals = (
        seals_mm(unit, shape, varied) if len(seat.jacket) and has_seals(unit, varied) else (-np.inf, np.inf)
    )
    pull_N = seat.pull_N(problem.pressure_MPa, problem.jacket_MPa, preloads(unit, varied, body)[0], seals)
    if not (is_lifted := pull_N > _LEAST_PULL * load_N).any():
        return {}
    # An axial stress σ changes the wall's radius by μσ/E, and the area by as much.
    radii = [start[0] for start, _, _ in shape.edges()]
    section_mm2 = np.pi * (shape.radius_mm**2 if body == "piston" else max(radii) ** 2 - shape.radius_mm**2)
    softness = number(unit, varied, f"{body}.poisson_ratio") / (
        1e3 * number(unit, varied, f"{body}.young_modulus_GPa")
    )
    ppm = 1e6 * seat.gap_fraction * softness * pull_N / section_mm2
    return where(
        is_lifted, partial(_lift_off_text, body, bool(seat.clamp_upwards)), pull_N, ppm, problem.pressure_MPa
    )


def _lift_off_text(body: str, is_clamped: bool, pull_N: float, ppm: float, pressure_MPa: float) -> str:
    size = "That is beside the seat, so the area changes little."
    if ppm:
        size = f"That can change the area by about {about(ppm)} ppm, and λ by {1e-6 * ppm / pressure_MPa:.1e}/MPa."
    remedy = "Mark the face that holds it as its 'support'."
    if is_clamped:
        remedy = (
            "Raise mounting.clamp_force_N, or mark the nut's face as the 'support' and the seat as 'free'."
        )
    return (
        f"The {body.replace('.', ' ')} would lift off its seat: its 'support' would have to pull it with about "
        f"{about(pull_N)} N, but a seat can only push. Another face then carries the load. {size} {remedy}"
    )


def _buckles(problem: Problem, load_N: Array) -> Warnings:
    model = problem.model
    per_modulus, length_mm = model.of_unit(_euler)
    euler_N = 1e3 * number(model.unit, model.varied, "piston.young_modulus_GPa") * per_modulus
    return where(load_N > _NEAR_BUCKLING * euler_N, _buckling_text, load_N, euler_N, length_mm)


def _euler(unit: Unit) -> tuple[float, float]:
    return euler_load_per_modulus_mm2(drawn_gaps(unit)[0])


def _buckling_text(load_N: float, euler_N: float, length_mm: float) -> str:
    return (
        f"The piston may buckle: its load of {about(load_N)} N is {load_N / euler_N:.1f} times Euler's load, "
        f"{about(euler_N)} N. That assumes a free head, {length_mm:.3g} mm beyond the gap; a guided head bears about "
        "8 times as much. A bent piston rubs in its bore, and the result does not hold. Shorten or thicken that "
        "part of the piston, or check that its head is guided."
    )
