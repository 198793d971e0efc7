"""Which column gives a key: the one that the user chose, or else the one whose header means it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from fsi.errors import InputError, suggest
from fsi.files.quantities import plain, spellings, split_key
from fsi.files.sheets.account import quoted
from fsi.files.sheets.headers import Fit, fit, has_unit, key_words, meaning, shows_a_unit
from fsi.files.sheets.numbers import are_percentages

Ignored = str | Sequence[str] | None
"""The header of a column that does not matter, or several such headers."""


@dataclass(frozen=True)
class Match:
    """A key's value is factor · cell + offset."""

    index: int
    factor: float = 1.0
    offset: float = 0.0
    in_percent: bool = False
    is_ratio: bool = False
    """Whether a percentage is a possible value, as a fraction."""
    warning: str | None = None


def checked_choices(columns: Mapping[str, str] | None) -> Mapping[str, str]:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(
        isinstance(text, str) for text in [*columns, *columns.values()]
    ):
        raise InputError('columns maps keys to headers, like {"temperature_C": "T2 (°C)"}.')
    return columns


def checked_ignored(ignore: Ignored) -> list[str]:
    headers = [ignore] if isinstance(ignore, str) else [] if ignore is None else ignore
    if not isinstance(headers, Iterable) or not all(isinstance(text, str) for text in headers):
        raise InputError('ignore lists the headers of columns that do not matter, like ["Status"].')
    return list(headers)


class ColumnFinder:
    def __init__(self, name: str, header: Sequence[str]) -> None:
        self.asked: list[str] = []
        self._name, self._header = name, header
        self._chosen: dict[str, int] = {}
        self._ignored: set[int] = set()

    def named(self, header: str) -> list[int]:
        """The columns that a user means: spelt alike, or else alike but for case and punctuation."""
        found = [i for i, text in enumerate(self._header) if text == header]
        found = found or [i for i, text in enumerate(self._header) if text and plain(text) == plain(header)]
        if not found:
            near = suggest(header, filter(None, self._header))
            raise InputError(f"{self._name}: no column is headed '{header}'. {near}")
        return found

    def choose(self, key: str, header: str) -> None:
        """Read a key from the column with this header, whatever that says."""
        index, *others = self.named(header)
        if others:
            raise InputError(f"{self._name}: several columns are headed '{header}'. Give each its own name.")
        if index in self._chosen.values():
            raise InputError(f"{self._name}: the column '{header}' is chosen for two keys. Keep one.")
        self._chosen[key] = index

    def ignore(self, header: str) -> list[int]:
        """Never read the columns with this header. Returns their indices."""
        indices = self.named(header)
        if set(indices) & set(self._chosen.values()):
            raise InputError(f"{self._name}: the column '{header}' is both chosen and ignored. Keep one.")
        self._ignored.update(indices)
        return indices

    def check_choices(self) -> None:
        """Once all keys were asked for, any other that the user chose is a slip."""
        known = set(map(self._chosen_as, self.asked))
        for name in self._chosen:
            if name not in known:
                raise InputError(
                    f"{self._name}: no column '{name}' is read here. {suggest(name, self.asked)}"
                )

    def find(self, key: str, cells_of: Callable[[int], Sequence[object]]) -> Match | None:
        self.asked.append(key)
        if name := self._chosen_as(key):
            return self._as_chosen(key, name)
        taken = {*self._chosen.values(), *self._ignored}
        free = {i: text for i, text in enumerate(self._header) if text and i not in taken}
        fits = {i: closeness for i, text in free.items() if (closeness := fit(text, key))}
        usable = [
            i
            for i in fits
            if has_unit(free[i], key) or (key.endswith("_percent") and are_percentages(cells_of(i)))
        ]
        closest = max((fits[i] for i in usable), default=None)
        best = [i for i in usable if fits[i] == closest] or _bare_uncertainties(free, key)
        if len(best) > 1:
            raise InputError(
                f"{self._name}: the columns {' and '.join(quoted([free[i]]) for i in best)} both give {key}. "
                f"Keep one, or choose it with --column '{key}={free[best[0]]}'."
            )
        if best:
            return _converted(best[0], free[best[0]], key)
        # An optional column with a doubtful unit must not pass for an absent one.
        for index, closeness in fits.items():
            if closeness > Fit.QUALIFIED and "u" not in key_words(key):
                raise self._no_unit(free[index], key)
        return None

    def _chosen_as(self, key: str) -> str | None:
        """The user's name for this key, which may carry another unit: `pressure_bar` for `pressure_MPa`."""
        return next((name for name in self._chosen if plain(name) in spellings(key)), None)

    def _as_chosen(self, key: str, name: str) -> Match:
        """In the header's unit, or if it shows none, in that of the user's name."""
        index = self._chosen[name]
        header = self._header[index]
        if meaning(header, key).unit is not None:
            return _converted(index, header, key)
        if split_key(key)[1] and shows_a_unit(header):
            raise self._no_unit(header, key)
        return _converted(index, header, key, unit_from=name)

    def _no_unit(self, header: str, key: str) -> InputError:
        return InputError(f"{self._name}, header row, column '{header}': no known unit; give it as '{key}'.")


def _bare_uncertainties(header: Mapping[int, str], key: str) -> list[int]:
    """`u (µm/s)` is the fall rate's uncertainty, if no other column has such a unit."""
    if not key.startswith("u_"):
        return []
    alike = {i: found for i, text in header.items() if (found := meaning(text, key)).unit}
    bare = [
        i
        for i, found in alike.items()
        if found.words == {"u"} or (found.words == {"u", "expanded"} and found.coverage_factor)
    ]
    values = [i for i, found in alike.items() if not found.words & {"u", "scatter", "tolerance", "nominal"}]
    return bare if len(bare) == len(values) == 1 and fit(header[values[0]], key.removeprefix("u_")) else []


def _converted(index: int, header: str, key: str, unit_from: str | None = None) -> Match:
    unit, said = meaning(unit_from or header, key), meaning(header, key)
    factor, warning = unit.factor, None
    if "u" in key_words(key):
        if said.coverage_factor and said.coverage_factor != 1:
            factor /= said.coverage_factor
            warning = f"'{header}' is divided by k = {said.coverage_factor:g} to give a standard uncertainty."
        elif not said.coverage_factor and ("expanded" in said.words or _has_capital_u(header)):
            warning = (
                f"'{header}' is taken as a standard uncertainty. If it is an expanded one, "
                "add its coverage factor to the header, like (k = 2)."
            )
    in_percent = unit.unit == "percent" or key.endswith("_percent")
    is_ratio = key.endswith(("_ratio", "_factor"))
    return Match(index, factor, unit.offset, in_percent, is_ratio, warning)


def _has_capital_u(header: str) -> bool:
    """The GUM's symbol of an expanded uncertainty, unless the whole header is in capitals."""
    return header.startswith("U") and not header[1:2].isalpha() and not header.isupper()
