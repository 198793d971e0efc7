"""The exceptions that fsi raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class FsiError(Exception):
    """Base of all fsi exceptions."""


class InputError(FsiError, ValueError):
    """A case, sheet or argument cannot be used. The command exits with status 2."""


class WallsTouchError(InputError):
    """The piston touches the bore at rest."""


class NoSolutionError(FsiError):
    """The input is valid but has no solution. The command exits with status 3."""


class GapClosedError(NoSolutionError):
    """The piston touches the bore under load."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them all."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = [lower for lower in by_lower if lower.startswith(word.lower() + "_")]
    near = near or get_close_matches(word.lower(), by_lower, n=1)
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}."
