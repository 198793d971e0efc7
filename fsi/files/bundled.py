"""The folders of the data that come with fsi: the built-in units, their meshes, and published values."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# Inside an installed package, and beside it in a checkout.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data" / "geometries").is_dir() else _PACKAGE.parent

GEOMETRIES = _DATA / "geometries"
MESHES = _DATA / "meshes"
PUBLISHED = _PACKAGE / "data" / "published"
