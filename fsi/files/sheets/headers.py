"""What a header means, and whether that is the quantity that a key asks for."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from fsi.files.quantities import UNIT_WORDS, plain, split_key
from fsi.files.sheets.vocabulary import ANY_QUALIFIERS, DOUBT, FILLERS, IMPLIED, QUALIFIERS, SYMBOLS, WORDS

_LONGEST_HEADER = 200
_LONGEST_PHRASE = 3
_COVERAGE = re.compile(r"(?<![a-z])k\s*[=_]?\s*([1-9](?:[.,]\d+)?)(?!\d)", re.I)
_CONFIDENCE = re.compile(r"9[59](?:[.,]\d+)?\s*%")
_SCALED_UNIT = re.compile(r"[(\[/]\s*(?:[x×*]\s*)?(?:10|0[.,]0*1|1e|1/)[^°,;)\]]*[^\W\d][)\]]?\s*$|[x×]\s?10")
_ZERO_IN_UNIT = re.compile(r"(?<![a-z])(bar|psi|[kM]Pa) ?\(?([ag])(?![a-z])", re.I)  # bara, psig, kPa(a)
_RECIPROCAL = re.compile(
    r"(?:\(|\[|/)\s*(?:1?\s*/\s*([kMG]?Pa|bar)|([kMG]?Pa|bar)\s*\^?(?:[-−]1|⁻¹))\s*[)\]]?\s*$", re.I
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_ABSOLUTE_ZERO_C = -273.15


class Fit(IntEnum):
    """How closely a header names a key. Of several columns, the closest is taken."""

    QUALIFIED = 1
    SAME_MEANING = 2
    SAME_SPELLING = 3


@dataclass(frozen=True)
class Meaning:
    """A header as seen by a key: its words, and the way from its unit to the key's."""

    words: frozenset[str]
    unit: str | None
    """None if the header has no unit of the key's dimension."""
    factor: float = 1.0
    offset: float = 0.0
    coverage_factor: float | None = None


@lru_cache(maxsize=4096)
def meaning(header: str, key: str = "") -> Meaning:
    """`U(Kolbentemperatur) / K (k = 2)` has the words u, piston and temperature, a unit and a coverage factor."""
    header = header[:_LONGEST_HEADER]
    stem, units = split_key(key)
    coverage_factor = None
    if DOUBT & _canonical(plain(header).split("_")) and (stated := _COVERAGE.search(header)):
        coverage_factor = float(stated[1].replace(",", "."))
        header = header.replace(stated[0], " ")
    header = _ZERO_IN_UNIT.sub(lambda unit: f"{'abs' if unit[2] in 'aA' else 'gauge'} {unit[1]}", header)
    header = _RECIPROCAL.sub(lambda unit: f" per ({unit[1] or unit[2]})", header)
    header = _CONFIDENCE.sub(" expanded ", header)
    tokens, unit = _take_unit(header, units)
    words = _canonical(tokens)
    if unit is None:
        return Meaning(words, None, coverage_factor=coverage_factor)
    wanted = _canonical(stem.split("_"))
    for quantity in wanted & SYMBOLS.keys():
        if words & SYMBOLS[quantity]:
            words = words - SYMBOLS[quantity] | {quantity}
    is_level = "temperature" in wanted and not wanted & {"u", "offset"}  # not a difference of temperatures
    offset = {"k": _ABSOLUTE_ZERO_C, "f": -32 / 1.8}.get(unit, 0.0) if is_level else 0.0
    return Meaning(words, unit, units[unit], offset, coverage_factor)


def fit(header: str, key: str) -> Fit | None:
    """Whether the header names the key's quantity, whatever its unit."""
    stem, units = split_key(key)
    found = meaning(header, key)
    if plain(header) in (stem, f"{stem}_{found.unit}"):
        return Fit.SAME_SPELLING
    words, wanted = found.words, key_words(key)
    if found.unit is None and units:
        words = without_unit(header)
    if found.coverage_factor:
        words -= {"expanded"}
    words |= {IMPLIED[word] for word in words & IMPLIED.keys()} & wanted
    if words == wanted:
        return Fit.SAME_MEANING
    allowed = ANY_QUALIFIERS.union(*(QUALIFIERS.get(word, ()) for word in wanted))
    return Fit.QUALIFIED if wanted and wanted < words <= wanted | allowed else None


def without_unit(header: str) -> frozenset[str]:
    """The words before a unit that is not known."""
    return meaning(re.split(r"[(\[/]", header)[0]).words


def has_unit(header: str, key: str) -> bool:
    """Whether the header has a unit that the key can take, or the key needs none."""
    units = split_key(key)[1]
    return not units or "" in units or meaning(header, key).unit is not None


def shows_a_unit(header: str) -> bool:
    """Whether the header ends in something like a unit, known or not."""
    tokens = plain(header).split("_")
    in_brackets = re.search(r"[(\[]°?[^\W\d]{1,4}(?:[/·.\s][^\W\d]{1,3}\d?)?[)\]]\s*$", header)
    return bool(in_brackets) or (len(tokens) > 1 and len(tokens[-1]) > 1 and tokens[-1] in UNIT_WORDS)


@lru_cache(maxsize=8192)
def key_words(key: str) -> frozenset[str]:
    return _canonical(split_key(key)[0].split("_"))


def _take_unit(header: str, units: dict[str, float]) -> tuple[list[str], str | None]:
    """The other tokens, and the unit: the one in brackets, or else the last one."""
    for bracket in reversed(list(_BRACKETS.finditer(header))):
        unit = plain(bracket[1])
        if unit and unit in units and not _SCALED_UNIT.search(header):
            return plain(f"{header[: bracket.start()]} {header[bracket.end() :]}").split("_"), unit
    tokens = plain(header).split("_")
    if _SCALED_UNIT.search(header):  # like 0.1 µm, which must not pass for µm
        return tokens, None
    for end in range(len(tokens), 0, -1):
        for start in range(max(end - _LONGEST_PHRASE, 0), end):
            unit = "_".join(tokens[start:end])
            # A single letter is more likely a symbol, unless it follows the name.
            if unit and unit in units and (len(unit) > 1 or (start > 0 and end == len(tokens))):
                return tokens[:start] + tokens[end:], unit
    return tokens, None


def _canonical(tokens: list[str]) -> frozenset[str]:
    """Each phrase or word in the vocabulary's own spelling. Unknown words stay as they are."""
    words: list[str] = []
    while tokens:
        phrases = ("_".join(tokens[:length]) for length in range(_LONGEST_PHRASE, 1, -1))
        phrase = next((phrase for phrase in phrases if phrase in WORDS), tokens[0])
        words += _known_parts(phrase) or re.findall(r"\d+|δ|ø|\D+", phrase)
        tokens = tokens[phrase.count("_") + 1 :]
    known = (part for word in words for part in _known_parts(word) or [word])
    return frozenset(known) - FILLERS


def _known_parts(token: str) -> list[str]:
    """`temperatures` is one known word, and `Kolbentemperatur` is two."""
    for spelling in token, re.sub("([aou])e", r"\1", token):  # oe for ö
        for stem in spelling, re.sub("(?<=.{4})(s|en|n)$", "", spelling):
            if stem in WORDS or stem in FILLERS:
                return [WORDS.get(stem, stem)]
        for cut in range(2, len(spelling) - 3):
            head, tail = spelling[:cut], spelling[cut:]
            if (tail in WORDS or tail == "wert") and (first := _known_parts(head)):
                return [*first, WORDS.get(tail, tail)]
    return []
