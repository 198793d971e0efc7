"""What a result holds, for all the points of a batch at once."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from fsi.case.level import reference_level_mm
from fsi.case.unit import fluid_law, walls
from fsi.case.varied import Varied, at_rows, radius_change_mm
from fsi.coupling.batches.anchor import Anchor
from fsi.coupling.batches.chord import Chord, Settled
from fsi.coupling.batches.grouping import STRENGTH, Batch, coordinates
from fsi.coupling.equilibrium import COARSE_TOLERANCE
from fsi.coupling.newton import TOLERANCE
from fsi.model.model import Family
from fsi.model.problem import State
from fsi.numerics.arrays import Array, Mask, Number
from fsi.results import warnings as doubts
from fsi.results.joint import JointState
from fsi.results.outputs import (
    Figures,
    elastic_lambda,
    error_estimates,
    figures_of,
    rigid_growth_mm2,
    wall_change_mm,
)
from fsi.results.result import OF_MOTION
from fsi.solid.materials import Compliances


@dataclass(frozen=True, eq=False)
class Outcome:
    """The numbers and warnings of points that are not solved mean nothing."""

    is_solved: Mask
    numbers: dict[str, Array]
    warnings: doubts.Warnings = field(default_factory=dict)


def main_numbers(anchor: Anchor, batch: Batch, condenser: Compliances, tolerance: float) -> Outcome:
    """The figures on the result's mesh."""
    fine = _OnMesh(anchor, batch, anchor.found.times_split)
    for _ in fine.solve(anchor.found.fine, condenser, tolerance):
        pass
    return Outcome(fine.is_solved, fine.figures._asdict())


def all_numbers(
    anchor: Anchor, batch: Batch, condenser: Compliances, free_lambda: Callable[[], Array]
) -> Outcome:
    """Those of a result's SCALARS, and its warnings."""
    unit, found, count = anchor.unit, anchor.found, len(batch)
    coarse, fine = (_OnMesh(anchor, batch, found.times_split + finer) for finer in (-1, 0))
    coarse_nodes = found.coarse.problem.grid.nodes
    coarse_opening = np.zeros((len(coarse_nodes), count))
    for part in coarse.solve(found.coarse, condenser, COARSE_TOLERANCE):
        coarse_opening[:, part.rows] = part.state.opening

    varied = fine.varied
    firmness = found.path.least_firmness_to(varied["pressure_MPa"])
    of_film: doubts.Warnings = {}
    wall_change, rigid_growth, evaluations = np.zeros((3, count))
    of_joint: doubts.Warnings = {}
    joint_at_rest, joint_loaded = np.zeros((2, count))
    for part in fine.solve(found.fine, condenser, TOLERANCE):
        rows, state, law = part.rows, part.state, fluid_law(unit, at_rows(varied, part.rows))
        wall_change[rows] = wall_change_mm(state, coarse_opening[:, rows], coarse_nodes, firmness[rows])
        rigid_growth[rows], evaluations[rows] = (
            rigid_growth_mm2(state.problem),
            part.evaluations,
        )
        of_film |= {
            int(rows[i]): texts
            for i, texts in doubts.film_warnings(state.film, law).items()
            if part.is_solved[i]
        }
        joint_at_rest[rows], joint_loaded[rows], opening = JointState.of(state)
        of_joint |= {int(rows[i]): texts for i, texts in opening.items() if part.is_solved[i]}

    pressure, ratio = varied["pressure_MPa"], varied["jacket_ratio"]
    lambda_, area_zero = fine.figures.lambda_per_MPa, fine.figures.area_zero_mm2
    radius = unit.piston.radius_mm + radius_change_mm(unit, varied, "piston")
    lambda_error, fall_rate_error = error_estimates(
        coarse.figures, fine.figures, radius, pressure, wall_change
    )
    free = np.where(ratio == 0, lambda_, free_lambda()) if ratio.any() else lambda_
    numbers: dict[str, Number] = {
        **fine.figures._asdict(),
        "pressure_MPa": pressure,
        "jacket_ratio": ratio,
        "jacket_pressure_MPa": ratio * pressure,
        "model": anchor.point.model,
        "area_mm2": area_zero * (1 + lambda_ * pressure),
        "lambda_error_per_MPa": lambda_error,
        "fall_rate_error_um_s": fall_rate_error,
        "jacket_coefficient_per_MPa": (free - lambda_) / np.where(ratio == 0, np.nan, ratio),
        "extrapolated_fraction": max(wall.extrapolated_fraction for wall in walls(unit)),
        "reference_level_mm": reference_level_mm(unit),
        "mesh_fineness": found.fineness,
        "iterations": evaluations,
        "area_rigid_mm2": area_zero + rigid_growth,
        "lambda_elastic_per_MPa": elastic_lambda(lambda_, area_zero, rigid_growth, pressure),
        "lambda_free_per_MPa": free,
        "joint_pressure_at_rest_MPa": joint_at_rest,
        "joint_pressure_MPa": joint_loaded,
        "eccentricity": 0 * lambda_,
        **dict.fromkeys(OF_MOTION, np.nan * lambda_),
    }
    of_case = {point: texts for point, texts in enumerate(doubts.case_doubts(unit, varied)) if texts}
    warnings: doubts.Warnings = defaultdict(list)
    for warned in (
        of_case,
        of_film,
        of_joint,
        doubts.mesh_warnings(doubts.relative_error(unit, varied, numbers)),
    ):
        for point, texts in warned.items():
            warnings[point] += texts
    columns = {name: np.broadcast_to(values, count) for name, values in numbers.items()}
    return Outcome(coarse.is_solved & fine.is_solved, columns, warnings)


class _OnMesh:
    """The points of a batch on one mesh. `solve` fills in their figures as it goes."""

    def __init__(self, anchor: Anchor, batch: Batch, times_split: int) -> None:
        self._anchor, self._batch, self._times_split = anchor, batch, times_split
        operating = {
            name: np.full(len(batch), getattr(anchor.point, name))
            for name in ("pressure_MPa", "jacket_ratio")
        }
        self.varied: Varied = {**operating, **batch.varied}
        self.is_solved = np.zeros(len(batch), dtype=bool)
        self.figures = Figures(*np.full((len(Figures._fields), len(batch)), np.nan))

    def solve(self, anchor_state: State, condenser: Compliances, tolerance: float) -> Iterator[Settled]:
        unit = self._anchor.unit
        family = Family(unit, self._anchor.point, self.varied, self._times_split, condenser, tolerance)
        # The radius is too weak to sort batches by, but a start that ignores it misses the tolerance.
        radius = radius_change_mm(unit, self.varied, "piston") / unit.piston.radius_mm / STRENGTH
        places = np.vstack([*coordinates(unit, self._batch.varied), radius * np.ones(len(self._batch))])
        for part in Chord(family, anchor_state).solve(places):
            if part.is_solved.any():
                self.is_solved[part.rows] = part.is_solved
                for column, values in zip(self.figures, figures_of(part.state), strict=True):
                    column[part.rows] = values
                yield part
