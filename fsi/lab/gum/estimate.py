"""A value with its uncertainty, from the standard one to the expanded one (GUM, annex G)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from fsi.lab.gum.statistics import student_limit

COVERAGE_PROBABILITY = 0.95


@dataclass(frozen=True)
class Estimate:
    """A value with its standard uncertainty, split into the rows' scatter and the part that they have in common."""

    value: float
    u_scatter: float
    contributions: dict[str, float] = field(default_factory=dict)
    """The signed contribution of each input that all rows share. More rows do not reduce these."""
    u_common: float = 0.0
    scatter_freedom: float = math.inf
    common_freedom: float = math.inf
    probability: float = COVERAGE_PROBABILITY

    @property
    def u(self) -> float:
        return math.hypot(self.u_scatter, self.u_common)

    @property
    def freedom(self) -> float:
        parts = (self.u_scatter, self.scatter_freedom), (self.u_common, self.common_freedom)
        return effective_freedom(self.u, parts)

    @property
    def coverage_factor(self) -> float:
        return student_limit(self.freedom, 1 - self.probability)

    @property
    def expanded(self) -> float:
        return self.coverage_factor * self.u

    def scaled(self, factor: float) -> "Estimate":
        parts = {name: factor * part for name, part in self.contributions.items()}
        u_scatter, u_common = abs(factor) * self.u_scatter, abs(factor) * self.u_common
        return replace(
            self, value=factor * self.value, u_scatter=u_scatter, contributions=parts, u_common=u_common
        )

    def cells(self, key: str) -> dict[str, float]:
        """The value with its u and U, as the cells of a table's row."""
        return {key: self.value, f"u_{key}": self.u, f"U_{key}": self.expanded}


def effective_freedom(u: float, parts: Iterable[tuple[float, float]]) -> float:
    """The effective degrees of freedom u⁴ / Σ (u_i⁴/ν_i) of Welch and Satterthwaite, from independent parts."""
    if not 0 < u < math.inf:
        return math.inf
    inverse = sum((part / u) ** 4 / freedom for part, freedom in parts)
    return 1 / inverse if inverse else math.inf
