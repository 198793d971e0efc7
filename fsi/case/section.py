"""The base class of a case's sections: a frozen pydantic model that shows users only fsi's own names."""

from collections.abc import Iterator
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict

from fsi.case.outlines import WrittenOutline
from fsi.files.source import SourceFile

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


def _own_names(section: Any) -> list[str]:
    """The keys of a kind of section, and the public methods that fsi gave it."""
    names = {name for base in section.__mro__ for name in vars(base)} | section.model_fields.keys()
    return sorted(name for name in names if not name.startswith("_") and name not in _PYDANTIC_NAMES)


_PYDANTIC_NAMES = {*dir(BaseModel), "model_fields", "model_computed_fields"}


class _SectionType(ModelMetaclass):
    """The type of the section classes, which `help` asks for their names and their signature."""

    def __dir__(cls) -> list[str]:
        return _own_names(cls)

    @property
    def __signature__(cls) -> Signature:
        return Signature([Parameter("keys", Parameter.VAR_KEYWORD)])

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        """Ignore pydantic's signature, which spells out every validator."""


class Section(BaseModel, metaclass=_SectionType):
    """A table of a case file. pydantic's own methods work, but `dir` and `help` leave them out."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)

    def __dir__(self) -> list[str]:
        return _own_names(type(self))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(self._given())})"

    __str__ = __repr__

    def _given(self) -> Iterator[str]:
        """Each key that differs from its default, with an outline or a file in short."""
        for name, field in type(self).model_fields.items():
            value = getattr(self, name)
            if isinstance(value, WrittenOutline):
                yield f"{name}=<{len(value)} points>"
            elif field.is_required() or value != field.default:
                yield f"{name}={str(value) if isinstance(value, SourceFile) else value!r}"
