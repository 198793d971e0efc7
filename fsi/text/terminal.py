"""Text for a terminal whose encoding lacks some of its symbols."""

import sys
import unicodedata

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


def readable(text: str, encoding: str | None = None) -> str:
    """With all that the encoding lacks spelt out. By default it is that of standard output."""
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
