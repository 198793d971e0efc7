"""Reynolds flow between parallel plates through a given gap h(z, θ), with the piston turning at ω:

    ∂/∂z (h³ ∂Φ/∂z) + (1/r²) ∂/∂θ (h³ ∂Φ/∂θ) = 6 ω ∂(ρh)/∂θ + 12 ∂(ρh)/∂t

The unknown is the share ψ = Φ/Φ(P). In its terms the film holds m = 12 ρh/Φ(P), and each function v gives

    ∮∫ h³ (ψ_z v_z + ψ_θ v_θ / r²) − (ω/2) m v_θ + v ∂m/∂t = 0
"""

import numpy as np

from fsi.flow.around.fluid import FilmFluid
from fsi.flow.around.space import Space
from fsi.numerics.arrays import Array

_PA_PER_MPA = 1e6
_UM_PER_MM = 1e3
_TOLERANCE = 1e-8
"""Of Newton's last step, which leaves an error of about its square."""
_MOST_STEPS = 25


class FilmAround:
    """The steady film, in mm, MPa and rad/s. `departure` holds the coefficients of ψ less the centred film's."""

    def __init__(
        self,
        space: Space,
        gap: Array,
        radius: float,
        fluid: FilmFluid,
        speed: float,
        guess: Array | None = None,
    ) -> None:
        self.space, self.gap, self.radius, self.fluid, self.speed = space, gap, radius, fluid, speed
        self._cube = gap * gap * gap
        self._set(space.zeros if guess is None else guess)
        self.is_settled = False
        for _ in range(_MOST_STEPS):
            step = space.factors(self.by_share()).solve(self._residual())
            self._set(self.departure - step)
            # Without rotation the equation is linear in ψ.
            self.is_settled = not speed or np.abs(step).max() < _TOLERANCE * self.share.max()
            if self.is_settled or not np.isfinite(step).all():
                break

    def _set(self, departure: Array) -> None:
        space, self.departure = self.space, departure
        self.share = space.centred_share + space.field("film", departure)
        self._share_z = space.centred_slope + space.field("film_z", departure)
        self._share_θ = space.field("film_θ", departure)
        self.state = self.fluid.at(self.share)
        self.pressure = self.state.pressure
        self.pressure_per_share = self.fluid.pressure_per_share(self.state)

    def _residual(self) -> Array:
        around = self._cube * self._share_θ / self.radius**2 - self.speed / 2 * self.held_per_gap * self.gap
        return self.space.tested("film_z", self._cube * self._share_z) + self.space.tested("film_θ", around)

    @property
    def held_per_gap(self) -> Array:
        """∂m/∂h."""
        return 12 * self.state.density / (_PA_PER_MPA * self.fluid.total)

    @property
    def held_per_share(self) -> Array:
        """∂m/∂ψ."""
        compression = self.state.density_slope * self.pressure_per_share
        return 12 * self.gap * compression / (_PA_PER_MPA * self.fluid.total)

    def by_share(self) -> Array:
        """The blocks of the steady equation's derivative by ψ."""
        blocks = self.space.blocks("film_z", self._cube, "film_z")
        blocks += self.space.blocks("film_θ", self._cube / self.radius**2, "film_θ")
        if self.speed:
            blocks -= self.space.blocks("film_θ", self.speed / 2 * self.held_per_share, "film")
        return blocks

    def by_gap(self) -> Array:
        """Those of its derivative by the gap at the walls' nodes."""
        opening = 3 * self.gap * self.gap
        around = opening * self._share_θ / self.radius**2 - self.speed / 2 * self.held_per_gap
        return self.space.blocks("film_z", opening * self._share_z, "wall") + self.space.blocks(
            "film_θ", around, "wall"
        )

    def loads(self) -> Array:
        """∫ φ p dz for each node of the walls, as a series."""
        return self.space.series.coefficients(self.space.grid.loads(self.pressure))

    @property
    def fall_rate_profile_um_s(self) -> Array:
        """At each height, the mass flow Q = −(r Φ(P)/12) ∮ h³ ψ_z dθ, over π r² ρ(P)."""
        flow = -(self._cube * self._share_z).mean(axis=2, keepdims=True) * _PA_PER_MPA * self.fluid.total
        return np.asarray(_UM_PER_MM * flow / (6 * self.radius * self.fluid.potential.entry_density))

    @property
    def fall_rate_um_s(self) -> float:
        """Weighted by the centred film's resistance, the mean is the flow that the elements conserve exactly."""
        return -float(self.space.grid.integral(self.fall_rate_profile_um_s * self.space.centred_slope).item())

    def area_excess_mm2(self, piston: Array, pressure: Array | None = None) -> float:
        """A − π r²: the mean of −(π/P) ∫ rR dp over all generators. `pressure` stands in for the film's own."""
        pressure, r = self.pressure if pressure is None else pressure, self.radius
        neutral = r * piston + (r + piston) * (piston + self.gap)
        return float(-np.pi * self.space.grid.stieltjes(neutral, pressure).mean() / pressure[0, 0, 0])

    def force_N(self) -> Array:
        """On the piston, towards θ = 0 and θ = 90°."""
        series = self.space.series
        first = series.coefficients(self.space.grid.integral(self.pressure))[series.terms_of(1)]
        return -np.pi * self.radius * first if len(first) else np.zeros(2)

    def torque_N_m(self) -> float:
        """Of the shear η ω r/h + h p_θ/2r on the turning wall. Times ω, it is the power that the film takes."""
        if not self.speed:
            return 0.0
        r = self.radius
        dragging = self.state.viscosity / _PA_PER_MPA * self.speed * r / self.gap
        pumping = self.gap * self.pressure_per_share * self._share_θ / (2 * r)
        return abs(1e-3 * 2 * np.pi * r * r * float(self.space.grid.integral(dragging + pumping).mean()))
