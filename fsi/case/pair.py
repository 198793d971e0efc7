"""The two sides of a gap."""

from typing import Generic, NamedTuple, TypeVar

Item = TypeVar("Item")


class Pair(NamedTuple, Generic[Item]):
    """One item for the piston and one for the cylinder, such as their shapes or their walls."""

    piston: Item
    cylinder: Item
