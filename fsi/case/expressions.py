"""Plain arithmetic on numbers and names, such as `radius + relief_mm / 2`. It is parsed, and never run as code."""

import operator
import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from fsi.errors import InputError

MAX_LENGTH = 200
"""Characters of an expression. It also bounds the depth of the parser's recursion."""
NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_TYPESET = str.maketrans("−–×÷", "--*/")  # as a word processor writes them
_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

Step = float | str
"""A number, a name, or an operator that acts on the two results before it."""


@dataclass(frozen=True)
class Expression:
    """A parsed expression, as its steps in reverse Polish order."""

    text: str
    steps: tuple[Step, ...]

    @property
    def names(self) -> list[str]:
        return [step for step in self.steps if isinstance(step, str) and step not in _OPERATIONS]

    def value(self, values: Mapping[str, float]) -> float:
        """The result, for a value of each of its names."""
        stack: list[float] = []
        for step in self.steps:
            if isinstance(step, float):
                stack.append(step)
            elif step not in _OPERATIONS:
                stack.append(values[step])
            elif step == "/" and stack[-1] == 0:
                raise InputError(f'"{self.text}" divides by zero.')
            else:
                right = stack.pop()
                stack.append(_OPERATIONS[step](stack.pop(), right))
        return stack.pop()


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """The expression in a text. Anything but numbers, names, + - * / and parentheses is an `InputError`."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"has {len(text)} characters, more than the limit of {MAX_LENGTH}.")
    tokens = deque([*_TOKEN.findall(text.translate(_TYPESET)), ""])
    try:
        steps = tuple(_sum(tokens))
        _expect("", tokens)
    except _Unexpected as error:
        token = error.args[0]
        fault = f"{token!r} is out of place" if token else "it ends too soon"
        hint = " Decimals take a point." if token == "," else ""
        raise InputError(
            f"is {text!r}, which is not plain arithmetic: {fault}. Use only numbers, dimensions, radius, "
            f"+ - * / and parentheses.{hint}"
        ) from None
    return Expression(text, steps)


class _Unexpected(Exception):
    """The token that no rule of the grammar takes. An empty one is the end of the text."""


def _sum(tokens: deque[str]) -> Iterator[Step]:
    yield from _product(tokens)
    while tokens[0] in ("+", "-"):
        sign = tokens.popleft()
        yield from (*_product(tokens), sign)


def _product(tokens: deque[str]) -> Iterator[Step]:
    yield from _factor(tokens)
    while tokens[0] in ("*", "/"):
        sign = tokens.popleft()
        yield from (*_factor(tokens), sign)


def _factor(tokens: deque[str]) -> Iterator[Step]:
    token = tokens.popleft()
    if token in ("+", "-"):
        yield from (0.0, *_factor(tokens), token)
    elif token == "(":
        yield from _sum(tokens)
        _expect(")", tokens)
    elif _NUMBER.fullmatch(token):
        yield float(token)
    elif NAME.fullmatch(token):
        yield token
    else:
        raise _Unexpected(token)


def _expect(wanted: str, tokens: deque[str]) -> None:
    if (token := tokens.popleft()) != wanted:
        raise _Unexpected(token)
