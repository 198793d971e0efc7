"""Text for a terminal: 100 columns wide, with plain numbers, and with the symbols that its encoding has."""

import re
import sys
import textwrap
import unicodedata

COLUMNS = 100
_NO_BREAK = "\u00a0"
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_SPELLINGS = {"µ": "u", "μ": "u", "λ": "lambda", "Λ": "Lambda", "°": "deg", "‰": "permille", "∞": "inf"}
_SPELLINGS |= {
    "±": "+/-",
    "×": "x",
    "·": "*",
    "⋅": "*",
    "−": "-",
    "√": "sqrt",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
}
_SPELLINGS |= {"–": "-", "—": "-", "→": "->", "‘": "'", "’": "'", "“": '"', "”": '"', "ß": "ss", "œ": "oe"}


def wrapped(text: str, width: int = COLUMNS) -> str:
    """The text with each of its lines wrapped to the width. A number stays with its sign of percent."""

    def filled(line: str) -> str:
        joined = re.sub(r"(?<=\d) (?=%|°C)", _NO_BREAK, line)
        return textwrap.fill(joined, width, break_on_hyphens=False).replace(_NO_BREAK, " ")

    return "\n".join(filled(line) if len(line) > width else line for line in text.split("\n"))


def with_plain_numbers(text: str) -> str:
    """The text with its numbers as programs read them: −7.9 × 10⁻⁷ becomes -7.9e-07."""

    def power(found: re.Match[str]) -> str:
        exponent = int(found[2].translate(_LOWERED))
        return f"e{exponent:+03d}" if found[1] else f"1e{exponent}"

    return re.sub(r"−(?=\d)", "-", re.sub(r"( × )?\b10(⁻?[⁰¹²³⁴-⁹]+)", power, text))


def readable(text: str, encoding: str | None = None) -> str:
    """The text with every symbol that the encoding lacks spelt out. The default is standard output's encoding."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    if can_encode(text, encoding):
        return text
    return "".join(char if can_encode(char, encoding) else spelling(text, at) for at, char in enumerate(text))


def spelling(text: str, at: int) -> str:
    """One character of a text, in ASCII."""
    character = text[at]
    if character == "°" and text[at + 1 : at + 2].isalpha():
        return "deg "
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"] and name[2:-1] == ["LETTER"]:
        return name[-1].lower() if character.islower() else name[-1].title()
    # é is e with an accent, and ² a raised 2.
    parts = [part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part)]
    return "".join(_SPELLINGS.get(part, part) for part in parts).encode("ascii", "backslashreplace").decode()


def can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
