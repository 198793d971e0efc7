"""A column of a wall's sheet, and what its header says of it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fsi.errors import InputError
from fsi.files.quantities import UNIT_WORDS
from fsi.files.sheets.headers import meaning, without_unit
from fsi.files.sheets.matching import Match
from fsi.files.sheets.sheet import Sheet
from fsi.files.sheets.vocabulary import DOUBT, TRACE_LABELS
from fsi.numerics.arrays import Array

BODIES = frozenset({"piston", "cylinder"})
_SMALLEST_RADIUS_MM = 0.1
_SIZE = frozenset({"radius", "diameter"})
_FORM = frozenset({"deviation", "straightness", "delta"})
_VERSIONS = frozenset({"actual", "nominal", "reference", "mean", "raw", "corrected"})
_OTHER_QUANTITIES = DOUBT | {"z", "standard", "extreme", "median", "roundness", "temperature", "pressure"}
_OTHER_UNITS = frozenset(word for word in UNIT_WORDS - TRACE_LABELS if len(word) > 1)


@dataclass(frozen=True)
class Trace:
    index: int
    header: str
    words: frozenset[str]
    to_mm: float | None

    @classmethod
    def of(cls, sheet: Sheet, index: int) -> "Trace":
        header = sheet.header[index]
        found = meaning(header, "radius_diameter_mm")  # a key with both words, for the symbols r and d
        if found.unit is None:
            return cls(index, header, without_unit(header), None)
        words = found.words
        if words & {"id", "od"} or (
            "φ" in words and not any(map(str.isdigit, words))
        ):  # not the angle φ = 90°
            words = words - {"id", "od", "φ"} | {"diameter"}
        trace = cls(index, header, words, found.factor)
        if (
            re.search("[øØ⌀∅]", header)
            and trace.is_size
            and trace.is_trace
            and not trace.is_as_large_as_a_radius(sheet)
        ):
            # Ø is also the German sign of a mean.
            return replace(trace, words=words - {"diameter"} | {"mean"})
        return trace

    @property
    def body(self) -> str | None:
        named = self.words & BODIES
        return min(named) if len(named) == 1 else None

    @property
    def is_size(self) -> bool:
        """A radius or a diameter, unlike a deviation from one."""
        return bool(self.words & _SIZE) and not self.words & _FORM

    @property
    def is_nominal(self) -> bool:
        return bool(self.words & {"nominal", "reference"})

    @property
    def is_diametral(self) -> bool:
        return self.words & _SIZE == {"diameter"}

    @property
    def may_be_a_diameter(self) -> bool:
        """A measuring machine's report may head it `Nominal` or `Actual` alone."""
        if self.is_size:
            return self.is_diametral and self.is_trace and not self.unknown_words
        return bool(self.to_mm and self.words) and self.words <= {"nominal", "actual"}

    @property
    def is_deviation_of_either(self) -> bool:
        """A straightness is radial, but a mere deviation is of whichever size stands beside it."""
        return not self.words & (_SIZE | {"straightness"})

    @property
    def names_its_quantity(self) -> bool:
        return bool(self.words & (_SIZE | _FORM))

    @property
    def names_another_quantity(self) -> bool:
        has_s = re.search(r"(?<![^\W_])s(?![^\W\d_])", self.header)  # the symbol of a standard deviation
        return bool(has_s or self.words & (_OTHER_QUANTITIES | _OTHER_UNITS))

    @property
    def unknown_words(self) -> frozenset[str]:
        known = BODIES | _SIZE | _FORM | _VERSIONS | self.labels
        if not self.words & _SIZE:
            known -= {"delta"}  # alone, it may be the difference of two traces
        return self.words - known

    @property
    def labels(self) -> frozenset[str]:
        """What tells it from its like: an angle, a number, a letter or a direction."""
        return frozenset(
            word for word in self.words if len(word) == 1 or word.isdigit() or word in TRACE_LABELS
        )

    @property
    def is_numbered(self) -> bool:
        return any(map(str.isdigit, self.words))

    @property
    def is_trace(self) -> bool:
        if self.names_another_quantity:
            return False
        if self.names_its_quantity:
            return self.to_mm is not None or not self.unknown_words
        # Like `G2 (nm)`, `90° (nm)` or `Piston (nm)`.
        others = {word for word in self.words - BODIES - TRACE_LABELS - _VERSIONS if not word.isdigit()}
        return not others and (self.is_numbered or bool(self.body and self.to_mm))

    def radial_mm(self, sheet: Sheet) -> Array:
        if self.to_mm is None:
            raise InputError(
                f"{sheet.name}, header row, column '{self.header}': no known unit. Add one, like (mm) or (nm)."
            )
        return sheet.numbers(Match(self.index, self.to_mm / 2 if self.is_diametral else self.to_mm))

    def is_as_large_as_a_radius(self, sheet: Sheet) -> bool:
        return bool(np.median(self.radial_mm(sheet)) >= _SMALLEST_RADIUS_MM)
