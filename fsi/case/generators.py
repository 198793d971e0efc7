"""Traces kept at their angles, as a Fourier series at each height."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fsi.case.schema import MAX_LOBES
from fsi.case.trace import Trace
from fsi.errors import InputError
from fsi.files.sheets.account import quoted
from fsi.numerics.arrays import Array
from fsi.numerics.fourier import Series

_NUMBER = r"((?:(?<![^\s=(])[-−])?\d+(?:[.,]\d+)?)"
_IN_DEGREES = re.compile(_NUMBER + r"[\s_]*(?:[°º](?![CF]\b)|deg)", re.IGNORECASE)
_SLACK = 1.05  # of a spacing: angles in headers are rounded
_UNSEEN = 0.1  # of the largest singular value. Four generators see cos 2θ, but not sin 2θ.
_NEGLIGIBLE_MM = 1e-8
_LARGE_MISFIT_MM = 5e-6  # a fiftieth of a narrow gap


@dataclass(frozen=True, eq=False)
class Generators:
    series: Series
    """The terms that the traces resolve."""
    angles: Array
    coefficients_mm: Array
    """A row for each height."""
    warnings: tuple[str, ...] = ()

    @property
    def harmonics(self) -> set[int]:
        is_present = np.abs(self.coefficients_mm).max(axis=0) > _NEGLIGIBLE_MM
        return set(self.series.orders[is_present].tolist()) - {0}

    def check_resolves(self, body: str, lobes: int) -> None:
        """Too few traces mistake a lobed wall for a bent one, or for a wider one."""
        if self.series.highest < lobes:
            count = len(np.unique(np.degrees(self.angles).round(3) % 360))
            raise InputError(
                f"{body}.profile has too few generators for profile.around: {count}, up to "
                f"{np.degrees(_widest(self.angles)):.0f}° apart. To show {lobes} lobes ({body}.lobes), it takes "
                f"{2 * lobes} or more, at most {180 / lobes:.3g}° apart. Add traces, or remove profile.around to "
                "average them."
            )

    def tied(self, z: Array, heights: Array, diameters: "Generators") -> "Generators":
        """Diameters in several directions give the even harmonics their offset and tilt, as they do the mean."""
        own = np.column_stack([np.interp(heights, z, column) for column in self.coefficients_mm.T])
        as_measured = _fitted(diameters.series, diameters.angles, own @ self.series.at(diameters.angles))
        offsets = self.series.taken_from(diameters.series, diameters.coefficients_mm - as_measured)
        coefficients, orders = self.coefficients_mm.copy(), self.series.orders
        for term in np.flatnonzero((orders > 0) & (orders % 2 == 0)):
            coefficients[:, term] += np.polyval(
                np.polyfit(heights, offsets[:, term], min(1, len(heights) - 1)), z
            )
        return replace(self, coefficients_mm=coefficients)


def generators_of(name: str, traces: Sequence[Trace], z: Array, values: Array) -> Generators:
    """By least squares, with as many harmonics as the widest angle between two traces allows."""
    angles = np.radians(_angles_deg(name, traces))
    opposite = [index for index, trace in enumerate(traces) if trace.is_diametral]  # a diameter has two ends
    angles, values = (
        np.append(angles, angles[opposite] + np.pi) % (2 * np.pi),
        np.vstack([values, values[opposite]]),
    )
    series = Series(min(int(_SLACK * np.pi / _widest(angles)), MAX_LOBES))
    coefficients = _fitted(series, angles, values.T)
    misfit = np.abs(coefficients @ series.at(angles) - values.T).max()
    if len(z) > 1:  # a straight line in m = 1 is only how the body stood on the measuring machine
        for term in series.terms_of(1):
            coefficients[:, term] -= np.polyval(np.polyfit(z, coefficients[:, term], 1), z)
    warning = (
        f"The traces of {name} are fitted with {series.highest} harmonics around the wall, which miss them by up "
        f"to {misfit * 1e6:.0f} nm."
    )
    return Generators(series, angles, coefficients, (warning,) if misfit > _LARGE_MISFIT_MM else ())


def _widest(angles: Array) -> float:
    return float(np.diff(np.sort(angles), append=angles.min() + 2 * np.pi).max())


def _fitted(series: Series, angles: Array, values: Array) -> Array:
    """The mean is set apart, so that no trace of a whole radius leaks into a term that is barely seen."""
    mean = values.mean(axis=1, keepdims=True)
    coefficients = (values - mean) @ np.linalg.pinv(series.at(angles), rcond=_UNSEEN)
    coefficients[:, :1] += mean
    return np.asarray(coefficients)


def _angles_deg(name: str, traces: Sequence[Trace]) -> list[float]:
    """A number with ° or deg, or else the only number of each header, unless those merely count the traces."""
    marked = [_IN_DEGREES.findall(trace.header) for trace in traces]
    found = [own or re.findall(_NUMBER, trace.header) for own, trace in zip(marked, traces, strict=True)]
    angles = [float(own[0].replace(",", ".").replace("−", "-")) for own in found if len(own) == 1]
    if len(angles) < len(traces) or (not any(marked) and max(angles) < 90):
        raise InputError(
            f"{name}: profile.around needs the angle of each trace, which {quoted(t.header for t in traces)} do not "
            "give. Name them like deviation_90_nm or '90° (nm)', or remove profile.around to average them."
        )
    return angles
